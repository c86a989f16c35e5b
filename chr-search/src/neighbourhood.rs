//! What a user says of the solutions that are near a good one.

use std::sync::{Arc, Mutex, PoisonError};

use chr_runtime::Error;
use fastrand::Rng;

/// A way to keep most of a solution and leave the rest open, for [`Search::improve`](crate::Search::improve).
///
/// A small problem is then left, which may well have a better solution. A neighbourhood is good if
/// the parts that it frees together have to do with each other.
///
/// ```
/// use chr_runtime::{Error, Handler, chr};
/// use chr_search::{Draw, Neighbourhood};
///
/// chr! {
///     handler seating {
///         constraint sits(guest: usize, table: usize);
///     }
/// }
///
/// /// Seats the guests of some tables afresh.
/// struct Tables(usize);
///
/// impl Neighbourhood<Seating> for Tables {
///     type Solution = Vec<(usize, usize)>;
///
///     fn read(&self, solution: &Seating) -> Self::Solution {
///         solution.store().sits().map(|(guest, table)| (*guest, *table)).collect()
///     }
///
///     fn keep(&self, state: &mut Seating, best: &Self::Solution, draw: &mut Draw) -> Result<(), Error> {
///         let is_free = draw.subset(self.0);
///         let mut kept = best.iter().filter(|(_, table)| !is_free[*table]);
///         kept.try_for_each(|&(guest, table)| state.sits(guest, table))
///     }
/// }
/// ```
pub trait Neighbourhood<S>: Send + Sync {
    /// What the neighbourhood remembers of a solution.
    type Solution: Send + Sync;

    /// Reads a new best solution.
    fn read(&self, solution: &S) -> Self::Solution;

    /// Demands that a part of the best solution stay as it is. `draw` says how much to leave free.
    ///
    /// The state is that of the root, and already demands a better solution. So a failure is normal: it
    /// means that this part rules one out.
    fn keep(&self, state: &mut S, best: &Self::Solution, draw: &mut Draw) -> Result<(), Error>;
}

/// The size and the random choices for one visit to a [`Neighbourhood`]. They are the same in every run.
#[derive(Debug)]
pub struct Draw {
    pub(crate) freedom: f64,
    pub(crate) random: Rng,
}

impl Draw {
    /// How many of so many parts to leave free: at least one, if there is one. The search raises the number
    /// where the last visits were soon exhausted, and lowers it where they were not.
    pub fn free_among(&self, parts: usize) -> usize {
        ((self.freedom * parts as f64).ceil() as usize).min(parts)
    }

    /// A random number below `limit`, or 0 if that is 0.
    pub fn below(&mut self, limit: usize) -> usize {
        self.random.usize(..limit.max(1))
    }

    /// For each of so many parts, whether it is free. The free ones are [so many](Self::free_among), at random.
    pub fn subset(&mut self, parts: usize) -> Vec<bool> {
        let mut is_free = vec![false; parts];
        is_free[..self.free_among(parts)].fill(true);
        self.random.shuffle(&mut is_free);
        is_free
    }
}

/// A [`Neighbourhood`] with its best solution, as a trait object. The threads of a search share it.
pub(crate) trait AnyNeighbourhood<S>: Send + Sync {
    fn remember(&self, solution: &S, cost: i64);
    fn keep(&self, state: &mut S, draw: &mut Draw) -> Result<(), Error>;
}

pub(crate) struct WithBest<N, Solution> {
    pub neighbourhood: N,
    pub best: Mutex<Option<(i64, Arc<Solution>)>>,
}

impl<S, N: Neighbourhood<S>> AnyNeighbourhood<S> for WithBest<N, N::Solution> {
    fn remember(&self, solution: &S, cost: i64) {
        let solution = Arc::new(self.neighbourhood.read(solution));
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        if best.as_ref().is_none_or(|(best, _)| cost < *best) {
            *best = Some((cost, solution));
        }
    }

    fn keep(&self, state: &mut S, draw: &mut Draw) -> Result<(), Error> {
        let best = self.best.lock().unwrap_or_else(PoisonError::into_inner).clone();
        best.map_or(Ok(()), |(_, best)| self.neighbourhood.keep(state, &best, draw))
    }
}
