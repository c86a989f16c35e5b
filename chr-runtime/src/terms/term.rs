//! Values that a variable can be bound to.

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::marker::PhantomData;

use super::pairs::OpenPairs;
use super::{Bindings, Heap, Key, Pairs, RawVar, Roots, Unit, Value};

/// A value that unifies by its structure, and so may be the value of a [`Var`](crate::Var).
///
/// Derive it. A field is a term, or any type that is `Eq + Hash`. The standard scalars, strings,
/// tuples, arrays, `Option`, `Result`, `Vec`, `VecDeque`, `BTreeMap`, `BTreeSet`, `Box`, `Rc` and
/// `Arc` are terms, and [`Atom`] makes one of a foreign type.
///
/// To decide by hand what a type's structure is, name a function that gives it as another term:
///
/// ```
/// use std::collections::HashMap;
///
/// use chr_runtime::{Term, Var};
///
/// /// Two records unify if their fields do, wherever they were written.
/// #[derive(Clone, Debug, Term)]
/// #[term(by = Self::sorted_fields)]
/// # #[term(crate = chr_runtime)]
/// struct Record {
///     fields: HashMap<String, Var<i64>>,
///     line: u32,
/// }
///
/// impl Record {
///     fn sorted_fields(&self) -> Vec<(String, Var<i64>)> {
///         let mut fields = Vec::from_iter(self.fields.clone());
///         fields.sort_by(|a, b| a.0.cmp(&b.0));
///         fields
///     }
/// }
/// ```
///
/// The function must give the same term each time, with every variable that is in a field which is
/// not itself a term. [`copy`](crate::State::copy) replaces the variables in fields that are terms, or lists
/// or maps of terms, and panics at any other.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a `Term`, so a logical variable cannot hold it",
    label = "needs `Term`",
    note = "write `#[derive(Term)]` on the type, or wrap a foreign type as `chr::Atom<{Self}>`"
)]
pub trait Term: Structure + Clone + Debug + 'static {
    /// `Self` if it may cross threads, and otherwise any other type. See `terms/arena.rs`.
    #[doc(hidden)]
    type Shared: Send + Sync + 'static;

    /// The term as the cell of a variable holds it.
    #[doc(hidden)]
    #[inline(always)]
    fn wrap(self, heap: &mut Heap) -> Value {
        match self.as_unit() {
            Some(unit) => Value::Unit(unit),
            None => Value::Compound(heap.add(self)),
        }
    }

    #[doc(hidden)]
    #[inline(always)]
    fn unwrap<'a>(value: &'a Value, heap: &'a Heap) -> Option<&'a Self> {
        match value {
            Value::Compound(compound) => heap.term_of_type(*compound),
            Value::Unit(unit) => Self::from_unit(unit.position),
            _ => None,
        }
    }

    /// Puts other variables in the places of those in the term itself.
    #[doc(hidden)]
    #[inline]
    fn replace_variables(&mut self, _replace: &mut dyn FnMut(RawVar) -> RawVar) {}

    /// `Some` for a variant with no fields, which needs no place in the heap.
    #[doc(hidden)]
    #[inline]
    fn as_unit(&self) -> Option<&'static Unit> {
        None
    }

    #[doc(hidden)]
    #[inline]
    fn from_unit(_position: usize) -> Option<&'static Self> {
        None
    }
}

/// How a [`Term`] is compared, hashed and searched for variables. A plain argument that borrows, such
/// as a `Vec<&'tree str>`, has this too, though no variable can be bound to it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a `Term`, so a logical variable cannot hold it",
    label = "needs `Term`"
)]
pub trait Structure: Sized {
    /// Compares all but the variables, which it pairs up.
    fn zip(&self, other: &Self, pairs: &mut Pairs<'_>) -> bool;

    /// Visits the variables in the term itself, not those in their values.
    fn visit(&self, visit: &mut (impl FnMut(RawVar) + ?Sized));

    /// Adds every variable that the value holds, for a collection. Unlike [`visit`](Self::visit), this
    /// also searches the parts that are no terms, which is slow.
    fn reach(&self, roots: &mut Roots);

    /// Adds the term to a hash key. Equal terms must add the same.
    fn hash_into(&self, key: &mut Key<'_>);

    /// Whether a value of this type can hold a variable. Types may refer to each other in a
    /// circle, so the answer is yes once `patience` derived types have been entered.
    fn holds_variables(patience: u32) -> bool;

    /// Whether the type is a `Var` whose value holds no further variable.
    #[inline]
    fn is_flat_variable() -> bool {
        false
    }

    /// Whether the type is an [`Identity`](super::Identity), which counts as a flat variable.
    #[inline]
    fn is_identity() -> bool {
        false
    }

    /// Whether the type is a variable or a pointer to one, which a pattern looks straight through.
    #[inline]
    fn is_indirect() -> bool {
        false
    }

    /// Whether values that are `==` are sure to be the same term.
    #[inline]
    fn agrees_with_operator() -> bool {
        false
    }

    /// The term as a number, if its type is a primitive integer.
    #[inline]
    fn as_integer(&self) -> Option<i128> {
        None
    }

    /// The low bits of a number, if the type is a primitive integer.
    #[inline]
    fn from_integer(_number: i128) -> Option<Self> {
        None
    }

    /// The term as a variable, if it is one.
    #[inline]
    fn as_raw_variable(&self) -> Option<RawVar> {
        None
    }

    /// Whether two terms are equal already.
    #[inline]
    fn is_same_term(&self, other: &Self, bindings: &Bindings) -> bool {
        let mut open = OpenPairs::new();
        self.zip(other, &mut Pairs::new(bindings, &mut open))
            && (!holds_variables::<Self>() || bindings.same_pairs(&mut open))
    }
}

/// Whether a value of this type can hold a variable. An optimised build knows when it compiles.
#[inline(always)]
pub fn holds_variables<T: Structure>() -> bool {
    T::holds_variables(8)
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
