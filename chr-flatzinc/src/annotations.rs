//! What a file's annotations ask for.

use chr_fd::{ValueOrder, VariableOrder};

use crate::Problem;
use crate::instance::Phase;
use crate::scope::Scope;
use crate::syntax::Term;

pub fn has(annotations: &[Term<'_>], wanted: &str) -> bool {
    annotations.iter().any(|annotation| matches!(annotation, Term::Name(name) if *name == wanted))
}

/// FlatZinc lets a solver ignore an annotation, so an order that we lack becomes the nearest.
pub fn phases(scope: &mut Scope<'_>, annotations: &[Term<'_>]) -> Result<Vec<Phase>, Problem> {
    let mut all = Vec::new();
    for annotation in annotations {
        let Term::Call(name, arguments) = annotation else { continue };
        match (*name, &arguments[..]) {
            ("seq_search", [Term::Array(parts)]) => all.extend(phases(scope, parts)?),
            ("int_search" | "bool_search", [variables, Term::Name(variable), Term::Name(value), ..]) => {
                let variable = match *variable {
                    "input_order" => VariableOrder::Given,
                    "first_fail" | "most_constrained" => VariableOrder::FirstFail,
                    "anti_first_fail" => VariableOrder::MostValues,
                    "smallest" => VariableOrder::Smallest,
                    "largest" => VariableOrder::Largest,
                    "random" | "random_order" => VariableOrder::Random,
                    _ => VariableOrder::DomWdeg,
                };
                let value = match *value {
                    "indomain_max" | "outdomain_min" => ValueOrder::Greatest,
                    "indomain_median" | "indomain_middle" => ValueOrder::Median,
                    "indomain_split" | "indomain_interval" => ValueOrder::Split,
                    "indomain_reverse_split" => ValueOrder::ReverseSplit,
                    "indomain_random" | "indomain_split_random" => ValueOrder::Random,
                    _ => ValueOrder::Least,
                };
                all.push(Phase { variables: scope.vars(variables)?, orders: (variable, value) });
            }
            _ => {}
        }
    }
    Ok(all)
}
