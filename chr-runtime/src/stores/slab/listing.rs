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

impl<R: Clone, const N: usize, C: Code, X: Note> Store<R, N, C, X> {
    fn live(&self) -> impl Iterator<Item = (Handle, &R)> {
        let rows = self.slots.iter().zip(0..).filter_map(|(place, slot)| match &place.content {
            Content::Live { id, row } => Some((Handle { id: id.get(), slot }, row)),
            _ => None,
        });
        rows.take(self.len())
    }

    pub(super) fn newest_first(&self) -> Vec<Handle> {
        let mut handles = Vec::with_capacity(self.len());
        self.live().for_each(|(handle, _)| handles.push(handle));
        handles.sort_unstable_by_key(|handle| std::cmp::Reverse(handle.id));
        handles
    }

    pub fn iter(&self) -> impl Iterator<Item = (Handle, &R)> {
        // Where no slot has been used twice, the rows are in order as they stand.
        let is_in_order = self.live().is_sorted_by_key(|(handle, _)| handle.id);
        let mut in_place = is_in_order.then(|| self.live());
        let mut handles = if is_in_order { Vec::new() } else { self.newest_first() };
        std::iter::from_fn(move || match &mut in_place {
            Some(rows) => rows.next(),
            None => self.next_listed(&mut handles),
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

    fn next_listed(&self, handles: &mut Vec<Handle>) -> Option<(Handle, &R)> {
        loop {
            let handle = handles.pop()?;
            if let Some(row) = self.get(handle) {
                return Some((handle, row));
            }
        }
    }
}
