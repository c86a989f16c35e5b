//! Equations, and the constraints that they wake.
//!
//! A constraint is found from a variable in it through an index on that variable, if it has one,
//! and otherwise through a [`Watcher`] that is filed under the variable.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use crate::error::{Halt, Step};
use crate::machine::Machine;
use crate::rules::Rules;
use crate::store::Handle;
use crate::term::Value;
use crate::var::{RawVar, Side};
use crate::{Term, Var};

/// The number of the watchers among the stores.
pub(crate) const WATCHERS: u32 = u32::MAX;

pub type Variables = SmallVec<[RawVar; 4]>;

#[derive(Clone, Copy)]
pub struct Watcher {
    id: u64,
    slot: u32,
    store: u16,
    /// Whether the variable's getting a value can make a match.
    on_value: bool,
    /// Whether its becoming equal to another unbound variable can.
    on_alias: bool,
}

impl Watcher {
    #[inline]
    pub fn new(store: u16, handle: Handle, on_value: bool, on_alias: bool) -> Self {
        Self { id: handle.id, slot: handle.slot, store, on_value, on_alias }
    }

    #[inline]
    fn handle(self) -> Handle {
        Handle { id: self.id, slot: self.slot }
    }

    #[inline]
    fn is_live(self, rules: &mut impl Rules) -> bool {
        rules.store(self.store.into()).holds(self.handle())
    }
}

impl<S: Rules> Machine<S> {
    /// Files a watcher under each unbound variable in `var`.
    #[inline]
    pub fn watch<T>(&mut self, var: Var<T>, watcher: Watcher) {
        self.watch_at(self.bindings.root(var.raw).0, watcher);
    }

    #[inline]
    pub fn watch_all(&mut self, variables: Variables, watcher: Watcher) {
        for var in variables {
            self.watch_at(self.bindings.root(var).0, watcher);
        }
    }

    #[inline]
    fn watch_at(&mut self, index: u32, watcher: Watcher) {
        self.bindings.each_unbound(index, |unbound| {
            if self.watchers.is_due() {
                self.watchers.sweep(&mut self.clock, |watcher| watcher.is_live(&mut self.rules));
            }
            self.watchers.store.insert(watcher, [unbound], &mut self.clock);
            ControlFlow::Continue(())
        });
    }

    /// The built-in `=`.
    #[inline]
    pub(crate) fn unify<T: Term>(&mut self, a: Side<T>, b: Side<T>) -> Step {
        let start = self.bindings.changed.len();
        if !self.bindings.unify(a, b) {
            return Err(Halt::Failure);
        }
        if S::WATCHES && self.bindings.changed.len() > start { self.wake(start) } else { Ok(()) }
    }

    /// Wakes the constraints on the variables that have changed since `start`, oldest first.
    fn wake(&mut self, start: usize) -> Step {
        if self.stack.is_low() {
            return self.on_new_stack(start, Self::wake);
        }
        let base = self.woken.len();
        for position in start..self.bindings.changed.len() {
            self.gather(self.bindings.changed[position]);
        }
        let end = self.woken.len();
        let woken = &mut self.woken[base..];
        if !woken.is_sorted_by_key(|watcher| watcher.id) {
            woken.sort_unstable_by_key(|watcher| watcher.id);
        }
        // Every index must be right again before any rule runs.
        for position in base..end {
            let watcher = self.woken[position];
            S::relink(self, watcher.store, watcher.handle());
        }
        let mut last = 0;
        for position in base..end {
            let watcher = self.woken[position];
            if watcher.on_value && watcher.id != last {
                last = watcher.id;
                S::resume(self, watcher.store, watcher.handle())?;
            }
        }
        self.woken.truncate(base);
        Ok(())
    }

    /// Adds the constraints on a variable that has just changed to `woken`, where `on_value`
    /// then says whether to activate them, and passes its watchers on to what it has become.
    #[inline]
    fn gather(&mut self, var: u32) {
        let (root, value) = self.bindings.root_at(var);
        let aliased = matches!(value, Value::Unbound);
        let passes_on = aliased || matches!(value, Value::Boxed(_));
        let base = self.woken.len();
        self.gather_watchers(var);
        if passes_on {
            for position in base..self.woken.len() {
                let watcher = self.woken[position];
                if watcher.is_live(&mut self.rules) {
                    self.watch_at(root, watcher);
                }
            }
        }
        self.rules.indexed_under(var, &mut self.woken);
        if aliased {
            // A new match has a constraint from each side, so one side is enough, unless that
            // one's head is passive.
            if S::HAS_PASSIVE_HEADS {
                self.gather_watchers(root);
                self.rules.indexed_under(root, &mut self.woken);
            }
            self.woken[base..].iter_mut().for_each(|watcher| watcher.on_value = watcher.on_alias);
        }
    }

    #[inline]
    fn gather_watchers(&mut self, var: u32) {
        for (_, watcher) in self.watchers.store.chain(0, var) {
            self.woken.push(*watcher);
        }
    }
}
