//! What is left of an equation once the shapes of its two sides have been compared.

use smallvec::SmallVec;

use super::{Bindings, Term, Value, Var, holds_variables};

/// Pairs of variables, by their indexes, that have yet to be compared or made equal.
pub(super) type OpenPairs = SmallVec<[(u32, u32); 8]>;

/// Collects the variables that must be equal for two terms to be.
///
/// A pair that is equal already is left out, and two values that differ at a glance end the
/// comparison. So most equations that fail do so before they have bound anything.
pub struct Pairs<'a> {
    bindings: &'a Bindings,
    open: &'a mut OpenPairs,
}

impl<'a> Pairs<'a> {
    #[inline(always)]
    pub(super) fn new(bindings: &'a Bindings, open: &'a mut OpenPairs) -> Self {
        Self { bindings, open }
    }

    /// Returns `false` if the two can never be equal.
    #[inline(always)]
    pub(super) fn add<T: Term>(&mut self, a: &Var<T>, b: &Var<T>) -> bool {
        let bindings = self.bindings;
        let (a, left) = bindings.root(a.raw);
        let (b, right) = bindings.root(b.raw);
        match (left, right) {
            _ if a == b => return true,
            (Value::Unbound, _) | (_, Value::Unbound) => {}
            (Value::Unit(left), Value::Unit(right)) => return left.position == right.position,
            _ if holds_variables::<T>() => {}
            _ => return self.zip_flat::<T>(left, right),
        }
        self.open.push((a, b));
        true
    }

    /// Two values that hold no variables. It is apart, so that a term with many fields stays small.
    fn zip_flat<T: Term>(&mut self, left: &Value, right: &Value) -> bool {
        let heap = &self.bindings.heap;
        let values = T::unwrap(left, heap).zip(T::unwrap(right, heap));
        values.is_some_and(|(left, right)| left.zip(right, self))
    }
}
