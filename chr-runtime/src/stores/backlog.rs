//! A queue that the trail can undo, for work that waits until nothing is active.

use super::{AnyStore, Clock, Handle, Levels, Tuples};

/// A backlog that has grown larger than this gives its memory back when it is done.
const LARGE: usize = 4096;

#[derive(Clone)]
pub struct Backlog<T> {
    /// Those before `done` stay while an open level can bring them back.
    items: Vec<T>,
    done: usize,
    levels: Levels<Extent>,
    /// The length that the newest level's last tidying left, or about that.
    tidied: usize,
}

#[derive(Clone, Copy)]
struct Extent {
    length: usize,
    done: usize,
}

impl<T> Backlog<T> {
    pub fn new(number: u32) -> Self {
        Self { items: Vec::new(), done: 0, levels: Levels::new(number), tidied: 0 }
    }

    /// Comes before each change. Returns how many of the items are older than the level.
    #[inline]
    fn enter(&mut self, clock: &mut Clock) -> usize {
        let extent = Extent { length: self.items.len(), done: self.done };
        self.levels.enter(clock, || extent).map_or(0, |start| start.length)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.done == self.items.len()
    }

    /// Oldest first.
    #[inline]
    pub fn waiting(&self) -> &[T] {
        &self.items[self.done..]
    }

    pub fn waiting_mut(&mut self) -> &mut [T] {
        &mut self.items[self.done..]
    }

    #[inline]
    pub fn push(&mut self, item: T, clock: &mut Clock) {
        self.enter(clock);
        self.items.push(item);
    }

    pub fn clear(&mut self, clock: &mut Clock) {
        if !self.is_empty() {
            let older = self.enter(clock);
            self.items.truncate(older);
            self.done = self.items.len();
            self.tidied = 0;
        }
    }

    /// Drops the level's own items that fail a test, if they have doubled since the last time.
    pub fn tidy(&mut self, clock: &mut Clock, is_needed: impl Fn(&T) -> bool) {
        let start = self.enter(clock).max(self.done);
        if self.items.len() - start > 2 * self.tidied + 32 {
            self.items.extract_if(start.., |item| !is_needed(item)).for_each(drop);
            self.tidied = self.items.len() - start;
        }
    }
}

impl Backlog<Handle> {
    #[inline]
    pub fn pop(&mut self, clock: &mut Clock) -> Option<Handle> {
        let oldest = *self.waiting().first()?;
        if self.waiting().len() == 1 {
            self.clear(clock);
        } else {
            self.enter(clock);
            self.done += 1;
        }
        Some(oldest)
    }
}

impl<T> AnyStore for Backlog<T> {
    fn undo(&mut self) {
        if let Some(Extent { length, done }) = self.levels.undo() {
            self.items.truncate(length);
            self.done = done;
        }
    }

    fn merge(&mut self, outer: u64) -> bool {
        if outer == 0 && self.is_empty() {
            self.items.clear();
            self.items.shrink_to(LARGE);
            self.done = 0;
        }
        let is_done = self.is_empty();
        self.levels.merge(outer, |start, _| {
            if is_done {
                self.items.truncate(start.length);
                self.done = start.length;
            }
        })
    }
}

impl Tuples for Backlog<Handle> {
    fn follow(&mut self, slot_of: &dyn Fn(Handle) -> Option<u32>, _: &mut Clock) {
        self.waiting_mut()
            .iter_mut()
            .for_each(|handle| handle.slot = slot_of(*handle).unwrap_or(handle.slot));
    }
}
