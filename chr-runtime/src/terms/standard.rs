//! [`Term`] for the standard types.

use std::fmt::Debug;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::Arc;

use super::{Atom, Key, Pairs, RawVar, Term, Var};

/// The items of a term with no parts.
macro_rules! atomic {
    () => {
        $crate::terms::standard::atomic!(Self, |value| value);
    };
    ($shared:ty, |$value:ident| $identity:expr) => {
        type Shared = $shared;
        const FLAT: bool = true;

        #[inline]
        fn zip(&self, other: &Self, _: &mut Pairs) -> bool {
            let [a, b] = [self, other].map(|$value| $identity);
            a == b
        }

        #[inline]
        fn visit(&self, _: &mut dyn FnMut(RawVar)) {}

        #[inline]
        fn hash_into(&self, key: &mut Key<'_>) {
            let $value = self;
            key.plain(&$identity);
        }
    };
}
pub(super) use atomic;

macro_rules! atoms {
    ($($type:ty),*) => {$(
        impl Term for $type {
            atomic!();
        }
    )*};
}

atoms!((), i128, u128, String, &'static str, Box<str>, Arc<str>);

impl Term for Rc<str> {
    atomic!((), |value| value);
}

impl<T: Clone + Debug + Eq + Hash + Send + Sync + 'static> Term for Atom<T> {
    atomic!();
}

// Adding zero makes the two zeros one. A term must equal itself, so a NaN does.
impl Term for f32 {
    atomic!(Self, |value| (value + 0.0).to_bits());
}

impl Term for f64 {
    atomic!(Self, |value| (value + 0.0).to_bits());
}

impl<T: Term> Term for Var<T> {
    type Shared = Var<T::Shared>;

    #[inline]
    fn zip(&self, other: &Self, pairs: &mut Pairs) -> bool {
        pairs.push((self.raw, other.raw));
        true
    }

    #[inline]
    fn visit(&self, visit: &mut dyn FnMut(RawVar)) {
        visit(self.raw);
    }

    fn hash_into(&self, key: &mut Key<'_>) {
        key.nested(self.raw);
    }
}

/// Terms that are a run of items.
macro_rules! sequences {
    ($([$($generics:tt)*] $type:ty => $shared:ty;)*) => {$(
        impl<T: Term, $($generics)*> Term for $type {
            type Shared = $shared;
            const FLAT: bool = T::FLAT;

            fn zip(&self, other: &Self, pairs: &mut Pairs) -> bool {
                self.iter().len() == other.iter().len()
                    && self.iter().zip(other.iter()).all(|(a, b)| Term::zip(a, b, pairs))
            }

            fn visit(&self, visit: &mut dyn FnMut(RawVar)) {
                if !T::FLAT {
                    self.iter().for_each(|item| item.visit(visit));
                }
            }

            fn hash_into(&self, key: &mut Key<'_>) {
                key.plain(&self.iter().len());
                self.iter().for_each(|item| item.hash_into(key));
            }
        }
    )*};
}

sequences! {
    [] Option<T> => Option<T::Shared>;
    [] Vec<T> => Vec<T::Shared>;
    [] Box<[T]> => Box<[T::Shared]>;
    [] Arc<[T]> => Arc<[T::Shared]>;
    [] Rc<[T]> => ();
    [const N: usize] [T; N] => [T::Shared; N];
}

macro_rules! pointers {
    ($($type:ty => $shared:ty;)*) => {$(
        impl<T: Term> Term for $type {
            type Shared = $shared;
            const FLAT: bool = T::FLAT;

            fn zip(&self, other: &Self, pairs: &mut Pairs) -> bool {
                T::zip(self, other, pairs)
            }

            fn visit(&self, visit: &mut dyn FnMut(RawVar)) {
                T::visit(self, visit);
            }

            fn hash_into(&self, key: &mut Key<'_>) {
                T::hash_into(self, key);
            }
        }
    )*};
}

pointers! {
    Box<T> => Box<T::Shared>;
    Arc<T> => Arc<T::Shared>;
    Rc<T> => ();
}

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($item:ident $index:tt)*] $next:ident $position:tt $($rest:tt)*) => {
        tuples!(@one $($item $index)* $next $position);
        tuples!([$($item $index)* $next $position] $($rest)*);
    };
    (@one $($item:ident $index:tt)*) => {
        impl<$($item: Term),*> Term for ($($item,)*) {
            type Shared = ($($item::Shared,)*);
            const FLAT: bool = $($item::FLAT)&&*;

            fn zip(&self, other: &Self, pairs: &mut Pairs) -> bool {
                $(self.$index.zip(&other.$index, pairs))&&*
            }

            fn visit(&self, visit: &mut dyn FnMut(RawVar)) {
                $(self.$index.visit(visit);)*
            }

            fn hash_into(&self, key: &mut Key<'_>) {
                $(self.$index.hash_into(key);)*
            }
        }
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
