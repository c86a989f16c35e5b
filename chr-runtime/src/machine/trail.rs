//! Checkpoints.
//!
//! Time is cut into *levels*: one for each open checkpoint, and one for the call under way, which
//! makes that call atomic. Each level has a *mark* on the same clock as the ids of constraints.
//! A store saves only what is older than the newest mark, and only once, so a long run stays
//! flat. A level ends by being undone, or by being merged into the one below.

use super::{Machine, Rules};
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
    bindings: Extent,
    watchers: usize,
    agenda: u64,
    choices: (usize, usize),
    /// What the level below had for its mark and its first watcher.
    outer: (u64, usize),
}

impl<S: Rules> Machine<S> {
    #[inline(always)]
    pub(crate) fn open_level(&mut self) -> Level {
        let watchers = self.watchers.len();
        let level = Level {
            outer: (self.clock.mark(), std::mem::replace(&mut self.watchers.floor, watchers)),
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
    pub(crate) fn undo(&mut self, level: Level) {
        for number in self.clock.changed.drain(level.stores..).rev() {
            self.rules.store(number).undo();
        }
        self.bindings.undo(level.bindings);
        self.watchers.undo(level.watchers);
        self.watchers.floor = level.watchers;
        self.agenda.undo(level.agenda);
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
        let (mark, watchers) = level.outer;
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
        self.watchers.floor = watchers;
        self.tidy_watchers();
        if mark == 0 {
            self.bindings.changed.clear();
            self.choices.forget_taken();
        }
    }

    pub(crate) fn checkpoint(&mut self) -> Checkpoint {
        let (tag, level) = (self.bindings.tags.next(), self.open_level());
        self.checkpoints.push((tag, level));
        Checkpoint { depth: self.checkpoints.len() - 1, tag }
    }

    pub(crate) fn backtrack(&mut self, checkpoint: &Checkpoint) -> Result<(), Error> {
        self.check(checkpoint)?;
        self.checkpoints.truncate(checkpoint.depth + 1);
        self.undo(self.checkpoints[checkpoint.depth].1);
        Ok(())
    }

    pub(crate) fn commit(&mut self, checkpoint: &Checkpoint) -> Result<(), Error> {
        self.check(checkpoint).map(|()| self.commit_from(checkpoint.depth))
    }

    fn commit_from(&mut self, depth: usize) {
        while self.checkpoints.len() > depth {
            if let Some((_, level)) = self.checkpoints.pop() {
                self.merge(&level);
            }
        }
    }

    fn check(&self, checkpoint: &Checkpoint) -> Result<(), Error> {
        if self.checkpoints.get(checkpoint.depth).is_none_or(|(tag, _)| *tag != checkpoint.tag) {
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
