//! What a file's annotations ask for.

use std::collections::BTreeSet;

use chr_fd::{ValueOrder, VariableOrder};

use crate::Problem;
use crate::instance::{Phase, Plan, RestartPolicy};
use crate::scope::Scope;
use crate::syntax::Term;

pub fn has(annotations: &[Term<'_>], wanted: &str) -> bool {
    annotations.iter().any(|annotation| matches!(annotation, Term::Name(name) if *name == wanted))
}

/// The names of the annotations that have no effect, to be warned of.
#[derive(Default)]
pub struct Ignored(pub BTreeSet<String>);

impl Ignored {
    fn add(&mut self, annotation: &Term<'_>) {
        if let Term::Name(name) | Term::Call(name, _) = annotation
            && !self.0.contains(*name)
        {
            self.0.insert((*name).to_owned());
        }
    }

    /// For the annotations of a variable or a constraint.
    pub fn add_unknown(&mut self, annotations: &[Term<'_>]) {
        for annotation in annotations {
            if !matches!(annotation, Term::Name(name) | Term::Call(name, _) if is_known(name)) {
                self.add(annotation);
            }
        }
    }
}

/// Those that we act on, and those that only describe the model.
fn is_known(name: &str) -> bool {
    let prefixes = ["mzn_", "ctx_", "promise_", "output_"];
    let strength = name.strip_suffix("_propagation").unwrap_or(name);
    prefixes.iter().any(|prefix| name.starts_with(prefix))
        || matches!(strength, "domain" | "bounds" | "value")
        || matches!(
            name,
            "var_is_introduced" | "is_defined_var" | "defines_var" | "is_reverse_map" | "maybe_partial"
        )
        || matches!(
            name,
            "add_to_output"
                | "no_output"
                | "expression_name"
                | "constraint_name"
                | "doc_comment"
                | "domain_change_constraint"
        )
}

/// Reads the annotations of the `solve` item.
pub struct Reader<'a, 'b> {
    pub scope: &'a mut Scope<'b>,
    pub plan: &'a mut Plan,
    pub ignored: &'a mut Ignored,
    pub optimises: bool,
}

impl Reader<'_, '_> {
    pub fn read(&mut self, annotation: &Term<'_>) -> Result<(), Problem> {
        let (name, arguments) = match annotation {
            Term::Call(name, arguments) => (*name, &arguments[..]),
            Term::Name(name) => (*name, &[][..]),
            _ => return Ok(()),
        };
        let unit = |scale: &i64| u64::try_from(*scale).unwrap_or(0);
        match (name, arguments) {
            ("seq_search" | "warm_start_array", [Term::Array(parts)]) => {
                parts.iter().try_for_each(|part| self.read(part))?
            }
            ("int_search" | "bool_search", [variables, variable, value, rest @ ..]) => {
                let orders = (
                    self.order(variable, variable_order, VariableOrder::DomWdeg),
                    self.order(value, value_order, ValueOrder::Least),
                );
                rest.iter()
                    .filter(|it| !matches!(it, Term::Name("complete")))
                    .for_each(|it| self.ignored.add(it));
                self.plan.phases.push(Phase { variables: self.scope.vars(variables)?, orders });
            }
            ("warm_start", [variables, values]) => {
                match (self.scope.vars(variables), self.scope.ints(values)) {
                    (Ok(variables), Ok(values)) => {
                        self.plan.warm_start.extend(variables.into_iter().zip(values))
                    }
                    _ => self.ignored.add(annotation),
                }
            }
            ("relax_and_reconstruct", [variables, Term::Int(percent @ 0..=100), first @ ..])
                if self.optimises =>
            {
                let variables = self.scope.vars(variables)?;
                if let [first] = first {
                    self.plan.warm_start.extend(variables.iter().copied().zip(self.scope.ints(first)?));
                }
                self.plan.relaxed = Some((variables, *percent as u8));
            }
            ("restart_none", []) => self.plan.restarts = None,
            ("restart_constant", [Term::Int(scale)]) => {
                self.plan.restarts = Some(RestartPolicy::Constant(unit(scale)))
            }
            ("restart_linear", [Term::Int(scale)]) => {
                self.plan.restarts = Some(RestartPolicy::Linear(unit(scale)))
            }
            ("restart_luby", [Term::Int(scale)]) => {
                self.plan.restarts = Some(RestartPolicy::Luby(unit(scale)))
            }
            ("restart_geometric", [Term::Float(Some(base)), Term::Int(scale)]) => {
                self.plan.restarts = Some(RestartPolicy::Geometric(*base, unit(scale)));
            }
            _ => self.ignored.add_unknown(std::slice::from_ref(annotation)),
        }
        Ok(())
    }

    fn order<T>(&mut self, written: &Term<'_>, named: fn(&str) -> Option<T>, otherwise: T) -> T {
        let order = if let Term::Name(name) = written { named(name) } else { None };
        order.unwrap_or_else(|| {
            self.ignored.add(written);
            otherwise
        })
    }
}

fn variable_order(name: &str) -> Option<VariableOrder> {
    Some(match name {
        "input_order" => VariableOrder::Given,
        "first_fail" => VariableOrder::FirstFail,
        "anti_first_fail" => VariableOrder::MostValues,
        "smallest" => VariableOrder::Smallest,
        "largest" => VariableOrder::Largest,
        "occurrence" => VariableOrder::MostPropagators,
        "most_constrained" => VariableOrder::MostConstrained,
        "max_regret" => VariableOrder::MaxRegret,
        "dom_w_deg" => VariableOrder::DomWdeg,
        "impact" => VariableOrder::Impact,
        "random" | "random_order" => VariableOrder::Random,
        _ => return None,
    })
}

fn value_order(name: &str) -> Option<ValueOrder> {
    Some(match name {
        "indomain" | "indomain_min" => ValueOrder::Least,
        "indomain_max" => ValueOrder::Greatest,
        "indomain_middle" => ValueOrder::Middle,
        "indomain_median" => ValueOrder::Median,
        "indomain_random" => ValueOrder::Random,
        "indomain_split" => ValueOrder::Split,
        "indomain_split_random" => ValueOrder::RandomSplit,
        "indomain_reverse_split" => ValueOrder::ReverseSplit,
        "indomain_interval" => ValueOrder::FirstInterval,
        "outdomain_min" => ValueOrder::ExceptLeast,
        "outdomain_max" => ValueOrder::ExceptGreatest,
        "outdomain_median" => ValueOrder::ExceptMedian,
        "outdomain_random" => ValueOrder::ExceptRandom,
        _ => return None,
    })
}
