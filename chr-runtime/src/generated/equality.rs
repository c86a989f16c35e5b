//! Compares and equates values: as terms if they are terms, and otherwise by `Eq`.

use std::hash::Hash;

use crate::machine::{Halt, Machine, Rules, Step};
use crate::terms::{Bindings, IntoVar, Key, Pairs, RawVar, Structure, Term, Var, hash_items, same_items};

/// A value of a type that the macro cannot see.
pub struct Operand<'a, T: ?Sized>(pub &'a T);

impl<T: Structure> Operand<'_, T> {
    #[inline(always)]
    pub fn same(self, other: &T, bindings: &Bindings) -> bool {
        self.0.is_same_term(other, bindings)
    }

    #[inline]
    pub fn zip(self, other: &T, pairs: &mut Pairs<'_>) -> bool {
        self.0.zip(other, pairs)
    }

    #[inline]
    pub fn visit(self, visit: &mut (impl FnMut(RawVar) + ?Sized)) {
        self.0.visit(visit);
    }

    /// Values that are the [`same`](Self::same) add the same.
    #[inline(always)]
    pub fn add_to(self, key: &mut Key<'_>) {
        self.0.hash_into(key);
    }
}

/// The rest of a slice.
impl<T: Structure> Operand<'_, [T]> {
    #[inline]
    pub fn same(self, other: &[T], bindings: &Bindings) -> bool {
        same_items(self.0, other, bindings)
    }

    #[inline]
    pub fn add_to(self, key: &mut Key<'_>) {
        hash_items(self.0.iter(), key);
    }

    #[inline]
    pub fn ask(self, right: &[T], bindings: &Bindings) -> bool {
        same_items(self.0, right, bindings)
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

pub trait PlainOperand<'a, T: ?Sized + 'a>: Sized {
    fn plain(self) -> &'a T;

    #[inline]
    fn same(self, other: &T, _: &Bindings) -> bool
    where
        T: Comparable,
    {
        self.plain() == other
    }

    #[inline]
    fn zip(self, other: &T, _: &mut Pairs<'_>) -> bool
    where
        T: Comparable,
    {
        self.plain() == other
    }

    #[inline]
    fn visit(self, _: &mut (impl FnMut(RawVar) + ?Sized)) {}

    #[inline]
    fn add_to(self, key: &mut Key<'_>)
    where
        T: Comparable,
    {
        key.plain(self.plain());
    }
}

impl<'a, T: ?Sized> PlainOperand<'a, T> for Operand<'a, T> {
    #[inline]
    fn plain(self) -> &'a T {
        self.0
    }
}

/// The left side of `=`: a variable, else a term, else a plain value.
pub struct LeftSide<T>(pub T);

impl<T> LeftSide<Var<T>> {
    #[inline]
    pub fn tell<S: Rules>(self, right: impl IntoVar<T>, machine: &mut Machine<S>) -> Step
    where
        T: Term,
    {
        machine.unify::<T>(self.0.into_side(), right.into_side())
    }
}

impl<T: Term> Operand<'_, Var<T>> {
    #[inline]
    pub fn ask(self, right: &impl IntoVar<T>, bindings: &Bindings) -> bool {
        bindings.same_sides::<T>(self.0.as_side(), right.as_side())
    }
}

pub trait TellTerm<T: Term> {
    fn tell<S: Rules>(self, right: impl IntoVar<T>, machine: &mut Machine<S>) -> Step;
}

impl<T: Term> TellTerm<T> for LeftSide<T> {
    #[inline]
    fn tell<S: Rules>(self, right: impl IntoVar<T>, machine: &mut Machine<S>) -> Step {
        machine.unify::<T>(self.0.into_side(), right.into_side())
    }
}

pub trait AskTerm<T: Term> {
    fn ask(self, right: &impl IntoVar<T>, bindings: &Bindings) -> bool;
}

impl<T: Term> AskTerm<T> for Operand<'_, T> {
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

impl<T> TellPlain<T> for LeftSide<T> {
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

impl<T: ?Sized> AskPlain<T> for Operand<'_, T> {
    #[inline]
    fn ask(&self, right: &T, _: &Bindings) -> bool
    where
        T: Comparable,
    {
        self.0 == right
    }
}
