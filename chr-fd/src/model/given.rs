use std::fmt;
use std::sync::Arc;

use chr_runtime::Error;

use super::{Int, Model, vars};
use crate::propagators::{Cost, Domains, Empty, Propagator, Status};

/// The last free variable is tried value by value once it has no more than this.
const MOST_VALUES: u64 = 1 << 16;

/// Some variables that a closure is about to constrain. See [`Model::given`].
///
/// The closure is asked as soon as at most one of them is free, and that one keeps only the values
/// that pass. If it has more than 65,536, that waits until it has fewer.
#[derive(Debug)]
#[must_use = "call `require` with the closure"]
pub struct Given<'a, M, const N: usize> {
    model: &'a mut M,
    variables: [Int; N],
}

impl<'a, M: Model, const N: usize> Given<'a, M, N> {
    pub(super) fn new(model: &'a mut M, variables: [Int; N]) -> Self {
        Self { model, variables }
    }

    /// Demands that their values, as an array, pass a test.
    pub fn require_all(self, test: impl Fn([i64; N]) -> bool + Send + Sync + 'static) -> Result<(), Error> {
        M::propagate(self.model, vars(self.variables), Arc::new(Closure(test)))
    }
}

macro_rules! arities {
    ($($count:literal: $($name:ident: $type:ty),*;)*) => {$(
        impl<M: Model> Given<'_, M, $count> {
            /// Demands that their values pass a test.
            pub fn require(self, test: impl Fn($($type),*) -> bool + Send + Sync + 'static) -> Result<(), Error> {
                self.require_all(move |[$($name),*]| test($($name),*))
            }
        }
    )*};
}

arities! {
    1: a: i64;
    2: a: i64, b: i64;
    3: a: i64, b: i64, c: i64;
    4: a: i64, b: i64, c: i64, d: i64;
    5: a: i64, b: i64, c: i64, d: i64, e: i64;
}

struct Closure<F, const N: usize>(F);

impl<F, const N: usize> fmt::Debug for Closure<F, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Closure")
    }
}

impl<F: Fn([i64; N]) -> bool + Send + Sync + 'static, const N: usize> Propagator for Closure<F, N> {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let mut values: [i64; N] = std::array::from_fn(|position| domains[position].min());
        let mut free = (0..N).filter(|&position| domains[position].single().is_none());
        match (free.next(), free.next()) {
            (None, _) => self.0(values).then_some(()).ok_or(Empty)?,
            (Some(last), None) if domains[last].size() <= MOST_VALUES => domains.retain(last, |value| {
                values[last] = value;
                self.0(values)
            })?,
            _ => return Ok(Status::Stable),
        }
        Ok(Status::Entailed)
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
