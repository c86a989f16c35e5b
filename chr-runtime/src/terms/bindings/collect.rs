//! Frees the variables that nothing can reach.
//!
//! The host holds variables by their indices, so none can move: a free cell is used again, under a
//! new tag. Only the variables of the newest level are freed. All that a checkpoint can bring back
//! is older, and refers to older ones alone.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use hashbrown::HashSet;

use super::{Bindings, Cell, Extent, NESTED, Places, RawVar, Value};
use crate::terms::Roots;

#[derive(Clone)]
pub(super) struct Recycling {
    /// For each cell. See [`Bindings::age`].
    pub ages: Vec<u64>,
    pub next_age: u64,
    /// The cells that hold a variable, oldest first.
    in_use: Vec<u32>,
    /// The lowest is used first, so that the end of the array empties.
    free: BinaryHeap<Reverse<u32>>,
    lost_members: Vec<LostMembers>,
}

/// Freed variables that still count in the size of an older class. Undoing must take them out.
#[derive(Clone, Copy)]
struct LostMembers {
    /// The first age of their level.
    age: u64,
    parent: u32,
    count: u32,
}

impl Recycling {
    fn new(cells: usize) -> Self {
        Self::with_ages((0..cells as u64).collect(), cells as u64)
    }

    /// For cells that are all in use.
    pub fn with_ages(ages: Vec<u64>, next_age: u64) -> Self {
        let mut in_use: Vec<u32> = (0..ages.len() as u32).collect();
        in_use.sort_unstable_by_key(|&index| ages[index as usize]);
        Self { ages, next_age, in_use, free: BinaryHeap::new(), lost_members: Vec::new() }
    }

    pub fn is_exhausted(&self) -> bool {
        self.free.is_empty()
    }

    fn release(&mut self, index: u32, cells: &mut [Cell]) {
        let cell = &mut cells[index as usize];
        *cell = Cell { value: Value::Unbound, tag: !cell.tag, size: 1 };
        self.free.push(Reverse(index));
    }

    /// The place in `in_use` of the first variable whose age is at least this.
    fn first_since(&self, age: u64) -> usize {
        self.in_use.partition_point(|&index| self.ages[index as usize] < age)
    }
}

/// The variables and the compounds that can be reached.
#[derive(Default)]
pub(crate) struct Reached {
    variables: HashSet<u32>,
    compounds: HashSet<u32>,
}

impl Bindings {
    /// A new unbound variable.
    #[inline(never)]
    pub(super) fn push_recycled(&mut self) -> RawVar {
        let value = Value::Unbound;
        let var = match self.recycling.as_mut().and_then(|recycling| recycling.free.pop()) {
            Some(Reverse(index)) => {
                let var = RawVar::new(index, self.tags.next() as u32);
                self.cells[index as usize] = Cell { value, tag: var.tag(), size: 1 };
                var
            }
            None => self.push_cell(value),
        };
        if let Some(recycling) = &mut self.recycling {
            recycling.ages.resize(self.cells.len(), 0);
            recycling.ages[var.index() as usize] = recycling.next_age;
            recycling.next_age += 1;
            recycling.in_use.push(var.index());
        }
        var
    }

    /// Frees the variables from this age on.
    #[inline(never)]
    pub(super) fn undo_recycled(&mut self, age: u64) {
        let Some(recycling) = &mut self.recycling else { return };
        while let Some(lost) = recycling.lost_members.pop_if(|lost| lost.age >= age) {
            self.cells[lost.parent as usize].lose(lost.count);
        }
        while let Some(index) = recycling.in_use.pop_if(|index| recycling.ages[*index as usize] >= age) {
            recycling.release(index, &mut self.cells);
        }
        recycling.next_age = age;
    }

    /// Frees what was made since `level`, or with none ever, unless it has been reached.
    pub(crate) fn collect(&mut self, reached: &Reached, level: Option<Extent>) {
        let start = level.unwrap_or_default();
        let mut recycling = self.recycling.take().unwrap_or_else(|| Recycling::new(self.cells.len()).into());
        let young = recycling.in_use.split_off(recycling.first_since(start.age));
        let (survivors, garbage): (Vec<u32>, Vec<u32>) =
            young.into_iter().partition(|index| reached.variables.contains(index));
        if level.is_some() {
            self.note_lost_members(&mut recycling, &garbage, start.age);
        } else {
            recycling.lost_members.clear();
        }
        recycling.in_use.extend(survivors);
        garbage.into_iter().for_each(|index| recycling.release(index, &mut self.cells));
        self.changed.retain(|index| reached.variables.contains(index));
        self.places = Places::default();

        let new_places = self.heap.retain(start.heap, |compound| reached.compounds.contains(&compound));
        for &index in &recycling.in_use {
            if let Value::Compound(compound) = &mut self.cells[index as usize].value {
                *compound = new_places.get(compound).copied().unwrap_or(*compound);
            }
        }
        self.give_back_memory(&mut recycling);
        self.recycling = Some(recycling);
    }

    /// All that can be reached from `roots`, from a name or from what is older than `level`. `None` if
    /// that is not known.
    pub(crate) fn reach(&self, mut roots: Roots, level: Option<Extent>) -> Option<Reached> {
        roots.variables.extend(self.names.iter().map(|(var, _)| var));
        roots.variables.extend(&self.constants.variables);
        let age = level.unwrap_or_default().age;
        let mut open = match &self.recycling {
            Some(recycling) => recycling.in_use[..recycling.first_since(age)].to_vec(),
            None => (0..age as u32).collect(),
        };
        let mut reached = Reached::default();
        while !roots.are_unknown {
            open.extend(roots.variables.drain(..).filter(|&var| self.owns(var)).map(RawVar::index));
            let Some(index) = open.pop() else { return Some(reached) };
            if !reached.variables.insert(index) {
                continue;
            }
            match self.cells[index as usize].value {
                Value::Link(parent) => open.push(parent),
                Value::Compound(compound) if reached.compounds.insert(compound) => {
                    self.heap.term(compound).reach(&mut roots);
                }
                _ => {}
            }
        }
        None
    }

    fn note_lost_members(&self, recycling: &mut Recycling, garbage: &[u32], age: u64) {
        let mut counts = BTreeMap::<u32, u32>::new();
        let mut add = |parent: u32, count: u32| {
            let total = counts.entry(parent).or_default();
            *total = total.saturating_add(count);
        };
        while let Some(lost) = recycling.lost_members.pop_if(|lost| lost.age >= age) {
            add(lost.parent, lost.count);
        }
        for cell in garbage.iter().map(|&index| self.cells[index as usize]) {
            if let Value::Link(parent) = cell.value {
                add(parent, cell.size & !NESTED);
            }
        }
        counts.retain(|&parent, _| recycling.ages[parent as usize] < age);
        recycling.lost_members.extend(counts.into_iter().map(|(parent, count)| LostMembers {
            age,
            parent,
            count,
        }));
    }

    fn give_back_memory(&mut self, recycling: &mut Recycling) {
        let end = recycling.in_use.iter().max().map_or(0, |&last| last + 1);
        if (end as usize) < self.cells.len() {
            self.cells.truncate(end as usize);
            recycling.ages.truncate(end as usize);
            recycling.free.retain(|&Reverse(index)| index < end);
        }
        self.cells.shrink_to_fit();
        self.changed.shrink_to_fit();
        recycling.ages.shrink_to_fit();
        recycling.in_use.shrink_to_fit();
        recycling.free.shrink_to_fit();
    }
}
