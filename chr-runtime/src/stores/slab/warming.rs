//! Reads ahead in a large store, for searches and insertions that are known to come.
//!
//! Each step along a chain waits for memory. The steps of different chains do not depend on each other, so
//! taken side by side they wait together. Nothing here changes what is found.

use std::hint::black_box;

use smallvec::SmallVec;

use super::{Code, Content, NONE, Note, Store};

/// A store with fewer slots is in the cache anyway.
const LARGE: usize = 1 << 14;

/// The rest of a longer chain would push the start of the others out of the cache.
const MOST_STEPS: usize = 128;

type Cursors = SmallVec<u32, 256>;

impl<R: Clone, const N: usize, C: Code, X: Note> Store<R, N, C, X> {
    #[inline]
    pub fn is_large(&self) -> bool {
        self.slots.len() > LARGE
    }

    /// Walks the chains that start at some cursors.
    pub fn warm_chains(&self, index: usize, cursors: impl Iterator<Item = u32>) {
        let mut cursors: Cursors = cursors.collect();
        for _ in 0..MOST_STEPS {
            self.keep_rows(&mut cursors);
            if cursors.is_empty() {
                break;
            }
            cursors.iter_mut().for_each(|cursor| *cursor = self.slots[*cursor as usize].links[index].next);
        }
    }

    /// For rows with these codes, each of which is sought in the index `whole` and inserted if it is not there.
    pub fn warm_insertions(&self, whole: usize, codes: impl Iterator<Item = [u32; N]>) {
        let mut codes: SmallVec<[u32; N], 256> = codes.collect();
        let mut firsts: Cursors = codes.iter().map(|codes| self.first(whole, codes[whole])).collect();
        let mut are_new = firsts.iter().map(|&first| first == NONE);
        codes.retain(|_| are_new.next() == Some(true));
        self.keep_rows(&mut firsts);

        for index in (0..N).filter(|&index| index != whole) {
            let mut heads: Cursors = codes.iter().map(|codes| self.first(index, codes[index])).collect();
            self.keep_rows(&mut heads);
            heads.iter_mut().for_each(|head| *head = self.slots[*head as usize].links[index].prev);
            self.keep_rows(&mut heads);
        }
    }

    /// Drops the cursors that are at an end, and reads the slots of the others. It has no branch that
    /// depends on a slot, since a wrong guess there would end the overlap.
    #[inline]
    fn keep_rows(&self, cursors: &mut Cursors) {
        let mut kept = 0;
        for position in 0..cursors.len() {
            cursors[kept] = cursors[position];
            kept += usize::from((cursors[position] as usize) < self.slots.len());
        }
        cursors.truncate(kept);
        for &cursor in cursors.iter() {
            let entry = &self.slots[cursor as usize];
            black_box((matches!(entry.content, Content::Live { .. }), entry.saved, entry.links, entry.note));
        }
    }
}
