//! The tuples for which a propagation rule has fired.

use super::{Clock, Handle, Store, Sweeper};
use crate::terms::{Bindings, Key};

/// The history of one rule with `K` heads.
#[derive(Clone)]
pub struct History<const K: usize> {
    pub tuples: Store<[Handle; K], 1>,
    sweeper: Sweeper,
}

impl<const K: usize> History<K> {
    pub fn new(number: u32) -> Self {
        Self { tuples: Store::new(number), sweeper: Sweeper::default() }
    }

    /// By ids, which are never used again, so that a dead tuple is in no live one's way.
    #[inline(always)]
    pub fn code(tuple: &[Handle; K], bindings: &Bindings) -> u32 {
        let mut key = Key::new(bindings);
        for handle in tuple {
            key.plain(&handle.id);
        }
        key.code()
    }

    #[inline(always)]
    fn find(&self, code: u32, tuple: &[Handle; K]) -> Option<Handle> {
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

    /// Returns whether the tuple is new. All the rules with so many heads share this code.
    #[inline(never)]
    pub(crate) fn add(&mut self, tuple: [Handle; K], bindings: &Bindings, clock: &mut Clock) -> bool {
        let code = Self::code(&tuple, bindings);
        if self.find(code, &tuple).is_some() {
            return false;
        }
        self.sweeper.count_insertion();
        self.tuples.insert(tuple, [code], clock);
        true
    }

    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.sweeper.is_due(&self.tuples)
    }

    pub(crate) fn sweep(&mut self, clock: &mut Clock, is_alive: impl Fn(&[Handle; K]) -> bool) {
        self.sweeper.sweep(&mut self.tuples, clock, is_alive);
    }
}
