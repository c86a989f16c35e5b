//! Builds the model from the items of a file.

use std::fmt::Write;
use std::rc::Rc;

use chr_fd::{Domain, Fd, Model};
use chr_runtime::{Error, Handler, Var};
use hashbrown::HashMap;

use crate::syntax::{Declaration, Item, Parser, Term, Type};
use crate::{Problem, builtins, strategy};

/// What a name stands for.
#[derive(Clone)]
pub enum Value {
    Int(i64),
    Var(Var<i64>),
    Set(Domain),
    Array(Rc<[Value]>),
    /// A parameter of which only a float constraint could make use.
    Float,
}

/// All of a file but its constraints, which are in the solver.
#[derive(Default)]
pub struct Instance {
    pub outputs: Vec<Output>,
    /// The variables that the model's author declared, and those that MiniZinc added.
    pub declared: Vec<Var<i64>>,
    pub introduced: Vec<Var<i64>>,
    pub phases: Vec<strategy::Phase>,
    /// With whether to maximise it.
    pub objective: Option<(Var<i64>, bool)>,
    /// Loading has shown that there is no solution.
    pub failed: bool,
}

pub struct Output {
    /// The text before and after the values.
    around: [String; 2],
    pub variables: Vec<Var<i64>>,
    is_bool: bool,
}

impl Output {
    pub fn write(&self, solution: &Fd, text: &mut String) {
        text.push_str(&self.around[0]);
        for (position, &var) in self.variables.iter().enumerate() {
            let (comma, value) = (if position > 0 { ", " } else { "" }, solution.value_of(var));
            let _ = if self.is_bool {
                write!(text, "{comma}{}", value == 1)
            } else {
                write!(text, "{comma}{value}")
            };
        }
        text.push_str(&self.around[1]);
    }
}

pub struct Loader<'a> {
    pub solver: &'a mut Fd,
    names: HashMap<&'a str, Value>,
    constants: HashMap<i64, Var<i64>>,
    instance: Instance,
}

pub fn has(annotations: &[Term<'_>], wanted: &str) -> bool {
    annotations.iter().any(|annotation| matches!(annotation, Term::Name(name) if *name == wanted))
}

/// Reads the whole file even once it is known to have no solution, since it may yet be malformed.
pub fn load(text: &str, solver: &mut Fd) -> Result<Instance, Problem> {
    let mut parser = Parser::new(text);
    let mut loader =
        Loader { solver, names: HashMap::new(), constants: HashMap::new(), instance: Instance::default() };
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
                    let posted = builtins::post(self, name, &arguments, &annotations)
                        .map_err(|problem| format!("`{name}`: {problem}"))?;
                    self.note(posted)?;
                }
                Item::Solve { annotations, objective } => {
                    self.instance.phases = strategy::phases(self, &annotations)?;
                    self.instance.objective = objective
                        .map(|(term, maximize)| self.var(&term).map(|var| (var, maximize)))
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
            Some(term) => self.value(&term)?,
            None if is_var && length.is_none() => {
                let var = self.solver.var();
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
            let var = self.as_var(item)?;
            let posted = self.solver.dom(var, domain);
            self.note(posted)?;
        }
        if let Some(around) = output_text(name, &annotations) {
            let variables = items.iter().map(|item| self.as_var(item)).collect::<Result<_, _>>()?;
            self.instance.outputs.push(Output { around, variables, is_bool: matches!(ty, Type::Bool) });
        }
        match self.names.insert(name, value) {
            Some(_) => Err(format!("`{name}` is declared twice").into()),
            None => Ok(()),
        }
    }

    pub fn value(&self, term: &Term<'_>) -> Result<Value, Problem> {
        Ok(match term {
            Term::Int(value) => Value::Int(*value),
            Term::Float => Value::Float,
            Term::Set(values) => Value::Set(values.clone()),
            Term::Name(name) => {
                self.names.get(name).ok_or_else(|| format!("`{name}` is not declared"))?.clone()
            }
            Term::Item(name, position) => {
                let items = self.array(&Term::Name(name))?;
                let item =
                    usize::try_from(*position).ok().and_then(|position| items.get(position.checked_sub(1)?));
                item.ok_or_else(|| format!("`{name}` has no item {position}"))?.clone()
            }
            Term::Array(items) => {
                Value::Array(items.iter().map(|item| self.value(item)).collect::<Result<_, _>>()?)
            }
            Term::Text | Term::Call(..) => return Err("expected a value, but found an annotation".into()),
        })
    }

    pub fn constant(&mut self, value: i64) -> Result<Var<i64>, Problem> {
        if !self.constants.contains_key(&value) {
            self.constants.insert(value, self.solver.define(value)?.into());
        }
        Ok(self.constants[&value])
    }

    fn as_var(&mut self, value: &Value) -> Result<Var<i64>, Problem> {
        match value {
            Value::Var(var) => Ok(*var),
            Value::Int(value) => self.constant(*value),
            _ => Err("expected an integer or Boolean variable".into()),
        }
    }

    fn array(&self, term: &Term<'_>) -> Result<Rc<[Value]>, Problem> {
        if let Value::Array(items) = self.value(term)? { Ok(items) } else { Err("expected an array".into()) }
    }

    pub fn var(&mut self, term: &Term<'_>) -> Result<Var<i64>, Problem> {
        self.as_var(&self.value(term)?)
    }

    pub fn vars(&mut self, term: &Term<'_>) -> Result<Vec<Var<i64>>, Problem> {
        self.array(term)?.iter().map(|item| self.as_var(item)).collect()
    }

    pub fn int(&self, term: &Term<'_>) -> Result<i64, Problem> {
        as_int(&self.value(term)?)
    }

    pub fn ints(&self, term: &Term<'_>) -> Result<Vec<i64>, Problem> {
        self.array(term)?.iter().map(as_int).collect()
    }

    pub fn set(&self, term: &Term<'_>) -> Result<Domain, Problem> {
        if let Value::Set(values) = self.value(term)? {
            Ok(values)
        } else {
            Err("expected a set of integers".into())
        }
    }
}

fn as_int(value: &Value) -> Result<i64, Problem> {
    if let Value::Int(value) = value { Ok(*value) } else { Err("expected a fixed integer".into()) }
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
