//! The tuples for which a propagation rule has fired.

use crate::key::Key;
use crate::machine::Machine;
use crate::rules::Rules;
use crate::store::{Handle, Store};
use crate::trail::Clock;

/// A store of notes about constraints. Nothing is done when a constraint dies: its notes are
/// swept out whenever the store has doubled, so memory follows the live constraints.
#[derive(Clone)]
pub(crate) struct Notes<R> {
    pub store: Store<R, 1>,
    sweep_at: usize,
}

impl<R: Clone> Notes<R> {
    pub fn new(number: u32) -> Self {
        Self { store: Store::new(number), sweep_at: 1024 }
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.store.is_full() && self.store.slots() >= self.sweep_at
    }

    #[cold]
    pub fn sweep(&mut self, clock: &mut Clock, is_live: impl FnMut(&R) -> bool) {
        self.sweep_at = self.sweep_at.max(2 * self.store.retain(clock, is_live));
    }
}

/// The history of one rule with `K` heads.
#[derive(Clone)]
pub struct History<const K: usize>(Notes<[Handle; K]>);

impl<const K: usize> History<K> {
    pub fn new(number: u32) -> Self {
        Self(Notes::new(number))
    }

    pub fn store(&mut self) -> &mut Store<[Handle; K], 1> {
        &mut self.0.store
    }
}

impl<S: Rules> Machine<S> {
    /// Records a firing, and returns whether it is the first for this tuple. `stores` has the
    /// store of each head.
    #[inline]
    pub fn first_time<const K: usize>(
        &mut self,
        history: impl Fn(&mut S) -> &mut History<K>,
        stores: [u32; K],
        tuple: [Handle; K],
    ) -> bool {
        let mut key = Key::new(&self.bindings);
        tuple.iter().for_each(|handle| key.plain(&handle.slot));
        let code = key.code();
        let notes = &history(&mut self.rules).0;
        if notes.store.chain(0, code).any(|(_, fired)| *fired == tuple) {
            return false;
        }
        if notes.is_due() {
            let mut notes = std::mem::replace(&mut history(&mut self.rules).0, Notes::new(0));
            notes.sweep(&mut self.clock, |tuple| {
                tuple.iter().zip(stores).all(|(&handle, store)| self.rules.store(store).holds(handle))
            });
            history(&mut self.rules).0 = notes;
        }
        history(&mut self.rules).0.store.insert(tuple, [code], &mut self.clock);
        true
    }
}
