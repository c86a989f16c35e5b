//! The source of the ids of constraints, and of the marks of undo levels.

use std::num::NonZeroU64;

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

    pub(crate) fn now(&self) -> u64 {
        self.now.get()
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
