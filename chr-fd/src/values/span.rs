//! Bounds.

use super::domain::Domain;

/// The least and the greatest value of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub min: i64,
    pub max: i64,
}

impl Span {
    #[inline(always)]
    pub fn of(values: &Domain) -> Self {
        Self { min: values.min(), max: values.max() }
    }

    #[inline(always)]
    pub fn single(value: i64) -> Self {
        Self { min: value, max: value }
    }

    #[inline(always)]
    pub fn is_single(self) -> bool {
        self.min == self.max
    }

    /// Whether it leaves out a value of the other.
    #[inline(always)]
    pub fn cuts(self, other: Self) -> bool {
        self.min > other.min || self.max < other.max
    }

    #[inline(always)]
    pub fn within(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }
}
