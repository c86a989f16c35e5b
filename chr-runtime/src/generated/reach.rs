//! Finds the variables in a value of any type, for a collection. Where it cannot be sure of them, the
//! collection frees nothing.
//!
//! Generated code calls `(&&&&Held(value)).__search(roots)`. Rust takes the references off one by one,
//! and so the first of these traits whose bound holds.

use std::any::TypeId;
use std::fmt::Debug;

use crate::terms::{Roots, Structure};

pub struct Held<'a, T>(pub &'a T);

pub trait HeldTerm {
    fn __search(&self, roots: &mut Roots) -> Searched;
}

impl<T: Structure> HeldTerm for &&&Held<'_, T> {
    fn __search(&self, roots: &mut Roots) -> Searched {
        self.0.reach(roots);
        Searched { may_be_term: false }
    }
}

pub trait HeldPlain {
    fn __search(&self, roots: &mut Roots) -> Searched;
}

impl<T: Eq + Debug> HeldPlain for &&Held<'_, T> {
    fn __search(&self, roots: &mut Roots) -> Searched {
        roots.add_plain(self.0);
        Searched { may_be_term: false }
    }
}

pub trait HeldDebug {
    fn __search(&self, roots: &mut Roots) -> Searched;
}

impl<T: Debug> HeldDebug for &Held<'_, T> {
    fn __search(&self, roots: &mut Roots) -> Searched {
        roots.add_formatted(self.0);
        Searched { may_be_term: true }
    }
}

pub trait HeldOpaque {
    fn __search(&self, roots: &mut Roots) -> Unsearched;
}

impl<T> HeldOpaque for Held<'_, T> {
    fn __search(&self, _: &mut Roots) -> Unsearched {
        Unsearched { has_room_for_variable: size_of::<T>() >= size_of::<usize>() }
    }
}

pub struct Searched {
    /// If its type is generic, it may be a term with a short `Debug`.
    may_be_term: bool,
}

impl Searched {
    /// `parameters` are those of the handler that the value's type may have in it, and that no bound vouches for.
    pub fn or_keep_all(self, roots: &mut Roots, parameters: &[TypeId]) {
        roots.are_unknown |=
            self.may_be_term && !parameters.iter().all(|&parameter| is_number_or_text(parameter));
    }

    pub fn or_warn(self, _: &mut Roots) {}
}

pub struct Unsearched {
    /// It is large enough to be a variable, or to point to one.
    has_room_for_variable: bool,
}

impl Unsearched {
    pub fn or_keep_all(self, roots: &mut Roots, _parameters: &[TypeId]) {
        roots.are_unknown |= self.has_room_for_variable;
    }

    #[deprecated(note = "this field is no `Term` and has no `Debug`, so a collection cannot search it for \
                         variables, and frees none; derive one of the two for its type\n\
                         to keep it as it is, write `#[allow(deprecated)]`")]
    pub fn or_warn(self, roots: &mut Roots) {
        self.or_keep_all(roots, &[]);
    }
}

fn is_number_or_text(ty: TypeId) -> bool {
    macro_rules! is_one_of {
        ($($known:ty),*) => { [$(TypeId::of::<$known>()),*].contains(&ty) };
    }
    is_one_of!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, f32, f64)
        || is_one_of!((), bool, char, String, &str)
}
