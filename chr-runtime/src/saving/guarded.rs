//! Keeps hostile data from overflowing the stack, or from looping over a list of nothings.
//!
//! A user's type may nest without end, through a `Box` or a `Vec`, and postcard sets no limit on that. So
//! each thing that serde hands on is wrapped, and each step inward first looks at the stack.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::cause::{cannot_load, damaged};
use crate::machine::stack_position;

/// The stack that is left free for the last step inward, and for the error.
const RESERVE: usize = 32 << 10;

/// A claimed length costs a few bytes, and elements of no size cost none.
const MOST_EMPTY_ELEMENTS: usize = 1 << 16;

/// A deserializer, a visitor, a seed, or the access to the parts of a value.
pub struct Guarded<T> {
    inner: T,
    floor: usize,
}

impl<T> Guarded<T> {
    pub fn new(inner: T) -> Self {
        let end =
            stacker::remaining_stack().map_or(0, |remaining| stack_position().saturating_sub(remaining));
        Self { inner, floor: end + RESERVE }
    }
}

#[inline(always)]
fn guard<T>(inner: T, floor: usize) -> Guarded<T> {
    Guarded { inner, floor }
}

#[inline(always)]
fn check<E: de::Error>(floor: usize) -> Result<(), E> {
    if stack_position() < floor { Err(too_deep()) } else { Ok(()) }
}

#[cold]
fn too_deep<E: de::Error>() -> E {
    cannot_load("a value is nested too deeply for the stack of this thread")
}

type Name = &'static str;
type Names = &'static [&'static str];

macro_rules! ask {
    ($($method:ident($($argument:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($argument: $ty,)* visitor: V) -> Result<V::Value, Self::Error> {
            self.inner.$method($($argument,)* guard(visitor, self.floor))
        }
    )*};
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Guarded<D> {
    type Error = D::Error;

    ask! {
        deserialize_any() deserialize_ignored_any() deserialize_identifier() deserialize_unit()
        deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_option() deserialize_seq() deserialize_map() deserialize_tuple(length: usize)
        deserialize_unit_struct(name: Name) deserialize_newtype_struct(name: Name)
        deserialize_tuple_struct(name: Name, length: usize)
        deserialize_struct(name: Name, fields: Names) deserialize_enum(name: Name, variants: Names)
    }

    fn is_human_readable(&self) -> bool {
        self.inner.is_human_readable()
    }
}

macro_rules! visit_leaves {
    ($($method:ident($($value:ident: $ty:ty)?))*) => {$(
        #[inline]
        fn $method<E: de::Error>(self, $($value: $ty)?) -> Result<V::Value, E> {
            self.inner.$method($($value)?)
        }
    )*};
}

macro_rules! step_inward {
    ($($method:ident($access:ident))*) => {$(
        #[inline]
        fn $method<A: de::$access<'de>>(self, access: A) -> Result<V::Value, A::Error> {
            check(self.floor)?;
            self.inner.$method(guard(access, self.floor))
        }
    )*};
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Guarded<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.expecting(f)
    }

    visit_leaves! {
        visit_unit() visit_none() visit_bool(v: bool) visit_char(v: char) visit_f32(v: f32) visit_f64(v: f64)
        visit_i8(v: i8) visit_i16(v: i16) visit_i32(v: i32) visit_i64(v: i64) visit_i128(v: i128)
        visit_u8(v: u8) visit_u16(v: u16) visit_u32(v: u32) visit_u64(v: u64) visit_u128(v: u128)
        visit_str(v: &str) visit_borrowed_str(v: &'de str) visit_string(v: String)
        visit_bytes(v: &[u8]) visit_borrowed_bytes(v: &'de [u8]) visit_byte_buf(v: Vec<u8>)
    }

    step_inward! {
        visit_some(Deserializer) visit_newtype_struct(Deserializer) visit_enum(EnumAccess)
    }

    #[inline]
    fn visit_seq<A: de::SeqAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        check(self.floor)?;
        self.inner.visit_seq(Parts { access, floor: self.floor, empty: 0 })
    }

    #[inline]
    fn visit_map<A: de::MapAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        check(self.floor)?;
        self.inner.visit_map(Parts { access, floor: self.floor, empty: 0 })
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Guarded<S> {
    type Value = S::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<S::Value, D::Error> {
        self.inner.deserialize(guard(deserializer, self.floor))
    }
}

/// The elements of a sequence, or the entries of a map.
struct Parts<A> {
    access: A,
    floor: usize,
    /// How many have had no size.
    empty: usize,
}

impl<A> Parts<A> {
    #[inline(always)]
    fn count<Part, E: de::Error>(&mut self) -> Result<(), E> {
        self.empty += usize::from(size_of::<Part>() == 0);
        if self.empty > MOST_EMPTY_ELEMENTS {
            return Err(cannot_load(damaged("a list has too many elements that hold nothing")));
        }
        Ok(())
    }
}

impl<'de, A: de::SeqAccess<'de>> de::SeqAccess<'de> for Parts<A> {
    type Error = A::Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, A::Error> {
        self.count::<S::Value, _>()?;
        self.access.next_element_seed(guard(seed, self.floor))
    }

    fn size_hint(&self) -> Option<usize> {
        self.access.size_hint()
    }
}

impl<'de, A: de::MapAccess<'de>> de::MapAccess<'de> for Parts<A> {
    type Error = A::Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, A::Error> {
        self.count::<S::Value, _>()?;
        self.access.next_key_seed(guard(seed, self.floor))
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.access.next_value_seed(guard(seed, self.floor))
    }

    fn size_hint(&self) -> Option<usize> {
        self.access.size_hint()
    }
}

impl<'de, A: de::EnumAccess<'de>> de::EnumAccess<'de> for Guarded<A> {
    type Error = A::Error;
    type Variant = Guarded<A::Variant>;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self::Variant), A::Error> {
        let (name, variant) = self.inner.variant_seed(seed)?;
        Ok((name, guard(variant, self.floor)))
    }
}

impl<'de, A: de::VariantAccess<'de>> de::VariantAccess<'de> for Guarded<A> {
    type Error = A::Error;

    ask! {
        tuple_variant(length: usize) struct_variant(fields: Names)
    }

    #[inline]
    fn unit_variant(self) -> Result<(), A::Error> {
        self.inner.unit_variant()
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        self.inner.newtype_variant_seed(guard(seed, self.floor))
    }
}
