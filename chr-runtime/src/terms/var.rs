//! Handles to logical variables.

use std::fmt;
use std::marker::PhantomData;

use super::{Bindings, Term, print, roots};

/// A logical variable: unbound, equal to other variables, or bound to a `T`.
///
/// It is a handle, and means something only to the handler that made it and to later clones of
/// that handler. So it has no `==`: ask [`State::equal`](crate::State::equal), or write `X = Y`
/// in a rule.
pub struct Var<T> {
    pub(crate) raw: RawVar,
    value: PhantomData<T>,
}

/// A variable of any type: its index and its tag, in one word so that they move as one.
#[derive(Clone, Copy)]
pub struct RawVar(u64);

impl RawVar {
    /// No handler owns it.
    pub(crate) const STRANGER: Self = Self(u64::MAX);

    #[inline]
    pub(crate) fn new(index: u32, tag: u32) -> Self {
        Self(u64::from(tag) << 32 | u64::from(index))
    }

    /// Tells apart the handles of one handler, whether or not their variables are equal.
    #[inline]
    pub fn index(self) -> u32 {
        self.0 as u32
    }

    /// Tells apart all handles.
    #[cfg(feature = "serde")]
    pub(crate) fn bits(self) -> u64 {
        self.0
    }

    /// Tells this variable from others that had, or have elsewhere, the same index.
    #[inline]
    pub(crate) fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

impl<T> Var<T> {
    pub(crate) fn new(raw: RawVar) -> Self {
        Self { raw, value: PhantomData }
    }
}

#[inline]
pub fn raw<T>(var: Var<T>) -> RawVar {
    var.raw
}

impl<T> Clone for Var<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Var<T> {}

impl<T> From<&Var<T>> for Var<T> {
    fn from(var: &Self) -> Self {
        *var
    }
}

impl<T> fmt::Debug for Var<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        roots::notice(self.raw);
        print::write_variable(self.raw, f)
    }
}

/// One side of an equation.
pub enum Side<V> {
    Var(RawVar),
    Value(V),
}

/// What is accepted for a `Var<T>`: such a variable, or a `T`.
#[diagnostic::on_unimplemented(
    message = "expected `Var<{T}>` or `{T}`, found `{Self}`",
    label = "this is `{Self}`"
)]
pub trait IntoVar<T>: IntoArgument<Var<T>> {
    #[doc(hidden)]
    fn into_side(self) -> Side<T>;

    #[doc(hidden)]
    fn as_side(&self) -> Side<&T>;
}

#[diagnostic::do_not_recommend]
impl<T: Term> IntoVar<T> for T {
    #[inline]
    fn into_side(self) -> Side<T> {
        Side::Value(self)
    }

    #[inline]
    fn as_side(&self) -> Side<&T> {
        Side::Value(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T> IntoVar<T> for Var<T> {
    #[inline]
    fn into_side(self) -> Side<T> {
        Side::Var(self.raw)
    }

    #[inline]
    fn as_side(&self) -> Side<&T> {
        Side::Var(self.raw)
    }
}

/// What a constraint accepts for an argument that is declared as `A`. For a `Var<T>` that is any
/// [`IntoVar<T>`], which is the bound to write in generic code.
#[diagnostic::on_unimplemented(
    message = "expected `{A}` or a value for it, found `{Self}`",
    label = "this is `{Self}`"
)]
pub trait IntoArgument<A>: Sized {
    #[doc(hidden)]
    fn into_argument(self, bindings: &mut Bindings) -> A;

    /// Visits the variables that `into_argument` would put inside a new one.
    #[doc(hidden)]
    #[inline]
    fn wrapped_variables(&self, _: &mut dyn FnMut(RawVar)) {}
}

#[diagnostic::do_not_recommend]
impl<A> IntoArgument<A> for A {
    #[inline]
    fn into_argument(self, _: &mut Bindings) -> A {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Term> IntoArgument<Var<T>> for T {
    #[inline]
    fn into_argument(self, bindings: &mut Bindings) -> Var<T> {
        bindings.constant(self)
    }

    #[inline]
    fn wrapped_variables(&self, visit: &mut dyn FnMut(RawVar)) {
        self.visit(visit);
    }
}
