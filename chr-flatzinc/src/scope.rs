//! The names that a file has declared so far, and the values of its terms.

use std::rc::Rc;

use chr_fd::{Domain, Fd, Model};
use chr_runtime::__private::raw;
use chr_runtime::Var;
use hashbrown::{HashMap, HashSet};

use crate::Problem;
use crate::syntax::Term;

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

/// A key for a variable. Two variables keep their own numbers when they are unified.
pub fn number(var: Var<i64>) -> u32 {
    raw(var).index()
}

pub struct Scope<'a> {
    pub solver: &'a mut Fd,
    names: HashMap<&'a str, Value>,
    constants: HashMap<i64, Var<i64>>,
    /// The variables that [`Self::var`] and [`Self::vars`] have given out.
    used: HashSet<u32>,
}

impl<'a> Scope<'a> {
    pub fn new(solver: &'a mut Fd) -> Self {
        Self { solver, names: HashMap::new(), constants: HashMap::new(), used: HashSet::new() }
    }

    pub fn define(&mut self, name: &'a str, value: Value) -> Result<(), Problem> {
        match self.names.insert(name, value) {
            Some(_) => Err(format!("`{name}` is declared twice").into()),
            None => Ok(()),
        }
    }

    pub fn value(&self, term: &Term<'_>) -> Result<Value, Problem> {
        Ok(match term {
            Term::Int(value) => Value::Int(*value),
            Term::Float(_) => Value::Float,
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

    pub fn as_var(&mut self, value: &Value) -> Result<Var<i64>, Problem> {
        match value {
            Value::Var(var) => Ok(*var),
            Value::Int(value) => self.constant(*value),
            _ => Err("expected an integer or Boolean variable".into()),
        }
    }

    pub fn array(&self, term: &Term<'_>) -> Result<Rc<[Value]>, Problem> {
        if let Value::Array(items) = self.value(term)? { Ok(items) } else { Err("expected an array".into()) }
    }

    pub fn var(&mut self, term: &Term<'_>) -> Result<Var<i64>, Problem> {
        self.use_var(&self.value(term)?)
    }

    pub fn vars(&mut self, term: &Term<'_>) -> Result<Vec<Var<i64>>, Problem> {
        self.array(term)?.iter().map(|item| self.use_var(item)).collect()
    }

    /// [`Self::as_var`], for a variable that presolving must keep.
    pub fn use_var(&mut self, value: &Value) -> Result<Var<i64>, Problem> {
        let var = self.as_var(value)?;
        self.used.insert(number(var));
        Ok(var)
    }

    pub fn is_used(&self, var: Var<i64>) -> bool {
        self.used.contains(&number(var))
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
