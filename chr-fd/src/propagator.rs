//! Filtering algorithms, as the rules see them.

use std::fmt::Debug;
use std::ops::Index;
use std::sync::Arc;

use chr_runtime::Var;

use crate::Domain;

/// A filtering algorithm for one constraint. Post it with `propagate(variables, Arc::new(it))`.
///
/// It knows its variables only by their positions. Once each has a single value, it must fail
/// unless the constraint holds.
///
/// ```
/// use chr_fd::{Domains, Empty, Event, Propagator, Status};
///
/// /// The first variable is even.
/// #[derive(Debug)]
/// struct Even;
///
/// impl Propagator for Even {
///     fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
///         let (min, max) = domains.bounds(0);
///         domains.narrow(0, min + (min & 1), max - (max & 1))?;
///         Ok(Status::Active)
///     }
///
///     fn wakes_on(&self, _position: usize) -> Event {
///         Event::Bounds
///     }
/// }
/// ```
pub trait Propagator: Debug + Send + Sync + 'static {
    /// Removes values that cannot be part of a solution.
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty>;

    /// The least change to a variable after which it should run again.
    fn wakes_on(&self, position: usize) -> Event {
        let _ = position;
        Event::Any
    }

    /// Cheaper propagators run first.
    fn cost(&self) -> Cost {
        Cost::Linear
    }

    /// Each `(other, offset)` for which it implies by now that `position` ≤ `other` + `offset`.
    #[doc(hidden)]
    fn differences(&self, _position: usize, _domains: &Domains) -> Vec<(usize, i128)> {
        Vec::new()
    }
}

/// A change to a domain. Each kind is also one of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Event {
    /// A value has gone.
    Any,
    /// The least or the greatest value has gone.
    Bounds,
    /// One value is left.
    Fixed,
}

impl Event {
    #[inline]
    pub(crate) fn between(old: &Domain, new: &Domain) -> Self {
        match new.single() {
            Some(_) => Self::Fixed,
            None if (old.min(), old.max()) == (new.min(), new.max()) => Self::Any,
            None => Self::Bounds,
        }
    }
}

/// How the time of a propagator grows with the number of its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cost {
    /// It has only a few.
    Constant,
    /// In proportion.
    Linear,
    /// Faster than that.
    High,
}

/// What is to become of a propagator after a run.
#[derive(Debug)]
#[non_exhaustive]
pub enum Status {
    /// It stays, and its own changes wake it again. This is always safe.
    Active,
    /// It stays, and would find nothing more if it ran again now.
    Stable,
    /// The constraint holds for all the values that are left, so it goes.
    Entailed,
    /// As `Stable`, but this one takes its place until the search backtracks. So a propagator
    /// keeps what it has learnt.
    Becomes(Arc<dyn Propagator>),
}

/// A domain has lost its last value, so the constraint cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

/// The domains of a propagator's variables, by position.
#[derive(Debug)]
pub struct Domains {
    pub(crate) entries: Vec<Entry>,
    /// With [`Status::Becomes`], the positions that the successor has, if not all.
    pub(crate) still_needed: Vec<usize>,
    /// The propagator has stopped early, and must run again whatever its status says.
    pub(crate) is_unfinished: bool,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub domain: Domain,
    pub var: Var<i64>,
    pub has_changed: bool,
}

impl Index<usize> for Domains {
    type Output = Domain;

    #[inline]
    fn index(&self, position: usize) -> &Domain {
        &self.entries[position].domain
    }
}

impl Domains {
    /// All of them, in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Domain> {
        self.entries.iter().map(|entry| &entry.domain)
    }

    /// The least and the greatest value, in a type that leaves room to compute.
    #[inline]
    pub fn bounds(&self, position: usize) -> (i128, i128) {
        (self[position].min().into(), self[position].max().into())
    }

    /// Keeps the values from `low` to `high`.
    #[inline]
    pub fn narrow(&mut self, position: usize, low: i128, high: i128) -> Result<(), Empty> {
        let (min, max) = self.bounds(position);
        match (low.max(min), high.min(max)) {
            (low, high) if (low, high) == (min, max) => Ok(()),
            (low, high) if low > high => Err(Empty),
            (low, high) => self.clamp(position, low as i64, high as i64),
        }
    }

    #[inline]
    pub(crate) fn clamp(&mut self, position: usize, low: i64, high: i64) -> Result<(), Empty> {
        self.replace(position, self[position].clamped(low, high))
    }

    /// Removes a value.
    #[inline]
    pub fn remove(&mut self, position: usize, value: i64) -> Result<(), Empty> {
        if self[position].contains(value) {
            self.replace(position, self[position].without(value))
        } else {
            Ok(())
        }
    }

    /// Keeps the values that are in `allowed`.
    pub fn intersect(&mut self, position: usize, allowed: &Domain) -> Result<(), Empty> {
        let both = self[position].intersection(allowed);
        if both == self[position] { Ok(()) } else { self.replace(position, both) }
    }

    /// Keeps the values that pass a test, which sees each value.
    pub fn retain(&mut self, position: usize, mut keep: impl FnMut(i64) -> bool) -> Result<(), Empty> {
        let domain = &self[position];
        let kept = domain.subset(domain.values().filter(|&value| keep(value)));
        if kept == *domain { Ok(()) } else { self.replace(position, kept) }
    }

    #[inline(always)]
    fn replace(&mut self, position: usize, domain: Domain) -> Result<(), Empty> {
        if domain.is_empty() {
            return Err(Empty);
        }
        let entry = &mut self.entries[position];
        (entry.domain, entry.has_changed) = (domain, true);
        Ok(())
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
        self.intersect(a, &self[b].clone())?;
        self.intersect(b, &self[a].clone())?;
        Ok(self[a].single().is_some())
    }

    /// `status`, unless nothing is left to do because each variable had one value from the start.
    pub(crate) fn unless_done(&self, status: Status) -> Status {
        if self.entries.iter().all(|entry| !entry.has_changed && entry.domain.single().is_some()) {
            Status::Entailed
        } else {
            status
        }
    }
}
