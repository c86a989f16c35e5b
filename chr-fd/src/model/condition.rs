use std::ops::{BitAnd, BitOr, BitXor, Not};

use chr_runtime::{Error, Var};

use super::expr::overflow;
use super::{Expr, Model};
use crate::algorithms::Relation;

/// A statement about variables, made by comparing expressions and joined with `& | ^ !`.
///
/// Demand it with [`Model::require`], or use it as an expression that is 1 or 0.
#[derive(Clone, Debug)]
#[must_use = "a condition does nothing until a model requires it"]
pub struct Condition(Form);

#[derive(Clone, Debug)]
enum Form {
    /// With zero.
    Compare(Expr, Relation),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub(super) fn compare(expr: Expr, relation: Relation) -> Self {
        Self(Form::Compare(expr, relation))
    }

    /// The condition that each of these holds.
    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self(Form::All(conditions.into_iter().collect()))
    }

    /// The condition that at least one of these holds.
    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self(Form::Any(conditions.into_iter().collect()))
    }

    /// The condition that if this one holds, so does the other.
    pub fn implies(self, other: Self) -> Self {
        !self | other
    }

    /// The condition that both hold, or neither.
    pub fn iff(self, other: Self) -> Self {
        !(self ^ other)
    }

    pub(super) fn require<M: Model>(self, model: &mut M) -> Result<(), Error> {
        match self.0 {
            Form::All(parts) => parts.into_iter().try_for_each(|part| part.require(model)),
            Form::Any(parts) => flags(parts, model).and_then(|flags| M::any_of(model, flags, Vec::new())),
            Form::Compare(expr, relation) => {
                let (terms, constant) = expr.flatten(model)?;
                M::linear(model, terms, relation, constant.checked_neg().ok_or_else(overflow)?)
            }
        }
    }

    pub(super) fn flag<M: Model>(self, model: &mut M) -> Result<Var<i64>, Error> {
        let flag = model.var();
        match self.0 {
            Form::Any(parts) => {
                flags(parts, model).and_then(|flags| M::any_if(model, flag, flags, Vec::new()))
            }
            Form::All(parts) => flags(parts, model).and_then(|mut flags| {
                flags.push(Expr::from(1).variable(model)?);
                M::minimum(model, flags, flag)
            }),
            Form::Compare(expr, relation) => {
                let (terms, constant) = expr.flatten(model)?;
                M::linear_if(model, flag, terms, relation, constant.checked_neg().ok_or_else(overflow)?)
            }
        }?;
        Ok(flag)
    }
}

fn flags(conditions: Vec<Condition>, model: &mut impl Model) -> Result<Vec<Var<i64>>, Error> {
    conditions.into_iter().map(|condition| condition.flag(model)).collect()
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        match self.0 {
            Form::Compare(expr, relation) => Self::compare(expr, relation.negated()),
            Form::All(parts) => Self::any(parts.into_iter().map(Self::not)),
            Form::Any(parts) => Self::all(parts.into_iter().map(Self::not)),
        }
    }
}

impl BitAnd for Condition {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        match self.0 {
            Form::All(parts) => Self::all(parts.into_iter().chain([other])),
            form => Self::all([Self(form), other]),
        }
    }
}

impl BitOr for Condition {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        match self.0 {
            Form::Any(parts) => Self::any(parts.into_iter().chain([other])),
            form => Self::any([Self(form), other]),
        }
    }
}

impl BitXor for Condition {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        Expr::from(self).ne(other)
    }
}
