//! Builds the model from the items of a file.

use chr_fd::Fd;
use chr_runtime::{Error, Handler};

use crate::annotations::{self, has};
use crate::instance::{Instance, Output};
use crate::scope::{Scope, Value};
use crate::syntax::{Declaration, Item, Parser, Term, Type};
use crate::{Problem, builtins};

struct Loader<'a> {
    scope: Scope<'a>,
    instance: Instance,
}

/// Reads the whole file even once it is known to have no solution, since it may yet be malformed.
pub fn load(text: &str, solver: &mut Fd) -> Result<Instance, Problem> {
    let mut parser = Parser::new(text);
    let mut loader = Loader { scope: Scope::new(solver), instance: Instance::default() };
    match loader.items(&mut parser) {
        Ok(()) => Ok(loader.instance),
        Err(problem) => Err(format!("line {}: {problem}", parser.line()).into()),
    }
}

impl<'a> Loader<'a> {
    fn items<'text: 'a>(&mut self, parser: &mut Parser<'text>) -> Result<(), Problem> {
        loop {
            match parser.item()?.ok_or("the file ends before its `solve` item")? {
                Item::Declaration(declaration) => self.declare(declaration)?,
                Item::Constraint { name, arguments, annotations } => {
                    let posted = builtins::post(&mut self.scope, name, &arguments, &annotations)
                        .map_err(|problem| format!("`{name}`: {problem}"))?;
                    self.note(posted)?;
                }
                Item::Solve { annotations, objective } => {
                    self.instance.phases = annotations::phases(&mut self.scope, &annotations)?;
                    self.instance.objective = objective
                        .map(|(term, maximize)| self.scope.var(&term).map(|var| (var, maximize)))
                        .transpose()?;
                    return if parser.item()?.is_none() {
                        Ok(())
                    } else {
                        Err("there is more after the `solve` item".into())
                    };
                }
            }
        }
    }

    fn note(&mut self, posted: Result<(), Error>) -> Result<(), Error> {
        let failed = posted.as_ref().is_err_and(Error::is_failure);
        self.instance.failed |= failed;
        if failed { Ok(()) } else { posted }
    }

    fn declare(
        &mut self,
        Declaration { name, is_var, length, ty, annotations, value }: Declaration<'a>,
    ) -> Result<(), Problem> {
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
        if let Some(around) = output_text(name, &annotations) {
            let variables = items.iter().map(|item| self.scope.as_var(item)).collect::<Result<_, _>>()?;
            self.instance.outputs.push(Output { around, variables, is_bool: matches!(ty, Type::Bool) });
        }
        self.scope.define(name, value)
    }
}

fn output_text(name: &str, annotations: &[Term<'_>]) -> Option<[String; 2]> {
    annotations.iter().find_map(|annotation| match annotation {
        Term::Name("output_var") => Some([format!("{name} = "), ";\n".to_owned()]),
        Term::Call("output_array", arguments) => {
            let [Term::Array(axes)] = &arguments[..] else { return None };
            let range = |axis: &Term<'_>| match axis {
                Term::Set(positions) if !positions.is_empty() => {
                    format!("{}..{}, ", positions.min(), positions.max())
                }
                _ => "1..0, ".to_owned(),
            };
            Some([
                format!("{name} = array{}d({}[", axes.len(), axes.iter().map(range).collect::<String>()),
                "]);\n".to_owned(),
            ])
        }
        _ => None,
    })
}
