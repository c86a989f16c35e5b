//! The values of aggregates, kept up to date as constraints come and go.
//!
//! The constraints that fit an aggregate are its *members*. Each gives an *item*, the value of the
//! expression before `for`. The members that count toward one value are a *group*.

mod builtin;
mod custom;
mod erased;
mod exact_sum;
mod groups;
mod sightings;
mod sum;

pub use builtin::{Collect, Count, Max, Min};
pub use custom::{Aggregate, Custom};
pub use erased::{Erased, kind_of};
pub use groups::Groups;
pub use sightings::Sightings;
pub use sum::Sum;

use crate::stores::Change;

/// The state of one group. Its value depends on the members that it has, and not on how it got them.
pub trait Accumulator: Clone {
    type Item: Clone;
    type Value: Clone;

    /// With no members.
    fn new() -> Self;

    /// Adds or removes the member with this id. Returns `false` only if the value is just what it was.
    fn apply(&mut self, change: Change, member: u64, item: Self::Item) -> bool;

    /// `None` if it overflows.
    fn value(&self) -> Option<Self::Value>;

    fn is_same(a: &Self::Value, b: &Self::Value) -> bool;
}

/// The aggregate with this number in a handler's code.
pub trait HasAggregate<const NUMBER: usize> {
    type Accumulator: Accumulator;
}

/// `==`, except that a NaN equals a NaN.
#[allow(clippy::eq_op, reason = "only a NaN differs from itself")]
fn are_equal<T: PartialEq>(a: &T, b: &T) -> bool {
    a == b || (a != a && b != b)
}
