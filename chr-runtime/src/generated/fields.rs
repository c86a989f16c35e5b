//! Reads a field for a key, wherever the user's own `==` could read it.
//!
//! `A.id == B.id` copies two numbers, and so works in a packed struct, where `&A.id` is an error.
//! A macro cannot tell such a field from one that must be borrowed. So it writes this, and method
//! resolution copies a scalar and borrows anything else:
//!
//! ```text
//! &*FieldValue::new(&raw const A.id, A.id.__chr_read())
//! ```

use std::borrow::Borrow;
use std::marker::PhantomData;
use std::ops::Deref;

pub trait ReadField: Sized {
    /// It is called on the user's types, so its name must be none of theirs.
    #[inline(always)]
    fn __chr_read(self) -> Self {
        self
    }
}

macro_rules! copied {
    ($($scalar:ty),*) => { $(impl ReadField for $scalar {})* };
}

copied!(bool, char, f32, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl<T: ?Sized> ReadField for *const T {}
impl<T: ?Sized> ReadField for *mut T {}
impl<T: ?Sized> ReadField for &T {}

/// A field of type `T`. `Read` is a copy of it or a reference to it.
pub struct FieldValue<T: ?Sized, Read>(Read, PhantomData<T>);

impl<T: ?Sized, Read> FieldValue<T, Read> {
    /// The pointer only gives the type, since a `&U` that was read may be a copy or a reference.
    #[inline(always)]
    pub fn new(_field: *const T, read: Read) -> Self {
        Self(read, PhantomData)
    }
}

impl<T: ?Sized, Read: Borrow<T>> Deref for FieldValue<T, Read> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.0.borrow()
    }
}
