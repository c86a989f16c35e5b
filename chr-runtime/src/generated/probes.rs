//! Hashes a value that a rule seeks, just as the column in which it is sought.
//!
//! The two need not be of one type: the rest of a slice is sought among vectors, and a literal
//! among strings or variables. Where no equal hash is certain, the key gives up, and every row is
//! tried.

use std::borrow::Borrow;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::Arc;

use super::columns::{ByEq, ByStructure, Equality, Incomparable};
use crate::terms::{Key, Structure, Term, Var, hash_items};

/// The equality of a column, and a value to seek in it.
pub struct Probe<'a, E, P: ?Sized>(pub E, pub &'a P);

impl<E: Finds<P>, P: ?Sized> Probe<'_, E, P> {
    /// For a join, or for `=`.
    #[inline(always)]
    pub fn hash(self, key: &mut Key<'_>) {
        E::hash_probe(self.1, key);
    }

    /// The counterpart of [`KeyColumn::hash_for_constants`](super::KeyColumn::hash_for_constants).
    #[inline(always)]
    pub fn hash_for_constants(self, key: &mut Key<'_>) {
        key.shallow(|key| E::hash_probe(self.1, key));
    }
}

impl<E: FindsByOperator<P>, P: ?Sized> Probe<'_, E, P> {
    /// The counterpart of [`KeyColumn::hash_for_operator`](super::KeyColumn::hash_for_operator), for
    /// `X == probe`.
    #[inline(always)]
    pub fn hash_for_operator(self, key: &mut Key<'_>) {
        if E::agrees_with_operator() {
            E::hash_operand(self.1, key);
        }
    }
}

impl<T: Term> Probe<'_, ByStructure<Var<T>>, T> {
    /// Likewise for `value(X) == probe`.
    #[inline(always)]
    pub fn hash_for_value(self, key: &mut Key<'_>) {
        if T::agrees_with_operator() {
            key.bound_to(self.1);
        }
    }
}

pub trait UnfitProbe: Sized {
    #[inline(always)]
    fn hash(self, key: &mut Key<'_>) {
        key.give_up();
    }

    #[inline(always)]
    fn hash_for_constants(self, key: &mut Key<'_>) {
        key.give_up();
    }

    fn hash_for_operator(self, key: &mut Key<'_>);

    #[inline(always)]
    fn hash_for_value(self, key: &mut Key<'_>) {
        self.hash_for_operator(key);
    }
}

impl<E: Equality, P: ?Sized> UnfitProbe for Probe<'_, E, P> {
    #[inline(always)]
    fn hash_for_operator(self, key: &mut Key<'_>) {
        // Otherwise the index leaves the column out.
        if E::IS_KEY && E::agrees_with_operator() {
            key.give_up();
        }
    }
}

/// A column with this equality can be searched for a `P`.
pub trait Finds<P: ?Sized> {
    fn hash_probe(probe: &P, key: &mut Key<'_>);
}

/// `Borrow` promises the same hash.
impl<T: Borrow<P>, P: Hash + ?Sized> Finds<P> for ByEq<T> {
    #[inline(always)]
    fn hash_probe(probe: &P, key: &mut Key<'_>) {
        key.plain(probe);
    }
}

impl<T, P: ?Sized> Finds<P> for Incomparable<T> {
    #[inline(always)]
    fn hash_probe(_: &P, _: &mut Key<'_>) {}
}

/// Each line is a column's type, a probe's, and how to hash the probe.
macro_rules! finds {
    ($([$($generics:tt)*] $column:ty, $probe:ty => |$value:ident, $key:ident| $hash:expr;)*) => {$(
        impl<$($generics)*> Finds<$probe> for ByStructure<$column> {
            #[inline(always)]
            fn hash_probe($value: &$probe, $key: &mut Key<'_>) {
                $hash;
            }
        }
    )*};
}

finds! {
    [T: Structure] T, T => |term, key| term.hash_into(key);
    [T: Structure] Box<T>, T => |term, key| term.hash_into(key);
    [T: Structure] Rc<T>, T => |term, key| term.hash_into(key);
    [T: Structure] Arc<T>, T => |term, key| term.hash_into(key);
    [T: Term] Var<T>, T => |term, key| key.bound_to(term);
    [T: Term] T, Var<T> => |var, key| key.bindings().value(var).inspect(|term| term.hash_into(key));
    [T: Structure] Vec<T>, [T] => |items, key| hash_items(items.iter(), key);
    [T: Structure] Box<[T]>, [T] => |items, key| hash_items(items.iter(), key);
    [T: Structure] Rc<[T]>, [T] => |items, key| hash_items(items.iter(), key);
    [T: Structure] Arc<[T]>, [T] => |items, key| hash_items(items.iter(), key);
}

macro_rules! strings {
    ($($string:ty),*) => {$(
        finds! {
            [] $string, str => |text, key| key.plain(text);
            [] Var<$string>, str => |text, key| key.bound_to_flat(|key| key.plain(text));
        }
    )*};
}

strings!(String, &str, Box<str>, Rc<str>, Arc<str>);

/// A column with this equality can be searched for a `P` that is `==` to its value. Between two
/// types `==` may mean anything, so that is the column's own type, or text.
pub trait FindsByOperator<P: ?Sized>: Equality {
    fn hash_operand(probe: &P, key: &mut Key<'_>);
}

impl<T: Structure> FindsByOperator<T> for ByStructure<T> {
    #[inline(always)]
    fn hash_operand(probe: &T, key: &mut Key<'_>) {
        probe.hash_into(key);
    }
}

impl<T: Eq + Hash> FindsByOperator<T> for ByEq<T> {
    #[inline(always)]
    fn hash_operand(probe: &T, key: &mut Key<'_>) {
        key.plain(probe);
    }
}

impl FindsByOperator<&str> for ByStructure<String> {
    #[inline(always)]
    fn hash_operand(probe: &&str, key: &mut Key<'_>) {
        key.plain(probe);
    }
}
