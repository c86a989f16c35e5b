//! Replaces the variables in a field of a derived term, for `chr::copy`.
//!
//! Generated code calls `(&&&&Replaced::of(&field)).__replacer()`. Rust takes the references off one by one,
//! and so the first of these traits whose bound holds.

use std::marker::PhantomData;

use crate::terms::{RawVar, Term};

pub type Replacement<'a> = &'a mut dyn FnMut(RawVar) -> RawVar;
type Replacer<T> = fn(&mut T, Replacement<'_>);

pub struct Replaced<T>(PhantomData<T>);

impl<T> Replaced<T> {
    pub fn of(_: &T) -> Self {
        Self(PhantomData)
    }
}

pub trait ReplacedTerm<T> {
    fn __replacer(&self) -> Replacer<T>;
}

impl<T: Term> ReplacedTerm<T> for &&&Replaced<T> {
    fn __replacer(&self) -> Replacer<T> {
        T::replace_variables
    }
}

/// Such as a `HashMap`, which is no term, in a type with `#[term(by)]`.
pub trait ReplacedMap<T> {
    fn __replacer(&self) -> Replacer<T>;
}

impl<T, K, V: Term> ReplacedMap<T> for &&Replaced<T>
where
    for<'a> &'a mut T: IntoIterator<Item = (&'a K, &'a mut V)>,
{
    fn __replacer(&self) -> Replacer<T> {
        |map, replace| map.into_iter().for_each(|(_, value)| value.replace_variables(replace))
    }
}

pub trait ReplacedList<T> {
    fn __replacer(&self) -> Replacer<T>;
}

impl<T, V: Term> ReplacedList<T> for &Replaced<T>
where
    for<'a> &'a mut T: IntoIterator<Item = &'a mut V>,
{
    fn __replacer(&self) -> Replacer<T> {
        |list, replace| list.into_iter().for_each(|item| item.replace_variables(replace))
    }
}

pub trait ReplacedPlain<T> {
    fn __replacer(&self) -> Replacer<T> {
        |_, _| {}
    }
}

impl<T> ReplacedPlain<T> for Replaced<T> {}
