//! Walks through the value of a variable, for the unbound variables in it.
//!
//! A walk keeps its own stack, so depth is no danger. It enters a shared part once, and a part
//! that is known to be ground not at all.

use std::hash::Hash;
use std::ops::ControlFlow;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::heap::Summary;
use super::{Bindings, RawVar, Value};

/// How many layers of variables to look at: 1 is a variable itself, 2 is also those in its value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Depth(pub(crate) u16);

impl Depth {
    /// All the layers that there are. It fits in ten bits.
    pub const ALL: Self = Self((1 << 10) - 1);

    #[inline]
    pub const fn layers(layers: u16) -> Self {
        if layers < Self::ALL.0 { Self(layers) } else { Self::ALL }
    }

    #[inline]
    pub const fn plus(self, more: Self) -> Self {
        Self::layers(self.0 + more.0)
    }

    #[inline]
    pub const fn or_deeper(self, other: Self) -> Self {
        if self.0 < other.0 { other } else { self }
    }
}

/// What is left to do in a walk to the very bottom.
enum Task {
    Enter(u32),
    /// The compound is ground if the walk has met nothing open since it had met this much.
    Leave {
        compound: u32,
        open_before: usize,
    },
}

impl Bindings {
    #[inline]
    pub(super) fn is_known_ground(&self, value: &Value) -> bool {
        match value {
            Value::Unbound => false,
            Value::Compound(compound) => self.heap.summary(*compound).is_ground(),
            _ => true,
        }
    }

    /// Visits the variables that stand in a variable's value, unless that has been entered before.
    pub(crate) fn visit_value_once(
        &self,
        var: RawVar,
        entered: &mut HashSet<u32>,
        visit: &mut dyn FnMut(RawVar),
    ) {
        if self.owns(var)
            && let (_, &Value::Compound(compound)) = self.root(var)
            && entered.insert(compound)
        {
            self.heap.term(compound).visit(visit);
        }
    }

    /// Whether no unbound variable is in a variable's value.
    #[inline]
    pub(crate) fn is_ground(&self, var: RawVar) -> bool {
        match *self.root(var).1 {
            Value::Unbound => false,
            Value::Compound(compound) => self.is_compound_ground(compound),
            _ => true,
        }
    }

    fn is_compound_ground(&self, compound: u32) -> bool {
        let summary = self.heap.summary(compound);
        // A list that grows at its end is still open just where it was the last time.
        let open_again = match summary {
            Summary::Holds(variable) => self.some_unbound(variable),
            _ => None,
        };
        let unbound = open_again.or_else(|| self.first_unbound_in(compound));
        if let Some(variable) = unbound
            && summary != Summary::Holds(variable)
        {
            self.learn(compound, Summary::Holds(variable));
        }
        unbound.is_none()
    }

    pub(super) fn first_unbound_in(&self, compound: u32) -> Option<u32> {
        self.descend(compound, &mut ControlFlow::Break).break_value()
    }

    fn some_unbound(&self, index: u32) -> Option<u32> {
        self.each_unbound(index, ControlFlow::Break).break_value()
    }

    /// Visits the unbound variables in a variable's value, or the variable itself.
    #[inline]
    pub(super) fn each_unbound(
        &self,
        index: u32,
        mut visit: impl FnMut(u32) -> ControlFlow<u32>,
    ) -> ControlFlow<u32> {
        match self.root_at(index) {
            (root, Value::Unbound) => visit(root),
            (_, Value::Compound(compound)) => self.descend(*compound, &mut visit),
            _ => ControlFlow::Continue(()),
        }
    }

    fn descend(&self, top: u32, visit: &mut dyn FnMut(u32) -> ControlFlow<u32>) -> ControlFlow<u32> {
        if self.heap.summary(top).is_ground() {
            return ControlFlow::Continue(());
        }
        let mut tasks: SmallVec<Task, 16> = SmallVec::from([Task::Leave { compound: top, open_before: 0 }]);
        self.heap.term(top).visit(&mut |var| tasks.push(Task::Enter(self.root(var).0)));
        let mut seen = Seen::default();
        let mut open = 0;
        while let Some(task) = tasks.pop() {
            match task {
                Task::Leave { compound, open_before } if open == open_before => {
                    self.learn(compound, Summary::Ground);
                }
                Task::Leave { .. } => {}
                Task::Enter(root) => match self.root_at(root).1 {
                    value if self.is_known_ground(value) => {}
                    &Value::Compound(compound) if seen.is_new(compound) => {
                        tasks.push(Task::Leave { compound, open_before: open });
                        self.heap.term(compound).visit(&mut |var| tasks.push(Task::Enter(self.root(var).0)));
                    }
                    Value::Compound(_) => open += 1,
                    _ => {
                        open += 1;
                        visit(root)?;
                    }
                },
            }
        }
        ControlFlow::Continue(())
    }

    /// The unbound variables inside the value of a variable that is looked at to some depth, each
    /// once, and with the depth that is left for it.
    pub(crate) fn unbound_within(&self, compound: u32, depth: Depth) -> SmallVec<(u32, Depth), 4> {
        let mut found = SmallVec::<(u32, Depth), 4>::new();
        if depth == Depth::ALL {
            let _ = self.descend(compound, &mut |root| {
                found.push((root, depth));
                ControlFlow::Continue(())
            });
        } else {
            self.descend_by_layers(compound, depth, &mut |root, left| found.push((root, left)));
        }
        if found.len() > 1 {
            found.sort_unstable_by_key(|&(root, left)| (root, std::cmp::Reverse(left)));
            found.dedup_by_key(|(root, _)| *root);
        }
        found
    }

    fn descend_by_layers(&self, top: u32, depth: Depth, visit: &mut dyn FnMut(u32, Depth)) {
        let mut compounds: SmallVec<(u32, Depth), 8> = SmallVec::from([(top, depth)]);
        let mut seen = Seen::default();
        while let Some((compound, depth)) = compounds.pop() {
            let term = self.heap.term(compound);
            let left = if term.is_indirect() { depth } else { Depth(depth.0.saturating_sub(1)) };
            if left.0 == 0 || self.heap.summary(compound).is_ground() || !seen.is_new((compound, depth.0)) {
                continue;
            }
            term.visit(&mut |var| match self.root(var) {
                (root, Value::Unbound) => visit(root, left),
                (_, Value::Compound(inner)) => compounds.push((*inner, left)),
                _ => {}
            });
        }
    }
}

/// What a walk has entered. It keeps shared terms from costing exponential time, and starts to
/// remember only once the walk is long.
pub(super) struct Seen<T> {
    steps: usize,
    entered: Option<HashSet<T>>,
}

impl<T> Default for Seen<T> {
    fn default() -> Self {
        Self { steps: 0, entered: None }
    }
}

impl<T: Eq + Hash> Seen<T> {
    #[inline(always)]
    pub fn is_new(&mut self, part: T) -> bool {
        self.steps += 1;
        self.steps < 32 || self.remember(part)
    }

    #[inline(never)]
    fn remember(&mut self, part: T) -> bool {
        self.entered.get_or_insert_default().insert(part)
    }
}
