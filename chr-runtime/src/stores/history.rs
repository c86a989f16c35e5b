//! The tuples for which a propagation rule has fired.

use super::{Clock, Handle, Store};
use crate::terms::{Bindings, Key};

const FIRST_SWEEP: usize = 1024;
const SAMPLE_STEP: usize = 31;

/// The history of one rule with `K` heads. Nothing is done when a constraint dies: its tuples are
/// swept out when the slots are full, so memory follows the live store.
#[derive(Clone)]
pub struct History<const K: usize> {
    pub tuples: Store<[Handle; K], 1>,
    /// How many tuples have come since the last sweep. They pay for the next. Backtracking leaves
    /// this as it is, so a sweep that is undone is not repeated at once.
    added: usize,
}

impl<const K: usize> History<K> {
    pub fn new(number: u32) -> Self {
        Self { tuples: Store::new(number), added: 0 }
    }

    /// By ids, which are never used again, so that a dead tuple is in no live one's way.
    #[inline(always)]
    pub(crate) fn code(tuple: &[Handle; K], bindings: &Bindings) -> u32 {
        let mut key = Key::new(bindings);
        for handle in tuple {
            key.plain(&handle.id);
        }
        key.code()
    }

    #[inline(always)]
    pub(crate) fn find(&self, code: u32, tuple: &[Handle; K]) -> Option<Handle> {
        let mut candidates = self.tuples.chain(0, code);
        candidates.find(|(_, fired)| *fired == tuple).map(|(entry, _)| entry)
    }

    pub fn has(&self, tuple: [Handle; K], bindings: &Bindings) -> bool {
        self.find(Self::code(&tuple, bindings), &tuple).is_some()
    }

    /// Lets the rule fire for a tuple again.
    pub fn forget(&mut self, tuple: [Handle; K], bindings: &Bindings, clock: &mut Clock) {
        if let Some(entry) = self.find(Self::code(&tuple, bindings), &tuple) {
            self.tuples.remove(entry.slot, clock);
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, code: u32, tuple: [Handle; K], clock: &mut Clock) {
        self.added += 1;
        self.tuples.insert(tuple, [code], clock);
    }

    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.tuples.is_full() && self.added >= FIRST_SWEEP.max(self.tuples.slots() / 2)
    }

    pub(crate) fn sweep(&mut self, clock: &mut Clock, is_alive: impl Fn(&[Handle; K]) -> bool) {
        self.added = 0;
        // While constraints are only being added, a sweep would find nothing.
        if !self.tuples.sample_passes(SAMPLE_STEP, &is_alive) {
            self.tuples.retain(clock, is_alive);
        }
    }
}
