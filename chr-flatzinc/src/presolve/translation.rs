//! The constraints of FlatZinc that are logic, as clauses.

use chr_fd::{Fact, Model};
use chr_runtime::Var;

use super::clause::{Clause, Literal};
use crate::scope::{Scope, Value};
use crate::syntax::Term;

pub enum Meaning {
    Clauses(Vec<Clause>),
    /// The flag says whether the literal is true.
    Definition(Var<i64>, Literal),
}

/// `None` if a constraint is no logic, or is malformed.
pub fn meaning(scope: &mut Scope<'_>, name: &str, arguments: &[Term<'_>]) -> Option<Meaning> {
    let mut reader = Reader { scope };
    let clauses = match (name, arguments) {
        ("int_eq_reif" | "int_ne_reif" | "int_le_reif" | "int_lt_reif", [left, right, flag]) => {
            return Some(Meaning::Definition(reader.flag(flag)?.var, reader.comparison(name, left, right)?));
        }
        ("bool_clause", [yes, no]) => vec![reader.clause(yes, no)?],
        ("bool_clause_reif" | "chr_clause_reif", [yes, no, flag]) => {
            any_if(reader.flag(flag)?, reader.clause(yes, no)?)
        }
        ("array_bool_or", [items, flag]) => any_if(reader.flag(flag)?, reader.flags(items)?),
        ("array_bool_and", [items, flag]) => any_if(!reader.flag(flag)?, opposites(reader.flags(items)?)),
        ("bool_or", [a, b, flag]) => any_if(reader.flag(flag)?, vec![reader.flag(a)?, reader.flag(b)?]),
        ("bool_and", [a, b, flag]) => any_if(!reader.flag(flag)?, vec![!reader.flag(a)?, !reader.flag(b)?]),
        ("bool_not" | "bool_xor", [a, b]) => any_if(reader.flag(a)?, vec![!reader.flag(b)?]),
        ("bool_eq_reif", [a, b, flag]) => equal_if(reader.flag(flag)?, reader.flag(a)?, reader.flag(b)?),
        ("bool_ne_reif" | "bool_xor", [a, b, flag]) => {
            equal_if(!reader.flag(flag)?, reader.flag(a)?, reader.flag(b)?)
        }
        _ => return None,
    };
    Some(Meaning::Clauses(clauses))
}

fn opposites(literals: Vec<Literal>) -> Vec<Literal> {
    literals.into_iter().map(|literal| !literal).collect()
}

/// `whole` is true just when one of the parts is.
pub fn any_if(whole: Literal, parts: Vec<Literal>) -> Vec<Clause> {
    let mut clauses = Vec::from_iter(parts.iter().map(|&part| vec![!part, whole]));
    clauses.push([parts, vec![!whole]].concat());
    clauses
}

fn equal_if(flag: Literal, a: Literal, b: Literal) -> Vec<Clause> {
    vec![vec![!flag, !a, b], vec![!flag, a, !b], vec![flag, a, b], vec![flag, !a, !b]]
}

struct Reader<'s, 'a> {
    scope: &'s mut Scope<'a>,
}

impl Reader<'_, '_> {
    /// `None` if it may be something other than 0 or 1. It does not count as a use.
    fn as_flag(&mut self, value: &Value) -> Option<Literal> {
        let var = self.scope.as_var(value).ok()?;
        let values = self.scope.solver.domain(var);
        (values.min() >= 0 && values.max() <= 1).then_some(Literal::of(var))
    }

    fn flag(&mut self, term: &Term<'_>) -> Option<Literal> {
        self.as_flag(&self.scope.value(term).ok()?)
    }

    fn flags(&mut self, term: &Term<'_>) -> Option<Vec<Literal>> {
        self.scope.array(term).ok()?.iter().map(|item| self.as_flag(item)).collect()
    }

    fn clause(&mut self, yes: &Term<'_>, no: &Term<'_>) -> Option<Clause> {
        Some([self.flags(yes)?, opposites(self.flags(no)?)].concat())
    }

    /// `None` unless one side is a number.
    fn comparison(&mut self, name: &str, left: &Term<'_>, right: &Term<'_>) -> Option<Literal> {
        let (x, value, is_on_the_left) = match (self.scope.int(left), self.scope.int(right)) {
            (_, Ok(value)) => (left, value, true),
            (Ok(value), _) => (right, value, false),
            _ => return None,
        };
        if value == i64::MIN || value == i64::MAX {
            return None;
        }
        let var = self.scope.var(x).ok()?;
        let literal = |fact| Literal { var, fact };
        Some(match (name, is_on_the_left) {
            ("int_eq_reif", _) => literal(Fact::Is(value)),
            ("int_ne_reif", _) => literal(Fact::IsNot(value)),
            ("int_le_reif", true) => literal(Fact::AtMost(value)),
            ("int_le_reif", false) => literal(Fact::AtLeast(value)),
            (_, true) => !literal(Fact::AtLeast(value)),
            (_, false) => !literal(Fact::AtMost(value)),
        })
    }
}
