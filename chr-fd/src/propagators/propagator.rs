//! What a filtering algorithm tells the rules.

use std::fmt::Debug;
use std::sync::Arc;

use super::domains::{Domains, Empty};
use super::reason::Reason;
use super::shape::Shape;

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

    /// Which change to the variable at this position makes it run again. Stronger changes do so too.
    fn wakes_on(&self, position: usize) -> Event {
        let _ = position;
        Event::Any
    }

    /// Cheaper propagators run first.
    fn cost(&self) -> Cost {
        Cost::Linear
    }

    /// For a search that [learns](crate::Nogoods): says why the constraint cannot hold with the domains
    /// that `reason` shows, by adding facts about them which are enough for that.
    ///
    /// This explains a failure, and also a narrowing: the domains then suppose the opposite of what was
    /// concluded. The default is always right. Fewer and weaker facts make the search learn more.
    ///
    /// It is asked of the propagator that was there when the search began, and not of one that it
    /// [became](Status::Becomes).
    fn explain(&self, reason: &mut Reason<'_>) {
        reason.add_what_refutes(|domains| Ok(matches!(self.propagate(domains)?, Status::Active)));
    }

    /// The kernel has faster ways to run some of this crate's propagators.
    #[doc(hidden)]
    fn shape(&self) -> Shape<'_> {
        Shape::Any
    }

    /// Each `(other, offset)` for which it implies by now that `position` ≤ `other` + `offset`.
    #[doc(hidden)]
    fn differences(&self, _position: usize, _domains: &Domains) -> Vec<(usize, i128)> {
        Vec::new()
    }

    /// Blames what it takes for one of its `differences` to hold.
    #[doc(hidden)]
    fn explain_difference(&self, ends: [usize; 2], reason: &mut Reason<'_>) {
        let others = (0..reason.variables()).filter(|position| !ends.contains(position));
        others.for_each(|position| reason.add_bounds(position));
    }
}

/// A change to a domain that can wake a propagator. Each kind also counts as the kinds before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Event {
    /// The domain has lost a value.
    Any,
    /// The domain has lost its least or its greatest value.
    Bounds,
    /// The domain has one value left.
    Fixed,
}

/// How the time of a propagator grows with the number of its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cost {
    /// For a propagator with only a few variables. These run first.
    Constant,
    /// For a propagator whose time is in proportion to the number of its variables.
    Linear,
    /// For a slower propagator, such as one that sorts or finds a matching. It runs once the cheaper ones are done.
    High,
}

/// What is to become of a propagator after a run.
#[derive(Debug)]
#[non_exhaustive]
pub enum Status {
    /// The propagator stays, and its own changes wake it again. This is always safe.
    Active,
    /// The propagator stays, and would find nothing more if it ran again now.
    Stable,
    /// The constraint holds for all the values that are left, so the propagator is removed.
    Entailed,
    /// As `Stable`, but this propagator replaces it until the search backtracks. That is how one
    /// keeps state between runs.
    Becomes(Arc<dyn Propagator>),
}

impl Domains {
    /// A stable propagator still runs once more when it has fixed a variable, so that a slip cannot
    /// let a wrong solution through. This status spares it that.
    #[inline]
    pub(crate) fn settled(&mut self) -> Status {
        self.is_settled = true;
        Status::Stable
    }

    /// `status`, unless nothing is left to do because each variable had one value from the start.
    pub(crate) fn unless_done(&self, status: Status) -> Status {
        if self.requests.is_empty() && self.iter().all(|values| values.single().is_some()) {
            Status::Entailed
        } else {
            status
        }
    }
}
