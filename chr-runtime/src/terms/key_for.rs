//! The forms in which the host can give a key.

use std::borrow::{Borrow, Cow};
use std::ffi::{CStr, OsStr};
use std::path::Path;

/// What a look-up accepts for an argument of type `T`: anything that is `Borrow<T>`, or the borrowed form
/// of `T`, such as a `&str` for a `String`.
///
/// A borrowed form is a reference to a `str`, a slice, a `Path`, an `OsStr` or a `CStr` that `T` can be made
/// `From`. Rust infers `Form`.
#[diagnostic::on_unimplemented(
    message = "expected `{T}` or a borrowed form of it, found `{Self}`",
    label = "this is `{Self}`"
)]
pub trait KeyFor<T: Clone, Form> {
    #[doc(hidden)]
    fn as_key(&self) -> Cow<'_, T>;
}

pub struct Itself;

pub struct BorrowedForm;

#[diagnostic::do_not_recommend]
impl<T: Clone, K: Borrow<T>> KeyFor<T, Itself> for K {
    #[inline(always)]
    fn as_key(&self) -> Cow<'_, T> {
        Cow::Borrowed(self.borrow())
    }
}

// A bound of `Borrow` would hold for an argument that is a `&str` itself, and so leave `Form` in doubt.
macro_rules! borrowed_forms {
    ($([$($generics:tt)*] $form:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Clone + for<'a> From<&'a $form>, $($generics)*> KeyFor<T, BorrowedForm> for &$form {
            fn as_key(&self) -> Cow<'_, T> {
                Cow::Owned(T::from(self))
            }
        }
    )*};
}

borrowed_forms!([] str, [Item] [Item], [] Path, [] OsStr, [] CStr);
