//! Firing a propagation rule once for each tuple.

use super::{Machine, Rules};
use crate::stores::{Handle, History};
use crate::terms::Key;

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
