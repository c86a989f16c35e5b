//! Look-ups for rules that walk from row to row, as along a linked list.
//!
//! Each step of a walk hashes a key that the step before has fetched, so the processor can only
//! wait for memory. But walks repeat, and a row that remembers where the last one went next gives
//! a guess that is checked while the walk goes on. No guess changes what is found.

use super::{END, NONE, Note, Store};

#[derive(Clone)]
pub(super) struct Predictions {
    /// The slot that the last look-up found.
    at: u32,
    /// For each slot, the one that was found after it.
    next: Vec<u32>,
}

impl Predictions {
    pub fn new() -> Self {
        Self { at: NONE, next: Vec::new() }
    }
}

impl<R: Clone, const N: usize, X: Note> Store<R, N, (), X> {
    /// The same as [`first`](Self::first).
    #[inline(always)]
    pub fn predict_first(&mut self, index: usize, code: u32) -> u32 {
        if let Some(first) = self.buckets[index].in_array(code) {
            return first;
        }
        let is_whole_chain = |&guess: &u32| {
            let link = self.slots.get(guess as usize).map(|entry| entry.links[index]);
            link.is_some_and(|link| link.next == END | code && link.prev == guess)
        };
        let guess = self.predictions.next.get(self.predictions.at as usize).copied().filter(is_whole_chain);
        self.predictions.at = guess.unwrap_or_else(|| self.find_and_remember(index, code));
        self.predictions.at
    }

    fn find_and_remember(&mut self, index: usize, code: u32) -> u32 {
        let first = self.first(index, code);
        let Predictions { at, next } = &mut self.predictions;
        next.resize(self.slots.len(), NONE);
        if let Some(next) = next.get_mut(*at as usize) {
            *next = first;
        }
        first
    }
}
