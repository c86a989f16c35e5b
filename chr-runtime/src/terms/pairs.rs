//! What is left of an equation once the shapes of its two sides have been compared.

use smallvec::SmallVec;

use super::{Bindings, Term, Value, Var, holds_variables};

/// Pairs of variables, by their indexes, that have yet to be compared or made equal.
pub(super) type OpenPairs = SmallVec<(u32, u32), 8>;

/// Collects the variables that must be equal for two terms to be.
///
/// Two values that differ at a glance end the comparison. So most equations that fail do so before
/// they have bound anything.
pub struct Pairs<'a> {
    bindings: &'a Bindings,
    open: &'a mut OpenPairs,
    /// The terms are values of variables, so their own variables are known to be the handler's.
    are_stored: bool,
}

impl<'a> Pairs<'a> {
    #[inline(always)]
    pub(super) fn new(bindings: &'a Bindings, open: &'a mut OpenPairs) -> Self {
        Self { bindings, open, are_stored: false }
    }

    #[inline(always)]
    pub(super) fn of_stored(bindings: &'a Bindings, open: &'a mut OpenPairs) -> Self {
        Self { bindings, open, are_stored: true }
    }

    #[inline(always)]
    pub(super) fn bindings(&self) -> &'a Bindings {
        self.bindings
    }

    /// Returns `false` if the two can never be equal.
    #[inline(always)]
    pub(super) fn add<T: Term>(&mut self, a: &Var<T>, b: &Var<T>) -> bool {
        let bindings = self.bindings;
        if !self.are_stored {
            bindings.assert_owned(a.raw);
            bindings.assert_owned(b.raw);
        }
        let (a, left) = bindings.root_at(a.raw.index());
        let b = b.raw.index();
        if !matches!(left, Value::Unbound) {
            let (_, right) = bindings.root_at(b);
            match (left, right) {
                (Value::Unit(left), Value::Unit(right)) => return left.position == right.position,
                (_, Value::Unbound) => {}
                (Value::Compound(left), Value::Compound(right)) if left == right => return true,
                (&Value::Compound(left), &Value::Compound(right))
                    if holds_variables::<T>()
                        && !bindings.heap.is_leaf(left)
                        && !bindings.heap.is_leaf(right) => {}
                _ => return self.zip_flat::<T>(left, right),
            }
        }
        self.open.push((a, b));
        true
    }

    /// Two values of which one holds no variables, so that this goes no deeper. It is apart, so that
    /// a term with many fields stays small.
    fn zip_flat<T: Term>(&mut self, left: &Value, right: &Value) -> bool {
        let heap = &self.bindings.heap;
        let values = T::unwrap(left, heap).zip(T::unwrap(right, heap));
        values.is_some_and(|(left, right)| left.zip(right, self))
    }
}
