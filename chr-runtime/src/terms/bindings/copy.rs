//! Copies a term with new variables, and lists the variables of one. Both keep their own stack, enter a shared
//! part once, and a part that is known to be ground not at all.

use std::any::TypeId;

use hashbrown::{HashMap, HashSet};

use super::{Bindings, NESTED, RawVar, Term, Value, Var};
use crate::terms::{Roots, Structure};

const UNREACHABLE_FIELD: &str = "`copy` cannot replace a variable of this term: a type with `#[term(by)]` must keep its \
     variables in fields that are terms, or collections of terms";

enum Task {
    Enter(RawVar),
    /// The variables in the value of this root have all been entered.
    Leave {
        root: u32,
        compound: u32,
    },
}

/// For each root that has been entered, its copy. `None` if it stays as it is.
type Copies = HashMap<u32, Option<RawVar>>;

impl Bindings {
    /// The built-in `chr::copy`.
    pub(crate) fn copy<T: Term>(&mut self, term: &T, keep: &impl Structure) -> T {
        let mut tasks = Vec::new();
        term.visit(&mut |var| tasks.extend((!self.is_ground(var)).then_some(Task::Enter(var))));
        tasks.reverse();

        let mut copy = term.clone();
        if !tasks.is_empty() {
            let mut copies = self.unbound_roots(keep).map(|root| (root, None)).collect();
            self.copy_all(tasks, &mut copies);
            copy.replace_variables(&mut |var| self.copy_of(var, &copies).unwrap_or(var));
            copy.visit(&mut |var| assert!(self.copy_of(var, &copies).is_none(), "{UNREACHABLE_FIELD}"));
        }
        copy
    }

    fn copy_of(&self, var: RawVar, copies: &Copies) -> Option<RawVar> {
        copies.get(&self.root(var).0).copied().flatten()
    }

    fn copy_all(&mut self, mut tasks: Vec<Task>, copies: &mut Copies) {
        while let Some(task) = tasks.pop() {
            match task {
                Task::Leave { root, compound } => {
                    let copy = self.copy_compound(compound, copies);
                    copies.insert(root, copy);
                }
                Task::Enter(var) => match self.root(var) {
                    (root, value) if self.is_known_ground(value) || copies.contains_key(&root) => {}
                    (root, &Value::Compound(compound)) => {
                        tasks.push(Task::Leave { root, compound });
                        let first = tasks.len();
                        self.heap.term(compound).visit(&mut |var| tasks.push(Task::Enter(var)));
                        tasks[first..].reverse();
                    }
                    (root, _) => _ = copies.insert(root, Some(self.fresh::<()>().raw)),
                },
            }
        }
    }

    /// `None` if none of its parts has a copy.
    fn copy_compound(&mut self, compound: u32, copies: &Copies) -> Option<RawVar> {
        let mut replacements = HashMap::new();
        self.heap.term(compound).visit(&mut |var| {
            replacements.extend(self.copy_of(var, copies).map(|copy| (var.index(), copy)));
        });
        if replacements.is_empty() {
            return None;
        }

        replacements.values().for_each(|copy| self.cells[copy.index() as usize].size |= NESTED);
        let copy =
            self.heap.add_copy(compound, &mut |var| replacements.get(&var.index()).copied().unwrap_or(var));
        let is_replaced = |var: RawVar| !replacements.contains_key(&var.index());
        self.heap.term(copy).visit(&mut |var| assert!(is_replaced(var), "{UNREACHABLE_FIELD}"));
        Some(self.push::<()>(Value::Compound(copy)).raw)
    }

    fn unbound_roots(&self, term: &impl Structure) -> impl Iterator<Item = u32> {
        self.typed_unbound(term).into_iter().map(|(var, _)| var.index())
    }

    /// The built-in `chr::variables`.
    pub(crate) fn variables<T: 'static>(&self, term: &impl Structure) -> Vec<Var<T>> {
        let all = self.typed_unbound(term).into_iter();
        all.filter(|(_, ty)| *ty == TypeId::of::<T>()).map(|(var, _)| Var::new(var)).collect()
    }

    /// The roots of the unbound variables, in the order in which they first appear.
    fn typed_unbound(&self, term: &impl Structure) -> Vec<(RawVar, TypeId)> {
        let mut open = Roots::typed(|roots| term.reach(roots));
        open.reverse();

        let mut found = Vec::new();
        let mut entered = HashSet::new();
        while let Some((var, ty)) = open.pop() {
            match self.root(var) {
                (root, value) if self.is_known_ground(value) || !entered.insert(root) => {}
                (_, &Value::Compound(compound)) => {
                    open.extend(
                        Roots::typed(|roots| self.heap.term(compound).reach(roots)).into_iter().rev(),
                    );
                }
                (root, _) => found.push((self.handle(root).raw, ty)),
            }
        }
        found
    }
}
