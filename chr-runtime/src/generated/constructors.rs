//! Lets a `T` stand for a `Var<T>` in the constructor of a term. For `Cons(1, Tail)` the macro writes:
//!
//! ```text
//! let made = Made::new();
//! let field0 = made.field::<CONS, FIRST, _>();
//! made.by2(Cons)(field0.pass(1, field0.kind(), bindings), Tail)
//! ```
//!
//! Unless `derive(Term)` has said that the field is a variable, `pass` is the identity, through which Rust
//! infers and coerces as if it were not there.

use std::marker::PhantomData;

use crate::terms::{Bindings, Term, Var};

/// The term has a variable in the field with these numbers.
pub trait HasVariable<const VARIANT: u64, const FIELD: u64> {}

pub trait IsVariable {}

impl<T> IsVariable for Var<T> {}

/// Finds the type `R` that a constructor makes, before Rust looks at the arguments.
pub struct Made<R>(PhantomData<R>);

macro_rules! by_arity {
    ($($name:ident($($argument:ident)*))*) => {$(
        #[inline(always)]
        pub fn $name<Constructor: FnOnce($($argument),*) -> R, $($argument),*>(&self, it: Constructor) -> Constructor {
            it
        }
    )*};
}

impl<R> Made<R> {
    #[inline(always)]
    #[expect(clippy::new_without_default, reason = "generated code names this")]
    pub fn new() -> Self {
        Self(PhantomData)
    }

    /// For a constructor with named fields. The function has a pattern for it, and is never called.
    #[inline(always)]
    pub fn like(_: impl FnOnce(&R)) -> Self {
        Self(PhantomData)
    }

    #[inline(always)]
    pub fn is(&self, made: R) -> R {
        made
    }

    by_arity! {
        by1(A) by2(A B) by3(A B C) by4(A B C D) by5(A B C D E) by6(A B C D E F) by7(A B C D E F G)
        by8(A B C D E F G H) by9(A B C D E F G H I) by10(A B C D E F G H I J) by11(A B C D E F G H I J K)
        by12(A B C D E F G H I J K L)
    }

    #[inline(always)]
    pub fn field<const VARIANT: u64, const FIELD: u64, Given>(&self) -> Field<R, VARIANT, FIELD, Given> {
        Field(PhantomData)
    }
}

/// A field of an `R`, for which a value of the type `Given` has been written.
pub struct Field<R, const VARIANT: u64, const FIELD: u64, Given>(PhantomData<(R, Given)>);

impl<R: HasVariable<VARIANT, FIELD>, const VARIANT: u64, const FIELD: u64, Given>
    Field<R, VARIANT, FIELD, Given>
{
    #[inline(always)]
    pub fn pass<K: Kind<Given>>(&self, given: Given, _: K, bindings: &mut Bindings) -> K::Variable {
        K::variable(given, bindings)
    }
}

impl<R: HasVariable<VARIANT, FIELD>, const VARIANT: u64, const FIELD: u64, T>
    Field<R, VARIANT, FIELD, Var<T>>
{
    #[inline(always)]
    pub fn kind(&self) -> IsGivenVariable {
        IsGivenVariable
    }
}

pub trait OtherField<Given> {
    #[inline(always)]
    fn pass<K>(&self, given: Given, _: K, _: &mut Bindings) -> Given {
        given
    }

    #[inline(always)]
    fn kind(&self) -> IsGivenValue {
        IsGivenValue
    }
}

impl<R, const VARIANT: u64, const FIELD: u64, Given> OtherField<Given> for Field<R, VARIANT, FIELD, Given> {}

pub struct IsGivenVariable;
pub struct IsGivenValue;

/// How what is given becomes a variable.
pub trait Kind<Given> {
    type Variable;

    fn variable(given: Given, bindings: &mut Bindings) -> Self::Variable;
}

impl<Given> Kind<Given> for IsGivenVariable {
    type Variable = Given;

    #[inline(always)]
    fn variable(given: Given, _: &mut Bindings) -> Given {
        given
    }
}

impl<Given: Term> Kind<Given> for IsGivenValue {
    type Variable = Var<Given>;

    #[inline(always)]
    fn variable(given: Given, bindings: &mut Bindings) -> Var<Given> {
        bindings.constant(given)
    }
}
