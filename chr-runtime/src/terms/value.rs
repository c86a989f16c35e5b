//! What the cell of a variable holds, with the type erased.

use std::fmt::{self, Debug};

use super::{Heap, Key, Pairs, RawVar, Structure, Term};

/// A variant with no fields, of a type that derives `Term`.
pub struct Unit {
    /// Its place among the variants.
    pub position: usize,
    pub debug: fn(&mut fmt::Formatter<'_>) -> fmt::Result,
}

impl Debug for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.debug)(f)
    }
}

macro_rules! value {
    ($($variant:ident($type:ty): $structure:ident),*) => {
        /// The common scalars sit in the cell, so that binding one allocates nothing.
        // With a tag of a whole word, a value is copied as two words and not in overlapping pieces.
        #[derive(Clone, Copy)]
        #[repr(u64)]
        pub enum Value {
            Unbound,
            /// The variable is equal to the one with this index.
            Link(u32),
            /// Any other term, by its place in the [`Heap`].
            Compound(u32),
            Unit(&'static Unit),
            $($variant($type),)*
        }

        enum Scalar {
            $($variant,)*
        }

        impl Value {
            /// [`Structure::zip`]. An unbound variable fits nothing here.
            #[inline(always)]
            pub(crate) fn zip(&self, other: &Self, heap: &Heap, pairs: &mut Pairs<'_>) -> bool {
                match (self, other) {
                    (Self::Compound(a), Self::Compound(b)) => heap.zip(*a, *b, pairs),
                    (Self::Unit(a), Self::Unit(b)) => a.position == b.position,
                    $((Self::$variant(a), Self::$variant(b)) => a == b,)*
                    _ => false,
                }
            }

            /// A number for each variant with no fields and each scalar from -64 to 191. The types
            /// are spread out, so that a program's few small values seldom meet.
            #[inline(always)]
            pub(crate) fn small_number(self) -> Option<usize> {
                const COUNT: usize = 256;
                match self {
                    Self::Unbound | Self::Link(_) | Self::Compound(_) => None,
                    Self::Unit(unit) => Some(unit.position).filter(|&position| position < 64),
                    $(Self::$variant(value) => {
                        let number = usize::try_from(value as i128 + 64).ok().filter(|&number| number < COUNT)?;
                        Some((number + 17 * Scalar::$variant as usize) % COUNT)
                    })*
                }
            }

            #[inline]
            pub(crate) fn is_same_scalar(self, other: Self) -> bool {
                match (self, other) {
                    (Self::Unit(a), Self::Unit(b)) => std::ptr::eq(a, b),
                    $((Self::$variant(a), Self::$variant(b)) => a == b,)*
                    _ => false,
                }
            }

            /// `None` for an unbound variable.
            pub(crate) fn debug<'a>(&'a self, heap: &'a Heap) -> Option<&'a dyn Debug> {
                match self {
                    Self::Unbound | Self::Link(_) => None,
                    Self::Compound(compound) => Some(heap.term(*compound).debug()),
                    Self::Unit(unit) => Some(unit),
                    $(Self::$variant(value) => Some(value),)*
                }
            }
        }

        $(impl Structure for $type {
            super::standard::$structure!();
        }

        impl Term for $type {
            type Shared = Self;

            #[inline]
            fn wrap(self, _: &mut Heap) -> Value {
                Value::$variant(self)
            }

            #[inline]
            fn unwrap<'a>(value: &'a Value, _: &'a Heap) -> Option<&'a Self> {
                match value {
                    Value::$variant(value) => Some(value),
                    _ => None,
                }
            }
        })*
    };
}

value! {
    Bool(bool): flag, Char(char): atomic,
    I8(i8): integer, I16(i16): integer, I32(i32): integer, I64(i64): integer, Isize(isize): integer,
    U8(u8): integer, U16(u16): integer, U32(u32): integer, U64(u64): integer, Usize(usize): integer
}
