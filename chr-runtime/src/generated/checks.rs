//! What rustc must confirm about a declaration, each with a message of ours.

use super::Type;
use crate::terms::{Term, Var};

#[diagnostic::on_unimplemented(
    message = "the arguments of a constraint are `Clone`, but `{Self}` is not",
    label = "needs `Clone`",
    note = "write `#[derive(Clone, Debug)]` on the type"
)]
pub trait Argument: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Clone> Argument for T {}

#[inline]
pub fn argument<T: Argument>(value: &T) -> T {
    value.clone()
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is marked `#[plain]`, but is not `Eq`",
    label = "this might hold a variable",
    note = "a `Var` is not `Eq`, so deriving `PartialEq, Eq` shows that a type holds none"
)]
pub trait HoldsNoVariable {}

#[diagnostic::do_not_recommend]
impl<T: Eq> HoldsNoVariable for T {}

pub fn is_plain<T: HoldsNoVariable>() {}

impl<T> Type<Var<T>> {
    /// Reports a `Var` of a type that is no term.
    pub fn check_variable(self)
    where
        T: Term,
    {
    }
}

pub trait NoVariableType: Sized {
    fn check_variable(self) {}
}

impl<T> NoVariableType for Type<T> {}

#[diagnostic::on_unimplemented(
    message = "this brings in a base that is here already, but with other generic arguments",
    label = "inherited a second time",
    note = "a base is in a handler once, so it has one set of arguments"
)]
pub trait SameBase<T> {}

#[diagnostic::do_not_recommend]
impl<T> SameBase<T> for T {}

pub fn is_same_base<First, Again: SameBase<Type<First>>>(_: Again) {}

impl<T: Default> Type<T> {
    pub fn default_if_any(self) -> Option<T> {
        Some(T::default())
    }
}

pub trait NoDefault<T>: Sized {
    fn default_if_any(self) -> Option<T> {
        None
    }
}

impl<T> NoDefault<T> for Type<T> {}

#[diagnostic::on_unimplemented(
    message = "the arguments of a `#[derived]` constraint are `Eq + Hash`, but `{Self}` is not",
    label = "needs `Eq + Hash`",
    note = "derive `PartialEq, Eq, Hash`; for a logical variable or a float, use a constraint that is not derived"
)]
pub trait Conclusion: Eq + std::hash::Hash {}

#[diagnostic::do_not_recommend]
impl<T: Eq + std::hash::Hash> Conclusion for T {}

pub fn is_conclusion<T: Conclusion>() {}

/// Nothing has this.
#[diagnostic::on_unimplemented(
    message = "the host cannot post a `#[derived]` constraint",
    label = "only a derivation posts this",
    note = "post a constraint that is not derived, and let a `==>` rule derive this one from it"
)]
pub trait CannotBePosted {}

#[diagnostic::on_unimplemented(
    message = "`min` and `max` need an order, but `{Self}` has none",
    label = "needs `PartialOrd`",
    note = "derive `PartialEq, PartialOrd` for it"
)]
pub trait OrderedItem: PartialOrd {}

#[diagnostic::do_not_recommend]
impl<T: PartialOrd> OrderedItem for T {}

#[inline]
pub fn order_of_items<T: OrderedItem>(a: &T, b: &T) -> Option<std::cmp::Ordering> {
    a.partial_cmp(b)
}

#[diagnostic::on_unimplemented(
    message = "`collect` must tell whether its value has changed, but `{Self}` has no `==`",
    label = "needs `PartialEq`",
    note = "derive `PartialEq` for it"
)]
pub trait CollectedItem: PartialEq {}

#[diagnostic::do_not_recommend]
impl<T: PartialEq> CollectedItem for T {}

#[inline]
pub fn are_same_items<T: CollectedItem>(a: &T, b: &T) -> bool {
    a == b
}
