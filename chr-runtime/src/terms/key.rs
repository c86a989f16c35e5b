//! Index keys, boiled down to codes of 31 bits.
//!
//! Equal keys get equal codes; whoever reads the rows of a code still compares. Within a code,
//! rows are in the order of their arrival, so no answer depends on the secret of the hash.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::heap::Summary;
use super::{Bindings, RawVar, Term, Value, Var, holds_variables};

/// Set in every code but those of one or two small integers or unbound variables. Their codes are
/// small too, so that dense keys index an array.
const HASHED: u32 = 1 << 30;
/// Two numbers below this have a [`pair_code`] below `HASHED`.
const PAIRED: u64 = 1 << 15;

/// Numbers the cells of a grid square by square, so that those of an n by n grid are the first n².
#[inline(always)]
fn pair_code(row: u32, column: u32) -> u32 {
    let side = row.max(column);
    side * side + side + row - column
}

/// Hashes the columns of a key.
pub struct Key<'a> {
    bindings: &'a Bindings,
    /// The first word that has been added, or in a longer key the hash of them all.
    state: u64,
    shape: Shape,
    /// The digests of the open compounds that a walk from the bottom has finished.
    digests: Option<&'a HashMap<u32, u32>>,
    /// How many more layers of variables count.
    layers: Layers,
    /// See [`Self::give_up`].
    is_usable: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Empty,
    OneWord,
    /// With the second.
    TwoWords(u64),
    Longer,
}

#[derive(Clone, Copy, PartialEq)]
enum Layers {
    All,
    One,
    None,
}

impl<'a> Key<'a> {
    #[inline(always)]
    pub fn new(bindings: &'a Bindings) -> Self {
        Self { bindings, state: 0, shape: Shape::Empty, digests: None, layers: Layers::All, is_usable: true }
    }

    #[inline(always)]
    pub(crate) fn bindings(&self) -> &'a Bindings {
        self.bindings
    }

    #[inline(always)]
    pub fn plain<T: Hash + ?Sized>(&mut self, value: &T) {
        value.hash(self);
    }

    /// Adds a column that is only ever compared with constants. A constant holds no variable, so
    /// nothing below the column's own variable counts, and a long list costs no more than a short.
    #[inline(always)]
    pub(crate) fn shallow(&mut self, add: impl FnOnce(&mut Self)) {
        self.layers = Layers::One;
        add(self);
        self.layers = Layers::All;
    }

    #[inline(always)]
    pub(super) fn variable<T: Term>(&mut self, var: &Var<T>) {
        if self.layers == Layers::None {
            return;
        }
        match self.bindings.root(var.raw) {
            // The mask changes no index, but shows the optimiser that this is its own code.
            (root, Value::Unbound) => self.write_u32(root & (HASHED - 1)),
            (_, &Value::Compound(compound)) if self.layers == Layers::All && holds_variables::<T>() => {
                let digest = self.bindings.digest(compound, self.digests);
                self.write_u32(HASHED | digest);
            }
            (_, value) => {
                if let Some(term) = T::unwrap(value, &self.bindings.heap) {
                    self.bound_to(term);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn identity(&mut self, var: RawVar) {
        self.write_u32(self.bindings.root(var).0 & (HASHED - 1));
    }

    /// After one word, a flag only doubles the range of the codes, so dense keys stay dense.
    #[inline(always)]
    pub(super) fn flag(&mut self, flag: bool) {
        match self.shape {
            Shape::OneWord => self.state = self.state.rotate_left(1) ^ u64::from(flag),
            _ => self.add_word(flag.into()),
        }
    }

    /// Adds just what a variable that is bound to this term would.
    #[inline(always)]
    pub(crate) fn bound_to<T: Term>(&mut self, term: &T) {
        if !holds_variables::<T>() {
            self.bound_to_flat(|key| term.hash_into(key));
            return;
        }
        let mut inner = Key::new(self.bindings);
        if self.layers != Layers::All {
            inner.layers = Layers::None;
        }
        term.hash_into(&mut inner);
        self.write_u32(HASHED | inner.digest());
    }

    /// Likewise for a term with no variables, which `add` hashes.
    #[inline(always)]
    pub(crate) fn bound_to_flat(&mut self, add: impl FnOnce(&mut Self)) {
        // This keeps a value from being taken for the index of an unbound variable.
        self.write_u8(0);
        self.lengthen();
        add(self);
    }

    /// Says that a value cannot be hashed as its column is, so that every row must be tried.
    #[inline(always)]
    pub(crate) fn give_up(&mut self) {
        self.is_usable = false;
    }

    #[inline(always)]
    pub fn code(&self) -> u32 {
        match self.shape {
            Shape::Empty | Shape::OneWord if self.state < u64::from(HASHED) => self.state as u32,
            Shape::TwoWords(second) if self.state | second < PAIRED => {
                pair_code(self.state as u32, second as u32)
            }
            _ => HASHED | self.digest(),
        }
    }

    /// `None` if a part of the key could not be hashed.
    #[inline(always)]
    pub fn usable_code(&self) -> Option<u32> {
        self.is_usable.then(|| self.code())
    }

    #[inline(always)]
    fn digest(&self) -> u32 {
        (self.finish() >> 34) as u32
    }

    #[inline(always)]
    fn add_word(&mut self, word: u64) {
        match self.shape {
            Shape::Empty => (self.shape, self.state) = (Shape::OneWord, word),
            Shape::OneWord => self.shape = Shape::TwoWords(word),
            _ => {
                self.lengthen();
                self.state = self.bindings.mix(self.state, word);
            }
        }
    }

    /// From now on the key is hashed, however small its words.
    #[inline(always)]
    fn lengthen(&mut self) {
        if let Shape::TwoWords(second) = self.shape {
            self.state = self.bindings.mix(self.state, second);
        }
        self.shape = Shape::Longer;
    }
}

impl Bindings {
    /// It is left to the optimiser to inline, so that each look-up starts as little code.
    #[inline]
    fn mix(&self, a: u64, b: u64) -> u64 {
        self.hashing.hash_one((a, b))
    }

    /// Thirty bits that stand for the whole of a compound, made from those of its parts. A ground
    /// compound keeps its digest, so a list costs only what is new in it.
    fn digest(&self, top: u32, finished: Option<&HashMap<u32, u32>>) -> u32 {
        if let Summary::Hashed(digest) = self.heap.summary(top) {
            return digest;
        }
        match finished.and_then(|finished| finished.get(&top)) {
            Some(digest) => *digest,
            None => self.digest_from_the_bottom(top),
        }
    }

    fn digest_from_the_bottom(&self, top: u32) -> u32 {
        let mut open_digests = HashMap::new();
        let mut waiting: SmallVec<u32, 16> = SmallVec::from([top]);
        loop {
            let compound = waiting[waiting.len() - 1];
            let term = self.heap.term(compound);
            let waiting_before = waiting.len();
            let mut is_ground = true;
            term.visit(&mut |var| {
                let (_, value) = self.root(var);
                is_ground &= self.is_known_ground(value);
                if let &Value::Compound(part) = value
                    && !matches!(self.heap.summary(part), Summary::Hashed(_))
                    && !open_digests.contains_key(&part)
                {
                    waiting.push(part);
                }
            });
            if waiting.len() > waiting_before {
                continue;
            }

            let mut key = Key { digests: Some(&open_digests), ..Key::new(self) };
            term.hash_into(&mut key);
            let digest = key.digest();
            if is_ground {
                self.learn(compound, Summary::Hashed(digest));
            }
            waiting.pop();
            if waiting.is_empty() {
                return digest;
            }
            if !is_ground {
                open_digests.insert(compound, digest);
            }
        }
    }
}

macro_rules! words {
    ($($method:ident($type:ty)),*) => {$(
        #[inline(always)]
        fn $method(&mut self, word: $type) {
            self.add_word(word as u64);
        }
    )*};
}

impl Hasher for Key<'_> {
    words!(write_u8(u8), write_u16(u16), write_u32(u32), write_u64(u64), write_usize(usize));

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.lengthen();
        self.state = self.bindings.hashing.hash_one((self.state, bytes));
    }

    #[inline(always)]
    fn finish(&self) -> u64 {
        match self.shape {
            Shape::Empty | Shape::OneWord => self.bindings.mix(self.state, 0),
            Shape::TwoWords(second) => self.bindings.mix(self.state, second),
            Shape::Longer => self.state,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{HASHED, PAIRED, pair_code};

    #[test]
    fn the_cells_of_a_square_have_the_first_codes() {
        for side in [1, 2, 7, 40] {
            let cells = (0..side).flat_map(|row| (0..side).map(move |column| (row, column)));
            let mut codes: Vec<_> = cells.map(|(row, column)| pair_code(row, column)).collect();
            codes.sort_unstable();
            assert!(codes.into_iter().eq(0..side * side));
        }
        assert_eq!(pair_code(PAIRED as u32 - 1, 0), HASHED - 1);
    }
}
