//! The value of an aggregate that a `==>` rule has last seen for each tuple.

use super::Accumulator;
use crate::stores::{Clock, Handle, History, Store, Sweeper};
use crate::terms::Bindings;

#[derive(Clone)]
pub struct Sightings<const K: usize, A: Accumulator> {
    pub tuples: Store<([Handle; K], A::Value), 1>,
    sweeper: Sweeper,
}

impl<const K: usize, A: Accumulator> Sightings<K, A> {
    pub fn new(number: u32) -> Self {
        Self { tuples: Store::new(number), sweeper: Sweeper::default() }
    }

    fn find(&self, tuple: [Handle; K], bindings: &Bindings) -> Option<(Handle, &A::Value)> {
        let mut candidates = self.tuples.chain(0, History::code(&tuple, bindings));
        candidates.find(|(_, (other, _))| *other == tuple).map(|(entry, (_, value))| (entry, value))
    }

    /// Whether the rule has last seen another value than this.
    pub fn differs(&self, tuple: [Handle; K], value: &A::Value, bindings: &Bindings) -> bool {
        self.find(tuple, bindings).is_some_and(|(_, last)| !A::is_same(last, value))
    }

    /// Notes what the rule sees now, and returns whether that [`differs`](Self::differs).
    pub fn see(
        &mut self,
        tuple: [Handle; K],
        value: A::Value,
        bindings: &Bindings,
        clock: &mut Clock,
        is_alive: impl Fn(&[Handle; K]) -> bool,
    ) -> bool {
        let outdated = match self.find(tuple, bindings) {
            Some((_, last)) if A::is_same(last, &value) => return false,
            found => found.map(|(entry, _)| entry),
        };
        match outdated {
            Some(entry) => self.tuples.remove(entry.slot, clock),
            None => self.sweeper.make_room(&mut self.tuples, clock, |(tuple, _)| is_alive(tuple)),
        }
        self.tuples.insert((tuple, value), [History::code(&tuple, bindings)], clock);
        outdated.is_some()
    }
}
