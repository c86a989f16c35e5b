//! Index keys, boiled down to 31-bit codes.

use std::hash::{Hash, Hasher};

use super::{Bindings, RawVar, Value, Var};

pub(crate) const MIX: u64 = 0x9e37_79b9_7f4a_7c15;

/// Set in the code of a bound variable, which therefore is never that of an unbound one.
const BOUND: u32 = 1 << 30;

/// How many bound variables a key looks through. Terms that differ only deeper share a code.
const REACH: u32 = 32;

/// Hashes the columns of a key. Equal keys get equal codes; whoever reads a chain still compares.
///
/// A lone integer or unbound variable is its own code, so that dense keys index an array.
pub struct Key<'a> {
    bindings: &'a Bindings,
    state: u32,
    flags: u32,
    reach: u32,
}

impl<'a> Key<'a> {
    #[inline]
    pub fn new(bindings: &'a Bindings) -> Self {
        Self { bindings, state: 0, flags: 0, reach: REACH }
    }

    #[inline]
    pub fn plain<T: Hash + ?Sized>(&mut self, value: &T) {
        value.hash(self);
    }

    /// Adds a column that is declared as a `Var`.
    #[inline(always)]
    pub fn var<T>(&mut self, var: &Var<T>) {
        match self.bindings.root(var.raw) {
            (root, Value::Unbound) => self.write_u32(root),
            (_, Value::I64(value)) => self.bound().plain(value),
            (_, value) => *self = Self { flags: BOUND, ..*self }.with(value),
        }
    }

    /// By value, so that the key of the common cases can live in registers.
    fn with(mut self, value: &Value) -> Self {
        value.hash_into(&mut self);
        self
    }

    /// Announces that the next value stands for a `Var` column that is bound to it.
    #[inline]
    pub fn bound(&mut self) -> &mut Self {
        self.flags = BOUND;
        self
    }

    pub(crate) fn nested(&mut self, var: RawVar) {
        match self.bindings.root(var) {
            (root, Value::Unbound) => self.write_u32(root),
            (_, Value::Boxed(_)) if self.reach == 0 => {}
            (_, value) => {
                self.reach -= u32::from(matches!(value, Value::Boxed(_)));
                value.hash_into(self);
            }
        }
    }

    #[inline]
    pub fn code(&self) -> u32 {
        self.state & (u32::MAX >> 1) | self.flags
    }
}

macro_rules! widen {
    ($($method:ident($type:ty)),*) => {$(
        #[inline]
        fn $method(&mut self, value: $type) {
            self.write_u64(value as u64);
        }
    )*};
}

impl Hasher for Key<'_> {
    #[inline]
    fn write_u64(&mut self, word: u64) {
        let folded = word as u32 ^ ((word >> 32) as u32).wrapping_mul(MIX as u32);
        self.state = (self.state ^ (self.state >> 16)).wrapping_mul((MIX >> 32) as u32).wrapping_add(folded);
    }

    widen!(write_u8(u8), write_u16(u16), write_u32(u32), write_usize(usize));

    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.write_u64(u64::from_le_bytes(word));
        }
    }

    fn finish(&self) -> u64 {
        self.state.into()
    }
}
