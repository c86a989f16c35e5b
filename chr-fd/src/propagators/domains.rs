//! The domains of a propagator's variables, and the changes that it makes to them.

use std::ops::Index;

use chr_runtime::__private::push_with;
use chr_runtime::Var;

use crate::values::{Cut, Domain, View};

/// A domain has lost its last value, so the constraint cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

/// One narrowing that a propagator asks for.
#[derive(Debug)]
pub(crate) struct Request {
    pub var: Var<i64>,
    pub narrowing: Narrowing,
    /// The propagator must run again after this, even if it is stable.
    pub is_news: bool,
}

#[derive(Debug)]
pub(crate) enum Narrowing {
    Cut(Cut),
    To(Domain),
}

/// The domains of a propagator's variables, by position.
#[derive(Debug)]
pub struct Domains {
    entries: Vec<(Var<i64>, Domain)>,
    /// The changes so far, in order.
    pub(crate) requests: Vec<Request>,
    /// The propagator has stopped early, and must run again whatever its status says.
    pub(crate) is_unfinished: bool,
    /// See [`Self::settled`].
    pub(crate) is_settled: bool,
    /// A search that learns will ask for the reasons.
    pub(crate) is_tracked: bool,
}

impl Index<usize> for Domains {
    type Output = Domain;

    #[inline]
    fn index(&self, position: usize) -> &Domain {
        &self.entries[position].1
    }
}

impl Domains {
    /// The domains of all the variables, in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Domain> {
        self.entries.iter().map(|(_, values)| values)
    }

    /// The least and the greatest value, in a type that leaves room to compute.
    #[inline]
    pub fn bounds(&self, position: usize) -> (i128, i128) {
        (self[position].min().into(), self[position].max().into())
    }

    /// Keeps the values from `low` to `high`.
    #[inline(always)]
    pub fn narrow(&mut self, position: usize, low: i128, high: i128) -> Result<(), Empty> {
        let (min, max) = self.bounds(position);
        if low <= min && max <= high {
            Ok(())
        } else {
            self.move_bounds(position, low.max(min), high.min(max))
        }
    }

    #[inline(never)]
    fn move_bounds(&mut self, position: usize, low: i128, high: i128) -> Result<(), Empty> {
        // Bounds that cross are asked for too, so that the failure is explained as a narrowing.
        match (i64::try_from(low), i64::try_from(high)) {
            (Ok(low), Ok(high)) => self.clamp(position, low, high),
            _ => Err(Empty),
        }
    }

    #[inline]
    pub(crate) fn clamp(&mut self, position: usize, low: i64, high: i64) -> Result<(), Empty> {
        self.replace(position, self[position].clamped(low, high), Narrowing::Cut(Cut::Between(low, high)))
    }

    /// Removes a value.
    #[inline]
    pub fn remove(&mut self, position: usize, value: i64) -> Result<(), Empty> {
        if self[position].contains(value) {
            self.replace(position, self[position].without(value), Narrowing::Cut(Cut::Without(value)))
        } else {
            Ok(())
        }
    }

    /// Keeps the values that are in `allowed`.
    #[inline]
    pub fn intersect(&mut self, position: usize, allowed: &Domain) -> Result<(), Empty> {
        self.keep(position, self[position].intersection(allowed))
    }

    /// Keeps the values that pass a test, which sees each value.
    pub fn retain(&mut self, position: usize, mut keep: impl FnMut(i64) -> bool) -> Result<(), Empty> {
        let domain = &self[position];
        self.keep(position, domain.subset(domain.values().filter(|&value| keep(value))))
    }

    /// Keeps a subset.
    #[inline]
    pub(crate) fn keep(&mut self, position: usize, kept: Domain) -> Result<(), Empty> {
        if kept == self[position] {
            Ok(())
        } else {
            self.replace(position, kept.clone(), Narrowing::To(kept))
        }
    }

    /// [`keep`](Self::keep), where a search that learns can make more of a bound than of each value.
    #[inline]
    pub(crate) fn keep_bounds_first(&mut self, position: usize, kept: Domain) -> Result<(), Empty> {
        if kept.is_empty() {
            return Err(Empty);
        }
        if self.is_tracked {
            self.narrow(position, kept.min().into(), kept.max().into())?;
        }
        self.keep(position, kept)
    }

    #[inline(always)]
    fn replace(&mut self, position: usize, domain: Domain, narrowing: Narrowing) -> Result<(), Empty> {
        self.request(position, narrowing, domain.single().is_some());
        if domain.is_empty() {
            return Err(Empty);
        }
        self.entries[position].1 = domain;
        Ok(())
    }

    #[inline(always)]
    fn request(&mut self, position: usize, narrowing: Narrowing, is_news: bool) {
        self.requests.push(Request { var: self.entries[position].0, narrowing, is_news });
    }

    pub(crate) fn of(entries: impl IntoIterator<Item = (Var<i64>, Domain)>) -> Self {
        Self {
            entries: entries.into_iter().collect(),
            requests: Vec::new(),
            is_unfinished: false,
            is_settled: false,
            is_tracked: false,
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, var: Var<i64>, view: View<'_>) {
        push_with(&mut self.entries, || (var, view.to_domain()));
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.requests.clear();
        self.is_unfinished = false;
        self.is_settled = false;
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(crate) fn at_least(&mut self, position: usize, low: impl Into<i128>) -> Result<(), Empty> {
        self.narrow(position, low.into(), i128::MAX)
    }

    #[inline]
    pub(crate) fn at_most(&mut self, position: usize, high: impl Into<i128>) -> Result<(), Empty> {
        self.narrow(position, i128::MIN, high.into())
    }

    #[inline]
    pub(crate) fn fix(&mut self, position: usize, value: impl Into<i128> + Copy) -> Result<(), Empty> {
        self.narrow(position, value.into(), value.into())
    }

    /// Makes two domains one, and returns whether it has a single value.
    pub(crate) fn equate(&mut self, a: usize, b: usize) -> Result<bool, Empty> {
        let both = self[a].intersection(&self[b]);
        self.keep_bounds_first(a, both.clone())?;
        self.keep_bounds_first(b, both)?;
        Ok(self[a].single().is_some())
    }
}
