//! Equations, and the constraints that they wake.
//!
//! A constraint is found from a variable in it through an index on that variable, if it has one,
//! and otherwise through a [`Watcher`] that is filed under the variable.

use smallvec::SmallVec;

use super::{CatchUp, Halt, Machine, Rules, Step};
use crate::stores::{List, Watcher};
use crate::terms::{Depth, RawVar, Side, Term, Value};

/// The variables in an argument. An optimised build knows the variant from the argument's type.
pub enum Variables {
    None,
    One(RawVar),
    Many(SmallVec<RawVar, 4>),
}

/// Whether some rule has several heads. Otherwise a wake-up that fires nothing is soon over.
const fn has_joins(heads: &[&[u32]]) -> bool {
    let mut rule = 0;
    while rule < heads.len() && heads[rule].len() < 2 {
        rule += 1;
    }
    rule < heads.len()
}

impl<S: Rules> Machine<S> {
    /// Files a watcher under each unbound variable among these, or in their values.
    #[inline(always)]
    pub fn watch(&mut self, variables: Variables, watcher: Watcher) {
        match variables {
            Variables::None => return,
            _ if watcher.depth() == Depth::layers(0) => return,
            Variables::One(var) => self.watch_one(var, watcher),
            Variables::Many(variables) => variables.into_iter().for_each(|var| self.watch_one(var, watcher)),
        }
        self.tidy_watchers();
    }

    #[inline(always)]
    fn watch_one(&mut self, var: RawVar, watcher: Watcher) {
        match self.bindings.root(var) {
            (root, Value::Unbound) => self.watchers.add(root, watcher),
            (_, &Value::Compound(compound)) => self.watch_within(compound, watcher),
            _ => {}
        }
    }

    fn watch_within(&mut self, compound: u32, watcher: Watcher) {
        for (var, depth) in self.bindings.unbound_within(compound, watcher.depth()) {
            self.watchers.add(var, watcher.with_depth(depth));
        }
    }

    #[inline(always)]
    pub(crate) fn tidy_watchers(&mut self) {
        if S::watches() && self.watchers.is_due() {
            let Self { watchers, bindings, rules, .. } = self;
            watchers.sweep(|var, watcher| {
                let is_open = matches!(bindings.root_at(var), (root, Value::Unbound) if root == var);
                is_open && rules.holds(watcher.store.into(), watcher.handle())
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
        if S::watches() && self.may_concern_constraints(start) { self.wake(start) } else { Ok(()) }
    }

    /// A quick test of the changes since `start`. Most are a value for a variable that is in no constraint.
    #[inline]
    fn may_concern_constraints(&self, start: usize) -> bool {
        match self.bindings.changed[start..] {
            [] => false,
            [var] => {
                self.watchers.of(var, List::Ordinary).next().is_some()
                    || (S::WATCHES_ROOTS && self.watchers.of(var, List::AsRoot).next().is_some())
                    || self.bindings.is_link(var)
                    || self.rules.any_indexed_under(var, false, |_| true)
            }
            _ => true,
        }
    }

    /// Wakes the constraints on the variables that have changed since `start`.
    #[inline]
    fn wake(&mut self, start: usize) -> Step {
        if S::IS_SAVED && self.catch_up.active != CatchUp::NOBODY {
            return self.suspend_catch_up(Self::wake, start);
        }
        if self.stack.is_low() {
            return self.with_enough_stack(&mut |machine| machine.wake_here(start));
        }
        self.wake_here(start)
    }

    fn wake_here(&mut self, start: usize) -> Step {
        let base = self.woken.len();
        // Watchers are otherwise in the order in which their variables met, which a load does not restore.
        let mut needs_arranging = S::IS_SAVED || self.bindings.changed.len() > start + 1;
        for position in start..self.bindings.changed.len() {
            needs_arranging |= self.gather(self.bindings.changed[position]);
        }
        if needs_arranging {
            self.arrange(base);
        }
        let mut last_woken = 0;
        while self.woken.len() > base
            && let Some(watcher) = self.woken.pop()
        {
            if !watcher.is_concerned() || watcher.id == last_woken {
                continue;
            }
            last_woken = watcher.id;
            if const { has_joins(S::HEADS) } {
                self.interrupts.poll_now_and_then()?;
            }
            if self.is_traced() {
                let watcher = self.shuffle_woken(base, watcher);
                last_woken = watcher.id;
                self.traced_resume(watcher.store, watcher.handle(), true)?;
            } else {
                S::resume(self, watcher.store, watcher.handle())?;
            }
        }
        Ok(())
    }

    /// Puts the oldest last, to be popped first, and every index right before any rule runs.
    fn arrange(&mut self, base: usize) {
        let woken = &mut self.woken[base..];
        if !woken.is_sorted_by(|a, b| a.id >= b.id) {
            woken.sort_unstable_by_key(Watcher::newest_first);
        }
        let mut last_moved = 0;
        for position in (base..self.woken.len()).rev() {
            let watcher = self.woken[position];
            if watcher.moves() && watcher.id != last_moved {
                last_moved = watcher.id;
                S::relink(self, watcher.store, watcher.handle());
            }
        }
    }

    /// Adds the constraints on a variable that has just changed to `woken`, and passes its
    /// watchers on to what it has become. Returns whether they need [`arrange`](Self::arrange).
    #[inline]
    fn gather(&mut self, var: u32) -> bool {
        let base = self.woken.len();
        let (root, &value) = self.bindings.root_at(var);
        let has_alias = root != var;
        let moves = self.gather_watchers(var, has_alias);
        if self.woken.len() > base && matches!(value, Value::Unbound | Value::Compound(_)) {
            self.pass_on(base, root, value);
        }
        let watchers_end = self.woken.len();
        self.gather_indexed(var, has_alias);
        if let Value::Unbound = value {
            // A new match has a constraint from each side, so one side is enough to find it, unless
            // that one's head is passive.
            if self.woken[base..].iter().any(|watcher| watcher.is_passive()) {
                self.gather_watchers(root, true);
                self.gather_indexed(root, true);
            } else if S::WATCHES_ROOTS {
                self.gather_list(root, List::AsRoot);
            }
            self.woken[base..].iter_mut().for_each(Watcher::hear_of_alias);
        }
        moves || self.woken.len() > watchers_end
    }

    #[inline]
    fn gather_indexed(&mut self, var: u32, has_alias: bool) {
        self.rules.any_indexed_under(var, has_alias, |watcher| {
            self.woken.push(watcher);
            false
        });
    }

    /// Returns whether an index may have gone stale.
    #[inline]
    fn gather_watchers(&mut self, var: u32, has_alias: bool) -> bool {
        let mut moves = self.gather_list(var, List::Ordinary);
        if S::WATCHES_ROOTS {
            moves |= self.gather_list(var, List::AsRoot);
        }
        if S::watches_identities() && has_alias {
            moves |= self.gather_list(var, List::OnlyAliases);
        }
        moves
    }

    #[inline]
    fn gather_list(&mut self, var: u32, list: List) -> bool {
        let mut moves = false;
        for watcher in self.watchers.of(var, list) {
            if self.rules.holds(watcher.store.into(), watcher.handle()) {
                moves |= watcher.moves();
                self.woken.push(*watcher);
            }
        }
        moves
    }

    /// Files the watchers from `base` on under the variable's new root, or inside its new value.
    fn pass_on(&mut self, base: usize, root: u32, value: Value) {
        self.drop_copies(base);
        let oldest_first = self.woken[base..].iter().rev();
        let Value::Compound(compound) = value else {
            oldest_first.for_each(|&watcher| self.watchers.add(root, watcher));
            return;
        };
        let mut walked_to = None;
        let mut inner = SmallVec::new();
        for watcher in oldest_first {
            if walked_to.replace(watcher.depth()) != Some(watcher.depth()) {
                inner = self.bindings.unbound_within(compound, watcher.depth());
            }
            for &(var, depth) in &inner {
                self.watchers.add(var, watcher.with_depth(depth));
            }
        }
    }

    /// A watcher can reach a variable by several paths. If each copy went on, sharing would make
    /// them multiply.
    fn drop_copies(&mut self, base: usize) {
        if self.woken[base..].is_sorted_by(|a, b| a.id > b.id) {
            return;
        }
        self.woken[base..].sort_unstable_by_key(Watcher::newest_first);
        let mut end = base + 1;
        for position in base + 1..self.woken.len() {
            if self.woken[position] != self.woken[end - 1] {
                self.woken[end] = self.woken[position];
                end += 1;
            }
        }
        self.woken.truncate(end);
    }
}
