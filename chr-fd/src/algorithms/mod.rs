//! The filtering algorithms. Each says in which order it expects its variables.

mod arithmetic;
mod binary;
mod cases;
mod counting;
mod cumulative;
mod disjunctive;
mod division;
mod element;
mod enumerated;
mod hall;
mod lexicographic;
mod linear;
mod logic;
mod matching;
mod packing;
mod powers;
mod regular;
mod routing;
mod sequencing;
mod table;
mod theta;
mod window;

use chr_runtime::{Term, Var};

pub(crate) use arithmetic::{Absolute, AbsoluteBounds, Extreme, offset};
pub(crate) use binary::{Binary, BinaryBounds};
pub(crate) use counting::{Count, Total};
pub(crate) use cumulative::{Cumulative, exclusive};
pub(crate) use disjunctive::Disjunctive;
pub(crate) use element::{Element, Lookup};
pub(crate) use enumerated::linear_domain;
pub(crate) use hall::HallIntervals;
pub(crate) use lexicographic::Lexicographic;
use linear::Linear;
pub use linear::Relation;
pub(crate) use linear::{as_fact, fits, linear};
pub(crate) use logic::{EqualIf, clause, member, member_by};
pub(crate) use matching::Matching;
pub(crate) use packing::NoOverlap;
pub use regular::Automaton;
pub(crate) use routing::{Circuit, Inverse, Setups};
pub(crate) use table::table;

/// How much `all_different` removes, and so how long it takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strength {
    /// The value of a variable that is fixed, from the others.
    #[default]
    Value,
    /// Also bounds that lie in a Hall interval, in O(n log n).
    Bounds,
    /// Every value that is in no solution, by Régin's matching.
    Domain,
}

/// Something that takes time. A constraint on it keeps its duration from being negative.
#[derive(Clone, Copy, Debug, Term)]
#[term(crate = chr_runtime)]
pub struct Task {
    /// The first moment at which it runs.
    pub start: Var<i64>,
    /// For how long.
    pub duration: Var<i64>,
}

/// A rectangle whose sides are parallel to the axes.
#[derive(Clone, Copy, Debug, Term)]
#[term(crate = chr_runtime)]
pub struct Rectangle {
    /// Its least x.
    pub x: Var<i64>,
    /// Its least y.
    pub y: Var<i64>,
    /// Its size along x.
    pub width: Var<i64>,
    /// Its size along y.
    pub height: Var<i64>,
}

/// `a / b` rounded down, for a positive `b`. Dividing in 128 bits is slow, so it is avoided.
#[inline]
fn floor(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (_, Ok(1)) => a,
        (Ok(a), Ok(b)) => a.div_euclid(b).into(),
        _ => a.div_euclid(b),
    }
}
