//! The first slot of each chain of an index, by code.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::slab::NONE;
use crate::capacity::MOST;

/// Small codes index an array, which grows while it stays dense enough. The rest are hashed.
#[derive(Clone, Default)]
pub struct Buckets {
    dense: Vec<u32>,
    sparse: HashTable<(u32, u32)>,
    /// Small integers are their own codes, so the table needs a secret of its own.
    hashing: RandomState,
    /// How many codes were hashed though an array of fair size could have held them.
    near_misses: usize,
    /// The small codes come from the indexes of variables, so an array for them all has a fair size.
    pub is_by_variable: bool,
}

impl Buckets {
    /// Forgets every chain, and gives the memory back.
    pub fn clear(&mut self) {
        *self = Self { is_by_variable: self.is_by_variable, ..Self::default() };
    }

    #[inline(always)]
    pub fn get(&self, code: u32) -> u32 {
        match self.in_array(code) {
            Some(slot) => slot,
            None if self.sparse.is_empty() => NONE,
            None => self.get_hashed(code),
        }
    }

    /// Every look-up in every rule would otherwise have a copy of this, and less room in registers. The
    /// optimiser must still see that it writes nothing, or it would read all again after each.
    #[cold]
    #[inline]
    fn get_hashed(&self, code: u32) -> u32 {
        let entry = self.sparse.find(self.hashing.hash_one(code), |entry| entry.0 == code);
        entry.map_or(NONE, |entry| entry.1)
    }

    #[inline]
    pub fn in_array(&self, code: u32) -> Option<u32> {
        self.dense.get(code as usize).copied()
    }

    #[inline(always)]
    pub fn in_array_mut(&mut self, code: u32) -> Option<&mut u32> {
        self.dense.get_mut(code as usize)
    }

    /// The head for a code; [`NONE`] if there was no chain, and the caller must then set it.
    /// `slots` is the size of the store, which bounds that of the array.
    #[inline(always)]
    pub fn entry(&mut self, code: u32, slots: usize) -> &mut u32 {
        if (code as usize) < self.dense.len() {
            &mut self.dense[code as usize]
        } else {
            self.entry_beyond(code, slots)
        }
    }

    fn entry_beyond(&mut self, code: u32, slots: usize) -> &mut u32 {
        let position = code as usize;
        let is_near = position < 3 * slots + 256;
        self.near_misses += usize::from(is_near);
        // One stray small code is no reason for a long array.
        let is_stray = !is_near || position > 256 + (2 * self.dense.len()).max(16 * self.near_misses);
        if is_stray && !(self.is_by_variable && position < MOST) {
            let hash = |code: u32| self.hashing.hash_one(code);
            let entry = self.sparse.entry(hash(code), |entry| entry.0 == code, |entry| hash(entry.0));
            return &mut entry.or_insert((code, NONE)).into_mut().1;
        }
        self.widen(position);
        &mut self.dense[position]
    }

    #[cold]
    fn widen(&mut self, position: usize) {
        let length = position + position / 3 + 16;
        self.dense.reserve_exact(length - self.dense.len());
        self.dense.resize(length, NONE);
        for (code, slot) in self.sparse.extract_if(|entry| (entry.0 as usize) < length) {
            self.dense[code as usize] = slot;
        }
        self.sparse.shrink_to_fit(|entry| self.hashing.hash_one(entry.0));
    }

    #[inline(always)]
    pub fn remove(&mut self, code: u32) {
        match self.in_array_mut(code) {
            Some(slot) => *slot = NONE,
            None => self.remove_hashed(code),
        }
    }

    #[inline(never)]
    fn remove_hashed(&mut self, code: u32) {
        if let Ok(entry) = self.sparse.find_entry(self.hashing.hash_one(code), |entry| entry.0 == code) {
            entry.remove();
        }
    }
}
