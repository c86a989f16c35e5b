//! The functions that exist only inside the rules of a `chr!` handler.
//!
//! The macro compiles their calls itself, so these declarations are only documentation. Write [`rank`], [`copy`] and
//! [`variables`] with `chr::` before them, and the others with no path.

#![allow(unused_variables)]

use crate::{Term, Var};

/// Whether a variable has a value. A guard that asks this is tried again when the variable gets one.
pub fn bound<T: Term>(variable: Var<T>) -> bool {
    unreachable!()
}

/// Whether a term has no unbound variable in it.
pub fn ground(term: impl Term) -> bool {
    unreachable!()
}

/// A clone of a variable's value. If it has none, a guard waits for one, and a body ends the call with an error.
pub fn value<T: Term>(variable: Var<T>) -> T {
    unreachable!()
}

/// A new unbound variable, in a body. `_` means the same.
pub fn fresh<T: Term>() -> Var<T> {
    unreachable!()
}

/// A variable that is bound to a value, in a body.
pub fn var<T: Term>(value: T) -> Var<T> {
    unreachable!()
}

/// The stored constraints by their `#[key]`, as [`State::lookup`](crate::State::lookup) gives them to the host:
/// `lookup().edge(From)`. A change to what it finds does not make a rule try again.
pub fn lookup() -> impl Sized {}

/// `chr::rank(X)` puts unbound variables in an order.
///
/// Two variables have the same rank only if they are equal. So a rank can change when two are unified, and a guard
/// that used it is then tried again.
pub fn rank<T: Term>(variable: Var<T>) -> u64 {
    unreachable!()
}

/// `chr::copy(T, Keep)`, in a body, is `T` with a new variable for each unbound one that is not in `Keep`.
///
/// `()` keeps none. The host has this as [`State::copy`](crate::State::copy).
pub fn copy<T: Term>(term: T, keep: impl Term) -> T {
    unreachable!()
}

/// `chr::variables::<T>(Term)` lists the unbound `Var<T>`s in a term, each once, in the order in which they appear.
///
/// The host has this as [`State::variables`](crate::State::variables).
pub fn variables<T: Term>(term: impl Term) -> Vec<Var<T>> {
    unreachable!()
}
