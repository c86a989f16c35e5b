//! Values that a variable can be bound to.

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::marker::PhantomData;

use smallvec::SmallVec;

use super::{Key, RawVar, Value};

/// Variables that must be equal for two terms to be.
pub type Pairs = SmallVec<[(RawVar, RawVar); 4]>;

/// A value that unifies by its structure, and so may be the value of a [`Var`](crate::Var).
///
/// Derive it; it is not for writing by hand. A field is a term, or any type that is `Eq + Hash`.
/// The standard scalars, strings, tuples, arrays, `Option`, `Vec`, `Box`, `Rc` and `Arc` are terms,
/// and [`Atom`] makes one of a foreign type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a `Term`, so a logical variable cannot hold it",
    label = "needs `Term`",
    note = "write `#[derive(Term)]` on the type, or wrap a foreign type as `chr::Atom<{Self}>`"
)]
pub trait Term: Clone + Debug + 'static {
    /// `Self` if it may cross threads, and otherwise any other type. See [`Value::boxed`].
    #[doc(hidden)]
    type Shared: Send + Sync + 'static;

    /// Whether the type is known to hold no variable.
    #[doc(hidden)]
    const FLAT: bool = false;

    /// Compares all but the variables, which it pairs up.
    #[doc(hidden)]
    fn zip(&self, other: &Self, pairs: &mut Pairs) -> bool;

    /// Visits the variables in the term itself, not those in their values.
    #[doc(hidden)]
    fn visit(&self, visit: &mut dyn FnMut(RawVar));

    #[doc(hidden)]
    fn hash_into(&self, key: &mut Key<'_>);

    #[doc(hidden)]
    fn wrap(self) -> Value {
        Value::boxed(self)
    }

    #[doc(hidden)]
    fn unwrap(value: &Value) -> Option<&Self> {
        value.unbox()
    }
}

/// A foreign type as a [`Term`] with no parts: `Var<Atom<PathBuf>>`. It prints as its content.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom<T>(pub T);

impl<T: Debug> Debug for Atom<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Lets `derive(Term)` ask whether a type may cross threads: the inherent constant wins if so.
pub struct Threads<T>(PhantomData<T>);

impl<T: Send + Sync> Threads<T> {
    pub const SHARED: bool = true;
}

pub trait Unshared {
    const SHARED: bool = false;
}

impl<T> Unshared for Threads<T> {}

/// Turns the answer of [`Threads`] into a [`Term::Shared`].
pub trait Sharing<T> {
    type Shared;
}

pub struct IfShared<const SHARED: bool>;

impl<T> Sharing<T> for IfShared<true> {
    type Shared = T;
}

impl<T> Sharing<T> for IfShared<false> {
    type Shared = ();
}
