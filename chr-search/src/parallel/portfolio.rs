//! Different searches of the whole tree, side by side.

use std::fmt;

use chr_runtime::Error;

use super::Parallel;
use crate::{Backtrack, Outcome, Search};

/// Makes the search of one thread differ from the others.
pub(super) type Variation<'a, S> = Box<dyn for<'b> Fn(usize, Search<'b, S>) -> Search<'b, S> + Sync + 'a>;

/// Several searches that race for one answer, one on each thread of the present rayon pool.
/// See [`Search::portfolio`].
#[must_use = "a search does nothing until it is asked for solutions"]
pub struct Portfolio<'a, S: Backtrack>(Parallel<'a, S>);

impl<S: Backtrack> fmt::Debug for Portfolio<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Portfolio").finish_non_exhaustive()
    }
}

impl<'a, S: Backtrack + Clone + Send + Sync> Search<'a, S> {
    /// Runs a different search of the whole tree on each thread, until one has a solution or has proved the
    /// optimum. Where it is hard to tell which search is best, that gains more than [`parallel`](Self::parallel).
    ///
    /// `vary` gets the number of a thread and an empty search. It may add branchings, which come before those of
    /// this search, an exploration, a bounding and neighbourhoods. The objective, the limits, the learner and the
    /// neighbourhoods of this search hold for all. The threads share their best solution and their short nogoods.
    pub fn portfolio(
        self,
        vary: impl for<'b> Fn(usize, Search<'b, S>) -> Search<'b, S> + Sync + 'a,
    ) -> Portfolio<'a, S> {
        Portfolio(Parallel { variation: Some(Box::new(vary)), ..self.parallel() })
    }
}

impl<S: Backtrack + Clone + Send + Sync> Portfolio<'_, S> {
    /// Calls `visit` for each better solution, one call at a time, for as long as it returns `true`.
    /// With no objective, there is just one call.
    pub fn for_each(self, mut visit: impl FnMut(&S) -> bool + Send) -> Result<Outcome<()>, Error> {
        let optimises = self.0.search.walker.cost.is_some();
        self.0.for_each(|solution| visit(solution) && optimises)
    }

    /// The best solution found, or with no objective any.
    pub fn best<T: Send>(self, mut read: impl FnMut(&S) -> T + Send) -> Result<Outcome<Option<T>>, Error> {
        let mut found = None;
        let Outcome { stop, statistics, .. } = self.for_each(|solution| {
            found = Some(read(solution));
            true
        })?;
        Ok(Outcome { found, stop, statistics })
    }
}
