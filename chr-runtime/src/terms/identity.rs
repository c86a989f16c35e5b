//! A key that follows a variable, and not its value.

use std::fmt;

use super::{Key, Pairs, RawVar, Roots, Structure, Term, Var};

/// A variable itself, whatever its value.
///
/// Two `Var`s are equal once they have equal values. Two identities are equal only if their variables were
/// unified while both were unbound. So constraints that are filed under an identity stay with that one
/// variable when it gets a value, and follow it when it becomes one with another. Binding the variable
/// costs them nothing.
///
/// ```
/// use chr_runtime::{Handler, Identity, Var, chr};
///
/// chr! {
///     handler notes {
///         constraint note(#[key] Identity<i64>, &'static str);
///     }
/// }
///
/// let mut h = Notes::new();
/// let [x, y, z]: [Var<i64>; 3] = [h.var(), h.var(), h.var()];
/// h.note(Identity(x), "x")?;
/// h.note(Identity(y), "y")?;
/// h.note(Identity(z), "z")?;
/// h.unify(x, y)?;
/// h.unify(x, 1)?;
/// h.unify(z, 1)?;
/// assert_eq!(h.lookup().note(Identity(y)).count(), 2);
/// assert_eq!(h.lookup().note(Identity(z)).count(), 1);
/// # Ok::<(), chr_runtime::Error>(())
/// ```
///
/// If a variable is unified with one whose value holds further variables, the two may get one identity.
pub struct Identity<T>(pub Var<T>);

impl<T> Clone for Identity<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Identity<T> {}

impl<T> fmt::Debug for Identity<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: Term> Term for Identity<T> {
    type Shared = Identity<T::Shared>;

    fn replace_variables(&mut self, replace: &mut dyn FnMut(RawVar) -> RawVar) {
        self.0.replace_variables(replace);
    }
}

impl<T: Term> Structure for Identity<T> {
    #[inline(always)]
    fn zip(&self, other: &Self, pairs: &mut Pairs<'_>) -> bool {
        self.is_same_term(other, pairs.bindings())
    }

    #[inline]
    fn visit(&self, visit: &mut (impl FnMut(RawVar) + ?Sized)) {
        visit(self.0.raw);
    }

    fn reach(&self, roots: &mut Roots) {
        self.0.reach(roots);
    }

    #[inline(always)]
    fn hash_into(&self, key: &mut Key<'_>) {
        key.identity(self.0.raw);
    }

    #[inline]
    fn holds_variables(_: u32) -> bool {
        true
    }

    #[inline]
    fn is_flat_variable() -> bool {
        true
    }

    #[inline]
    fn is_identity() -> bool {
        true
    }

    #[inline]
    fn as_raw_variable(&self) -> Option<RawVar> {
        Some(self.0.raw)
    }

    #[inline(always)]
    fn is_same_term(&self, other: &Self, bindings: &super::Bindings) -> bool {
        self.0.raw.index() == other.0.raw.index()
            || bindings.root(self.0.raw).0 == bindings.root(other.0.raw).0
    }
}
