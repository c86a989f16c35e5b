//! Drops from a store of tuples those in which a constraint is gone.
//!
//! Nothing is done when a constraint dies. Its tuples are swept out when the slots are full, so memory
//! follows the live store.

use super::{Clock, Store};

const FIRST_SWEEP: usize = 1024;
const SAMPLE_STEP: usize = 31;

#[derive(Clone, Default)]
pub struct Sweeper {
    /// How many tuples have come since the last sweep. They pay for the next. Backtracking leaves
    /// this as it is, so a sweep that is undone is not repeated at once.
    added: usize,
}

impl Sweeper {
    #[inline(always)]
    pub fn count_insertion(&mut self) {
        self.added += 1;
    }

    #[inline]
    pub fn is_due<T: Clone>(&self, tuples: &Store<T, 1>) -> bool {
        tuples.is_full() && self.added >= FIRST_SWEEP.max(tuples.slots() / 2)
    }

    pub fn sweep<T: Clone>(
        &mut self,
        tuples: &mut Store<T, 1>,
        clock: &mut Clock,
        is_alive: impl Fn(&T) -> bool,
    ) {
        self.added = 0;
        // While constraints are only being added, a sweep would find nothing.
        if !tuples.sample_passes(SAMPLE_STEP, &is_alive) {
            tuples.retain(clock, is_alive);
        }
    }

    /// Comes before an insertion, and sweeps if that is due.
    pub fn make_room<T: Clone>(
        &mut self,
        tuples: &mut Store<T, 1>,
        clock: &mut Clock,
        is_alive: impl Fn(&T) -> bool,
    ) {
        if self.is_due(tuples) {
            self.sweep(tuples, clock, is_alive);
        }
        self.count_insertion();
    }
}
