//! How a store gives memory back. Rows move, so no level may be open.

use super::{Code, Content, END, Handle, Link, NONE, Note, Predictions, Store};
use crate::stores::{Buckets, Clock};

impl<R: Clone, const N: usize, C: Code, X: Note> Store<R, N, C, X> {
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
        for entry in &mut self.slots {
            renumber(&mut entry.links, &new_slots);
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

/// A row of such a store.
pub trait Tuple: Clone {
    fn handles(&self) -> &[Handle];
    fn handles_mut(&mut self) -> &mut [Handle];
}

impl<const K: usize> Tuple for [Handle; K] {
    fn handles(&self) -> &[Handle] {
        self
    }

    fn handles_mut(&mut self) -> &mut [Handle] {
        self
    }
}

/// With something that is kept about it.
impl<const K: usize, T: Clone> Tuple for ([Handle; K], T) {
    fn handles(&self) -> &[Handle] {
        &self.0
    }

    fn handles_mut(&mut self) -> &mut [Handle] {
        &mut self.0
    }
}

impl<T: Tuple, const N: usize> Tuples for Store<T, N> {
    fn follow(&mut self, slot_of: &dyn Fn(Handle) -> Option<u32>, clock: &mut Clock) {
        self.retain(clock, |tuple| tuple.handles().iter().all(|&handle| slot_of(handle).is_some()));
        for entry in &mut self.slots {
            if let Content::Live { row: tuple, .. } = &mut entry.content {
                tuple
                    .handles_mut()
                    .iter_mut()
                    .for_each(|handle| handle.slot = slot_of(*handle).unwrap_or(NONE));
            }
        }
        if clock.mark() == 0 {
            self.close_gaps();
        }
    }
}
