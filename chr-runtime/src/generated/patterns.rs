//! What a pattern is matched against: the value behind any variables and pointers.

use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use super::{Equality, Operand};
use crate::terms::{Bindings, Depth, Structure, Term, Var};

/// An argument whose variables are watched, since it is a term.
#[derive(Clone, Copy)]
pub struct Watched;

/// An argument of type `T`, in which a variable would not be.
pub struct Unwatched<T: ?Sized>(PhantomData<T>);

#[diagnostic::on_unimplemented(
    message = "this may be a variable inside an argument that is not a `Term`",
    label = "binding it would not wake the constraint",
    note = "write `#[derive(Term)]` on the type of the argument"
)]
pub trait IsWatched {}

#[diagnostic::do_not_recommend]
impl IsWatched for Watched {}

/// An argument of which a derivation or an aggregate reads values alone.
#[derive(Clone, Copy)]
pub struct Valued<T>(PhantomData<T>);

pub const VALUED: Valued<()> = Valued(PhantomData);

/// Nothing has this.
#[diagnostic::on_unimplemented(
    message = "this may be a logical variable, which a derivation or an aggregate cannot read",
    label = "binding it would change the result",
    note = "if its type holds no variable, derive `Eq` for that; or else let an ordinary rule wait for the \
            value, and post a constraint with it"
)]
pub trait MayBeBoundLater {}

impl<T: MayBeBoundLater> IsWatched for Valued<T> {}

impl<T: Structure> Operand<'_, T> {
    /// Whether the variables in this argument are watched.
    #[inline(always)]
    pub fn watching(self) -> Watched {
        Watched
    }
}

impl<T: Eq + ?Sized> Operand<'_, T> {
    /// Requires that a part of an argument holds no variable, or that the argument is watched.
    #[inline(always)]
    pub fn require_watching<W>(self, _: W) {}
}

pub trait UnwatchedOperand<T: ?Sized>: Sized {
    #[inline(always)]
    fn watching(self) -> Unwatched<T> {
        Unwatched(PhantomData)
    }

    #[inline(always)]
    fn require_watching(self, _: impl IsWatched) {}
}

impl<T: ?Sized> UnwatchedOperand<T> for Operand<'_, T> {}

/// A part of an argument on its way to a pattern. Each `enter` takes off one variable or pointer,
/// if there is one.
pub struct Subject<'a, T: ?Sized, W> {
    /// `None` behind an unbound variable.
    pub value: Option<&'a T>,
    bindings: &'a Bindings,
    watching: W,
}

impl<'a, T: ?Sized, W> Subject<'a, T, W> {
    #[inline(always)]
    pub fn new(value: &'a T, bindings: &'a Bindings, watching: W) -> Self {
        Self { value: Some(value), bindings, watching }
    }
}

impl<'a, T: Term, W> Subject<'a, Var<T>, W> {
    #[inline(always)]
    pub fn enter(self) -> Subject<'a, T, W>
    where
        W: IsWatched,
    {
        let Self { value, bindings, watching } = self;
        // Not `and_then`, which the optimiser leaves as a call.
        let value = if let Some(var) = value { bindings.value_in_line(var) } else { None };
        Subject { value, bindings, watching }
    }
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl<'a, T: ?Sized, W> Subject<'a, $pointer<T>, W> {
            #[inline(always)]
            pub fn enter(self) -> Subject<'a, T, W> {
                let Self { value, bindings, watching } = self;
                Subject { value: value.map(|pointer| &**pointer), bindings, watching }
            }
        }
    )*};
}

pointers!(Box, Rc, Arc);

pub trait PlainSubject: Sized {
    #[inline(always)]
    fn enter(self) -> Self {
        self
    }
}

impl<T: ?Sized, W> PlainSubject for Subject<'_, T, W> {}

/// How many layers of variables there can be in the part that `find` picks from a row. It is never
/// called.
#[inline(always)]
pub fn depth_of<R, E: Equality>(_find: impl FnOnce(&Bindings, &R) -> Option<E>) -> Depth {
    E::depth()
}
