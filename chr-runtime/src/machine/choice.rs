//! The choices that `either` and `choose` leave for a search.

use super::{Halt, Machine, Rules, Step};
use crate::error::Error;
use crate::rule::Rule;
use crate::terms::{Roots, Tags};

/// The branches of a choice.
pub trait Branches<S: Rules>: Send + Sync {
    fn take(&self, machine: &mut Machine<S>, branch: usize) -> Step;

    fn reach(&self, roots: &mut Roots);
}

/// The code of some branches, and the values that it has from the body around it.
pub struct Captured<C, S: Rules> {
    values: C,
    take: fn(&C, &mut Machine<S>, usize) -> Step,
    reach: fn(&C, &mut Roots),
}

impl<C: Send + Sync, S: Rules> Branches<S> for Captured<C, S> {
    fn take(&self, machine: &mut Machine<S>, branch: usize) -> Step {
        (self.take)(&self.values, machine, branch)
    }

    fn reach(&self, roots: &mut Roots) {
        (self.reach)(&self.values, roots);
    }
}

/// A choice of this handler can hold values that live for `'a`.
pub trait Offers<'a>: Rules {
    fn erase<C: Send + Sync + 'a>(branches: Captured<C, Self>) -> Self::Branches;
}

#[derive(Clone)]
struct Choice<S: Rules> {
    rule: &'static Rule,
    branches: usize,
    run: S::Branches,
    /// The firing that left it, in a trace.
    cause: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Choices<S: Rules> {
    all: Vec<Choice<S>>,
    taken: usize,
}

/// How far the choices had come at a checkpoint.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    offered: usize,
    taken: usize,
}

impl<S: Rules> Choices<S> {
    pub fn new() -> Self {
        Self { all: Vec::new(), taken: 0 }
    }

    #[inline]
    pub fn extent(&self) -> Extent {
        Extent { offered: self.all.len(), taken: self.taken }
    }

    #[inline]
    pub fn undo(&mut self, extent: Extent) {
        self.all.truncate(extent.offered);
        self.taken = extent.taken;
    }

    pub fn reach(&self, roots: &mut Roots) {
        self.all[self.taken..].iter().for_each(|choice| choice.run.reach(roots));
    }

    pub fn shrink(&mut self) {
        self.all.shrink_to_fit();
    }

    #[inline]
    pub fn forget_taken(&mut self) {
        if self.taken > self.all.len() / 2 {
            self.all.drain(..std::mem::take(&mut self.taken));
        }
    }
}

impl<S: Rules> Machine<S> {
    /// Leaves a choice. One with no branches is a failure.
    pub fn offer<'a, C: Send + Sync + 'a>(
        &mut self,
        rule: &'static Rule,
        branches: usize,
        values: C,
        take: fn(&C, &mut Self, usize) -> Step,
        reach: fn(&C, &mut Roots),
    ) -> Step
    where
        S: Offers<'a>,
    {
        if branches == 0 {
            return Err(Halt::Failure);
        }
        let cause = self.recorder.as_mut().and_then(|recorder| recorder.offer_choice(branches));
        self.choices.all.push(Choice {
            rule,
            branches,
            run: S::erase(Captured { values, take, reach }),
            cause,
        });
        Ok(())
    }

    /// The oldest choice that has not been taken.
    #[inline]
    fn pending_choice(&self) -> Option<&Choice<S>> {
        self.choices.all.get(self.choices.taken)
    }

    /// How many branches it has.
    #[inline]
    pub(crate) fn pending_branches(&self) -> Option<usize> {
        self.pending_choice().map(|choice| choice.branches)
    }

    /// Takes a branch of the pending choice, as one call.
    ///
    /// Most branches fail at once, and to start and end a call would cost more than they do. So a
    /// call that starts at a checkpoint goes on to the next `branch`, as far as `last`.
    pub(crate) fn take_choice(
        &mut self,
        branch: &mut usize,
        last: usize,
        seed_of: impl Fn(usize) -> Option<u64>,
    ) -> Result<(), Error> {
        let choice = self.pending_choice().filter(|choice| last < choice.branches).cloned();
        let choice = choice.ok_or_else(|| Error::invalid("no pending choice has such a branch"))?;
        let last = if self.can_repeat_call() { last } else { *branch };
        self.call(|machine| {
            machine.choices.taken += 1;
            if let Some(recorder) = &mut machine.recorder {
                recorder.take_branch(choice.cause);
            }
            loop {
                if let Some(seed) = seed_of(*branch) {
                    machine.bindings.tags = Tags::starting_at(seed);
                }
                match choice.run.take(machine, *branch) {
                    Err(Halt::Failure) if *branch < last => machine.repeat_call()?,
                    step => return step.map_err(|halt| machine.blame.on(choice.rule, halt)),
                }
                machine.choices.taken += 1;
                *branch += 1;
            }
        })
    }
}
