//! The arithmetic that solves `J == I + 1` for `I`, so that a partner can be looked up by it.
//!
//! It wraps, and so cannot panic. Sums and products that are equal are equal in their low bits too,
//! so no match is missed. The guard is still tested on whatever is found.

use super::columns::Equality;
use crate::terms::{Key, Structure};

/// An integer of any type. `None` stands for a value of another type, whose `+` may mean anything.
#[derive(Clone, Copy)]
pub struct Integer(Option<i128>);

impl Integer {
    #[inline(always)]
    pub fn literal(value: i128) -> Self {
        Self(Some(value))
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        self.combine(other, i128::wrapping_add)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        self.combine(other, i128::wrapping_sub)
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        self.combine(other, i128::wrapping_mul)
    }

    #[inline(always)]
    fn combine(self, other: Self, operation: impl FnOnce(i128, i128) -> i128) -> Self {
        match (self.0, other.0) {
            (Some(left), Some(right)) => Self(Some(operation(left, right))),
            _ => Self(None),
        }
    }

    /// The counterpart of [`KeyColumn::hash_if_integer`](super::KeyColumn::hash_if_integer).
    #[inline(always)]
    pub fn hash_as<E: Equality>(self, _column: E, key: &mut Key<'_>) {
        match self.0 {
            Some(value) => E::hash_integer(value, key),
            None if E::is_integer() => key.give_up(),
            None => {}
        }
    }
}

/// A value in an equation, which may be an integer.
pub struct Quantity<'a, T: ?Sized>(pub &'a T);

impl<T: Structure> Quantity<'_, T> {
    #[inline(always)]
    pub fn integer(self) -> Integer {
        Integer(self.0.as_integer())
    }
}

pub trait ForeignQuantity: Sized {
    #[inline(always)]
    fn integer(self) -> Integer {
        Integer(None)
    }
}

impl<T: ?Sized> ForeignQuantity for Quantity<'_, T> {}
