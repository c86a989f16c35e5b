//! Cuts the top of the tree into many subtrees, and searches those on rayon's threads.

mod portfolio;
mod workers;

use std::fmt;
use std::sync::atomic::AtomicUsize;
use std::sync::{Mutex, OnceLock};

use chr_runtime::Error;

use crate::explore::{DepthFirst, Node};
use crate::stopwatch::Stopwatch;
use crate::tree::Fork;
use crate::walker::Blocked;
use crate::{Backtrack, Exploration, Outcome, Search, Statistics, Stop};
pub use portfolio::Portfolio;
use portfolio::Variation;
use workers::{Explorer, Tally, Workers, lock};

/// Enough to start with. Later, a thread that runs out takes a node from another.
const SUBTREES_PER_THREAD: usize = 16;
/// Each subtree learns for itself, so fewer are better.
const LEARNING_SUBTREES_PER_THREAD: usize = 2;
const DEEPEST_CUT: usize = 24;

/// A [`Search`] on all the threads of the present rayon pool. It finds the same solutions, and its
/// threads share their best cost. Limits are met to within 64 nodes a thread.
#[must_use = "a search does nothing until it is asked for solutions"]
pub struct Parallel<'a, S: Backtrack> {
    search: Search<'a, S>,
    explorer: Explorer<'a, S>,
    /// `Some` in a portfolio, where each thread has the whole tree.
    variation: Option<Variation<'a, S>>,
    tally: Mutex<Tally>,
    started: Stopwatch,
}

impl<S: Backtrack> fmt::Debug for Parallel<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parallel").finish_non_exhaustive()
    }
}

impl<'a, S: Backtrack + Clone + Send + Sync> Search<'a, S> {
    /// Runs this search in parallel, with its branchings, objective and limits. Each subtree is
    /// explored depth-first unless [`Parallel::explore`] says otherwise, and progress is not reported.
    pub fn parallel(self) -> Parallel<'a, S> {
        Parallel {
            search: self,
            explorer: Box::new(|| Box::new(DepthFirst::default())),
            variation: None,
            tally: Mutex::default(),
            started: Stopwatch::start(),
        }
    }
}

impl<'a, S: Backtrack + Clone + Send + Sync> Parallel<'a, S> {
    /// Sets the order of the visits in each subtree.
    pub fn explore<E: Exploration<S> + 'a>(mut self, exploration: impl Fn() -> E + Sync + 'a) -> Self {
        self.explorer = Box::new(move || Box::new(exploration()));
        self
    }

    /// Calls `visit` for each solution, one call at a time, for as long as it returns `true`. With
    /// an objective, each solution improves on the one before.
    pub fn for_each(mut self, visit: impl FnMut(&S) -> bool + Send) -> Result<Outcome<()>, Error> {
        self.run(visit)?;
        Ok(self.outcome(()))
    }

    /// Some solution.
    pub fn first<T: Send>(mut self, read: impl FnMut(&S) -> T + Send) -> Result<Outcome<Option<T>>, Error> {
        let found = self.collect(read, false)?.pop();
        Ok(self.outcome(found))
    }

    /// As [`Search::all`], in no particular order unless there is an objective.
    pub fn all<T: Send>(mut self, read: impl FnMut(&S) -> T + Send) -> Result<Outcome<Vec<T>>, Error> {
        let found = self.collect(read, true)?;
        Ok(self.outcome(found))
    }

    /// As [`Search::count`].
    pub fn count(mut self) -> Result<Outcome<u64>, Error> {
        let found = self.collect(|_| (), true)?.len() as u64;
        Ok(self.outcome(found))
    }

    /// As [`Search::best`].
    pub fn best<T: Send>(mut self, read: impl FnMut(&S) -> T + Send) -> Result<Outcome<Option<T>>, Error> {
        let found = self.collect(read, true)?.pop();
        Ok(self.outcome(found))
    }

    /// As [`Search::all_optimal`].
    pub fn all_optimal<T: Send>(
        mut self,
        mut read: impl FnMut(&S) -> T + Send,
    ) -> Result<Outcome<Vec<T>>, Error> {
        let mut found = self.collect(&mut read, true)?;
        if let Some(best) = self.search.walker.cost.as_ref().and_then(|cost| cost.best()) {
            self.search.walker.wanted = best..=best;
            self.search.ties = true;
            let ties = self.collect(read, true)?;
            found = if ties.is_empty() { Vec::from_iter(found.pop()) } else { ties };
        }
        Ok(self.outcome(found))
    }

    fn collect<T: Send>(
        &mut self,
        mut read: impl FnMut(&S) -> T + Send,
        go_on: bool,
    ) -> Result<Vec<T>, Error> {
        let mut found = Vec::new();
        self.run(|state| {
            found.push(read(state));
            go_on
        })?;
        Ok(found)
    }

    fn outcome<T>(self, found: T) -> Outcome<T> {
        let Tally { statistics, stop } = *lock(&self.tally);
        Outcome {
            found,
            stop: stop.unwrap_or(Stop::Exhausted),
            statistics: Statistics { time: self.started.elapsed(), ..statistics },
        }
    }

    /// The tops of the subtrees, in the order of the tree. `None` is the root.
    fn subtrees(&mut self) -> Result<Vec<Option<Node>>, Error> {
        if self.variation.is_some() {
            return Ok(vec![None; rayon_core::current_num_threads()]);
        }
        if !self.search.itinerary.is_empty() {
            return Err(Error::invalid("`parallel` cannot `improve` by neighbourhoods; use `portfolio`"));
        }
        let each =
            if self.search.learning.is_some() { LEARNING_SUBTREES_PER_THREAD } else { SUBTREES_PER_THREAD };
        let walker = &mut self.search.walker;
        let mut tally = lock(&self.tally);
        let mut tops: Vec<Option<Node>> = vec![None];
        for _ in 0..DEEPEST_CUT {
            if tops.len() >= each * rayon_core::current_num_threads() {
                break;
            }
            for top in std::mem::take(&mut tops) {
                let reached = match &top {
                    Some(node) => walker.go_to(&node.fork).and_then(|()| walker.decide(node)),
                    None => {
                        walker.rewind();
                        walker.enter_root()
                    }
                };
                let branched = match reached {
                    Ok(arrival) => {
                        let cases =
                            walker.branchings.branch(walker.state, top.as_ref().map(Node::decision))?;
                        cases.map(|cases| (cases, arrival))
                    }
                    Err(Blocked::Error(error)) => return Err(error),
                    Err(_) => None,
                };
                // Leaves are left to the threads, which count and report them.
                let Some((cases, arrival)) = branched.filter(|(cases, _)| cases.count > 0) else {
                    tops.push(top);
                    continue;
                };
                // The threads number their own forks from 0.
                let fork = Fork::new(top, cases, u64::MAX - tally.statistics.nodes, arrival);
                tally.statistics.nodes += 1;
                tops.extend((0..fork.cases.count).map(|case| Some(Node { fork: fork.clone(), case })));
                walker.enter(fork);
            }
        }
        walker.rewind();
        Ok(tops)
    }

    fn run(&mut self, mut visit: impl FnMut(&S) -> bool + Send) -> Result<(), Error> {
        self.search.check_settings()?;
        self.search.walker.heed(&self.search.limits, self.started);
        let tops = match self.subtrees() {
            Ok(tops) => Mutex::new(tops.into()),
            Err(error) => {
                lock(&self.tally).stop = Some(self.search.limits.explain(error, self.started.elapsed())?);
                return Ok(());
            }
        };
        let Self {
            search: Search { walker, limits, bounding, ties, learning, itinerary, .. },
            explorer,
            variation,
            tally,
            started,
        } = self;
        let workers = Workers {
            branchings: &walker.branchings,
            cost: &walker.cost,
            wanted: &walker.wanted,
            bounding: *bounding,
            ties: *ties,
            learner: learning.as_ref().map(|learning| &*learning.learner),
            explorer,
            variation: variation.as_ref(),
            neighbourhoods: itinerary.neighbourhoods().collect(),
            members: AtomicUsize::new(0),
            limits,
            started: *started,
            tally,
            tops,
            idle: Mutex::default(),
            visit: Mutex::new(&mut visit),
            error: OnceLock::new(),
        };
        workers.run(walker.state)
    }
}
