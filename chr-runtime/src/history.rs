//! The tuples for which a propagation rule has fired.

use crate::key::Key;
use crate::machine::Machine;
use crate::rules::Rules;
use crate::store::{Handle, Store};

/// The history of one rule with `K` heads. Nothing is done when a constraint dies: its tuples are
/// swept out whenever the history has doubled, so memory follows the live store.
#[derive(Clone)]
pub struct History<const K: usize> {
    pub tuples: Store<[Handle; K], 1>,
    sweep_at: usize,
}

impl<const K: usize> History<K> {
    pub fn new(number: u32) -> Self {
        Self { tuples: Store::new(number), sweep_at: 1024 }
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
        let History { tuples, sweep_at } = history(&mut self.rules);
        if tuples.chain(0, code).any(|(_, fired)| *fired == tuple) {
            return false;
        }
        if tuples.is_full() && tuples.slots() >= *sweep_at {
            let mut taken = std::mem::replace(history(&mut self.rules), History::new(0));
            let kept = taken.tuples.retain(&mut self.clock, |tuple| {
                tuple.iter().zip(stores).all(|(&handle, store)| self.rules.holds(store, handle))
            });
            *history(&mut self.rules) = History { sweep_at: taken.sweep_at.max(2 * kept), ..taken };
        }
        history(&mut self.rules).tuples.insert(tuple, [code], &mut self.clock);
        true
    }
}
