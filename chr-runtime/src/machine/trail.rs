//! Checkpoints.
//!
//! Time is cut into *levels*: one for each open checkpoint, and one for the call under way, which
//! makes that call atomic. Each level has a *mark* on the same clock as the ids of constraints.
//! A store saves only what is older than the newest mark, and only once, so a long run stays
//! flat. A level ends by being undone, or by being merged into the one below.
//!
//! A call that starts right at a checkpoint, as each step of a search does, needs no level of its
//! own: returning to the checkpoint takes it back.

use super::{Machine, Rules, choice};
use crate::error::Error;
use crate::terms::Extent;

/// A state that a handler can return to. See [`Handler::checkpoint`](crate::Handler::checkpoint).
#[derive(Debug)]
#[must_use = "a checkpoint holds memory until it is given to `commit`"]
pub struct Checkpoint {
    depth: usize,
    tag: u64,
}

/// The start of a level: how far each log had come.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    mark: u64,
    stores: usize,
    pub bindings: Extent,
    watchers: usize,
    agenda: u64,
    choices: choice::Extent,
    /// What the level below had for its mark and its first watcher.
    outer_mark: u64,
    outer_watchers: usize,
}

/// The handler's side of a [`Checkpoint`].
#[derive(Clone)]
pub(crate) struct OpenCheckpoint {
    tag: u64,
    pub level: Level,
    /// A batch made it, and not the host.
    pub is_batch: bool,
}

impl<S: Rules> Machine<S> {
    #[inline(always)]
    pub(crate) fn open_level(&mut self) -> Level {
        self.is_at_checkpoint = false;
        let watchers = self.watchers.len();
        let level = Level {
            outer_mark: self.clock.mark(),
            outer_watchers: std::mem::replace(&mut self.watchers.floor, watchers),
            mark: self.clock.open(),
            stores: self.clock.changed.len(),
            bindings: self.bindings.extent(),
            watchers,
            agenda: if S::DEFERS { self.agenda.posted() } else { 0 },
            choices: self.choices.extent(),
        };
        if self.is_traced() {
            self.trace_level(level.mark);
        }
        level
    }

    /// Returns to the start of a level, which stays open.
    #[inline]
    pub(crate) fn undo(&mut self, level: &Level) {
        while self.clock.changed.len() > level.stores
            && let Some(number) = self.clock.changed.pop()
        {
            self.rules.store(number).undo();
        }
        self.bindings.undo(&level.bindings);
        self.watchers.undo(level.watchers);
        self.watchers.floor = level.watchers;
        if S::DEFERS {
            while let Some((_, agenda)) = self.saved_agendas.pop_if(|(mark, _)| *mark >= level.mark) {
                self.agenda = agenda;
            }
            self.agenda.undo(level.agenda);
        }
        self.choices.undo(level.choices);
        self.clock.reopen(level.mark);
        if self.is_traced() {
            self.trace_undo(level.mark);
        }
    }

    /// Ends the newest level, and keeps its changes.
    #[inline(always)]
    pub(crate) fn merge(&mut self, level: &Level) {
        if self.is_traced() {
            self.trace_merge(level.mark);
        }
        self.is_at_checkpoint = false;
        let mark = level.outer_mark;
        let mut end = level.stores;
        for position in level.stores..self.clock.changed.len() {
            let number = self.clock.changed[position];
            if self.rules.store(number).merge(mark) {
                self.clock.changed[end] = number;
                end += 1;
            }
        }
        self.clock.changed.truncate(end);
        self.clock.reopen(mark);
        self.watchers.floor = level.outer_watchers;
        self.tidy_watchers();
        if mark == 0 {
            self.bindings.settle();
            if S::DEFERS {
                self.saved_agendas.clear();
            }
            self.choices.forget_taken();
        }
    }

    pub(crate) fn checkpoint(&mut self) -> Checkpoint {
        let tag = self.checkpoint_tags.next();
        let level = self.open_level();
        self.checkpoints.push(OpenCheckpoint { tag, level, is_batch: false });
        self.is_at_checkpoint = true;
        Checkpoint { depth: self.checkpoints.len() - 1, tag }
    }

    /// Whether the state is that of the newest checkpoint. A trace must hear of every level.
    #[inline(always)]
    pub(super) fn is_at_checkpoint(&self) -> bool {
        let has_same_variables =
            |open: &OpenCheckpoint| self.bindings.has_no_variable_since(&open.level.bindings);
        self.is_at_checkpoint && self.checkpoints.last().is_some_and(has_same_variables) && !self.is_traced()
    }

    #[inline]
    pub(crate) fn backtrack(&mut self, checkpoint: &Checkpoint) -> Result<(), Error> {
        self.check(checkpoint)?;
        if checkpoint.depth + 1 < self.checkpoints.len() || !self.is_at_checkpoint() {
            self.checkpoints.truncate(checkpoint.depth + 1);
            self.undo_to_checkpoint();
        }
        Ok(())
    }

    /// Returns to the newest checkpoint.
    pub(super) fn undo_to_checkpoint(&mut self) {
        if let Some(open) = self.checkpoints.last() {
            let level = open.level;
            self.undo(&level);
            self.is_at_checkpoint = true;
        }
    }

    pub(crate) fn commit(&mut self, checkpoint: &Checkpoint) -> Result<(), Error> {
        self.check(checkpoint)?;
        while self.checkpoints.len() > checkpoint.depth
            && let Some(open) = self.checkpoints.pop()
        {
            self.merge(&open.level);
        }
        Ok(())
    }

    /// For a clone, which no batch will ever end. Its agenda runs with its next call.
    pub(crate) fn leave_batch(&mut self) {
        self.batch = None;
        while let Some(open) = self.checkpoints.pop_if(|open| open.is_batch) {
            self.merge(&open.level);
        }
    }

    /// Comes before the agenda runs. Undoing only drops entries, so if some are older than the
    /// level, it needs a copy to bring them back.
    #[inline(always)]
    pub(crate) fn save_agenda(&mut self) {
        if S::DEFERS && !self.agenda.is_empty() {
            self.copy_agenda();
        }
    }

    #[cold]
    fn copy_agenda(&mut self) {
        self.saved_agendas.push((self.clock.mark(), self.agenda.clone()));
        // The copy belongs to the level, and must outlast a call that fails.
        self.is_at_checkpoint = false;
    }

    #[inline]
    fn check(&self, checkpoint: &Checkpoint) -> Result<(), Error> {
        if self.checkpoints.get(checkpoint.depth).is_none_or(|open| open.tag != checkpoint.tag) {
            Err(Error::invalid(
                "the checkpoint belongs to another handler, or an earlier one has been used since",
            ))
        } else if self.batch.is_some_and(|outside| checkpoint.depth < outside) {
            Err(Error::invalid("a checkpoint from outside a batch cannot be used inside it"))
        } else {
            Ok(())
        }
    }
}
