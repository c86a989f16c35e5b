//! Equations, and the constraints that they wake.
//!
//! A constraint is found from a variable in it through an index on that variable, if it has one,
//! and otherwise through a [`Watcher`] that is filed under the variable.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Halt, Machine, Rules, Step};
use crate::stores::Watcher;
use crate::terms::{RawVar, Side, Term, Value};

pub type Variables = SmallVec<[RawVar; 4]>;

impl<S: Rules> Machine<S> {
    /// Files a watcher under each unbound variable among these, or in their values.
    #[inline(always)]
    pub fn watch(&mut self, variables: &[RawVar], watcher: Watcher) {
        for &var in variables {
            match self.bindings.root(var) {
                (root, Value::Unbound) => self.watchers.add(root, watcher),
                (root, Value::Boxed(_)) => self.watch_within(root, watcher),
                _ => {}
            }
            self.tidy_watchers();
        }
    }

    fn watch_within(&mut self, root: u32, watcher: Watcher) {
        self.bindings.each_unbound(root, |unbound| {
            self.watchers.add(unbound, watcher);
            ControlFlow::Continue(())
        });
    }

    #[inline(always)]
    pub(crate) fn tidy_watchers(&mut self) {
        if S::WATCHES && self.watchers.is_due() {
            let Self { watchers, bindings, rules, .. } = self;
            watchers.sweep(|var, watcher| {
                matches!(bindings.root_at(var), (root, Value::Unbound) if root == var)
                    && rules.holds(watcher.store.into(), watcher.handle())
            });
        }
    }

    /// The built-in `=`.
    #[inline(always)]
    pub(crate) fn unify<T: Term>(&mut self, a: Side<T>, b: Side<T>) -> Step {
        let start = self.bindings.changed.len();
        if !self.bindings.unify(a, b) {
            return Err(Halt::Failure);
        }
        if self.is_traced() {
            self.trace_bindings(start);
        }
        if S::WATCHES && self.bindings.changed.len() > start { self.wake(start) } else { Ok(()) }
    }

    /// Wakes the constraints on the variables that have changed since `start`.
    fn wake(&mut self, start: usize) -> Step {
        if self.stack.is_low() {
            return self.on_new_stack(start, Self::wake);
        }
        let base = self.woken.len();
        let mut is_mixed = self.bindings.changed.len() > start + 1;
        for position in start..self.bindings.changed.len() {
            is_mixed |= self.gather(self.bindings.changed[position]);
        }
        if is_mixed {
            self.arrange(base);
        }
        let mut last = 0;
        while self.woken.len() > base {
            if let Some(watcher) =
                self.woken.pop().filter(|watcher| watcher.is_concerned() && watcher.id != last)
            {
                last = watcher.id;
                let (store, handle) = (watcher.store, watcher.handle());
                if self.is_traced() {
                    self.traced_resume(store, handle)
                } else {
                    S::resume(self, store, handle)
                }?;
            }
        }
        Ok(())
    }

    /// Puts the oldest last, to be popped first, and every index right before any rule runs.
    fn arrange(&mut self, base: usize) {
        let woken = &mut self.woken[base..];
        if !woken.is_sorted_by(|a, b| a.id >= b.id) {
            woken.sort_unstable_by_key(|watcher| std::cmp::Reverse(watcher.id));
        }
        for position in (base..self.woken.len()).rev() {
            let watcher = self.woken[position];
            S::relink(self, watcher.store, watcher.handle());
        }
    }

    /// Adds the constraints on a variable that has just changed to `woken`, and passes its
    /// watchers on to what it has become. Returns whether they need [`arrange`](Self::arrange).
    #[inline]
    fn gather(&mut self, var: u32) -> bool {
        let base = self.woken.len();
        let moves = self.gather_watchers(var);
        let watchers = base..self.woken.len();
        self.rules.indexed_under(var, &mut self.woken);
        match self.bindings.root_at(var) {
            (root, Value::Unbound) => {
                self.woken[watchers.clone()]
                    .iter()
                    .rev()
                    .for_each(|&watcher| self.watchers.add(root, watcher));
                // A new match has a constraint from each side, so one side is enough, unless that
                // one's head is passive.
                if S::WAKES_BOTH_SIDES {
                    self.gather_watchers(root);
                    self.rules.indexed_under(root, &mut self.woken);
                }
                self.woken[base..].iter_mut().for_each(Watcher::hear_of_alias);
            }
            (root, Value::Boxed(_)) => {
                watchers.clone().rev().for_each(|position| self.watch_within(root, self.woken[position]))
            }
            _ => {}
        }
        moves || self.woken.len() > watchers.end
    }

    /// Returns whether an index may have gone stale.
    #[inline]
    fn gather_watchers(&mut self, var: u32) -> bool {
        let mut moves = false;
        for watcher in self.watchers.of(var) {
            if self.rules.holds(watcher.store.into(), watcher.handle()) {
                moves |= watcher.moves();
                self.woken.push(*watcher);
            }
        }
        moves
    }
}
