//! Goes through all the rows of a store, oldest first.
//!
//! The order of the slots would be cheaper. But it depends on which were free, which a collection
//! changes, and no answer may depend on that.

use super::{Code, Content, Handle, NONE, Note, Store};

/// A place among the candidates for a key that may have no code.
pub enum Cursor {
    InChain(u32),
    /// Every row is a candidate. These are yet to come, the next one last.
    Listed(Vec<Handle>),
}

impl Cursor {
    pub const AT_END: Self = Self::InChain(NONE);
}

/// Outside `Store`, the sort is compiled once for all types of row.
fn sort_newest_first(handles: &mut [Handle]) {
    handles.sort_unstable_by_key(|handle| std::cmp::Reverse(handle.id));
}

impl<R: Clone, const N: usize, C: Code, X: Note> Store<R, N, C, X> {
    /// The first row from a slot on. `slot` moves past it.
    #[inline]
    fn next_live(&self, slot: &mut usize) -> Option<(Handle, &R)> {
        while *slot < self.slots.len() {
            *slot += 1;
            if let Content::Live { id, row } = &self.slots[*slot - 1].content {
                return Some((Handle { id: id.get(), slot: *slot as u32 - 1 }, row));
            }
        }
        None
    }

    #[inline(never)]
    pub(super) fn newest_first(&self) -> Vec<Handle> {
        let mut handles = Vec::with_capacity(self.len());
        let mut slot = 0;
        while handles.len() < self.len()
            && let Some((handle, _)) = self.next_live(&mut slot)
        {
            handles.push(handle);
        }
        sort_newest_first(&mut handles);
        handles
    }

    /// Where no slot has been used twice, the rows are in order as they stand.
    fn is_in_order(&self) -> bool {
        let (mut slot, mut last_id, mut left) = (0, 0, self.len());
        while left > 0
            && let Some((handle, _)) = self.next_live(&mut slot)
        {
            if handle.id < last_id {
                return false;
            }
            (last_id, left) = (handle.id, left - 1);
        }
        true
    }

    pub fn iter(&self) -> impl Iterator<Item = (Handle, &R)> {
        let is_in_order = self.is_in_order();
        let mut handles = if is_in_order { Vec::new() } else { self.newest_first() };
        let (mut slot, mut left) = (0, self.len());
        std::iter::from_fn(move || {
            left = left.checked_sub(1)?;
            if is_in_order { self.next_live(&mut slot) } else { self.next_listed(&mut handles) }
        })
    }

    /// [`first`](Self::first), for a key that may have no code.
    #[inline(always)]
    pub fn first_or_any(&self, index: usize, code: Option<u32>) -> Cursor {
        match code {
            Some(code) => Cursor::InChain(self.first(index, code)),
            None => Cursor::Listed(self.newest_first()),
        }
    }

    /// [`next`](Self::next), for such a cursor.
    #[inline(always)]
    pub fn next_or_any(&self, index: usize, cursor: &mut Cursor) -> Option<(Handle, &R)> {
        match cursor {
            Cursor::InChain(slot) => self.next(index, slot),
            Cursor::Listed(handles) => self.next_listed(handles),
        }
    }

    #[inline(never)]
    pub(super) fn next_listed(&self, handles: &mut Vec<Handle>) -> Option<(Handle, &R)> {
        loop {
            let handle = handles.pop()?;
            if let Some(row) = self.get(handle) {
                return Some((handle, row));
            }
        }
    }
}
