//! Builds the model from the items of a file.

use chr_fd::Fd;
use chr_runtime::__private::Searchable;
use chr_runtime::{Error, Handler};

use crate::annotations::{Ignored, Reader, has};
use crate::branchings::is_unbounded;
use crate::instance::{Instance, Output};
use crate::presolve::Logic;
use crate::scope::{Scope, Value};
use crate::strategy::Learning;
use crate::syntax::{Declaration, Item, Parser, Term, Type};
use crate::unbounded::is_extreme;
use crate::{Options, Problem, builtins, json, problem_of};

struct Loader<'a> {
    scope: Scope<'a>,
    instance: Instance,
    ignored: Ignored,
    /// The constraints that are logic wait until it is known whether the search learns. Each is here in both forms.
    logic: Logic,
    logic_as_written: Vec<(&'a str, Vec<Term<'a>>)>,
    /// The `solve` item has been read.
    is_complete: bool,
}

/// Reads the whole file even once it is known to have no solution, since it may yet be malformed.
pub fn load(text: &str, solver: &mut Fd, options: &Options) -> Result<Instance, Problem> {
    let text = text.trim_start_matches('\u{feff}');
    let json = parse_json(text)?;
    let mut loader = Loader {
        scope: Scope::new(solver),
        instance: Instance::default(),
        ignored: Ignored::default(),
        logic: Logic::default(),
        logic_as_written: Vec::new(),
        is_complete: false,
    };
    match &json {
        Some(file) => loader.read_json(file)?,
        None => loader.read_text(text)?,
    }
    if !loader.instance.failed {
        // Both the choice of learning and presolving go by the domains.
        let propagated = Searchable::propagate(loader.scope.solver);
        loader.note(propagated)?;
        loader.instance.learning = Learning::choose(loader.scope.solver, &loader.instance, options);
        loader.post_logic()?;
    }
    loader.ignored.0.iter().for_each(|name| eprintln!("warning: the annotation `{name}` is ignored"));
    Ok(loader.instance)
}

/// `None` for FlatZinc as text, in which no item starts with a brace and a quotation mark.
fn parse_json(text: &str) -> Result<Option<serde_json::Value>, Problem> {
    let is_json =
        text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']));
    Ok(is_json
        .then(|| serde_json::from_str(text))
        .transpose()
        .map_err(|error| format!("malformed JSON: {error}"))?)
}

impl<'a> Loader<'a> {
    fn read_text(&mut self, text: &'a str) -> Result<(), Problem> {
        let mut parser = Parser::new(text);
        let mut read_all = || {
            while let Some(item) = parser.item()? {
                self.add(item)?;
            }
            self.check_is_complete()
        };
        read_all().map_err(|problem| format!("line {}: {problem}", parser.line()).into())
    }

    fn read_json(&mut self, file: &'a serde_json::Value) -> Result<(), Problem> {
        for (place, item) in json::items(file)? {
            item.map_err(Problem::from)
                .and_then(|item| self.add(item))
                .map_err(|problem| format!("{place}: {problem}"))?;
        }
        self.check_is_complete()
    }

    fn check_is_complete(&self) -> Result<(), Problem> {
        if self.is_complete { Ok(()) } else { Err("the file ends before its `solve` item".into()) }
    }

    fn add(&mut self, item: Item<'a>) -> Result<(), Problem> {
        match item {
            _ if self.is_complete => return Err("there is more after the `solve` item".into()),
            Item::Declaration(declaration) => self.declare(declaration)?,
            Item::Constraint { name, arguments, annotations } => {
                self.instance.has_schedule |= builtins::SCHEDULING.contains(&name);
                self.instance.has_extreme_number |= arguments.iter().any(has_extreme_number);
                self.ignored.add_unknown(&annotations);
                if self.logic.take(&mut self.scope, name, &arguments) {
                    self.logic_as_written.push((name, arguments));
                } else {
                    self.post(name, &arguments, &annotations)?;
                    self.remember(name, &arguments, &annotations)?;
                }
            }
            Item::Solve { annotations, objective } => {
                let Self { scope, instance, ignored, .. } = self;
                let mut reader =
                    Reader { scope, plan: &mut instance.plan, ignored, optimises: objective.is_some() };
                annotations.iter().try_for_each(|annotation| reader.read(annotation))?;
                if let Some((term, maximize)) = objective {
                    instance.objective = Some((scope.var(&term)?, maximize));
                }
                self.is_complete = true;
            }
        }
        Ok(())
    }

    fn post(&mut self, name: &str, arguments: &[Term<'_>], annotations: &[Term<'_>]) -> Result<(), Problem> {
        let posted = builtins::post(&mut self.scope, name, arguments, annotations);
        posted.and_then(|posted| self.note(posted)).map_err(|problem| format!("`{name}`: {problem}").into())
    }

    /// Only a search that learns gains by presolving, since it watches its clauses and need not read them.
    fn post_logic(&mut self) -> Result<(), Problem> {
        let as_written = std::mem::take(&mut self.logic_as_written);
        if self.instance.learning != Learning::Yes {
            return as_written.iter().try_for_each(|(name, arguments)| self.post(name, arguments, &[]));
        }
        drop(as_written);
        let unused = Vec::from_iter(self.instance.variables().filter(|&var| !self.scope.is_used(var)));
        let posted = std::mem::take(&mut self.logic).post(self.scope.solver, unused.into_iter());
        let posted = posted.map(|gone| self.instance.eliminated = gone);
        self.note(posted)
    }

    /// Keeps what the search wants to know of a constraint.
    fn remember(
        &mut self,
        name: &str,
        arguments: &[Term<'_>],
        annotations: &[Term<'_>],
    ) -> Result<(), Problem> {
        let Self { scope, instance, .. } = self;
        let defined = annotations.iter().find_map(|annotation| match annotation {
            Term::Call("defines_var", defined) => defined.first(),
            _ => None,
        });
        match (name, arguments, defined) {
            ("fzn_disjunctive", [starts, durations], _) => {
                instance.resources.push(builtins::tasks(scope, starts, durations)?);
            }
            ("int_lin_eq", [factors, items, Term::Int(total)], Some(defined)) => {
                if let Ok(defined) = scope.var(defined) {
                    let terms = scope.ints(factors)?.into_iter().zip(scope.vars(items)?);
                    instance.definitions.add(defined, terms.collect(), *total);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn note(&mut self, posted: Result<(), Error>) -> Result<(), Problem> {
        let failed = posted.as_ref().is_err_and(Error::is_failure);
        self.instance.failed |= failed;
        if failed { Ok(()) } else { posted.map_err(problem_of) }
    }

    fn declare(
        &mut self,
        Declaration { name, is_var, length, ty, annotations, value }: Declaration<'a>,
    ) -> Result<(), Problem> {
        let is_var = is_var && length != Some(0);
        self.instance.has_extreme_number |= value.iter().any(has_extreme_number);
        let domain =
            match &ty {
                Type::Float if is_var => {
                    return Err(format!(
                        "`{name}` is a float variable; this solver has only integers and Booleans"
                    )
                    .into());
                }
                Type::Set if is_var => return Err(format!(
                    "`{name}` is a set variable; flatten with `minizinc --solver chr`, which removes those"
                )
                .into()),
                Type::Bool => Some((0..=1).into()),
                Type::Int(values) => values.clone(),
                Type::Float | Type::Set => None,
            };
        let value = match value {
            Some(term) => self.scope.value(&term)?,
            None if is_var && length.is_none() => {
                let var = self.scope.solver.var();
                if has(&annotations, "var_is_introduced") {
                    &mut self.instance.introduced
                } else {
                    &mut self.instance.declared
                }
                .push(var);
                self.instance.unbounded.extend(domain.as_ref().is_none_or(is_unbounded).then_some(var));
                Value::Var(var)
            }
            None => return Err(format!("`{name}` needs a value").into()),
        };
        let items = match (&value, length) {
            (Value::Array(items), Some(length)) if items.len() as u64 == length => &items[..],
            (Value::Array(_), _) | (_, Some(_)) => {
                return Err(format!("the value of `{name}` does not have the declared length").into());
            }
            (single, None) => std::slice::from_ref(single),
        };
        for (item, domain) in items.iter().filter(|_| is_var).filter_map(|item| Some((item, domain.clone()?)))
        {
            let var = self.scope.as_var(item)?;
            let posted = self.scope.solver.dom(var, domain);
            self.note(posted)?;
        }
        self.ignored.add_unknown(&annotations);
        if let Some((around, count)) = output_text(name, &annotations) {
            if count != items.len() as u64 {
                return Err(
                    format!("`{name}` has {} items, but is to be printed as {count}", items.len()).into()
                );
            }
            let variables = items.iter().map(|item| self.scope.use_var(item)).collect::<Result<_, _>>()?;
            self.instance.outputs.push(Output { around, variables, is_bool: matches!(ty, Type::Bool) });
        }
        self.scope.define(name, value)
    }
}

/// The ends of `i64` in a set stand for infinity.
fn has_extreme_number(term: &Term<'_>) -> bool {
    match term {
        Term::Int(value) => is_extreme(*value),
        Term::Set(values) if !values.is_empty() => [values.min(), values.max()]
            .into_iter()
            .any(|end| is_extreme(end) && end != i64::MIN && end != i64::MAX),
        Term::Array(items) => items.iter().any(has_extreme_number),
        _ => false,
    }
}

/// What is printed before and after the values, and how many those are.
fn output_text(name: &str, annotations: &[Term<'_>]) -> Option<([String; 2], u64)> {
    annotations.iter().find_map(|annotation| match annotation {
        Term::Name("output_var") => Some(([format!("{name} = "), ";\n".to_owned()], 1)),
        Term::Call("output_array", arguments) => {
            let [Term::Array(axes)] = &arguments[..] else { return None };
            let range = |axis: &Term<'_>| match axis {
                Term::Set(positions) if !positions.is_empty() => {
                    format!("{}..{}, ", positions.min(), positions.max())
                }
                _ => "1..0, ".to_owned(),
            };
            let length = |axis: &Term<'_>| if let Term::Set(positions) = axis { positions.size() } else { 0 };
            let start =
                format!("{name} = array{}d({}[", axes.len(), axes.iter().map(range).collect::<String>());
            Some(([start, "]);\n".to_owned()], axes.iter().map(length).fold(1, u64::saturating_mul)))
        }
        _ => None,
    })
}
