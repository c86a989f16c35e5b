//! The numbers from which calls are generated.

use std::ops::RangeInclusive;

/// Seeded random numbers, for [`Check::random_calls`](super::Check::random_calls).
#[derive(Debug)]
pub struct Random(fastrand::Rng);

impl Random {
    pub(super) fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// One of these integers.
    ///
    /// # Panics
    ///
    /// If there is none.
    pub fn int(&mut self, range: RangeInclusive<i64>) -> i64 {
        self.0.i64(range)
    }

    /// One of these items.
    ///
    /// # Panics
    ///
    /// If there is none.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Either, equally often.
    pub fn bool(&mut self) -> bool {
        self.0.bool()
    }

    /// It goes by `u64`, so that it is the same on every platform.
    pub(super) fn below(&mut self, count: usize) -> usize {
        self.0.u64(..count as u64) as usize
    }

    pub(super) fn seed(&mut self) -> u64 {
        self.0.u64(..)
    }
}
