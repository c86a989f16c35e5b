//! How a store gives memory back. Rows move, so no level may be open.

use super::{Code, Content, END, Handle, Link, NONE, Predictions, Store};
use crate::stores::{Buckets, Clock};

impl<R: Clone, const N: usize, C: Code> Store<R, N, C> {
    /// Gives back the memory of removed rows. The others change their slots.
    pub fn compact(&mut self) {
        self.close_gaps();
    }

    /// Closes the gaps between the rows, and returns the new slot for each old one.
    pub(super) fn close_gaps(&mut self) -> Vec<u32> {
        let vacant = std::mem::replace(&mut self.vacant, NONE);
        if vacant != NONE {
            self.release(vacant);
        }
        let mut new_slots = vec![NONE; self.slots.len()];
        let mut end = 0;
        for (old, new) in new_slots.iter_mut().enumerate() {
            if let Content::Live { .. } = self.slots[old].content {
                self.slots.swap(end, old);
                *new = end as u32;
                end += 1;
            }
        }
        self.slots.truncate(end);
        for slot in 0..end {
            renumber(&mut self.slots[slot].links, &new_slots);
        }
        self.slots.shrink_to_fit();
        self.free = NONE;
        self.buckets.iter_mut().for_each(Buckets::clear);
        self.predictions = Predictions::new();
        self.log.shrink();
        for index in 0..N {
            for slot in 0..self.length {
                self.enter_if_head(index, slot, end);
            }
        }
        new_slots
    }
}

fn renumber<C>(links: &mut [Link<C>], new_slots: &[u32]) {
    for link in links {
        link.prev = new_slots[link.prev as usize];
        if link.next & END == 0 {
            link.next = new_slots[link.next as usize];
        }
    }
}

/// A store of tuples of constraints, such as a history.
pub trait Tuples {
    /// Gives each constraint the slot that it has now, and drops the tuples in which one has none.
    fn follow(&mut self, slot_of: &dyn Fn(Handle) -> Option<u32>, clock: &mut Clock);
}

impl<const K: usize, const N: usize> Tuples for Store<[Handle; K], N> {
    fn follow(&mut self, slot_of: &dyn Fn(Handle) -> Option<u32>, clock: &mut Clock) {
        self.retain(clock, |tuple| tuple.iter().all(|&handle| slot_of(handle).is_some()));
        for entry in &mut self.slots {
            if let Content::Live { row: tuple, .. } = &mut entry.content {
                tuple.iter_mut().for_each(|handle| handle.slot = slot_of(*handle).unwrap_or(NONE));
            }
        }
        if clock.mark() == 0 {
            self.close_gaps();
        }
    }
}
