//! The values at which a range of an ordered argument starts and ends.

use std::cmp::Ordering;

use super::Type;

#[diagnostic::on_unimplemented(
    message = "an `#[ordered]` argument is `Ord`, but `{Self}` is not",
    label = "needs `Ord`",
    note = "derive `PartialEq, Eq, PartialOrd, Ord`; a logical variable or a float cannot be ordered"
)]
pub trait HasOrder: Ord {}

#[diagnostic::do_not_recommend]
impl<T: Ord> HasOrder for T {}

#[inline(always)]
pub fn order<T: HasOrder>(a: &T, b: &T) -> Ordering {
    a.cmp(b)
}

/// The type of a column, and what a guard compares it with.
pub struct Limit<'a, T, P: ?Sized>(pub Type<T>, pub &'a P);

impl<T: Clone> Limit<'_, T, T> {
    #[inline(always)]
    pub fn column_value(self) -> Option<T> {
        Some(self.1.clone())
    }
}

pub trait ForeignLimit<T>: Sized {
    /// A value of another type has no place in the order, so it limits no range.
    #[inline(always)]
    fn column_value(self) -> Option<T> {
        None
    }
}

impl<T, P: ?Sized> ForeignLimit<T> for Limit<'_, T, P> {}
