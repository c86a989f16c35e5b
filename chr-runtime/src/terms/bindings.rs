//! The variables of a handler: a union-find forest, by size and without path compression, so
//! that a union is undone in O(1).

use std::hash::{BuildHasher, RandomState};
use std::ops::ControlFlow;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::{RawVar, Term, Value, Var};
use crate::vec::push_with;

pub(crate) const FOREIGN: &str = "a variable belongs to another handler, or backtracking has destroyed it";

/// Index codes keep their top two bits for other uses.
const MAX_VARIABLES: usize = 1 << 30;

#[derive(Clone)]
pub(crate) struct Cell {
    pub value: Value,
    tag: u32,
    /// The number of variables in the tree below this one.
    size: u32,
}

/// Marks, in `Cell::size`, a class that some value has held. Only those can fail an occurs check.
const NESTED: u32 = 1 << 31;

/// A source of tags. It starts at a random place, in each clone too, so that handlers tell their
/// variables and checkpoints apart with no shared state. No answer depends on a tag.
pub(crate) struct Tags(u64);

impl Tags {
    #[inline]
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(1);
        self.0
    }
}

impl Default for Tags {
    fn default() -> Self {
        Self(RandomState::new().hash_one(()))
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
    /// The variables that were bound or linked, oldest change first.
    pub(crate) changed: Vec<u32>,
    pub(crate) names: Vec<(RawVar, String)>,
    pub(crate) tags: Tags,
}

/// How far the bindings had come at a checkpoint.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    cells: usize,
    changed: usize,
}

impl Bindings {
    #[inline(always)]
    fn push<T>(&mut self, value: impl FnOnce() -> Value) -> Var<T> {
        assert!(self.cells.len() < MAX_VARIABLES, "a handler holds at most 2^30 variables");
        let raw = RawVar::new(self.cells.len() as u32, self.tags.next() as u32);
        push_with(&mut self.cells, || Cell { value: value(), tag: raw.tag(), size: 1 });
        Var::new(raw)
    }

    #[inline]
    pub fn fresh<T>(&mut self) -> Var<T> {
        self.push(|| Value::Unbound)
    }

    pub fn named<T>(&mut self, name: &str) -> Var<T> {
        let var = self.fresh();
        self.names.push((var.raw, name.to_owned()));
        var
    }

    #[inline]
    pub fn constant<T: Term>(&mut self, value: T) -> Var<T> {
        self.mark_nested(&value);
        self.push(|| value.wrap())
    }

    #[inline]
    pub(crate) fn owns(&self, var: RawVar) -> bool {
        self.cells.get(var.index() as usize).is_some_and(|cell| cell.tag == var.tag())
    }

    /// The representative of the variable's class, and what it holds.
    #[inline]
    pub(crate) fn root(&self, var: RawVar) -> (u32, &Value) {
        assert!(self.owns(var), "{FOREIGN}");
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

    /// The cells from a variable up to its root.
    pub(crate) fn path(&self, index: u32) -> impl Iterator<Item = (u32, &Value)> {
        let cell = |index: u32| Some((index, &self.cells.get(index as usize)?.value));
        std::iter::successors(
            cell(index),
            move |(_, value)| if let Value::Link(parent) = value { cell(*parent) } else { None },
        )
    }

    #[inline]
    pub fn value<T: Term>(&self, var: &Var<T>) -> Option<&T> {
        T::unwrap(self.root(var.raw).1)
    }

    #[inline]
    pub fn is_bound<T>(&self, var: &Var<T>) -> bool {
        !matches!(self.root(var.raw).1, Value::Unbound)
    }

    #[inline]
    pub fn is_ground<T: Term>(&self, term: &T) -> bool {
        let mut ground = true;
        term.visit(&mut |var| {
            ground = ground && self.each_unbound(self.root(var).0, |_| ControlFlow::Break(()))
        });
        ground
    }

    /// Visits the unbound variables in a variable's value, or the variable itself. Returns
    /// whether the visit ran to its end.
    #[inline]
    pub(crate) fn each_unbound(&self, index: u32, mut visit: impl FnMut(u32) -> ControlFlow<()>) -> bool {
        match self.root_at(index) {
            (root, Value::Unbound) => visit(root).is_continue(),
            (root, Value::Boxed(_)) => self.descend(root, &mut visit).is_continue(),
            _ => true,
        }
    }

    fn descend(&self, root: u32, visit: &mut dyn FnMut(u32) -> ControlFlow<()>) -> ControlFlow<()> {
        let mut open = SmallVec::<[u32; 16]>::from_slice(&[root]);
        let mut seen = Seen::default();
        while let Some(root) = open.pop() {
            match &self.cells[root as usize].value {
                Value::Unbound => visit(root)?,
                Value::Boxed(term) if seen.is_new(root, root) => {
                    term.visit(&mut |var| open.push(self.root(var).0));
                }
                _ => {}
            }
        }
        ControlFlow::Continue(())
    }

    #[inline]
    pub(crate) fn mark_nested<T: Term>(&mut self, value: &T) {
        value.visit(&mut |var| {
            let root = self.root(var).0;
            self.cells[root as usize].size |= NESTED;
        });
    }

    #[inline]
    pub(crate) fn is_nested(&self, root: u32) -> bool {
        self.cells[root as usize].size & NESTED != 0
    }

    /// Gives an unbound root its value.
    #[inline(always)]
    pub(crate) fn bind(&mut self, root: u32, value: Value) {
        // There is nothing to drop, and saying so saves a test and a call.
        std::mem::forget(std::mem::replace(&mut self.cells[root as usize].value, value));
        self.changed.push(root);
    }

    /// Joins two unbound roots: the smaller class, or else the younger, goes under the other.
    #[inline]
    pub(crate) fn join(&mut self, a: u32, b: u32) {
        let size = |root: u32| self.cells[root as usize].size & !NESTED;
        let (child, parent) = if (size(a), b) < (size(b), a) { (a, b) } else { (b, a) };
        self.link(child, parent);
    }

    /// Puts an unbound root under another root.
    #[inline]
    pub(crate) fn link(&mut self, child: u32, parent: u32) {
        let size = self.cells[child as usize].size;
        let total = &mut self.cells[parent as usize].size;
        *total = (*total + (size & !NESTED)) | (size & NESTED);
        self.bind(child, Value::Link(parent));
    }

    #[inline]
    pub(crate) fn extent(&self) -> Extent {
        Extent { cells: self.cells.len(), changed: self.changed.len() }
    }

    pub(crate) fn undo(&mut self, extent: Extent) {
        for index in self.changed.drain(extent.changed..).rev() {
            let cell = &mut self.cells[index as usize];
            if let Value::Link(parent) = std::mem::replace(&mut cell.value, Value::Unbound) {
                let size = cell.size & !NESTED;
                self.cells[parent as usize].size -= size;
            }
        }
        self.cells.truncate(extent.cells);
        while self.names.pop_if(|(var, _)| var.index() as usize >= extent.cells).is_some() {}
    }
}

/// The pairs of variables that a walk has entered. It keeps shared terms from costing
/// exponential time, and starts to remember only once the walk is long.
#[derive(Default)]
pub(crate) struct Seen {
    steps: usize,
    pairs: Option<HashSet<(u32, u32)>>,
}

impl Seen {
    pub fn is_new(&mut self, a: u32, b: u32) -> bool {
        self.steps += 1;
        self.steps < 32 || self.pairs.get_or_insert_default().insert((a, b))
    }
}
