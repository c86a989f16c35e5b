//! Equality of terms: asked by heads and guards, told by bodies. Both keep their own work list,
//! so the depth of a term costs no stack.

use std::ops::ControlFlow;

use super::bindings::Seen;
use super::{Bindings, Pairs, RawVar, Side, Term, Value, Var};

impl Bindings {
    /// Whether two variables are equal already.
    #[inline(always)]
    pub fn same_var<T>(&self, a: &Var<T>, b: &Var<T>) -> bool {
        a.raw.index() == b.raw.index()
            || match (self.root(a.raw), self.root(b.raw)) {
                ((a, Value::Unbound), (b, _)) | ((a, _), (b, Value::Unbound)) => a == b,
                ((_, Value::I64(left)), (_, Value::I64(right))) => left == right,
                _ => self.same_bound(a.raw, b.raw),
            }
    }

    fn same_bound(&self, a: RawVar, b: RawVar) -> bool {
        self.same_pairs(Pairs::from_slice(&[(a, b)]))
    }

    /// Whether two terms are equal already.
    #[inline]
    pub fn same<T: Term>(&self, a: &T, b: &T) -> bool {
        let mut pairs = Pairs::new();
        a.zip(b, &mut pairs) && (T::FLAT || self.same_pairs(pairs))
    }

    #[inline]
    pub(crate) fn same_sides<T: Term>(&self, a: Side<&T>, b: Side<&T>) -> bool {
        match (a, b) {
            (Side::Var(a), Side::Var(b)) => self.same_var::<T>(&Var::new(a), &Var::new(b)),
            (Side::Value(a), Side::Value(b)) => self.same(a, b),
            (Side::Var(var), Side::Value(value)) | (Side::Value(value), Side::Var(var)) => {
                T::unwrap(self.root(var).1).is_some_and(|bound| self.same(bound, value))
            }
        }
    }

    fn same_pairs(&self, mut pairs: Pairs) -> bool {
        let mut seen = Seen::default();
        while let Some((a, b)) = pairs.pop() {
            let ((a, left), (b, right)) = (self.root(a), self.root(b));
            if a != b && seen.is_new(a, b) && !left.zip(right, &mut pairs) {
                return false;
            }
        }
        true
    }

    /// Makes two sides equal. After `false` the bindings are good only for undoing.
    #[inline(always)]
    pub(crate) fn unify<T: Term>(&mut self, a: Side<T>, b: Side<T>) -> bool {
        match (a, b) {
            (Side::Var(a), Side::Var(b)) if T::FLAT => self.unify_flat::<T>(a, b),
            (Side::Var(a), Side::Var(b)) => self.unify_pairs(Pairs::from_slice(&[(a, b)])),
            (Side::Value(a), Side::Value(b)) => {
                let mut pairs = Pairs::new();
                a.zip(&b, &mut pairs) && (T::FLAT || self.unify_pairs(pairs))
            }
            (Side::Var(var), Side::Value(value)) | (Side::Value(value), Side::Var(var)) => {
                let ((root, held), mut pairs) = (self.root(var), Pairs::new());
                match T::unwrap(held) {
                    Some(bound) => bound.zip(&value, &mut pairs) && (T::FLAT || self.unify_pairs(pairs)),
                    None => self.assign(root, value),
                }
            }
        }
    }

    /// With no variable inside a value, there is no work list and no occurs check.
    #[inline]
    fn unify_flat<T: Term>(&mut self, a: RawVar, b: RawVar) -> bool {
        let ((a, left), (b, right)) = (self.root(a), self.root(b));
        match (T::unwrap(left), T::unwrap(right)) {
            (Some(left), Some(right)) => return self.same(left, right),
            // A copy of the value is found sooner than a link to it.
            (None, Some(_)) => self.bind(a, right.clone()),
            (Some(_), None) => self.bind(b, left.clone()),
            (None, None) if a == b => {}
            (None, None) => self.join(a, b),
        }
        true
    }

    #[inline(always)]
    fn assign<T: Term>(&mut self, root: u32, value: T) -> bool {
        self.mark_nested(&value);
        let mut cyclic = false;
        value.visit(&mut |var| cyclic = cyclic || self.occurs(root, self.root(var).0));
        if !cyclic {
            self.bind(root, value.wrap());
        }
        !cyclic
    }

    fn unify_pairs(&mut self, mut pairs: Pairs) -> bool {
        let mut seen = Seen::default();
        while let Some((a, b)) = pairs.pop() {
            if !self.unify_vars(a, b, &mut pairs, &mut seen) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn unify_vars(&mut self, a: RawVar, b: RawVar, pairs: &mut Pairs, seen: &mut Seen) -> bool {
        match (self.root(a), self.root(b)) {
            ((a, _), (b, _)) if a == b => {}
            ((a, Value::Unbound), (b, Value::Unbound)) => self.join(a, b),
            ((free, Value::Unbound), (bound, _)) | ((bound, _), (free, Value::Unbound)) => {
                if self.occurs(free, bound) {
                    return false;
                }
                self.link(free, bound);
            }
            ((a, left), (b, right)) => return !seen.is_new(a, b) || left.zip(right, pairs),
        }
        true
    }

    #[inline]
    fn occurs(&self, free: u32, within: u32) -> bool {
        let other = |var| if var == free { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        self.is_nested(free) && !self.each_unbound(within, other)
    }
}
