//! Firing a propagation rule once for each tuple.

use super::{Machine, Rules};
use crate::stores::{Handle, History};

impl<S: Rules> Machine<S> {
    /// Records a firing of a rule, and returns whether it is to happen: whether it is the first for this tuple.
    #[inline]
    pub fn first_time<const K: usize>(
        &mut self,
        rule: usize,
        history: impl Fn(&mut S) -> &mut History<K>,
        tuple: [Handle; K],
    ) -> bool {
        if history(&mut self.rules).is_due() {
            self.sweep(rule, &history);
        }
        let is_new = history(&mut self.rules).add(tuple, &self.bindings, &mut self.clock);
        is_new && !(S::IS_SAVED && self.catch_up.is_recording)
    }

    /// Drops the tuples in which a constraint is gone.
    #[cold]
    fn sweep<const K: usize>(&mut self, rule: usize, history: &dyn Fn(&mut S) -> &mut History<K>) {
        // The sweep reads the stores, which are beside the history.
        let mut taken = std::mem::replace(history(&mut self.rules), History::new(0));
        taken.sweep(&mut self.clock, |tuple| {
            let mut heads = S::HEADS[rule].iter().zip(tuple);
            heads.all(|(&store, &handle)| self.rules.holds(store, handle))
        });
        *history(&mut self.rules) = taken;
    }
}
