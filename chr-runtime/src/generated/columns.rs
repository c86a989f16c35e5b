//! What equality is for a column, and so how it is hashed and watched. This is its one owner.
//!
//! A column is compared as a `Term` if its type is one, and otherwise by `Eq`. [`Operand`] makes
//! the same choice for the rules, and a [`Probe`] asks here how to hash a value that is sought.
//!
//! [`Operand`]: super::Operand
//! [`Probe`]: super::Probe

use std::hash::Hash;
use std::marker::PhantomData;

use smallvec::SmallVec;

use crate::machine::Variables;
use crate::terms::{Bindings, Depth, Key, RawVar, Structure, holds_variables};

/// Stands for a type, so that methods can be chosen by it.
pub struct Type<T: ?Sized>(PhantomData<fn(&T)>);

impl<T: ?Sized> Type<T> {
    pub const NEW: Self = Self(PhantomData);

    #[inline(always)]
    pub fn of(_: &T) -> Self {
        Self::NEW
    }

    /// The type of a place that may be in a packed struct.
    pub fn of_place(_: *const T) -> Self {
        Self::NEW
    }

    /// The type of a column.
    #[inline(always)]
    pub fn of_column<R>(_: fn(&R) -> &T) -> Self {
        Self::NEW
    }
}

/// The equality of a `Term`.
pub struct ByStructure<T: ?Sized>(PhantomData<T>);

/// The equality of `Eq`. A `Var` is not `Eq`, so no variable takes part in it.
pub struct ByEq<T: ?Sized>(PhantomData<fn(&T)>);

/// A type that rules cannot compare, though they may match it. It adds nothing to a key.
pub struct Incomparable<T: ?Sized>(PhantomData<fn(&T)>);

impl<T: Structure> Type<T> {
    #[inline(always)]
    pub fn equality(self) -> ByStructure<T> {
        ByStructure(PhantomData)
    }

    #[inline(always)]
    pub fn holds_variables(self, patience: u32) -> bool {
        T::holds_variables(patience)
    }
}

/// The rest of a slice.
impl<T: Structure> Type<[T]> {
    #[inline(always)]
    pub fn equality(self) -> ByStructure<Vec<T>> {
        ByStructure(PhantomData)
    }
}

pub trait HashedType<T: ?Sized>: Sized {
    #[inline(always)]
    fn equality(self) -> ByEq<T> {
        ByEq(PhantomData)
    }
}

impl<T: Eq + Hash + ?Sized> HashedType<T> for Type<T> {}

/// It takes a reference, which makes it Rust's last resort.
pub trait OpaqueType<T: ?Sized> {
    #[inline(always)]
    fn equality(&self) -> Incomparable<T> {
        Incomparable(PhantomData)
    }
}

impl<T: ?Sized> OpaqueType<T> for Type<T> {}

pub trait NoTermType: Sized {
    #[inline(always)]
    fn holds_variables(self, _: u32) -> bool {
        false
    }
}

impl<T: ?Sized> NoTermType for Type<T> {}

pub trait Equality: Sized {
    type Value: ?Sized;

    const NEW: Self;

    /// Whether hashing tells values apart.
    const IS_KEY: bool = true;

    fn hash(value: &Self::Value, key: &mut Key<'_>);

    fn are_same(a: &Self::Value, b: &Self::Value, bindings: &Bindings) -> bool;

    /// [`hash`](Self::hash), for code that cannot name this type.
    #[inline(always)]
    fn add_to(self, key: &mut Key<'_>, value: &Self::Value) {
        Self::hash(value, key);
    }

    /// Whether values that are `==` are sure to hash alike.
    #[inline(always)]
    fn agrees_with_operator() -> bool {
        true
    }

    #[inline(always)]
    fn is_integer() -> bool {
        false
    }

    #[inline(always)]
    fn is_identity() -> bool {
        false
    }

    /// Hashes the low bits of a number as a value, if that is an integer.
    #[inline(always)]
    fn hash_integer(_: i128, _: &mut Key<'_>) {}

    /// How many layers of variables a value can have.
    #[inline(always)]
    fn depth() -> Depth {
        Depth::layers(0)
    }

    #[inline(always)]
    fn variables(_: &Self::Value) -> Variables {
        Variables::None
    }

    /// The column that `get` reads, with this equality.
    #[inline(always)]
    fn column<R>(self, get: fn(&R) -> &Self::Value) -> Field<R, Self> {
        Field(get)
    }

    /// For code that never runs, and only tells Rust how the type of a probe is bound up with this one.
    #[inline(always)]
    fn no_value(&self) -> Option<&Self::Value> {
        None
    }
}

impl<T: Structure> Equality for ByStructure<T> {
    type Value = T;
    const NEW: Self = Self(PhantomData);

    #[inline(always)]
    fn hash(value: &T, key: &mut Key<'_>) {
        value.hash_into(key);
    }

    #[inline(always)]
    fn are_same(a: &T, b: &T, bindings: &Bindings) -> bool {
        a.is_same_term(b, bindings)
    }

    #[inline(always)]
    fn agrees_with_operator() -> bool {
        T::agrees_with_operator()
    }

    #[inline(always)]
    fn is_integer() -> bool {
        T::from_integer(0).is_some()
    }

    #[inline(always)]
    fn is_identity() -> bool {
        T::is_identity()
    }

    #[inline(always)]
    fn hash_integer(number: i128, key: &mut Key<'_>) {
        if let Some(value) = T::from_integer(number) {
            value.hash_into(key);
        }
    }

    #[inline(always)]
    fn depth() -> Depth {
        if T::is_flat_variable() {
            Depth::layers(1)
        } else if holds_variables::<T>() {
            Depth::ALL
        } else {
            Depth::layers(0)
        }
    }

    #[inline(always)]
    fn variables(value: &T) -> Variables {
        if !holds_variables::<T>() {
            return Variables::None;
        }
        if let Some(var) = value.as_raw_variable() {
            return Variables::One(var);
        }
        let mut variables = SmallVec::new();
        value.visit(&mut |var| variables.push(var));
        Variables::Many(variables)
    }
}

impl<T: Eq + Hash + ?Sized> Equality for ByEq<T> {
    type Value = T;
    const NEW: Self = Self(PhantomData);

    #[inline(always)]
    fn hash(value: &T, key: &mut Key<'_>) {
        key.plain(value);
    }

    #[inline(always)]
    fn are_same(a: &T, b: &T, _: &Bindings) -> bool {
        a == b
    }
}

impl<T: ?Sized> Equality for Incomparable<T> {
    type Value = T;
    const NEW: Self = Self(PhantomData);
    const IS_KEY: bool = false;

    #[inline(always)]
    fn hash(_: &T, _: &mut Key<'_>) {}

    fn are_same(_: &T, _: &T, _: &Bindings) -> bool {
        false
    }
}

/// What an index hashes of the row `R`: a column, or a value inside one. Its type may be private to
/// a base, so the stores do not name it.
pub trait KeyColumn<R>: Sized {
    fn hash(self, row: &R, key: &mut Key<'_>);

    fn is_key(&self) -> bool;

    fn agrees_with_operator(&self) -> bool;

    fn is_integer(&self) -> bool;

    /// How many layers of the column's variables the hash depends on.
    fn depth(&self) -> Depth;

    /// For an index in which only constants are sought.
    #[inline(always)]
    fn hash_for_constants(self, row: &R, key: &mut Key<'_>) {
        key.shallow(|key| self.hash(row, key));
    }

    /// For an index in which values are sought by `==`.
    #[inline(always)]
    fn hash_for_operator(self, row: &R, key: &mut Key<'_>) {
        if self.agrees_with_operator() {
            self.hash(row, key);
        }
    }

    /// For an index in which the solutions of equations are sought.
    #[inline(always)]
    fn hash_if_integer(self, row: &R, key: &mut Key<'_>) {
        if self.is_integer() {
            self.hash(row, key);
        }
    }
}

/// A whole column.
pub trait Column<R>: KeyColumn<R> {
    fn variables(self, row: &R) -> Variables;

    /// Whether two rows agree on it. Values that cannot be compared never do.
    fn agrees(self, a: &R, b: &R, bindings: &Bindings) -> bool;

    fn is_identity(&self) -> bool;

    #[inline(always)]
    fn holds_variables(&self) -> bool {
        self.depth() > Depth::layers(0)
    }

    /// Whether it is a `Var` with no variable in its value. An index on just such a column has
    /// the rows of an unbound variable under that variable's own number.
    #[inline(always)]
    fn is_flat_variable(&self) -> bool {
        self.depth() == Depth::layers(1)
    }

    fn visit(self, row: &R, visit: &mut dyn FnMut(RawVar)) {
        match self.variables(row) {
            Variables::None => {}
            Variables::One(var) => visit(var),
            Variables::Many(variables) => variables.into_iter().for_each(visit),
        }
    }
}

pub struct Field<R, E: Equality>(fn(&R) -> &E::Value);

impl<R, E: Equality> Column<R> for Field<R, E> {
    #[inline(always)]
    fn variables(self, row: &R) -> Variables {
        E::variables(self.0(row))
    }

    #[inline(always)]
    fn agrees(self, a: &R, b: &R, bindings: &Bindings) -> bool {
        E::are_same(self.0(a), self.0(b), bindings)
    }

    #[inline(always)]
    fn is_identity(&self) -> bool {
        E::is_identity()
    }
}

impl<R, E: Equality> KeyColumn<R> for Field<R, E> {
    #[inline(always)]
    fn hash(self, row: &R, key: &mut Key<'_>) {
        E::hash(self.0(row), key);
    }

    #[inline(always)]
    fn is_key(&self) -> bool {
        E::IS_KEY
    }

    #[inline(always)]
    fn agrees_with_operator(&self) -> bool {
        E::agrees_with_operator()
    }

    #[inline(always)]
    fn is_integer(&self) -> bool {
        E::is_integer()
    }

    #[inline(always)]
    fn depth(&self) -> Depth {
        E::depth()
    }
}
