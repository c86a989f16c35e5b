//! Warnings that depend on types. Each is a deprecated method, which rustc picks for the types that
//! deserve it.
//!
//! Generated code calls `(&&&&Type::of(value)).__kind()`. Rust takes the references off one by one, and so
//! the first of these traits whose bound holds.

use super::Type;
use crate::terms::Structure;

/// A term that is `Eq`, and so holds no variable that a rule can see.
pub struct PlainTerm;

/// A term that may hold variables.
pub struct OpenTerm;

/// A type that is `Eq` and is no term. Nothing inside it is watched.
pub struct Sealed;

pub struct Unknown;

macro_rules! kinds {
    ($($trait:ident: [$($references:tt)*] $($bound:path),* => $kind:ident;)*) => {$(
        pub trait $trait {
            fn __kind(&self) -> $kind {
                $kind
            }
        }

        impl<T: ?Sized $(+ $bound)*> $trait for $($references)* Type<T> {}
    )*};
}

kinds! {
    IsPlainTerm: [&&&] Structure, Eq => PlainTerm;
    IsOpenTerm: [&&] Structure => OpenTerm;
    IsSealed: [&] Eq => Sealed;
    IsUnknown: [] => Unknown;
}

/// The kinds of a value, and of a part of it into which a rule looks.
pub struct PartOf<Whole, Part>(pub Whole, pub Part);

impl PartOf<Sealed, OpenTerm> {
    #[deprecated(note = "this variable is inside a type that is not a `Term`, so binding it does not wake \
                         the rule; write `#[derive(Term)]` on that type\n\
                         to keep it as it is, write `#[allow(hidden_variable)]`")]
    pub fn hidden_variable(self) {}
}

/// The type of one side of an equation, and its kind.
pub struct SideOf<T: ?Sized, Kind>(pub Type<T>, pub Kind);

/// A side in which an equation can bind nothing.
pub struct Fixed;

macro_rules! fixed {
    ($([$($generics:tt)*] $type:ty, $kind:ty;)*) => {$(
        impl<$($generics)*> SideOf<$type, $kind> {
            pub fn __fixity(self) -> Fixed {
                Fixed
            }
        }
    )*};
}

fixed! {
    [T: ?Sized] T, PlainTerm;
    [T: ?Sized] T, Sealed;
    [] f32, OpenTerm;
    [] f64, OpenTerm;
}

/// The sides of an equation in a body, whose left is a place in the context.
pub struct Equation<Left, Right>(pub Left, pub Right);

impl Equation<Fixed, Fixed> {
    #[deprecated(note = "in a body, `=` makes its sides equal or fails, and does not assign; to change \
                         the context, write a statement in braces: `{ place = value; }`\n\
                         to keep it as it is, write `#[allow(context_equation)]`")]
    pub fn context_equation(self) {}
}

pub trait NoWarning: Sized {
    fn hidden_variable(self) {}

    fn context_equation(self) {}

    fn __fixity(self) -> Unknown {
        Unknown
    }
}

impl<Whole, Part> NoWarning for PartOf<Whole, Part> {}
impl<T: ?Sized, Kind> NoWarning for SideOf<T, Kind> {}
impl<Left, Right> NoWarning for Equation<Left, Right> {}
