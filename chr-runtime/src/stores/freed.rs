//! The matches that a removal has freed, until they are tried.

use super::{Clock, Handle, History, Store};
use crate::terms::Bindings;

const BY_CODE: usize = 0;
const BY_AGE: usize = 1;

/// A queue of the tuples of one rule with `K` heads, each of which is in it once.
#[derive(Clone)]
pub struct Freed<const K: usize> {
    pub tuples: Store<[Handle; K], 2>,
}

impl<const K: usize> Freed<K> {
    pub fn new(number: u32) -> Self {
        Self { tuples: Store::new(number) }
    }

    pub fn has(&self, tuple: [Handle; K], bindings: &Bindings) -> bool {
        self.tuples.chain(BY_CODE, History::code(&tuple, bindings)).any(|(_, other)| *other == tuple)
    }

    pub fn add(&mut self, tuple: [Handle; K], bindings: &Bindings, clock: &mut Clock) {
        if !self.has(tuple, bindings) {
            self.tuples.insert(tuple, [History::code(&tuple, bindings), 0], clock);
        }
    }

    /// Takes out the oldest.
    #[inline]
    pub fn pop(&mut self, clock: &mut Clock) -> Option<[Handle; K]> {
        if self.tuples.is_empty() {
            return None;
        }
        let (oldest, _) = self.tuples.chain(BY_AGE, 0).next()?;
        Some(self.tuples.take(oldest.slot, false, clock))
    }
}
