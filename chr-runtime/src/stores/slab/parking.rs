//! A row with a key of its own keeps its place.
//!
//! A row that is alone in its chain is addressed by its key: a dense key leads straight to its slot.
//! If such a row is older than the level, its removal leaves the slot *parked* in that chain. Undoing
//! then only puts the row back, and a new row with that key moves in where the old one was. A parked
//! slot is freed once no level could bring its row back.

use super::{Code, Content, END, Handle, NONE, Note, Store};
use crate::stores::Clock;

impl<R: Clone, const N: usize, C: Code, X: Note> Store<R, N, C, X> {
    /// A sorted store has boundaries to keep, so it does not park.
    const PARKS: bool = N == 1 && !C::IS_SORTED;

    /// Parks a slot that has just been emptied, or else frees it.
    #[inline(always)]
    pub(super) fn park_or_release(&mut self, slot: u32) {
        if Self::PARKS {
            let entry = &self.slots[slot as usize];
            if entry.links[0].prev == slot && self.log.is_older(entry.saved) {
                self.length -= 1;
                self.log.parked.push(slot);
                return;
            }
        }
        self.release(slot);
    }

    /// The slot that is parked under these codes, if there is one and no row is behind it.
    #[inline(always)]
    pub(super) fn parked_under(&self, codes: [u32; N]) -> Option<u32> {
        if !Self::PARKS || self.log.parked.is_empty() {
            return None;
        }
        let slot = self.buckets[0].in_array(codes[0])?;
        (self.is_parked(slot) && self.slots[slot as usize].links[0].next & END != 0).then_some(slot)
    }

    /// Gives a parked slot a new row.
    #[inline]
    pub(super) fn unpark(&mut self, slot: u32, row: R, clock: &mut Clock) -> Handle {
        let id = clock.tick();
        self.length += 1;
        self.edit(slot).content = Content::Live { id, row };
        Handle { id: id.get(), slot }
    }

    #[inline]
    fn is_parked(&self, slot: u32) -> bool {
        let is_empty_and_linked = self.slots.get(slot as usize).is_some_and(|entry| {
            matches!(entry.content, Content::Free { .. }) && entry.links[0].prev != NONE
        });
        is_empty_and_linked && slot != self.vacant
    }

    /// Frees the slots that were parked from `start` on, where their rows came in the present level.
    #[inline(always)]
    pub(super) fn release_parked(&mut self, start: usize) {
        if Self::PARKS && self.log.parked.len() > start {
            self.release_any_parked(start);
        }
    }

    fn release_any_parked(&mut self, start: usize) {
        let mut end = start;
        for position in start..self.log.parked.len() {
            let slot = self.log.parked[position];
            if !self.is_parked(slot) {
                continue;
            }
            if self.log.is_older(self.slots[slot as usize].saved) {
                self.log.parked[end] = slot;
                end += 1;
            } else {
                self.length += 1;
                self.release(slot);
            }
        }
        self.log.parked.truncate(end);
    }
}
