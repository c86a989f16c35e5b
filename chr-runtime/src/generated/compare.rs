//! Operations on values whose type the macro cannot see.
//!
//! Each is an inherent method for the types that it suits best, and a trait method of the same
//! name for the rest. Rust prefers the inherent one where its bounds hold.

use std::hash::Hash;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::Arc;

use crate::machine::{Halt, Machine, Rules, Step};
use crate::terms::{Bindings, IntoVar, Key, Pairs, RawVar, Term, Var};

pub struct Probe<'a, T: ?Sized>(pub &'a T);

impl<T: Term> Probe<'_, T> {
    #[inline]
    pub fn same(self, other: &T, bindings: &Bindings) -> bool {
        bindings.same(self.0, other)
    }

    #[inline]
    pub fn zip(self, other: &T, pairs: &mut Pairs) -> bool {
        self.0.zip(other, pairs)
    }

    #[inline]
    pub fn visit(self, visit: &mut dyn FnMut(RawVar)) {
        self.0.visit(visit);
    }

    #[inline]
    pub fn hash_into(self, key: &mut Key<'_>) {
        self.0.hash_into(key);
    }

    #[inline]
    pub fn sight(self) -> Seeing {
        Seeing
    }
}

/// A type that is no term but can be compared. `Var` is not `Eq`, so such a type holds none.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be compared",
    label = "this compares `{Self}`",
    note = "derive `PartialEq, Eq, Hash` for a plain type, or `Term` for one that holds variables"
)]
pub trait Comparable: Eq + Hash {}

#[diagnostic::do_not_recommend]
impl<T: Eq + Hash + ?Sized> Comparable for T {}

/// The variables in an argument are watched, since it is a term.
#[derive(Clone, Copy)]
pub struct Seeing;

/// An argument of type `T`, in which variables would go unseen.
pub struct Blind<T: ?Sized>(PhantomData<T>);

#[diagnostic::on_unimplemented(
    message = "this may be a variable inside an argument that is not a `Term`",
    label = "binding it would not wake the constraint",
    note = "write `#[derive(Term)]` on the type of the argument"
)]
pub trait Sees {}

#[diagnostic::do_not_recommend]
impl Sees for Seeing {}

impl<T: Eq + ?Sized> Probe<'_, T> {
    /// Requires that a part of an argument has no variable, or that it is watched.
    #[inline]
    pub fn is_seen<S>(self, _: S) {}
}

pub trait Plain<'a, T: ?Sized + 'a>: Sized {
    fn plain(self) -> &'a T;

    #[inline]
    fn same(self, other: &T, _: &Bindings) -> bool
    where
        T: Comparable,
    {
        self.plain() == other
    }

    #[inline]
    fn zip(self, other: &T, _: &mut Pairs) -> bool
    where
        T: Comparable,
    {
        self.plain() == other
    }

    #[inline]
    fn visit(self, _: &mut dyn FnMut(RawVar)) {}

    #[inline]
    fn sight(self) -> Blind<T> {
        Blind(PhantomData)
    }

    #[inline]
    fn must_be_seen(self, _: impl Sees) {}

    /// What a pattern is matched against.
    #[inline]
    fn look<S>(self, _: &'a Bindings, _: S) -> Option<&'a T> {
        Some(self.plain())
    }
}

impl<'a, T: ?Sized> Plain<'a, T> for Probe<'a, T> {
    #[inline]
    fn plain(self) -> &'a T {
        self.0
    }
}

pub trait Hashed {
    fn hash_into(self, key: &mut Key<'_>);
}

impl<T: Hash + ?Sized> Hashed for Probe<'_, T> {
    #[inline]
    fn hash_into(self, key: &mut Key<'_>) {
        key.plain(self.0);
    }
}

/// Hashing asks for nothing: the rule that compares the value reports a missing `Hash`, once.
pub trait Unhashed {
    #[inline]
    fn hash_into(&self, _: &mut Key<'_>) {}
}

impl<T: ?Sized> Unhashed for Probe<'_, T> {}

impl<'a, T: Term> Probe<'a, Var<T>> {
    #[inline]
    pub fn look(self, bindings: &'a Bindings, _: impl Sees) -> Option<&'a T> {
        bindings.value(self.0)
    }
}

macro_rules! look_through {
    ($($pointer:ident),*) => {$(
        impl<'a, T: ?Sized> Probe<'a, $pointer<T>> {
            #[inline]
            pub fn look<S>(self, _: &'a Bindings, _: S) -> Option<&'a T> {
                Some(self.0)
            }
        }
    )*};
}

look_through!(Box, Rc, Arc);

/// The left side of `=`: a variable, else a term, else a plain value.
pub struct Left<T>(pub T);

impl<T> Left<Var<T>> {
    #[inline]
    pub fn tell<S: Rules>(self, right: impl IntoVar<T>, machine: &mut Machine<S>) -> Step
    where
        T: Term,
    {
        machine.unify::<T>(self.0.into_side(), right.into_side())
    }
}

impl<T: Term> Probe<'_, Var<T>> {
    #[inline]
    pub fn ask(self, right: &impl IntoVar<T>, bindings: &Bindings) -> bool {
        bindings.same_sides::<T>(self.0.as_side(), right.as_side())
    }
}

pub trait TellTerm<T: Term> {
    fn tell<S: Rules>(self, right: impl IntoVar<T>, machine: &mut Machine<S>) -> Step;
}

impl<T: Term> TellTerm<T> for Left<T> {
    #[inline]
    fn tell<S: Rules>(self, right: impl IntoVar<T>, machine: &mut Machine<S>) -> Step {
        machine.unify::<T>(self.0.into_side(), right.into_side())
    }
}

pub trait AskTerm<T: Term> {
    fn ask(self, right: &impl IntoVar<T>, bindings: &Bindings) -> bool;
}

impl<T: Term> AskTerm<T> for Probe<'_, T> {
    #[inline]
    fn ask(self, right: &impl IntoVar<T>, bindings: &Bindings) -> bool {
        bindings.same_sides::<T>(self.0.as_side(), right.as_side())
    }
}

pub trait TellPlain<T> {
    fn tell<S: Rules>(&self, right: T, machine: &mut Machine<S>) -> Step
    where
        T: Comparable;
}

impl<T> TellPlain<T> for Left<T> {
    #[inline]
    fn tell<S: Rules>(&self, right: T, _: &mut Machine<S>) -> Step
    where
        T: Comparable,
    {
        if self.0 == right { Ok(()) } else { Err(Halt::Failure) }
    }
}

pub trait AskPlain<T: ?Sized> {
    fn ask(&self, right: &T, bindings: &Bindings) -> bool
    where
        T: Comparable;
}

impl<T: ?Sized> AskPlain<T> for Probe<'_, T> {
    #[inline]
    fn ask(&self, right: &T, _: &Bindings) -> bool
    where
        T: Comparable,
    {
        self.0 == right
    }
}

/// A name that `let`, `for` or `match` bound, passed bare: a reference is cloned.
pub struct Bare<T>(pub T);

impl<T: Clone> Bare<&T> {
    #[inline]
    pub fn own(self) -> T {
        self.0.clone()
    }
}

pub trait Owned<T> {
    fn own(self) -> T;
}

impl<T> Owned<T> for Bare<T> {
    #[inline]
    fn own(self) -> T {
        self.0
    }
}

#[diagnostic::on_unimplemented(
    message = "the arguments of a constraint are `Clone`, but `{Self}` is not",
    label = "needs `Clone`",
    note = "write `#[derive(Clone, Debug)]` on the type"
)]
pub trait Argument: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Clone> Argument for T {}

#[inline]
pub fn argument<T: Argument>(value: &T) -> T {
    value.clone()
}

/// The built-in `var`, with the value first, since that may need the bindings too.
#[inline]
pub fn constant<T: Term>(value: T, bindings: &mut Bindings) -> Var<T> {
    bindings.constant(value)
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is marked `#[plain]`, but is not `Eq`",
    label = "this might hold a variable",
    note = "a `Var` is not `Eq`, so deriving `PartialEq, Eq` shows that a type holds none"
)]
pub trait HoldsNoVariable {}

#[diagnostic::do_not_recommend]
impl<T: Eq> HoldsNoVariable for T {}

pub fn is_plain<T: HoldsNoVariable>() {}

/// Reports a `Var` of a type that is no term, at its declaration.
pub fn is_term<T: Term>() {}

struct Unbound;

/// `value` inside a closure cannot return from the rule, so it unwinds to [`with_values`].
#[cold]
pub fn unbound_in_closure() -> ! {
    resume_unwind(Box::new(Unbound))
}

#[inline(always)]
pub fn with_values<T>(evaluate: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(evaluate)) {
        Ok(value) => Some(value),
        Err(payload) if payload.is::<Unbound>() => None,
        Err(payload) => resume_unwind(payload),
    }
}
