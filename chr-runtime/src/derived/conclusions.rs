//! What the bodies of derivations have posted, until it is counted.

use smallvec::SmallVec;

use crate::stores::Handle;

const MANY: usize = 128;

/// A search fills it, and so need not change a store while it goes through one.
pub struct Conclusions<R> {
    /// Each with the rank of its reason.
    rows: Vec<(R, u64)>,
    rank: u64,
    /// For a trace or a proof: the match behind each row.
    tuples: Option<Vec<SmallVec<Handle, 3>>>,
}

impl<R> Conclusions<R> {
    #[inline]
    pub fn new(keeps_tuples: bool) -> Self {
        Self { rows: Vec::new(), rank: 0, tuples: keeps_tuples.then(Vec::new) }
    }

    /// Whether there are enough to be worth counting together. See `stores/slab/warming.rs`.
    #[inline(always)]
    pub fn has_many(&self) -> bool {
        self.rows.len() >= MANY
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The first of the rows, as many as fit in the cache.
    #[inline]
    pub fn first_rows(&self) -> impl Iterator<Item = &R> {
        self.rows.iter().take(32 * MANY).map(|(row, _)| row)
    }

    /// A body is about to run.
    #[inline(always)]
    pub fn begin_reason(&mut self, rank: u64) {
        self.rank = rank;
    }

    #[inline(always)]
    pub fn add(&mut self, row: R) {
        self.rows.push((row, self.rank));
    }

    #[inline(always)]
    pub fn end_reason<const K: usize>(&mut self, tuple: [Handle; K]) {
        if let Some(tuples) = &mut self.tuples {
            tuples.resize(self.rows.len(), SmallVec::from(&tuple[..]));
        }
    }

    /// Takes them all out, each with its rank and its match. That is empty unless matches are kept.
    #[inline(always)]
    pub fn drain<E>(&mut self, mut take: impl FnMut(R, u64, &[Handle]) -> Result<(), E>) -> Result<(), E> {
        for (position, (row, rank)) in self.rows.drain(..).enumerate() {
            take(row, rank, self.tuples.as_ref().map_or(&[], |tuples| &tuples[position]))?;
        }
        self.tuples.iter_mut().for_each(Vec::clear);
        Ok(())
    }
}
