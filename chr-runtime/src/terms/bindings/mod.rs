//! The variables of a handler: a union-find forest, by size and without path compression, so
//! that a union is undone in O(1).

mod collect;
mod constants;
mod copy;
mod dating;
#[cfg(feature = "serde")]
mod restore;

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use super::clash::Clashes;
use super::names::Names;
use super::{Heap, RawVar, Term, Value, Var, heap};
use crate::capacity::{self, MOST};
use crate::vec::push_with;
use collect::Recycling;
use constants::Constants;
use dating::Places;
#[cfg(feature = "serde")]
pub use restore::Restoration;

pub(crate) const FOREIGN: &str =
    "a variable belongs to another handler, or backtracking or a collection has destroyed it";

#[derive(Clone, Copy)]
struct Cell {
    value: Value,
    tag: u32,
    /// The number of variables in the tree below this one, and [`NESTED`].
    size: u32,
}

impl Cell {
    #[inline]
    fn lose(&mut self, members: u32) {
        self.size -= members.min(self.size & !NESTED);
    }
}

/// Marks a class that some value has held. Only those can fail an occurs check.
const NESTED: u32 = 1 << 31;

/// What the variables in a term itself are.
#[derive(Clone, Copy, Default)]
pub(in crate::terms) struct Parts {
    have_unbound: bool,
    /// One has a value that is not known to be ground.
    pub have_open_value: bool,
    pub have_sought: bool,
}

impl Parts {
    #[inline(always)]
    pub fn is_ground(self) -> bool {
        !self.have_unbound && !self.have_open_value
    }
}

/// A source of tags. It starts at a random place, in each clone too, so that handlers tell their
/// variables and checkpoints apart with no shared state. No answer depends on a tag.
pub(crate) struct Tags(u64);

impl Tags {
    /// Tags that start at the same place are the same.
    pub fn starting_at(place: u64) -> Self {
        Self(place)
    }

    #[inline]
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(1);
        self.0
    }
}

impl Default for Tags {
    fn default() -> Self {
        Self(std::hash::RandomState::new().hash_one(()))
    }
}

impl Clone for Tags {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[derive(Clone, Default)]
pub struct Bindings {
    cells: Vec<Cell>,
    /// Once there has been a collection, cells are used again.
    recycling: Option<Box<Recycling>>,
    constants: Constants,
    pub(in crate::terms) heap: Heap,
    /// The *trail*: the variables that were bound or linked, oldest change first.
    pub(crate) changed: Vec<u32>,
    places: Places,
    pub(crate) names: Names,
    pub(crate) tags: Tags,
    pub(crate) clashes: Clashes,
    /// The secret of every [`Key`](super::Key), so that nobody can craft keys that collide.
    pub(in crate::terms) hashing: RandomState,
}

/// How far the bindings had come at a checkpoint.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    /// The [age](Bindings::age) that the next variable had.
    age: u64,
    changed: u32,
    names: u32,
    heap: heap::Extent,
}

impl Bindings {
    #[inline(always)]
    fn push<T>(&mut self, value: Value) -> Var<T> {
        if self.recycling.is_some() {
            let raw = self.push_recycled();
            self.cells[raw.index() as usize].value = value;
            return Var::new(raw);
        }
        Var::new(self.push_cell(value))
    }

    #[inline(always)]
    fn push_cell(&mut self, value: Value) -> RawVar {
        if self.cells.len() == self.cells.capacity() {
            self.grow();
        }
        let raw = RawVar::new(self.cells.len() as u32, self.tags.next() as u32);
        push_with(&mut self.cells, || Cell { value, tag: raw.tag(), size: 1 });
        raw
    }

    #[cold]
    fn grow(&mut self) {
        let length = self.cells.len();
        if length >= MOST {
            capacity::exceeded("variables");
        }
        self.cells.reserve_exact(length.max(4).min(MOST - length));
    }

    /// Whether there is no room for another variable.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.cells.len() >= MOST && self.recycling.as_ref().is_none_or(|recycling| recycling.is_exhausted())
    }

    /// How many variables were made before this one, leaving out those that were undone. It is the
    /// index, until a collection. Whatever shows in an answer goes by this, so that none changes it.
    #[inline]
    pub(crate) fn age(&self, index: u32) -> u64 {
        self.recycling.as_ref().map_or(index.into(), |recycling| recycling.ages[index as usize])
    }

    #[inline]
    pub(crate) fn next_age(&self) -> u64 {
        self.recycling.as_ref().map_or(self.cells.len() as u64, |recycling| recycling.next_age)
    }

    #[inline]
    pub fn fresh<T>(&mut self) -> Var<T> {
        self.push(Value::Unbound)
    }

    pub fn named<T>(&mut self, name: &str) -> Var<T> {
        let var = self.fresh();
        self.names.add(var.raw, name, std::any::type_name::<T>().into());
        var
    }

    /// A variable that is bound to `term`.
    #[inline]
    pub fn constant<T: Term>(&mut self, term: T) -> Var<T> {
        let is_ground = self.mark_nested(&term, u32::MAX).is_ground();
        let value = self.wrap(term, is_ground);
        match self.shared_constant(value) {
            Some(shared) => Var::new(shared),
            None => self.push(value),
        }
    }

    /// Notes that the variables of a term are about to be inside a value, and looks among them for the root
    /// `sought`.
    #[inline(always)]
    pub(in crate::terms) fn mark_nested<T: Term>(&mut self, term: &T, sought: u32) -> Parts {
        let mut parts = Parts::default();
        term.visit(&mut |var| {
            let (root, value) = self.root(var);
            match value {
                Value::Unbound => parts.have_unbound = true,
                value if self.is_known_ground(value) => return,
                _ => parts.have_open_value = true,
            }
            parts.have_sought |= root == sought;
            self.cells[root as usize].size |= NESTED;
        });
        parts
    }

    #[inline]
    pub(in crate::terms) fn is_nested(&self, root: u32) -> bool {
        self.cells[root as usize].size & NESTED != 0
    }

    #[inline(always)]
    pub(in crate::terms) fn wrap<T: Term>(&mut self, term: T, is_ground: bool) -> Value {
        let value = term.wrap(&mut self.heap);
        if is_ground && let Value::Compound(compound) = value {
            self.heap.set_ground(compound);
        }
        value
    }

    /// Notes what a walk has found.
    #[inline]
    pub(in crate::terms) fn learn(&self, compound: u32, summary: heap::Summary) {
        self.heap.learn(compound, summary, self.changed.len() as u32);
    }

    #[inline]
    pub(crate) fn owns(&self, var: RawVar) -> bool {
        self.cells.get(var.index() as usize).is_some_and(|cell| cell.tag == var.tag())
    }

    #[inline(always)]
    pub(in crate::terms) fn assert_owned(&self, var: RawVar) {
        assert!(self.owns(var), "{FOREIGN}");
    }

    /// A handle for the variable at an index, whatever its type.
    #[inline]
    pub(in crate::terms) fn handle(&self, index: u32) -> Var<()> {
        Var::new(RawVar::new(index, self.cells[index as usize].tag))
    }

    /// The representative of the variable's class, and what it holds.
    #[inline]
    pub(crate) fn root(&self, var: RawVar) -> (u32, &Value) {
        self.assert_owned(var);
        self.root_at(var.index())
    }

    #[inline]
    pub(crate) fn root_at(&self, index: u32) -> (u32, &Value) {
        // The first step is outside the loop, so that rules which ask twice can share it.
        let mut parent = match &self.cells[index as usize].value {
            Value::Link(parent) => *parent,
            value => return (index, value),
        };
        loop {
            match &self.cells[parent as usize].value {
                Value::Link(above) => parent = *above,
                value => return (parent, value),
            }
        }
    }

    #[inline]
    pub(crate) fn is_link(&self, index: u32) -> bool {
        matches!(self.cells[index as usize].value, Value::Link(_))
    }

    /// For each variable, the representative of its class.
    pub(crate) fn representatives(&self) -> Vec<u32> {
        (0..self.cells.len() as u32).map(|index| self.root_at(index).0).collect()
    }

    /// The `i64` that a variable holds itself, and not through a link.
    pub(crate) fn own_integer(&self, index: u32) -> Option<i64> {
        i64::unwrap(&self.cells[index as usize].value, &self.heap).copied()
    }

    /// The variables that are bound or linked, from this one up to its root.
    pub(crate) fn changes_behind(&self, index: u32) -> Vec<u32> {
        let mut changes = Vec::new();
        let mut next = Some(index);
        while let Some(index) = next.take() {
            match self.cells.get(index as usize).map(|cell| cell.value) {
                None | Some(Value::Unbound) => break,
                Some(Value::Link(parent)) => next = Some(parent),
                Some(_) => {}
            }
            changes.push(index);
        }
        changes
    }

    #[inline]
    pub fn value<T: Term>(&self, var: &Var<T>) -> Option<&T> {
        self.value_in_line(var)
    }

    /// [`value`](Self::value), for a pattern.
    #[inline(always)]
    pub(crate) fn value_in_line<T: Term>(&self, var: &Var<T>) -> Option<&T> {
        let (_, value) = self.root(var.raw);
        T::unwrap(value, &self.heap)
    }

    #[inline]
    pub fn is_bound<T>(&self, var: &Var<T>) -> bool {
        !matches!(self.root(var.raw).1, Value::Unbound)
    }

    /// The built-in `chr::rank`: the same number for unbound variables just when they are equal.
    #[inline]
    pub fn rank<T>(&self, var: &Var<T>) -> u64 {
        self.age(self.root(var.raw).0)
    }

    /// Gives an unbound root its value.
    #[inline(always)]
    pub(in crate::terms) fn bind(&mut self, root: u32, value: Value) {
        self.cells[root as usize].value = value;
        self.changed.push(root);
    }

    /// Joins two unbound roots: the smaller class, or else the younger, goes under the other.
    #[inline]
    pub(in crate::terms) fn join(&mut self, a: u32, b: u32) {
        let size = |root: u32| self.cells[root as usize].size & !NESTED;
        let (child, parent) = if (size(a), self.age(b)) < (size(b), self.age(a)) { (a, b) } else { (b, a) };
        self.link(child, parent);
    }

    /// Puts an unbound root under another root.
    #[inline]
    pub(in crate::terms) fn link(&mut self, child: u32, parent: u32) {
        let size = self.cells[child as usize].size;
        let total = &mut self.cells[parent as usize].size;
        // A class that lasts for months may count more members than the bits hold.
        let members = ((*total & !NESTED) + (size & !NESTED)).min(!NESTED);
        *total = members | ((*total | size) & NESTED);
        self.bind(child, Value::Link(parent));
        if !self.names.is_empty() {
            self.names.link(child, parent);
        }
    }

    #[inline]
    pub(crate) fn extent(&mut self) -> Extent {
        Extent {
            age: self.next_age(),
            changed: self.changed.len() as u32,
            names: self.names.len() as u32,
            heap: self.heap.extent(),
        }
    }

    #[inline]
    pub(crate) fn has_no_variable_since(&self, extent: &Extent) -> bool {
        self.next_age() == extent.age
    }

    #[inline(always)]
    pub(crate) fn undo(&mut self, extent: &Extent) {
        // Whatever else changes comes with a variable that is new, or newly bound.
        if self.changed.len() > extent.changed as usize || !self.has_no_variable_since(extent) {
            self.undo_changes(extent);
        }
    }

    fn undo_changes(&mut self, extent: &Extent) {
        let cells = self.cells.as_mut_slice();
        for &index in self.changed.get(extent.changed as usize..).unwrap_or_default().iter().rev() {
            let cell = &mut cells[index as usize];
            if let Value::Link(parent) = std::mem::replace(&mut cell.value, Value::Unbound) {
                let members = cell.size & !NESTED;
                cells[parent as usize].lose(members);
                if !self.names.is_empty() {
                    self.names.unlink(index, parent);
                }
            }
        }
        self.changed.truncate(extent.changed as usize);
        if self.recycling.is_some() {
            self.undo_recycled(extent.age);
        } else {
            self.cells.truncate(extent.age as usize);
        }
        self.places.forget_from(extent.changed as usize);
        if self.heap.has_learnt_since(extent.heap, extent.changed) {
            self.review_summaries(extent);
        }
        self.heap.undo(extent.heap);
        if self.names.len() > extent.names as usize {
            self.names.truncate(extent.names as usize);
        }
    }

    /// Nothing so far will be undone.
    #[inline]
    pub(crate) fn settle(&mut self) {
        self.changed.clear();
        self.places.forget_from(0);
        self.heap.settle();
    }
}
