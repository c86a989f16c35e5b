use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::{Error, Term};

/// An exact fraction of any size. It parses from `3`, `-1/3` or `0.25`.
///
/// As with integers, dividing by zero panics.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Term)]
#[term(crate = crate)]
pub struct Rational(BigRational);

impl Rational {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self(BigRational::from_integer(value.into()))
    }
}

impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fraction = match text.split_once('.') {
            Some((whole, places)) if places.bytes().all(|digit| digit.is_ascii_digit()) => {
                format!("{whole}{places}/1{}", "0".repeat(places.len()))
            }
            _ => text.to_owned(),
        };
        fraction
            .parse()
            .map(Self)
            .map_err(|_| Error::invalid(format!("`{text}` is not a number like 3, -1/3 or 0.25")))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Rational {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl $trait for &Rational {
            type Output = Rational;

            fn $method(self, other: Self) -> Rational {
                Rational((&self.0).$method(&other.0))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);
