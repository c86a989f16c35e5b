//! The built-ins of guards and bodies.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::terms::{Bindings, Structure, Term, Var};

/// The built-in `ground`. As a method it looks through references. It is in scope in the user's
/// rules, hence its name.
pub trait Ground {
    fn __is_ground(&self, bindings: &Bindings) -> bool;
}

impl<T: Structure> Ground for T {
    #[inline]
    fn __is_ground(&self, bindings: &Bindings) -> bool {
        let mut is_ground = true;
        self.visit(&mut |var| is_ground = is_ground && bindings.is_ground(var));
        is_ground
    }
}

impl<T: Structure> Ground for [T] {
    #[inline]
    fn __is_ground(&self, bindings: &Bindings) -> bool {
        self.iter().all(|item| item.__is_ground(bindings))
    }
}

/// The built-in `var`, with the value first, since that may need the bindings too.
#[inline]
pub fn constant<T: Term>(value: T, bindings: &mut Bindings) -> Var<T> {
    bindings.constant(value)
}

/// Takes the references off an argument of `chr::copy` or `chr::variables`. It is in scope in the user's rules,
/// hence its name.
pub trait AsStructure {
    #[inline]
    fn __structure(&self) -> &Self {
        self
    }
}

impl<T: Structure> AsStructure for T {}

/// The built-in `chr::copy`.
pub fn copy<T: Term>(term: &T, keep: &impl Structure, bindings: &mut Bindings) -> T {
    bindings.copy(term, keep)
}

/// The built-in `chr::variables`.
pub fn variables<T: Term>(term: &impl Structure, bindings: &Bindings) -> Vec<Var<T>> {
    bindings.variables(term)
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
