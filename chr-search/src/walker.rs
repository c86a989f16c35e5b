//! Moves the state from node to node.

use std::hash::{BuildHasher, RandomState};
use std::ops::RangeInclusive;
use std::sync::Arc;

use chr_runtime::__private::Interrupt;
use chr_runtime::Error;

use crate::Backtrack;
use crate::branching::Branchings;
use crate::limits::Limits;
use crate::objective::Cost;
use crate::stopwatch::Stopwatch;
use crate::tree::{Arrival, Fork, Node};

/// The step of an [`Arrival`] that restricts the cost, and takes no case.
const RESTRICTION: usize = usize::MAX;

/// The state, with a mark at each fork between the root and the node that it is at.
pub(crate) struct Walker<'a, S: Backtrack> {
    pub state: &'a mut S,
    pub branchings: Branchings<'a, S>,
    pub cost: Option<Cost<'a, S>>,
    /// The costs that a solution may have now.
    pub wanted: RangeInclusive<i64>,
    /// It is random, so that the variables of one search are strangers to another.
    seed: u64,
    start: Option<S::Mark>,
    /// During a visit to a neighbourhood: the state before it, and the one that stands in for `start`.
    base: Option<(S::Mark, S::Mark)>,
    path: Vec<Stage<S>>,
    is_interruptible: bool,
}

struct Stage<S: Backtrack> {
    fork: Arc<Fork>,
    /// The state as the fork's own arrival left it.
    mark: S::Mark,
    /// That state restricted to other costs, so that a new bound is propagated once for all cases.
    restricted: Option<(RangeInclusive<i64>, S::Mark)>,
}

/// Why a node was not reached.
pub(crate) enum Blocked {
    Pruned,
    Failed,
    Error(Error),
}

impl Blocked {
    /// What an error means, if a failure means this.
    #[inline]
    pub fn or_error(self, error: Error) -> Self {
        if error.is_failure() { self } else { Self::Error(error) }
    }
}

impl<'a, S: Backtrack> Walker<'a, S> {
    pub fn new(state: &'a mut S) -> Self {
        S::count_search(state, true);
        let start = Some(state.mark());
        Self {
            state,
            branchings: Branchings(Vec::new()),
            cost: None,
            wanted: i64::MIN..=i64::MAX,
            seed: RandomState::new().hash_one(()),
            start,
            base: None,
            path: Vec::new(),
            is_interruptible: false,
        }
    }

    /// Lets the flag and the time limit reach inside a decision.
    pub fn heed(&mut self, limits: &Limits, started: Stopwatch) {
        let deadline = limits.time.and_then(|time| started.moment_of(time));
        if !self.is_interruptible && (deadline.is_some() || limits.cancel.is_some()) {
            S::begin_search(self.state, Interrupt { flag: limits.cancel.clone(), deadline });
            self.is_interruptible = true;
        }
    }

    /// Goes back to the state that the search was given, or to that of the present neighbourhood.
    pub fn rewind(&mut self) {
        self.path.clear();
        if let Some(start) = self.base.as_ref().map(|(_, base)| base).or(self.start.as_ref()) {
            self.state.undo(start);
        }
    }

    /// Narrows the state to the costs that are wanted and to a neighbourhood, until `leave_base`.
    pub fn enter_base(&mut self, narrow: impl FnOnce(&mut S) -> Result<(), Error>) -> Result<(), Blocked> {
        let before = self.state.mark();
        let entered = self.enter_root().and_then(|_| {
            let narrowed = narrow(self.state);
            self.conclude(narrowed)
        });
        self.base = Some((before, self.state.mark()));
        entered
    }

    pub fn leave_base(&mut self) {
        if let Some((before, _)) = self.base.take() {
            self.path.clear();
            self.state.undo(&before);
            self.state.release(before);
        }
    }

    /// Goes on from there to the root.
    pub fn enter_root(&mut self) -> Result<Arrival, Blocked> {
        let arrival = Arrival::after(self.seed, RESTRICTION, &self.wanted);
        self.restrict(&arrival).map(|()| arrival)
    }

    /// Notes that the state has arrived at this fork.
    pub fn enter(&mut self, fork: Arc<Fork>) {
        self.path.push(Stage { fork, mark: self.state.mark(), restricted: None });
    }

    /// Moves the state to a fork, with the costs that are wanted now.
    #[inline]
    pub fn go_to(&mut self, target: &Arc<Fork>) -> Result<(), Blocked> {
        if self.is_on_path(target) {
            self.path.truncate(target.depth + 1);
        } else {
            self.retrace(target)?;
        }
        self.return_to_last_fork(self.wanted.clone())
    }

    /// Goes back to the last fork that the path shares with a fork's, and then down to that one
    /// just as it did the first time.
    #[inline(never)]
    fn retrace(&mut self, target: &Arc<Fork>) -> Result<(), Blocked> {
        let mut missing = Vec::new();
        let mut shared = Some(target);
        while let Some(fork) = shared.filter(|fork| !self.is_on_path(fork)) {
            missing.push(fork);
            shared = fork.node.as_ref().map(|node| &node.fork);
        }
        self.path.truncate(shared.map_or(0, |fork| fork.depth + 1));

        for fork in missing.into_iter().rev() {
            if let Some(node) = &fork.node {
                self.return_to_last_fork(fork.arrival.wanted.clone())?;
                self.apply(node, &fork.arrival)?;
            } else {
                self.rewind();
                self.restrict(&fork.arrival)?;
            }
            self.enter(fork.clone());
        }
        Ok(())
    }

    /// Moves on from a fork to one of its children.
    pub fn decide(&mut self, node: &Node) -> Result<Arrival, Blocked> {
        let arrival = Arrival::after(node.fork.arrival.seed, node.case, &self.wanted);
        self.apply(node, &arrival).map(|()| arrival)
    }

    /// Likewise. If the node is a branch of a choice and fails, it may become one of the next
    /// `spare` siblings, all those before which have failed too.
    #[inline]
    pub fn decide_or_sibling(&mut self, node: &mut Node, spare: usize) -> Result<Arrival, Blocked> {
        if node.fork.cases.decisions.is_some() {
            return self.decide(node);
        }
        let arrival = |case| Arrival::after(node.fork.arrival.seed, case, &self.wanted);
        let last = node.case + spare;
        let taken = S::take_first_branch(self.state, &mut node.case, last, |case| arrival(case).seed);
        let arrival = arrival(node.case);
        self.conclude(taken).map(|()| arrival)
    }

    fn is_on_path(&self, fork: &Arc<Fork>) -> bool {
        self.path.get(fork.depth).is_some_and(|stage| Arc::ptr_eq(&stage.fork, fork))
    }

    /// The result depends on the fork and the costs alone, and not on the bounds in between.
    #[inline(always)]
    fn return_to_last_fork(&mut self, wanted: RangeInclusive<i64>) -> Result<(), Blocked> {
        match self.path.last() {
            Some(stage) if self.cost.is_none() => {
                self.state.undo(&stage.mark);
                Ok(())
            }
            _ => self.return_with_costs(wanted),
        }
    }

    fn return_with_costs(&mut self, wanted: RangeInclusive<i64>) -> Result<(), Blocked> {
        let Some(stage) = self.path.last_mut() else { return Ok(()) };
        if let Some((costs, mark)) = &stage.restricted
            && *costs == wanted
        {
            self.state.undo(mark);
            return Ok(());
        }
        stage.restricted = None;
        self.state.undo(&stage.mark);
        if stage.fork.arrival.wanted != wanted {
            let arrival = Arrival::after(stage.fork.arrival.seed, RESTRICTION, &wanted);
            self.restrict(&arrival)?;
            let mark = self.state.mark();
            if let Some(stage) = self.path.last_mut() {
                stage.restricted = Some((wanted, mark));
            }
        }
        Ok(())
    }

    fn restrict(&mut self, arrival: &Arrival) -> Result<(), Blocked> {
        S::begin_decision(self.state, arrival.seed);
        let mut blocked = Blocked::Failed;
        if let Some(cost) = &self.cost {
            cost.restrict(self.state, arrival.wanted.clone())
                .map_err(|error| Blocked::Pruned.or_error(error))?;
            blocked = Blocked::Pruned;
        }
        S::end_decision(self.state).map_err(|error| blocked.or_error(error))
    }

    #[inline(always)]
    fn apply(&mut self, node: &Node, arrival: &Arrival) -> Result<(), Blocked> {
        S::begin_decision(self.state, arrival.seed);
        let applied = self.branchings.apply(self.state, &node.fork.cases, node.case);
        self.conclude(applied)
    }

    #[inline(always)]
    pub fn conclude(&mut self, applied: Result<(), Error>) -> Result<(), Blocked> {
        applied
            .and_then(|()| S::end_decision(self.state))
            .map_err(|error| Blocked::Failed.or_error(error))?;
        self.check_cost()
    }

    /// An objective may only test its bound, and not keep it.
    #[inline]
    pub fn check_cost(&self) -> Result<(), Blocked> {
        if let Some(cost) = &self.cost {
            let range = cost.range(self.state).map_err(Blocked::Error)?;
            if range.start() > self.wanted.end() || range.end() < self.wanted.start() {
                return Err(Blocked::Pruned);
            }
        }
        Ok(())
    }
}

impl<S: Backtrack> Drop for Walker<'_, S> {
    fn drop(&mut self) {
        self.leave_base();
        self.rewind();
        S::count_search(self.state, false);
        if self.is_interruptible {
            S::end_search(self.state);
        }
        if let Some(start) = self.start.take() {
            self.state.release(start);
        }
    }
}
