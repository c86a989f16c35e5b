//! [`Term`] for the standard types.

use std::any::TypeId;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Debug;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::Arc;

use super::pairs::OpenPairs;
use super::{Atom, Bindings, Key, Pairs, RawVar, Roots, Structure, Term, Var, holds_variables};

/// The [`Structure`] of a term with no parts. Two such terms are the same if their identities are.
macro_rules! atomic {
    () => {
        $crate::terms::standard::atomic!(|value| value);
    };
    (|$value:ident| $identity:expr) => {
        $crate::terms::standard::atomic!(|$value, key| $identity, key.plain(&$identity), |_, _| {});
    };
    (|$value:ident, $key:ident| $identity:expr, $hash:expr, $reach:expr) => {
        #[inline]
        fn reach(&self, roots: &mut $crate::terms::Roots) {
            let reach: fn(&Self, &mut $crate::terms::Roots) = $reach;
            reach(self, roots);
        }

        #[inline]
        fn zip(&self, other: &Self, _: &mut Pairs<'_>) -> bool {
            let $value = self;
            let identity = $identity;
            let $value = other;
            identity == $identity
        }

        #[inline]
        fn visit(&self, _: &mut (impl FnMut(RawVar) + ?Sized)) {}

        #[inline]
        fn hash_into(&self, $key: &mut Key<'_>) {
            let $value = self;
            $hash;
        }

        #[inline]
        fn holds_variables(_: u32) -> bool {
            false
        }

        #[inline]
        fn agrees_with_operator() -> bool {
            true
        }
    };
}
pub(super) use atomic;

/// The [`Structure`] of `bool`.
macro_rules! flag {
    () => {
        $crate::terms::standard::atomic!(|value, key| value, key.flag(*value), |_, _| {});
    };
}
pub(super) use flag;

/// The [`Structure`] of a primitive integer.
macro_rules! integer {
    () => {
        $crate::terms::standard::atomic!();

        #[inline]
        fn as_integer(&self) -> Option<i128> {
            Some(*self as i128)
        }

        #[inline]
        fn from_integer(number: i128) -> Option<Self> {
            Some(number as Self)
        }
    };
}
pub(super) use integer;

/// Each line is a type that has a [`Structure`], its [`Term::Shared`], and how to reach its parts, if it has any.
macro_rules! terms {
    ($([$($generics:tt)*] $type:ty => $shared:ty $(, |$this:ident, $replace:ident| $replacing:expr)?;)*) => {$(
        impl<$($generics)*> Term for $type {
            type Shared = $shared;

            $(fn replace_variables(&mut self, $replace: &mut dyn FnMut(RawVar) -> RawVar) {
                if holds_variables::<Self>() {
                    let $this = self;
                    $replacing;
                }
            })?
        }
    )*};
}

terms! {
    [] () => Self;
    [] i128 => Self;
    [] u128 => Self;
    [] f32 => Self;
    [] f64 => Self;
    [] String => Self;
    [] &'static str => Self;
    [] Box<str> => Self;
    [] Arc<str> => Self;
    [] Rc<str> => ();
    [T: Clone + Debug + Eq + Hash + Send + Sync + 'static] Atom<T> => Self;
    [T: Term] Var<T> => Var<T::Shared>, |var, replace| var.raw = replace(var.raw);
    [T: Term] Option<T> => Option<T::Shared>, |option, replace| replace_in(option, replace);
    [T: Term] Vec<T> => Vec<T::Shared>, |items, replace| replace_in(items, replace);
    [T: Term] VecDeque<T> => VecDeque<T::Shared>, |items, replace| replace_in(items, replace);
    [T: Term] BTreeSet<T> => BTreeSet<T::Shared>;
    [T: Term] Box<[T]> => Box<[T::Shared]>, |items, replace| replace_in(items, replace);
    [T: Term] Arc<[T]> => Arc<[T::Shared]>, |items, replace| replace_in(Arc::make_mut(items), replace);
    [T: Term] Rc<[T]> => (), |items, replace| replace_in(Rc::make_mut(items), replace);
    [T: Term, const N: usize] [T; N] => [T::Shared; N], |items, replace| replace_in(items, replace);
    [K: Term, V: Term] BTreeMap<K, V> => BTreeMap<K::Shared, V::Shared>,
        |map, replace| replace_in(map.values_mut(), replace);
    [T: Term, E: Term] Result<T, E> => Result<T::Shared, E::Shared>, |result, replace| match result {
        Ok(value) => value.replace_variables(replace),
        Err(error) => error.replace_variables(replace),
    };
    [T: Term] Box<T> => Box<T::Shared>, |inner, replace| T::replace_variables(inner, replace);
    [T: Term] Arc<T> => Arc<T::Shared>, |inner, replace| Arc::make_mut(inner).replace_variables(replace);
    [T: Term] Rc<T> => (), |inner, replace| Rc::make_mut(inner).replace_variables(replace);
}

fn replace_in<'a, T: Term>(
    items: impl IntoIterator<Item = &'a mut T>,
    replace: &mut dyn FnMut(RawVar) -> RawVar,
) {
    items.into_iter().for_each(|item| item.replace_variables(replace));
}

macro_rules! atoms {
    ($($type:ty),*) => {$(
        impl Structure for $type {
            atomic!();
        }
    )*};
}

atoms!((), String, &str, Box<str>, Arc<str>, Rc<str>);

impl Structure for i128 {
    integer!();
}

impl Structure for u128 {
    integer!();
}

impl<T: Debug + Eq + Hash> Structure for Atom<T> {
    atomic!(|value, key| value, key.plain(value), |atom, roots| roots.add_plain(atom));
}

// A term must equal itself, so all NaNs are one term. Adding zero makes the two zeros one.
impl Structure for f32 {
    atomic!(|value| (!value.is_nan()).then(|| (value + 0.0).to_bits()));
}

impl Structure for f64 {
    atomic!(|value| (!value.is_nan()).then(|| (value + 0.0).to_bits()));
}

impl<T: Term> Structure for Var<T> {
    #[inline(always)]
    fn zip(&self, other: &Self, pairs: &mut Pairs<'_>) -> bool {
        pairs.add(self, other)
    }

    #[inline]
    fn visit(&self, visit: &mut (impl FnMut(RawVar) + ?Sized)) {
        visit(self.raw);
    }

    fn reach(&self, roots: &mut Roots) {
        roots.add(self.raw, TypeId::of::<T>());
    }

    #[inline(always)]
    fn hash_into(&self, key: &mut Key<'_>) {
        key.variable(self);
    }

    #[inline]
    fn holds_variables(_: u32) -> bool {
        true
    }

    /// A variable has no `==`, so this is about its value.
    #[inline]
    fn agrees_with_operator() -> bool {
        T::agrees_with_operator()
    }

    #[inline]
    fn is_flat_variable() -> bool {
        !holds_variables::<T>()
    }

    #[inline]
    fn is_indirect() -> bool {
        true
    }

    #[inline]
    fn as_raw_variable(&self) -> Option<RawVar> {
        Some(self.raw)
    }

    #[inline(always)]
    fn is_same_term(&self, other: &Self, bindings: &Bindings) -> bool {
        bindings.same_var(self, other)
    }
}

#[inline]
fn zip_items<'a, T: Structure + 'a>(
    left: impl ExactSizeIterator<Item = &'a T>,
    right: impl ExactSizeIterator<Item = &'a T>,
    pairs: &mut Pairs<'_>,
) -> bool {
    left.len() == right.len() && left.zip(right).all(|(a, b)| Structure::zip(a, b, pairs))
}

/// [`Structure::is_same_term`] for slices.
pub(crate) fn same_items<T: Structure>(left: &[T], right: &[T], bindings: &Bindings) -> bool {
    let mut open = OpenPairs::new();
    zip_items(left.iter(), right.iter(), &mut Pairs::new(bindings, &mut open))
        && bindings.same_pairs(&mut open)
}

/// Every sequence is hashed by this, so that a part of one finds another.
pub(crate) fn hash_items<'a, T: Structure + 'a>(
    items: impl ExactSizeIterator<Item = &'a T>,
    key: &mut Key<'_>,
) {
    key.plain(&items.len());
    for item in items {
        item.hash_into(key);
    }
}

/// The facts about a type that follow from those about its parts.
macro_rules! made_of {
    ($($part:ident)*) => {
        #[inline]
        fn holds_variables(patience: u32) -> bool {
            $($part::holds_variables(patience))||*
        }

        #[inline]
        fn agrees_with_operator() -> bool {
            $($part::agrees_with_operator())&&*
        }
    };
}

macro_rules! sequences {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<T: Structure, $($generics)*> Structure for $type {
            made_of!(T);

            #[inline]
            fn zip(&self, other: &Self, pairs: &mut Pairs<'_>) -> bool {
                zip_items(self.iter(), other.iter(), pairs)
            }

            fn visit(&self, visit: &mut (impl FnMut(RawVar) + ?Sized)) {
                if holds_variables::<T>() {
                    self.iter().for_each(|item| item.visit(visit));
                }
            }

            fn reach(&self, roots: &mut Roots) {
                self.iter().for_each(|item| item.reach(roots));
            }

            fn hash_into(&self, key: &mut Key<'_>) {
                hash_items(self.iter(), key);
            }
        }
    )*};
}

sequences! {
    [] Option<T>;
    [] Vec<T>;
    [] VecDeque<T>;
    [] BTreeSet<T>;
    [] Box<[T]>;
    [] Arc<[T]>;
    [] Rc<[T]>;
    [const N: usize] [T; N];
}

impl<K: Structure, V: Structure> Structure for BTreeMap<K, V> {
    made_of!(K V);

    fn zip(&self, other: &Self, pairs: &mut Pairs<'_>) -> bool {
        zip_items(self.keys(), other.keys(), pairs) && zip_items(self.values(), other.values(), pairs)
    }

    fn visit(&self, visit: &mut (impl FnMut(RawVar) + ?Sized)) {
        if holds_variables::<Self>() {
            for (key, value) in self {
                key.visit(visit);
                value.visit(visit);
            }
        }
    }

    fn reach(&self, roots: &mut Roots) {
        for (key, value) in self {
            key.reach(roots);
            value.reach(roots);
        }
    }

    fn hash_into(&self, key: &mut Key<'_>) {
        hash_items(self.keys(), key);
        hash_items(self.values(), key);
    }
}

impl<T: Structure, E: Structure> Structure for Result<T, E> {
    made_of!(T E);

    fn zip(&self, other: &Self, pairs: &mut Pairs<'_>) -> bool {
        match (self, other) {
            (Ok(a), Ok(b)) => a.zip(b, pairs),
            (Err(a), Err(b)) => a.zip(b, pairs),
            _ => false,
        }
    }

    fn visit(&self, visit: &mut (impl FnMut(RawVar) + ?Sized)) {
        match self {
            Ok(value) => value.visit(visit),
            Err(error) => error.visit(visit),
        }
    }

    fn reach(&self, roots: &mut Roots) {
        match self {
            Ok(value) => value.reach(roots),
            Err(error) => error.reach(roots),
        }
    }

    fn hash_into(&self, key: &mut Key<'_>) {
        key.plain(&self.is_ok());
        match self {
            Ok(value) => value.hash_into(key),
            Err(error) => error.hash_into(key),
        }
    }
}

macro_rules! pointers {
    ($($type:ty;)*) => {$(
        impl<T: Structure> Structure for $type {
            made_of!(T);

            fn zip(&self, other: &Self, pairs: &mut Pairs<'_>) -> bool {
                T::zip(self, other, pairs)
            }

            fn visit(&self, visit: &mut (impl FnMut(RawVar) + ?Sized)) {
                T::visit(self, visit);
            }

            fn reach(&self, roots: &mut Roots) {
                T::reach(self, roots);
            }

            fn hash_into(&self, key: &mut Key<'_>) {
                T::hash_into(self, key);
            }

            fn is_indirect() -> bool {
                T::is_indirect()
            }
        }
    )*};
}

pointers! {
    Box<T>;
    Arc<T>;
    Rc<T>;
}

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($item:ident $index:tt)*] $next:ident $position:tt $($rest:tt)*) => {
        tuples!(@one $($item $index)* $next $position);
        tuples!([$($item $index)* $next $position] $($rest)*);
    };
    (@one $($item:ident $index:tt)*) => {
        terms! { [$($item: Term),*] ($($item,)*) => ($($item::Shared,)*),
                |tuple, replace| { $(tuple.$index.replace_variables(replace);)* }; }

        impl<$($item: Structure),*> Structure for ($($item,)*) {
            made_of!($($item)*);

            fn zip(&self, other: &Self, pairs: &mut Pairs<'_>) -> bool {
                $(self.$index.zip(&other.$index, pairs))&&*
            }

            fn visit(&self, visit: &mut (impl FnMut(RawVar) + ?Sized)) {
                $(self.$index.visit(visit);)*
            }

            fn reach(&self, roots: &mut Roots) {
                $(self.$index.reach(roots);)*
            }

            fn hash_into(&self, key: &mut Key<'_>) {
                $(self.$index.hash_into(key);)*
            }
        }
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
