//! The threads of a parallel search, and what they share.

use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use chr_runtime::Error;
use rayon_core::Scope;

use super::portfolio::Variation;
use crate::branching::Branchings;
use crate::explore::Node;
use crate::leap::solutions_come_easily;
use crate::learning::{Learner, Learning};
use crate::limits::Limits;
use crate::neighbourhood::AnyNeighbourhood;
use crate::objective::Cost;
use crate::stopwatch::Stopwatch;
use crate::{Backtrack, Bounding, Exploration, Search, Statistics, Stop};

/// After this many nodes, a thread adds up its statistics, checks the limits, and shares its work.
const NODES_BETWEEN_CHECKS: u64 = 64;

pub type Explorer<'a, S> = Box<dyn Fn() -> Box<dyn Exploration<S> + 'a> + Sync + 'a>;

#[derive(Default)]
pub struct Tally {
    pub statistics: Statistics,
    pub stop: Option<Stop>,
}

pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Workers<'run, 'a, S: Backtrack> {
    pub branchings: &'run Branchings<'a, S>,
    pub cost: &'run Option<Cost<'a, S>>,
    pub wanted: &'run RangeInclusive<i64>,
    pub bounding: Bounding,
    pub ties: bool,
    pub learner: Option<&'run (dyn Learner<S> + 'a)>,
    pub explorer: &'run Explorer<'a, S>,
    pub variation: Option<&'run Variation<'a, S>>,
    pub neighbourhoods: Vec<Arc<dyn AnyNeighbourhood<S> + 'a>>,
    /// How many searches of a portfolio have begun.
    pub members: AtomicUsize,
    pub limits: &'run Limits,
    pub started: Stopwatch,
    pub tally: &'run Mutex<Tally>,
    /// The subtrees that no thread has taken. `None` is the whole tree.
    pub tops: Mutex<VecDeque<Option<Node>>>,
    /// The states of the threads that have found no subtree left.
    pub idle: Mutex<Vec<S>>,
    pub visit: Mutex<&'run mut (dyn FnMut(&S) -> bool + Send)>,
    pub error: OnceLock<Error>,
}

impl<S: Backtrack + Clone + Send + Sync> Workers<'_, '_, S> {
    pub fn run(self, state: &S) -> Result<(), Error> {
        rayon_core::scope(|scope| {
            for _ in 0..rayon_core::current_num_threads() {
                scope.spawn(|scope| self.work(state.clone(), scope));
            }
        });
        self.error.into_inner().map_or(Ok(()), Err)
    }

    fn work<'scope>(&'scope self, mut state: S, scope: &Scope<'scope>) {
        let next_top = || lock(&self.tops).pop_front();
        while let Some(top) = next_top() {
            if let Err(error) = self.search_below(top, &mut state, scope) {
                let stop = self.limits.explain(error, self.started.elapsed()).unwrap_or_else(|error| {
                    self.error.get_or_init(|| error);
                    Stop::Cancelled
                });
                lock(self.tally).stop.get_or_insert(stop);
            }
        }
        lock(&self.idle).push(state);
    }

    fn search_below<'scope>(
        &'scope self,
        top: Option<Node>,
        state: &mut S,
        scope: &Scope<'scope>,
    ) -> Result<(), Error> {
        let settled = Cell::default();
        if self.settle(&settled, &Statistics::default()).is_some() {
            return Ok(());
        }
        let check = |statistics: &Statistics, open: &mut dyn Exploration<S>| {
            // A thread that took over a climbing bound would start with small steps again.
            let is_climbing = self.cost.is_some() && !self.ties && solutions_come_easily(statistics);
            if self.variation.is_none() && !is_climbing {
                self.share(open, scope);
            }
            self.settle(&settled, statistics)
        };
        let mut search = match self.variation {
            Some(vary) => self.member(vary, state),
            None => self.part(top, state),
        };
        search.walker.branchings.0.extend(self.branchings.clone().0);
        search.walker.cost = self.cost.clone();
        search.walker.wanted = self.wanted.clone();
        search.walker.heed(self.limits, self.started);
        search.ties = self.ties;
        search.progress = Some((NODES_BETWEEN_CHECKS, Box::new(check)));
        let outcome = self.report_all(&mut search);
        self.settle(&settled, &search.statistics);
        if self.variation.is_some() && search.stop() == Some(Stop::Exhausted) {
            lock(self.tally).stop.get_or_insert(Stop::Exhausted);
        }
        outcome
    }

    /// The search of one subtree.
    fn part<'s>(&'s self, top: Option<Node>, state: &'s mut S) -> Search<'s, S> {
        let mut search = Search::new(state).bounding(self.bounding);
        search.top = top;
        search.learning = self.learner.map(|learner| Box::new(Learning::new(learner.fresh())));
        search.exploration = (self.explorer)();
        search
    }

    /// One search of a portfolio.
    fn member<'s>(&'s self, vary: &Variation<'_, S>, state: &'s mut S) -> Search<'s, S> {
        let number = self.members.fetch_add(1, Ordering::Relaxed);
        let mut search = vary(number, Search::new(state).bounding(self.bounding));
        // With any other objective, a nogood may rest on a bound that only this thread has demanded.
        let can_share = self.cost.as_ref().is_none_or(Cost::only_narrows);
        if let Some(learner) = self.learner {
            let learner = if can_share { learner.ally() } else { learner.fresh() };
            search.learning = Some(Box::new(Learning::new(learner)));
        }
        self.neighbourhoods.iter().for_each(|neighbourhood| search.itinerary.add(neighbourhood.clone()));
        search.itinerary.seed(number as u64);
        search
    }

    fn report_all(&self, search: &mut Search<'_, S>) -> Result<(), Error> {
        while let Some(solution) = search.next_solution()? {
            self.report(solution)?;
        }
        Ok(())
    }

    fn share<'scope>(&'scope self, open: &mut dyn Exploration<S>, scope: &Scope<'scope>) {
        let mut idle = lock(&self.idle);
        if !idle.is_empty()
            && let Some((node, state)) = open.spare().and_then(|node| Some((node, idle.pop()?)))
        {
            lock(&self.tops).push_back(Some(node));
            scope.spawn(|scope| self.work(state, scope));
        }
    }

    /// Adds what is new in a thread's statistics to the total, and returns why to stop.
    fn settle(&self, settled: &Cell<Statistics>, now: &Statistics) -> Option<Stop> {
        let before = settled.replace(*now);
        let Tally { statistics: total, stop } = &mut *lock(self.tally);
        total.nodes += now.nodes - before.nodes;
        total.failures += now.failures - before.failures;
        total.restarts += now.restarts - before.restarts;
        total.depth = total.depth.max(now.depth);
        total.time = self.started.elapsed();
        *stop = stop.or(self.limits.reached(total));
        *stop
    }

    /// Hands a solution over, unless enough are found or another thread has a better one by now.
    fn report(&self, solution: &S) -> Result<(), Error> {
        let mut visit = lock(&self.visit);
        let cost = self.cost.as_ref();
        let here = cost.map(|cost| cost.range(solution).map(|range| *range.start())).transpose()?;
        if lock(self.tally).stop != Some(Stop::Satisfied) && here == cost.and_then(Cost::best) {
            let go_on = visit(solution);
            let mut tally = lock(self.tally);
            tally.statistics.solutions += 1;
            tally.stop = if go_on { tally.stop } else { Some(Stop::Satisfied) };
        }
        Ok(())
    }
}
