//! A small value beside each row, which can change while the row stays. It is saved and undone with the
//! row's links.

use super::{Clock, Code, Content, Handle, Ordered, SortedStore, Store};

pub trait Note: Copy + Default {}

impl<X: Copy + Default> Note for X {}

/// A store whose rows have notes. Each `slot` has a row.
pub trait Notes<X> {
    fn note(&self, slot: u32) -> X;
    fn note_mut(&mut self, slot: u32, clock: &mut Clock) -> &mut X;
    fn handle_at(&self, slot: u32) -> Handle;
}

impl<R: Clone, const N: usize, C: Code, X: Note> Notes<X> for Store<R, N, C, X> {
    #[inline(always)]
    fn note(&self, slot: u32) -> X {
        self.slots[slot as usize].note
    }

    #[inline(always)]
    fn note_mut(&mut self, slot: u32, clock: &mut Clock) -> &mut X {
        self.open_log(clock);
        &mut self.edit(slot).note
    }

    #[inline(always)]
    fn handle_at(&self, slot: u32) -> Handle {
        match self.slots[slot as usize].content {
            Content::Live { id, .. } => Handle { id: id.get(), slot },
            Content::Free { .. } => Handle::UNSTORED,
        }
    }
}

impl<R: Ordered, const N: usize, X: Note> Notes<X> for SortedStore<R, N, X> {
    #[inline(always)]
    fn note(&self, slot: u32) -> X {
        self.store.note(slot)
    }

    #[inline(always)]
    fn note_mut(&mut self, slot: u32, clock: &mut Clock) -> &mut X {
        self.store.note_mut(slot, clock)
    }

    #[inline(always)]
    fn handle_at(&self, slot: u32) -> Handle {
        self.store.handle_at(slot)
    }
}
