//! Equality of terms: asked by heads and guards, told by bodies. Both keep their own work list,
//! so the depth of a term costs no stack.

use std::ops::ControlFlow;

use super::pairs::OpenPairs;
use super::walk::Seen;
use super::{Bindings, Pairs, RawVar, Side, Term, Value, Var, holds_variables};

/// The most compounds in a term that the occurs check takes for small.
const SMALL: u32 = 4;

impl Bindings {
    /// Whether two variables are equal already.
    #[inline(always)]
    pub(crate) fn same_var<T: Term>(&self, a: &Var<T>, b: &Var<T>) -> bool {
        if a.raw.index() == b.raw.index() {
            return true;
        }
        match (self.root(a.raw), self.root(b.raw)) {
            ((a, Value::Unbound), (b, _)) | ((a, _), (b, Value::Unbound)) => a == b,
            _ => self.same_bound_vars::<T>(a.raw, b.raw),
        }
    }

    #[cold]
    #[inline]
    fn same_bound_vars<T: Term>(&self, a: RawVar, b: RawVar) -> bool {
        match (self.root(a), self.root(b)) {
            ((a, _), (b, _)) if holds_variables::<T>() => self.same_pairs(&mut OpenPairs::from([(a, b)])),
            ((_, left), (_, right)) => match (T::unwrap(left, &self.heap), T::unwrap(right, &self.heap)) {
                (Some(left), Some(right)) => left.is_same_term(right, self),
                _ => false,
            },
        }
    }

    #[inline]
    pub(crate) fn same_sides<T: Term>(&self, a: Side<&T>, b: Side<&T>) -> bool {
        match (a, b) {
            (Side::Var(a), Side::Var(b)) => self.same_var::<T>(&Var::new(a), &Var::new(b)),
            (Side::Value(a), Side::Value(b)) => a.is_same_term(b, self),
            (Side::Var(var), Side::Value(term)) | (Side::Value(term), Side::Var(var)) => {
                self.value::<T>(&Var::new(var)).is_some_and(|value| value.is_same_term(term, self))
            }
        }
    }

    /// Whether the two variables of each pair are equal already.
    pub(super) fn same_pairs(&self, open: &mut OpenPairs) -> bool {
        let mut seen = Seen::default();
        while let Some((a, b)) = open.pop() {
            let (a, left) = self.root_at(a);
            let (b, right) = self.root_at(b);
            if a != b
                && seen.is_new((a, b))
                && !left.zip(right, &self.heap, &mut Pairs::of_stored(self, open))
            {
                return false;
            }
        }
        true
    }

    /// Makes two sides equal. After `false` the bindings are good only for undoing.
    #[inline(always)]
    pub(crate) fn unify<T: Term>(&mut self, a: Side<T>, b: Side<T>) -> bool {
        let mut open = OpenPairs::new();
        match (a, b) {
            (Side::Var(a), Side::Var(b)) if !holds_variables::<T>() => return self.unify_flat::<T>(a, b),
            (Side::Var(a), Side::Var(b)) => return self.unify_nested::<T>(a, b),
            (Side::Value(a), Side::Value(b)) => {
                if !a.zip(&b, &mut Pairs::new(self, &mut open)) {
                    return self.terms_clash(&a, &b);
                }
            }
            (Side::Var(var), Side::Value(term)) | (Side::Value(term), Side::Var(var)) => {
                let (root, value) = self.root(var);
                let Some(value) = T::unwrap(value, &self.heap) else { return self.assign(root, term) };
                if !value.zip(&term, &mut Pairs::new(self, &mut open)) {
                    return self.root_clashes(root, &{ term });
                }
            }
        }
        !holds_variables::<T>() || self.unify_pairs(&mut open)
    }

    /// Most equations are decided in the top layer, whose type is known here.
    fn unify_nested<T: Term>(&mut self, a: RawVar, b: RawVar) -> bool {
        let (a, left) = self.root(a);
        let (b, right) = self.root(b);
        if matches!((left, right), (Value::Compound(left), Value::Compound(right)) if left == right) {
            return true;
        }

        let mut open = OpenPairs::new();
        match (T::unwrap(left, &self.heap), T::unwrap(right, &self.heap)) {
            (Some(left), Some(right)) => {
                if !left.zip(right, &mut Pairs::of_stored(self, &mut open)) {
                    return self.roots_clash(a, b);
                }
            }
            _ => open.push((a, b)),
        }
        self.unify_pairs(&mut open)
    }

    /// With no variable inside a value, there is no work list and no occurs check.
    #[inline]
    fn unify_flat<T: Term>(&mut self, a: RawVar, b: RawVar) -> bool {
        let (a, left) = self.root(a);
        let (b, right) = self.root(b);
        match (T::unwrap(left, &self.heap), T::unwrap(right, &self.heap)) {
            (Some(left), Some(right)) => return left.is_same_term(right, self) || self.roots_clash(a, b),
            // A copy of the value is found sooner than a link to it.
            (None, Some(_)) => self.bind(a, *right),
            (Some(_), None) => self.bind(b, *left),
            (None, None) if a == b => {}
            (None, None) => self.join(a, b),
        }
        true
    }

    /// Binds an unbound root, unless it occurs in the term.
    #[inline(always)]
    fn assign<T: Term>(&mut self, root: u32, term: T) -> bool {
        let parts = self.mark_nested(&term, root);
        let mut is_cyclic = parts.have_sought;
        if parts.have_open_value && self.is_nested(root) {
            term.visit(&mut |var| is_cyclic = is_cyclic || self.occurs(root, var.index()));
        }
        if is_cyclic {
            return self.root_occurs(root, &{ term });
        }
        let value = self.wrap(term, parts.is_ground());
        self.bind(root, value);
        true
    }

    /// Goes layer by layer, so that terms which differ near the top are not followed to the bottom.
    fn unify_pairs(&mut self, open: &mut OpenPairs) -> bool {
        let mut seen = Seen::default();
        let mut layer = open;
        let mut below = &mut OpenPairs::new();
        loop {
            if !layer.iter().all(|&(a, b)| self.unify_pair(a, b, &mut seen, below)) {
                return false;
            }
            if below.is_empty() {
                return true;
            }
            layer.clear();
            std::mem::swap(&mut layer, &mut below);
        }
    }

    #[inline(always)]
    fn unify_pair(&mut self, a: u32, b: u32, seen: &mut Seen<(u32, u32)>, below: &mut OpenPairs) -> bool {
        match (self.root_at(a), self.root_at(b)) {
            ((a, _), (b, _)) if a == b => {}
            ((a, Value::Unbound), (b, Value::Unbound)) => self.join(a, b),
            ((free, Value::Unbound), (bound, &value)) | ((bound, &value), (free, Value::Unbound)) => {
                match value {
                    _ if self.is_known_ground(&value) => self.bind(free, value),
                    _ if self.occurs(free, bound) => return self.root_occurs(free, &self.handle(bound)),
                    _ => self.link(free, bound),
                }
            }
            ((a, left), (b, right)) => {
                return !seen.is_new((a, b))
                    || left.zip(right, &self.heap, &mut Pairs::of_stored(self, below))
                    || self.roots_clash(a, b);
            }
        }
        true
    }

    #[inline]
    fn occurs(&self, free: u32, within: u32) -> bool {
        self.is_nested(free) && self.occurs_nested(free, within)
    }

    fn occurs_nested(&self, free: u32, within: u32) -> bool {
        let mut patience = SMALL;
        self.occurs_in_small(free, within, &mut patience).unwrap_or_else(|| {
            let find = |var| if var == free { ControlFlow::Break(var) } else { ControlFlow::Continue(()) };
            self.each_unbound(within, find).is_break()
        })
    }

    /// Recursion is quicker to start than a walk, but learns nothing. `None` once it has entered `patience`
    /// compounds.
    fn occurs_in_small(&self, free: u32, within: u32, patience: &mut u32) -> Option<bool> {
        match self.root_at(within) {
            (_, value @ &Value::Compound(compound)) if !self.is_known_ground(value) => {
                *patience = patience.checked_sub(1)?;
                let mut outcome = Some(false);
                self.heap.term(compound).visit(&mut |var| {
                    if outcome == Some(false) {
                        outcome = self.occurs_in_small(free, var.index(), patience);
                    }
                });
                outcome
            }
            (root, _) => Some(root == free),
        }
    }
}
