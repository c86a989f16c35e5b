//! A depth-first search that learns from its failures, and jumps back.
//!
//! A *split* needs no second case: if the first fails, the nogood rules it out. So the search may
//! jump back over it, and forget it. Any other decision is *pinned*, as is a split whose first case
//! has had a solution. The search leaves a pinned decision only when it has tried all its cases, and
//! so gives no solution twice.

use std::ops::RangeInclusive;

use chr_runtime::Error;
use chr_runtime::trace::Verdict;

use crate::branching::Cases;
use crate::explore::Node;
use crate::walker::Blocked;
use crate::{Backtrack, Bounding, Milestone, Search};

/// What [`Search::learn`] takes. The finite-domain solver has one, `Nogoods`.
///
/// Do not implement it yourself: its methods are hidden, and may change in any release.
// In the methods, a level is a number of decisions.
pub trait Learner<S>: Send + Sync {
    /// One like it that has no nogoods, for a part of the tree.
    #[doc(hidden)]
    fn fresh(&self) -> Box<dyn Learner<S>>;

    /// One for another search of the whole tree. All such tell each other of their best nogoods.
    #[doc(hidden)]
    fn ally(&self) -> Box<dyn Learner<S>>;

    /// Forgets all, and takes the present state for the root.
    #[doc(hidden)]
    fn start(&mut self, state: &mut S) -> Result<(), Error>;

    /// Watches a step.
    #[doc(hidden)]
    fn act(
        &mut self,
        state: &mut S,
        act: Act,
        step: &mut dyn FnMut(&mut S) -> Result<(), Error>,
    ) -> Result<(), Error>;

    /// Learns from the step that has just failed.
    #[doc(hidden)]
    fn analyse(&mut self) -> Option<Lesson>;

    /// Whether it would rather that the search did without it.
    #[doc(hidden)]
    fn has_failed_trial(&self) -> bool;

    /// The state has gone back to a level.
    #[doc(hidden)]
    fn return_to(&mut self, level: usize);

    /// Applies what has been learnt since the state was last here.
    #[doc(hidden)]
    fn resume(&mut self, state: &mut S) -> Result<(), Error>;

    /// Whether a state with nothing left to decide meets the constraints that the learner has taken over.
    #[doc(hidden)]
    fn confirms(&self, state: &S) -> bool;

    /// The state is the best solution so far.
    #[doc(hidden)]
    fn remember_solution(&mut self, state: &S);
}

/// The kinds of step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Act {
    /// It opens a level.
    Decide {
        /// See [`Branching::only_narrows`](crate::Branching::only_narrows).
        only_narrows: bool,
    },
    /// It demands a better cost.
    Bound {
        /// It does no more than narrow one variable.
        only_narrows: bool,
    },
    /// It applies nogoods.
    Resume,
    /// It changes nothing.
    Look,
}

/// What a failure has shown.
#[derive(Debug)]
pub struct Lesson {
    /// There is no solution below the decisions up to this level.
    pub level: usize,
    /// From this level on, the new nogood keeps the search from coming there again.
    pub jump: usize,
}

struct Decision<S: Backtrack> {
    /// The state before it, with the costs that were wanted there and the number of that node.
    mark: S::Mark,
    wanted: RangeInclusive<i64>,
    parent: u64,
    cases: Cases,
    case: usize,
}

/// How the next node is reached.
enum Move {
    /// By one of these cases.
    Decide(Cases, usize),
    /// By what has been learnt, or by a new bound.
    Resume,
    /// Likewise, from the root. The state is at a solution.
    Restart,
    /// By the next case of the last decision that has one. The state is at a solution.
    Leave,
    Finished,
}

pub(crate) struct Learning<'a, S: Backtrack> {
    pub learner: Box<dyn Learner<S> + 'a>,
    decisions: Vec<Decision<S>>,
    /// The search jumps back no further than this level.
    pinned: usize,
    next: Move,
    /// The costs to which the state is restricted, and the number of its node.
    wanted: RangeInclusive<i64>,
    node: u64,
    /// The restarts so far count from 1. Each run has its own count of failures.
    run: u64,
    failures: u64,
}

impl<'a, S: Backtrack> Learning<'a, S> {
    pub fn new(learner: Box<dyn Learner<S> + 'a>) -> Self {
        let wanted = i64::MIN..=i64::MAX;
        Self {
            learner,
            decisions: Vec::new(),
            pinned: 0,
            next: Move::Finished,
            wanted,
            node: 0,
            run: 1,
            failures: 0,
        }
    }

    /// Moves on from a solution, and says whether there is no node left.
    pub fn is_finished(&mut self, state: &mut S) -> bool {
        match self.next {
            Move::Leave => self.leave(state, self.decisions.len()),
            Move::Restart => self.return_to_root(state),
            _ => {}
        }
        matches!(self.next, Move::Finished)
    }

    pub fn is_ending(&self) -> bool {
        matches!(self.next, Move::Leave | Move::Finished)
    }

    /// Forgets even the pinned decisions. Only a bound then keeps a solution from coming twice.
    pub fn return_to_root(&mut self, state: &mut S) {
        self.return_to(state, 0);
        self.pinned = 0;
        self.next = Move::Resume;
    }

    /// Takes back the decisions after so many, and returns the cases of the first of them.
    fn return_to(&mut self, state: &mut S, level: usize) -> Option<(Cases, usize)> {
        let first = self.decisions.drain(level..).next()?;
        state.undo(&first.mark);
        state.release(first.mark);
        self.learner.return_to(level);
        self.wanted = first.wanted;
        self.node = first.parent;
        Some((first.cases, first.case))
    }

    /// Nothing more is to be found below the decisions up to a level.
    fn leave(&mut self, state: &mut S, level: usize) {
        let has_more = |decision: &Decision<S>| decision.case + 1 < decision.cases.count;
        let open = self.decisions[..level].iter().rposition(has_more);
        self.next = match open.and_then(|open| self.return_to(state, open)) {
            Some((cases, case)) => Move::Decide(cases, case + 1),
            None => Move::Finished,
        };
    }

    /// Learns from a failure, and goes back. Returns whether that is a restart.
    fn fail(&mut self, state: &mut S, restart_limit: Option<u64>) -> bool {
        self.failures += 1;
        let mut restarts = false;
        match self.learner.analyse() {
            Some(Lesson { level, jump }) if level > self.pinned => {
                restarts = restart_limit.is_some_and(|limit| self.failures >= limit);
                self.return_to(state, if restarts { self.pinned } else { jump.max(self.pinned) });
                self.next = Move::Resume;
            }
            Some(lesson) => self.leave(state, lesson.level),
            None => self.leave(state, self.decisions.len()),
        }
        if restarts {
            self.run += 1;
            self.failures = 0;
        }
        restarts
    }
}

impl<'a, S: Backtrack> Search<'a, S> {
    /// Visits one node, and returns whether that is a solution.
    pub(crate) fn visit_learning(&mut self, learning: &mut Learning<'a, S>) -> Result<bool, Error> {
        let restart_limit = self.exploration.restart_limit(learning.run).ok_or_else(|| {
            Error::invalid("a search that learns is depth-first, so it can `explore` only by `Restarts`")
        })?;
        let number = self.statistics.nodes;
        self.statistics.nodes += 1;
        let is_top = std::mem::take(&mut self.at_top);
        let reached =
            if is_top { self.begin_learning(learning, number) } else { self.advance(learning, number) };
        learning.node = number;
        self.statistics.depth = self.statistics.depth.max(learning.decisions.len());
        match reached {
            Ok(()) => self.expand(learning),
            Err(Blocked::Error(error)) => Err(error),
            Err(blocked) => {
                if is_top {
                    learning.next = Move::Finished;
                } else if learning.fail(self.walker.state, restart_limit) {
                    self.statistics.restarts += 1;
                    self.walker.branchings.begin_run(learning.run - 1);
                }
                self.drop_hard_leap(learning);
                Ok(self.dead_end(if matches!(blocked, Blocked::Pruned) {
                    Verdict::Pruned
                } else {
                    Verdict::Failed
                }))
            }
        }
    }

    /// A leap is only a guess, and must not hold up the smaller steps.
    fn drop_hard_leap(&mut self, learning: &mut Learning<'a, S>) {
        let is_leaping = self.aim.is_some() && self.bounding == Bounding::Monotonic;
        if is_leaping
            && self.leaps.is_too_hard(self.statistics.failures)
            && matches!(learning.next, Move::Resume)
        {
            self.lower_sights(self.floor);
            learning.return_to_root(self.walker.state);
        }
    }

    /// The split on the cost that is due before any other, if the search aims for some cost.
    fn split_at_aim(&mut self, learning: &Learning<'a, S>) -> Result<Option<Cases>, Error> {
        let (Some(cost), Some(aim)) = (&self.walker.cost, self.aim) else { return Ok(None) };
        let branching = self.walker.branchings.0.len() - 1;
        // The second case of a split on the cost leaves out only what has been refuted.
        let is_refutation = |decision: &Decision<S>| {
            decision.cases.branching == branching && decision.cases.decisions.is_some() && decision.case > 0
        };
        if !learning.decisions.iter().all(is_refutation) {
            return Ok(None);
        }
        let (low, high) = cost.range(self.walker.state)?.into_inner();
        if aim < low {
            self.lower_sights(low);
        }
        let halves = self.aim.filter(|&aim| aim < high).map(|aim| vec![low..=aim, aim + 1..=high]);
        Ok(halves.map(|halves| Cases::of(branching, halves)))
    }

    fn begin_learning(&mut self, learning: &mut Learning<'a, S>, number: u64) -> Result<(), Blocked> {
        learning.decisions.clear();
        learning.pinned = 0;
        self.walker.rewind();
        self.reach(self.top.clone().as_mut(), number)?;
        learning.wanted = self.walker.wanted.clone();
        self.raise_floor().map_err(Blocked::Error)?;
        learning.learner.start(self.walker.state).map_err(|error| Blocked::Failed.or_error(error))
    }

    fn advance(&mut self, learning: &mut Learning<'a, S>, number: u64) -> Result<(), Blocked> {
        let failed = |error| Blocked::Failed.or_error(error);
        let parent = Some(learning.node);
        if let Move::Decide(cases, case) = std::mem::replace(&mut learning.next, Move::Finished) {
            self.record(|search| {
                let decision = search.walker.branchings.describe(search.walker.state, &cases, case);
                Milestone::Node { number, parent, decision }
            });
            self.decide(learning, cases, case).map_err(failed)?;
            if case > 0 {
                learning.learner.resume(self.walker.state).map_err(failed)?;
            }
        } else {
            self.record(|_| Milestone::Node { number, parent, decision: "what was learnt".to_owned() });
            learning.learner.resume(self.walker.state).map_err(failed)?;
        }
        self.demand_better(learning)
    }

    fn decide(&mut self, learning: &mut Learning<'a, S>, cases: Cases, case: usize) -> Result<(), Error> {
        let walker = &mut self.walker;
        let is_split = walker.branchings.is_split(&cases);
        let only_narrows = walker.branchings.only_narrows(&cases, case);
        let mark = walker.state.mark();
        let outcome = learning.learner.act(walker.state, Act::Decide { only_narrows }, &mut |state| {
            walker.branchings.apply(state, &cases, case)?;
            S::end_decision(state)
        });
        learning.decisions.push(Decision {
            mark,
            wanted: learning.wanted.clone(),
            parent: learning.node,
            cases,
            case,
        });
        if case > 0 || !is_split {
            learning.pinned = learning.decisions.len();
        }
        outcome
    }

    fn demand_better(&mut self, learning: &mut Learning<'a, S>) -> Result<(), Blocked> {
        let can_improve = self.lower_ceiling().is_ok();
        let Some(cost) = &self.walker.cost else { return Ok(()) };
        let wanted = self.walker.wanted.clone();
        let pruned = |error| Blocked::Pruned.or_error(error);
        if !can_improve || wanted.is_empty() {
            learning.return_to(self.walker.state, 0);
            learning.pinned = 0;
            return Err(Blocked::Pruned);
        }
        if learning.wanted != wanted {
            let act = Act::Bound { only_narrows: cost.only_narrows() };
            let mut restrict =
                |state: &mut S| cost.restrict(state, wanted.clone()).and_then(|()| S::end_decision(state));
            learning.learner.act(self.walker.state, act, &mut restrict).map_err(pruned)?;
            learning.wanted = wanted;
        }
        self.walker.check_cost()
    }

    fn branch_in_turn(&mut self, learning: &mut Learning<'a, S>) -> Result<Option<Cases>, Error> {
        let walker = &mut self.walker;
        // A split at an aim is out of turn, and says nothing of which branchings are done.
        let can_aim = walker.cost.as_ref().is_some_and(|cost| cost.only_narrows());
        let aiming = can_aim.then(|| walker.branchings.0.len() - 1);
        let in_turn = |decision: &&Decision<S>| Some(decision.cases.branching) != aiming;
        let last = learning.decisions.iter().rfind(in_turn).map(|decision| (&decision.cases, decision.case));
        let last = last.or(self.top.as_ref().map(Node::decision));
        let mut branched = None;
        learning.learner.act(walker.state, Act::Look, &mut |state| {
            branched = walker.branchings.branch(state, last)?;
            Ok(())
        })?;
        Ok(branched)
    }

    fn expand(&mut self, learning: &mut Learning<'a, S>) -> Result<bool, Error> {
        let mut branched = self.split_at_aim(learning)?;
        if branched.is_none() {
            branched = self.branch_in_turn(learning)?;
        }
        match branched {
            Some(cases) if cases.count > 0 => {
                self.record(|_| Milestone::Verdict(Verdict::Branched));
                learning.next = Move::Decide(cases, 0);
                Ok(false)
            }
            None if learning.learner.confirms(self.walker.state) => {
                learning.learner.remember_solution(self.walker.state);
                let is_wanted = self.solution(true)?;
                learning.next = match self.aim {
                    Some(_) => Move::Restart,
                    None if self.walker.cost.is_some() && !self.ties => Move::Resume,
                    None => Move::Leave,
                };
                Ok(is_wanted)
            }
            _ => {
                self.dead_end(Verdict::Failed);
                learning.leave(self.walker.state, learning.decisions.len());
                Ok(false)
            }
        }
    }
}
