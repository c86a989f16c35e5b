use std::fmt::{self, Debug};
use std::ops::{Add, Mul, Neg, Sub};

use super::{Rational, Row};
use crate::{Term, Var};

/// A linear expression. Start from a variable or a number, and go on with operators:
/// `Sum::from(x) * 2 + y - 3`.
#[derive(Clone, Default, Term)]
#[term(crate = crate)]
pub struct Sum {
    terms: Vec<(Rational, Var<Rational>)>,
    constant: Rational,
}

impl Sum {
    pub(super) fn variables(&self) -> impl Iterator<Item = Var<Rational>> {
        self.terms.iter().map(|(_, var)| *var)
    }

    pub(super) fn row(&self, meaning: impl Fn(Var<Rational>) -> Row) -> Row {
        let terms = self.terms.iter().map(|(factor, var)| meaning(*var).scaled(factor));
        terms.fold(Row::constant(self.constant.clone()), Row::add)
    }
}

impl From<Var<Rational>> for Sum {
    fn from(var: Var<Rational>) -> Self {
        Self { terms: vec![(1.into(), var)], constant: 0.into() }
    }
}

impl From<Rational> for Sum {
    fn from(constant: Rational) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl From<i64> for Sum {
    fn from(constant: i64) -> Self {
        Rational::from(constant).into()
    }
}

impl<T: Into<Self>> Add<T> for Sum {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        self.terms.extend(other.terms);
        Self { terms: self.terms, constant: self.constant + other.constant }
    }
}

impl<T: Into<Self>> Sub<T> for Sum {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl Neg for Sum {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}

impl<T: Into<Rational>> Mul<T> for Sum {
    type Output = Self;

    fn mul(self, scale: T) -> Self {
        let scale = scale.into();
        Self {
            terms: self.terms.iter().map(|(factor, var)| (factor * &scale, *var)).collect(),
            constant: self.constant * scale,
        }
    }
}

impl<T: Into<Self>> std::iter::Sum<T> for Sum {
    fn sum<I: Iterator<Item = T>>(items: I) -> Self {
        items.fold(Self::default(), Self::add)
    }
}

impl Debug for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut plus = "";
        for (factor, var) in &self.terms {
            f.write_str(std::mem::replace(&mut plus, " + "))?;
            if *factor != 1.into() {
                write!(f, "{factor} * ")?;
            }
            var.fmt(f)?;
        }
        if self.terms.is_empty() || self.constant != 0.into() {
            write!(f, "{plus}{}", self.constant)
        } else {
            Ok(())
        }
    }
}
