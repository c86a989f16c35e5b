//! Finds the variables in a value of any type, for a collection.
//!
//! Generated code calls `(&&&&Held(value)).__reach(roots)`. Rust takes the references off one by one,
//! and so the first of these traits whose bound holds.

use std::fmt::Debug;

use crate::terms::{Roots, Structure};

pub struct Held<'a, T>(pub &'a T);

pub trait HeldTerm {
    fn __reach(&self, roots: &mut Roots);
}

impl<T: Structure> HeldTerm for &&&Held<'_, T> {
    fn __reach(&self, roots: &mut Roots) {
        roots.add_term(self.0);
    }
}

/// A `Var` is not `Eq`, so such a type holds none.
pub trait HeldPlain {
    fn __reach(&self, _: &mut Roots) {}
}

impl<T: Eq> HeldPlain for &&Held<'_, T> {}

pub trait HeldDebug {
    fn __reach(&self, roots: &mut Roots);
}

impl<T: Debug> HeldDebug for &Held<'_, T> {
    fn __reach(&self, roots: &mut Roots) {
        roots.add_formatted(self.0);
    }
}

pub trait HeldOpaque {
    fn __reach(&self, roots: &mut Roots) {
        roots.are_unknown = true;
    }
}

impl<T> HeldOpaque for Held<'_, T> {}
