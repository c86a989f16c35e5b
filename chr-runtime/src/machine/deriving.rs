//! What the machine does for derived constraints and aggregates.

use super::{Halt, Machine, Rules, Step};
use crate::error::Error;
use crate::stores::Handle;
use crate::trace::recorder::{Firing, Matched};

impl<S: Rules> Machine<S> {
    /// Runs an update of the derived constraints.
    #[inline]
    pub fn update(&mut self, run: fn(&mut Self) -> Step) -> Step {
        self.interrupts.is_updating = true;
        let step = run(self);
        self.interrupts.is_updating = false;
        step
    }

    /// A derivation has stored a new constraint, which counts as a firing, and the machine has no fuel.
    #[cold]
    #[inline(never)]
    pub fn derive_slowly(&mut self, rule: usize, tuple: &[Handle], store: usize, handle: Handle) -> Step {
        self.take_from_reserve(rule)?;
        self.shuffle_in(store as u32, handle);
        let Self { recorder: Some(recorder), rules, bindings, .. } = self else { return Ok(()) };
        let Some(row) = rules.row(store as u32, handle) else { return Ok(()) };
        let matched = |(&store, &handle)| Matched { store, handle, is_removed: false };
        let heads: Vec<_> = S::HEADS[rule].iter().zip(tuple).map(matched).collect();
        if S::DISTINCT.contains(&(store as u32)) {
            recorder.stand_in(handle, tuple[0]);
        } else {
            let firing = Firing { rule, active: heads.len(), tried: 0, heads: &heads };
            recorder.fire(&firing, &|head| rules.row(head.store, head.handle), bindings);
            recorder.adopt(store, handle, row, bindings);
        }
        Ok(())
    }

    /// A reason is gone that was never counted.
    #[cold]
    pub fn refuse_unrepeatable(&mut self, rule: usize) -> Halt {
        let message = "a derivation must give the same constraints each time for the same match";
        let halt = self.blame.raise(Error::invalid(message));
        self.blame.on(S::RULES[rule], halt)
    }

    /// Makes a new derived constraint active, if it is still there.
    #[inline]
    pub fn activate_newcomer(&mut self, store: u16, handle: Handle) -> Step {
        if self.is_traced() {
            self.traced_resume(store, handle, false)
        } else {
            S::resume(self, store, handle)
        }
    }

    /// The firing that is under way has changed the value of a group.
    #[cold]
    pub fn trace_regrouping(&mut self, group: Handle) {
        if let Some(recorder) = &mut self.recorder {
            recorder.regroup(group);
        }
    }

    /// The matches that are freed next are those of this group.
    #[cold]
    pub fn trace_group(&mut self, group: Handle) {
        if let Some(recorder) = &mut self.recorder {
            recorder.recall_regrouping(group);
        }
    }
}
