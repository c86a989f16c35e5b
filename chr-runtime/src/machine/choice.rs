//! The choices that `either` and `choose` leave for a search.

use std::sync::Arc;

use super::{Halt, Machine, Rules, Step};
use crate::error::Error;
use crate::rule::Rule;

type Branches<S> = dyn Fn(&mut Machine<S>, usize) -> Step + Send + Sync;

#[derive(Clone)]
struct Choice<S: Rules> {
    rule: &'static Rule,
    branches: usize,
    run: Arc<Branches<S>>,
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

    #[inline]
    pub fn forget_taken(&mut self) {
        if self.taken > self.all.len() / 2 {
            self.all.drain(..std::mem::take(&mut self.taken));
        }
    }
}

impl<S: Rules> Machine<S> {
    /// Leaves a choice. One with no branches is a failure.
    pub fn offer(
        &mut self,
        rule: &'static Rule,
        branches: usize,
        run: impl Fn(&mut Self, usize) -> Step + Send + Sync + 'static,
    ) -> Step {
        if branches == 0 {
            return Err(Halt::Failure);
        }
        let cause = self.recorder.as_mut().and_then(|recorder| recorder.offer_choice(branches));
        self.choices.all.push(Choice { rule, branches, run: Arc::new(run), cause });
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
    pub(crate) fn take_choice(&mut self, branch: usize) -> Result<(), Error> {
        let choice = self.pending_choice().filter(|choice| branch < choice.branches).cloned();
        let choice = choice.ok_or_else(|| Error::invalid("no pending choice has such a branch"))?;
        self.call(|machine| {
            machine.choices.taken += 1;
            if let Some(recorder) = &mut machine.recorder {
                recorder.take_branch(choice.cause);
            }
            (choice.run)(machine, branch).map_err(|halt| machine.blame.on(choice.rule, halt))
        })
    }
}
