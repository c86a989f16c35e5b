use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use chr_runtime::Error;

use crate::Branching;

/// A quantity to minimise or maximise.
pub trait Objective<S>: Send + Sync {
    /// The values that it can still have. If a solution leaves more than one, the search goes on
    /// to try them, best first.
    fn range(&self, state: &S) -> Result<RangeInclusive<i64>, Error>;

    /// Demands that it lie in a range. The default only fails once it cannot.
    fn restrict(&self, state: &mut S, wanted: RangeInclusive<i64>) -> Result<(), Error> {
        let range = self.range(state)?;
        if range.start() <= wanted.end() && wanted.start() <= range.end() {
            Ok(())
        } else {
            Err(Error::failure())
        }
    }

    /// Whether `restrict` does no more than narrow one variable.
    #[doc(hidden)]
    fn only_narrows(&self) -> bool {
        false
    }
}

/// How a search closes in on the optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bounding {
    /// After each solution, it goes on from where it was and demands a better one. After a long run of
    /// easy and small improvements it demands ever larger ones, and starts again if it asks too much.
    #[default]
    Monotonic,
    /// It starts again, and demands a solution in the better half of the values that are left.
    Dichotomic,
}

/// An objective as a cost, to be minimised. A value to maximise is complemented, which reverses
/// the order and cannot overflow.
pub(crate) struct Cost<'a, S> {
    objective: Arc<dyn Objective<S> + 'a>,
    maximize: bool,
    /// Shared by the threads of a search.
    pub best: Arc<Mutex<Option<i64>>>,
}

impl<S> Clone for Cost<'_, S> {
    fn clone(&self) -> Self {
        Self { objective: self.objective.clone(), maximize: self.maximize, best: self.best.clone() }
    }
}

impl<'a, S> Cost<'a, S> {
    pub fn new(objective: impl Objective<S> + 'a, maximize: bool) -> Self {
        Self { objective: Arc::new(objective), maximize, best: Arc::default() }
    }

    fn flip(&self, range: RangeInclusive<i64>) -> RangeInclusive<i64> {
        if self.maximize { !range.end()..=!range.start() } else { range }
    }

    pub fn range(&self, state: &S) -> Result<RangeInclusive<i64>, Error> {
        self.objective.range(state).map(|range| self.flip(range))
    }

    pub fn restrict(&self, state: &mut S, costs: RangeInclusive<i64>) -> Result<(), Error> {
        if costs.is_empty() {
            Err(Error::failure())
        } else {
            self.objective.restrict(state, self.flip(costs))
        }
    }

    pub fn only_narrows(&self) -> bool {
        self.objective.only_narrows()
    }

    pub fn best(&self) -> Option<i64> {
        *self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records a solution, and returns whether it is the best so far.
    pub fn improve(&self, cost: i64) -> bool {
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        let improves = best.is_none_or(|best| cost < best);
        if improves {
            *best = Some(cost);
        }
        improves
    }
}

/// The last branching of an optimising search: it halves the objective until that has one value.
impl<S> Branching<S> for Cost<'_, S> {
    type Decision = RangeInclusive<i64>;

    fn branch(
        &mut self,
        state: &S,
        last: Option<&Self::Decision>,
    ) -> Result<Option<Vec<Self::Decision>>, Error> {
        let (low, high) = self.range(state)?.into_inner();
        if last.is_some_and(|last| low < *last.start() || high > *last.end()) {
            return Err(Error::invalid(
                "a solution leaves the objective open, and its `restrict` does not narrow it",
            ));
        }
        let middle = lower_middle(low, high);
        Ok((low < high).then(|| vec![low..=middle, middle + 1..=high]))
    }

    fn apply(&mut self, state: &mut S, costs: &Self::Decision) -> Result<(), Error> {
        self.restrict(state, costs.clone())
    }

    fn is_split(&self, _: &Self::Decision) -> bool {
        self.only_narrows()
    }

    fn only_narrows(&self, _: &Self::Decision) -> bool {
        self.only_narrows()
    }

    fn describe(&self, _: &S, costs: &Self::Decision) -> String {
        format!("objective in {:?}", self.flip(costs.clone()))
    }
}

pub(crate) fn lower_middle(low: i64, high: i64) -> i64 {
    (low >> 1) + (high >> 1) + (low & high & 1)
}
