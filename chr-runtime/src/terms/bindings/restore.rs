//! What saving reads of the variables, and how loading makes them again.
//!
//! Only classes are saved: how the members of one were linked shows in no answer.

use std::borrow::Cow;

use super::{Bindings, NESTED, RawVar, Recycling, Term, Value};
use crate::capacity::MOST;

/// Ages go on rising after a load, and must not overflow.
const OLDEST: u64 = 1 << 62;

pub struct Class {
    pub root: RawVar,
    pub age: u64,
    pub members: u32,
    pub is_bound: bool,
    /// Several classes may have the same one.
    pub compound: Option<u32>,
}

impl Bindings {
    pub(crate) fn class_of(&self, var: RawVar) -> Class {
        let (index, value) = self.root(var);
        let cell = &self.cells[index as usize];
        Class {
            root: self.handle(index).raw,
            age: self.age(index),
            members: cell.size & !NESTED,
            is_bound: !matches!(value, Value::Unbound),
            compound: if let Value::Compound(compound) = value { Some(*compound) } else { None },
        }
    }
}

/// Bindings that are being loaded. Its errors say what is wrong with the data.
#[derive(Default)]
pub struct Restoration {
    bindings: Bindings,
    /// For each cell.
    ages: Vec<u64>,
    /// For each class. Their roots are the first cells.
    members: Vec<u32>,
}

impl Restoration {
    /// Adds a class. All of them come before the first name.
    pub(crate) fn add(&mut self, age: u64, members: u32) -> Result<RawVar, &'static str> {
        self.members.push(members.clamp(1, !NESTED));
        self.add_cell(age)
    }

    fn add_cell(&mut self, age: u64) -> Result<RawVar, &'static str> {
        if self.ages.len() == MOST {
            return Err("it has too many variables");
        }
        self.ages.push(age);
        Ok(self.bindings.push_cell(Value::Unbound))
    }

    pub(crate) fn is_bound(&self, root: RawVar) -> bool {
        !matches!(self.bindings.cells[root.index() as usize].value, Value::Unbound)
    }

    /// There is no occurs check until the end.
    pub(crate) fn bind<T: Term>(&mut self, root: RawVar, term: T) {
        let is_ground = self.bindings.mark_nested(&term, u32::MAX).is_ground();
        self.bindings.cells[root.index() as usize].value = self.bindings.wrap(term, is_ground);
    }

    pub(crate) fn share(&mut self, owner: RawVar, root: RawVar) {
        let cells = &mut self.bindings.cells;
        cells[root.index() as usize].value = cells[owner.index() as usize].value;
    }

    /// Each name has a variable of its own, so a further name of a class adds a member to it.
    pub(crate) fn name(
        &mut self,
        root: RawVar,
        name: &str,
        of_type: Cow<'static, str>,
    ) -> Result<(), &'static str> {
        if self.bindings.names.oldest(root.index()).is_none() {
            self.bindings.names.add(root, name, of_type);
        } else {
            let member = self.add_cell(self.ages[root.index() as usize])?;
            self.bindings.names.add(member, name, of_type);
            self.bindings.link(member.index(), root.index());
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, next_age: u64) -> Result<Bindings, &'static str> {
        self.check_ages(next_age)?;
        if self.has_cycle() {
            return Err("a term contains itself");
        }

        for (cell, members) in self.bindings.cells.iter_mut().zip(self.members) {
            cell.size = cell.size & NESTED | members;
        }
        if next_age > 0 {
            self.bindings.recycling = Some(Recycling::with_ages(self.ages, next_age).into());
        }
        self.bindings.settle();
        Ok(self.bindings)
    }

    fn check_ages(&self, next_age: u64) -> Result<(), &'static str> {
        let mut ages = self.ages[..self.members.len()].to_vec();
        ages.push(next_age);
        ages.sort_unstable();
        let are_distinct = ages.is_sorted_by(|a, b| a < b);
        if are_distinct && ages.last() == Some(&next_age) && next_age < OLDEST {
            Ok(())
        } else {
            Err("the ages of its variables do not fit together")
        }
    }

    /// Takes away the variables and compounds that nothing left refers to. A cycle would remain.
    fn has_cycle(&self) -> bool {
        let Bindings { cells, heap, .. } = &self.bindings;
        // The nodes are the cells, and then the compounds.
        let nodes = cells.len() + heap.len();
        let each_part =
            |node: usize, visit: &mut dyn FnMut(usize)| match cells.get(node).map(|cell| cell.value) {
                Some(Value::Compound(compound)) => visit(cells.len() + compound as usize),
                Some(_) => {}
                None => heap.term((node - cells.len()) as u32).visit(&mut |var| visit(var.index() as usize)),
            };

        let mut references = vec![0_usize; nodes];
        (0..nodes).for_each(|node| each_part(node, &mut |part| references[part] += 1));
        let mut free: Vec<usize> = (0..nodes).filter(|&node| references[node] == 0).collect();
        let mut taken = 0;
        while let Some(node) = free.pop() {
            taken += 1;
            each_part(node, &mut |part| {
                references[part] -= 1;
                if references[part] == 0 {
                    free.push(part);
                }
            });
        }
        taken < nodes
    }
}
