//! Garbage collection, between calls.

use hashbrown::HashMap;

use super::{Machine, Rules};
use crate::stores::Handle;
use crate::terms::{Roots, Structure, Value};

impl<S: Rules> Machine<S> {
    pub(crate) fn collect_garbage(&mut self, keep: &impl Structure) {
        // The user's `Debug` runs here, and may panic, so nothing has changed yet.
        let mut roots = self.roots();
        keep.reach(&mut roots);
        let level = self.checkpoints.last().map(|open| open.level.bindings);
        let reached = self.bindings.reach(roots, level);

        if self.checkpoints.is_empty() {
            self.rules.compact();
        }
        self.follow_rows();
        if let Some(reached) = &reached {
            self.bindings.collect(reached, level);
        }
        self.agenda.shrink();
        self.choices.shrink();
        self.partners.shrink_to_fit();
        self.woken.shrink_to_fit();
    }

    fn roots(&self) -> Roots {
        let mut roots = Roots::default();
        self.rules.each(&mut |_, _, row| row.reach(&mut roots));
        self.agenda.items().for_each(|deferred| S::deferred_row(deferred).reach(&mut roots));
        self.choices.reach(&mut roots);
        self.rules.reach_changes(&mut roots);
        roots
    }

    /// Brings all that refers to a constraint up to date, or drops it if that is gone.
    fn follow_rows(&mut self) {
        let Self { rules, clock, watchers, bindings, .. } = self;
        let mut slots = HashMap::new();
        rules.each(&mut |_, handle, _| _ = slots.insert(handle.id, handle.slot));
        rules.each_distinct(&mut |_, handle, _| _ = slots.insert(handle.id, handle.slot));
        let slot_of = |handle: Handle| slots.get(&handle.id).copied();
        rules.each_tuples(&mut |tuples| tuples.follow(&slot_of, clock));
        watchers.follow(|var, handle| {
            let is_open = matches!(bindings.root_at(var), (root, Value::Unbound) if root == var);
            slot_of(handle).filter(|_| is_open)
        });
    }
}
