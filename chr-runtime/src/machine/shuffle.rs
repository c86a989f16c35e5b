//! Takes partners and wake-ups in a random order, to find programs that depend on it.
//!
//! It uses the hooks of tracing, and so works only while there is a trace.

use std::sync::Arc;

use super::{Machine, Rules};
use crate::stores::{Clock, Handle, Watcher};

/// Gives a number below its argument.
pub type Dice = Arc<dyn Fn(usize) -> usize + Send + Sync>;

#[derive(Clone)]
pub(super) struct Shuffler<S> {
    dice: Dice,
    /// [`Rules::scatter`]. As a pointer, it is compiled only for a program that shuffles.
    scatter: fn(&mut S, u32, u32, &dyn Fn(usize) -> usize, &mut Clock),
}

impl<S: Rules> Machine<S> {
    pub(crate) fn shuffle(&mut self, dice: Dice) {
        self.shuffler = Some(Shuffler { dice, scatter: S::scatter });
    }

    pub(super) fn shuffle_in(&mut self, store: u32, handle: Handle) {
        if let Some(Shuffler { dice, scatter }) = &self.shuffler {
            scatter(&mut self.rules, store, handle.slot, &**dice, &mut self.clock);
        }
    }

    /// Exchanges the next constraint to be woken for any of those from `base` on.
    #[cold]
    pub(super) fn shuffle_woken(&mut self, base: usize, next: Watcher) -> Watcher {
        let Some(shuffler) = &self.shuffler else { return next };
        let place = base + (shuffler.dice)(self.woken.len() - base + 1);
        let other = self.woken.get_mut(place).filter(|other| other.is_concerned());
        other.map_or(next, |other| std::mem::replace(other, next))
    }
}
