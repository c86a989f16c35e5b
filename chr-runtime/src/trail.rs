//! Checkpoints.
//!
//! Time is cut into *levels*: one for each open checkpoint, and one for the call under way, which
//! makes that call atomic. Each level has a *mark* on the same clock as the ids of constraints.
//! A store saves only what is older than the newest mark, and only once, so a long run stays
//! flat. A level ends by being undone, or by being merged into the one below.

use std::num::NonZeroU64;

use crate::Error;
use crate::bindings::Extent;
use crate::machine::Machine;
use crate::rules::Rules;
use crate::store::AnyStore;
use crate::wake::WATCHERS;

/// A state that a handler can return to. See [`Handler::checkpoint`](crate::Handler::checkpoint).
#[derive(Debug)]
#[must_use = "a checkpoint holds memory until it is given to `commit`"]
pub struct Checkpoint {
    depth: usize,
    tag: u64,
}

#[derive(Clone)]
pub struct Clock {
    now: NonZeroU64,
    mark: u64,
    /// The stores that have changed, once for each level.
    pub(crate) changed: Vec<u32>,
}

impl Default for Clock {
    fn default() -> Self {
        Self { now: NonZeroU64::MIN, mark: 0, changed: Vec::new() }
    }
}

impl Clock {
    #[inline]
    pub(crate) fn tick(&mut self) -> NonZeroU64 {
        self.now = self.now.saturating_add(1);
        self.now
    }

    #[inline]
    pub(crate) fn mark(&self) -> u64 {
        self.mark
    }

    #[inline]
    pub(crate) fn open(&mut self) -> u64 {
        self.mark = self.tick().get();
        self.mark
    }

    #[inline]
    pub(crate) fn reopen(&mut self, mark: u64) {
        self.mark = mark;
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Level {
    tag: u64,
    mark: u64,
    start: Position,
}

/// How far each log had come.
#[derive(Clone, Copy, PartialEq)]
struct Position {
    stores: usize,
    bindings: Extent,
    agenda: u64,
    choices: (usize, usize),
}

impl<S: Rules> Machine<S> {
    #[inline]
    fn position(&self) -> Position {
        Position {
            stores: self.clock.changed.len(),
            bindings: self.bindings.extent(),
            agenda: self.agenda.posted(),
            choices: self.choices.extent(),
        }
    }

    #[inline]
    fn any_store(&mut self, number: u32) -> &mut dyn AnyStore {
        if number == WATCHERS { &mut self.watchers.store } else { self.rules.store(number) }
    }

    #[inline]
    pub(crate) fn checkpoint(&mut self) -> Checkpoint {
        let level = Level { tag: self.bindings.tags.next(), mark: self.clock.open(), start: self.position() };
        self.levels.push(level);
        Checkpoint { depth: self.levels.len() - 1, tag: level.tag }
    }

    /// The depth of the newest level, if nothing has happened in it. A call can borrow that one.
    #[inline]
    pub(crate) fn unused_level(&self) -> Option<usize> {
        (self.levels.last()?.start == self.position()).then(|| self.levels.len() - 1)
    }

    pub(crate) fn depth_of(&self, checkpoint: &Checkpoint) -> Result<usize, Error> {
        if self.levels.get(checkpoint.depth).is_none_or(|level| level.tag != checkpoint.tag) {
            Err(Error::invalid(
                "the checkpoint belongs to another handler, or an earlier one has been used since",
            ))
        } else if checkpoint.depth < self.batch_floor {
            Err(Error::invalid("a checkpoint from outside a batch cannot be used inside it"))
        } else {
            Ok(checkpoint.depth)
        }
    }

    /// Returns to the start of a level, which stays open.
    pub(crate) fn undo(&mut self, depth: usize) {
        let Level { mark, start, .. } = self.levels[depth];
        self.levels.truncate(depth + 1);
        while self.clock.changed.len() > start.stores {
            if let Some(number) = self.clock.changed.pop() {
                self.any_store(number).undo();
            }
        }
        self.bindings.undo(start.bindings);
        self.agenda.undo(start.agenda);
        self.choices.undo(start.choices);
        self.clock.reopen(mark);
    }

    /// Ends a level, and those above it, and keeps their changes.
    #[inline]
    pub(crate) fn merge(&mut self, depth: usize) {
        while self.levels.len() > depth {
            let start = self.levels.pop().map_or(0, |level| level.start.stores);
            let outer = self.levels.last().map_or(0, |level| level.mark);
            let mut end = start;
            for position in start..self.clock.changed.len() {
                let number = self.clock.changed[position];
                if self.any_store(number).merge(outer) {
                    self.clock.changed[end] = number;
                    end += 1;
                }
            }
            self.clock.changed.truncate(end);
            self.clock.reopen(outer);
        }
        if depth == 0 {
            self.bindings.changed.clear();
            self.choices.forget_taken();
        }
    }
}
