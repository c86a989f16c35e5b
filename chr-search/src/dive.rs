//! Plain depth-first search, on a stack of frames.
//!
//! It never comes back to a node that it has left, and nobody asks for its nodes. So it needs no tree, whose
//! shared pointers would cost more than a small decision does. It visits just the nodes that the tree would have.

use chr_runtime::Error;
use chr_runtime::trace::Verdict;

use crate::branching::Cases;
use crate::stopwatch::Stopwatch;
use crate::tree::mix;
use crate::walker::Blocked;
use crate::{Backtrack, Search};

/// A node on the way to the present one.
pub(crate) struct Frame<S: Backtrack> {
    mark: S::Mark,
    cases: Cases,
    /// How many of the cases have been entered.
    entered: usize,
    seed: u64,
}

impl<'a, S: Backtrack> Search<'a, S> {
    pub(crate) fn can_dive(&self) -> bool {
        let is_depth_first = self.exploration.restart_limit(1) == Some(None);
        let needs_tree =
            self.walker.cost.is_some() || self.progress.is_some() || self.walker.state.is_recording();
        is_depth_first && !needs_tree && self.learning.is_none()
    }

    /// Visits at most one node, or several siblings that fail, and returns whether it is at a solution.
    #[inline]
    pub(crate) fn step_diving(&mut self, started: Stopwatch) -> Result<bool, Error> {
        while self.frames.pop_if(|frame| frame.entered == frame.cases.count).is_some() {}
        if self.frames.is_empty() && !self.at_top {
            self.finish_round();
            return Ok(false);
        }
        if self.must_stop(started) {
            return Ok(false);
        }

        self.at_top = false;
        self.statistics.nodes += 1;
        self.statistics.depth = self.statistics.depth.max(self.frames.len());
        let seed = match self.enter_next_case() {
            Ok(seed) => seed,
            Err(Blocked::Error(error)) => return Err(error),
            Err(Blocked::Failed | Blocked::Pruned) => return Ok(self.dead_end(Verdict::Failed)),
        };

        let last = self.frames.last().map(|frame| (&frame.cases, frame.entered - 1));
        match self.walker.branchings.branch(self.walker.state, last)? {
            None => self.solution(false),
            Some(cases) if cases.count == 0 => Ok(self.dead_end(Verdict::Failed)),
            Some(cases) => {
                self.frames.push(Frame { mark: self.walker.state.mark(), cases, entered: 0, seed });
                Ok(false)
            }
        }
    }

    /// Returns the seed of the node.
    #[inline(always)]
    fn enter_next_case(&mut self) -> Result<u64, Blocked> {
        let Some(frame) = self.frames.last_mut() else {
            return self.walker.enter_root().map(|arrival| arrival.seed);
        };
        let state = &mut *self.walker.state;
        state.undo(&frame.mark);

        let first = frame.entered;
        let mut case = first;
        let seed_of = |case: usize| mix(frame.seed, case as u64 + 1);
        let applied = if frame.cases.decisions.is_some() {
            S::begin_decision(state, seed_of(case));
            self.walker.branchings.apply(state, &frame.cases, case)
        } else {
            let spare = self.limits.failures_to_spare(&self.statistics).try_into().unwrap_or(usize::MAX);
            let last = first + spare.min(frame.cases.count - 1 - first);
            S::take_first_branch(state, &mut case, last, seed_of)
        };

        let seed = seed_of(case);
        frame.entered = case + 1;
        self.statistics.nodes += (case - first) as u64;
        self.statistics.failures += (case - first) as u64;
        self.walker.conclude(applied).map(|()| seed)
    }
}
