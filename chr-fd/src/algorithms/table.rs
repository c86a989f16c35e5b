//! Compact-table (Demeulenaere and others, 2016): the rows that are still possible are a sparse
//! bit set, from which only the variables that have changed take rows away.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::propagators::{Domains, Empty, Propagator, Reason, Status};
use crate::values::{Domain, Fact};

/// A table with no more words than this starts afresh at each run, which costs less than keeping track.
const FEW_WORDS: usize = 2;

/// The words of a bit set that are not zero, with their places, in order.
type Words = SmallVec<(u32, u64), 4>;

/// The rows that have one value in one column. A value that few rows have keeps only their words,
/// so that a table takes memory in proportion to its cells.
enum Rows {
    Dense(Box<[u64]>),
    Sparse(Box<[(u32, u64)]>),
}

/// The values of a column, in order.
struct Column {
    values: Vec<(i64, Rows)>,
}

struct Table {
    columns: Arc<[Column]>,
    live: Words,
    /// The size of each domain when `live` was made.
    sizes: SmallVec<u64, 4>,
    keeps_track: bool,
}

fn add_row(words: &mut Words, row: usize) {
    match words.last_mut() {
        Some((place, word)) if *place as usize == row / 64 => *word |= 1 << (row % 64),
        _ => words.push(((row / 64) as u32, 1 << (row % 64))),
    }
}

pub fn table(columns: usize, rows: &[Vec<i64>]) -> Arc<dyn Propagator> {
    let mut words_with = vec![BTreeMap::<i64, Words>::new(); columns];
    let mut live = Words::new();
    for (number, row) in rows.iter().enumerate() {
        add_row(&mut live, number);
        for (column, &value) in words_with.iter_mut().zip(row) {
            add_row(column.entry(value).or_default(), number);
        }
    }
    let pack = |(value, words)| (value, Rows::new(words, live.len()));
    let column =
        |words_with: BTreeMap<i64, Words>| Column { values: words_with.into_iter().map(pack).collect() };
    let sizes = SmallVec::from_elem(0, columns);
    let columns = words_with.into_iter().map(column).collect();
    Arc::new(Table { columns, keeps_track: live.len() > FEW_WORDS, live, sizes })
}

impl Rows {
    fn new(words: Words, length: usize) -> Self {
        if 8 * words.len() < length {
            return Self::Sparse(words.into_boxed_slice());
        }
        let mut dense = vec![0; length];
        words.into_iter().for_each(|(place, word)| dense[place as usize] = word);
        Self::Dense(dense.into())
    }

    /// For each word that both have, its position in `live` and the rows in both.
    fn shared<'a>(words: &'a [(u32, u64)], live: &'a [(u32, u64)]) -> impl Iterator<Item = (usize, u64)> {
        words.iter().filter_map(|&(place, word)| {
            let position = live.binary_search_by_key(&place, |&(place, _)| place).ok()?;
            Some((position, word & live[position].1))
        })
    }

    /// Adds those of them that are live to `found`, which has a word for each of `live`.
    #[inline]
    fn add_to(&self, found: &mut [u64], live: &[(u32, u64)]) {
        match self {
            Self::Dense(rows) => {
                found
                    .iter_mut()
                    .zip(live)
                    .for_each(|(found, &(place, word))| *found |= word & rows[place as usize]);
            }
            Self::Sparse(words) => {
                Self::shared(words, live).for_each(|(position, word)| found[position] |= word)
            }
        }
    }

    #[inline]
    fn meets(&self, live: &[(u32, u64)]) -> bool {
        match self {
            Self::Dense(rows) => live.iter().any(|&(place, word)| word & rows[place as usize] != 0),
            Self::Sparse(words) => Self::shared(words, live).any(|(_, word)| word != 0),
        }
    }
}

impl Column {
    /// Those of its values that a domain has.
    #[inline]
    fn among<'a>(&'a self, domain: &'a Domain) -> impl Iterator<Item = &'a (i64, Rows)> {
        let start = self.values.partition_point(|(value, _)| *value < domain.min());
        let within = self.values[start..].iter().take_while(|(value, _)| *value <= domain.max());
        within.filter(|(value, _)| domain.contains(*value))
    }
}

/// Keeps just the live rows that are among these, or else just the others. Returns whether any has gone.
#[inline]
fn sift<'a>(live: &mut Words, rows: impl Iterator<Item = &'a Rows>, keeps: bool) -> bool {
    let mut found = SmallVec::<u64, 16>::from_elem(0, live.len());
    let (found, words) = (&mut found[..], &mut live[..]);
    rows.for_each(|rows| rows.add_to(found, words));
    let mut has_changed = false;
    let mut end = 0;
    for (position, &found) in found.iter().enumerate() {
        let (place, word) = words[position];
        let kept = if keeps { found } else { word & !found };
        has_changed |= kept != word;
        words[end] = (place, kept);
        end += usize::from(kept != 0);
    }
    live.truncate(end);
    has_changed
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({} rows)", self.live.iter().map(|(_, word)| word.count_ones()).sum::<u32>())
    }
}

impl Propagator for Table {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let mut live = self.live.clone();
        let mut changed = SmallVec::<usize, 8>::new();
        for (position, column) in self.columns.iter().enumerate() {
            if domains[position].size() != self.sizes[position] {
                sift(&mut live, column.among(&domains[position]).map(|(_, rows)| rows), true);
                changed.push(position);
            }
        }
        if live.is_empty() {
            return Err(Empty);
        }
        let mut open = 0;
        for (position, column) in self.columns.iter().enumerate() {
            // The only column that has changed has lost no support, unless this is the first run.
            let is_supported = changed[..] == [position] && self.sizes[position] > 0;
            if domains[position].single().is_none() && !is_supported {
                let values = column.among(&domains[position]).filter(|(_, rows)| rows.meets(&live));
                domains.keep(position, domains[position].subset(values.map(|(value, _)| *value)))?;
            }
            open += usize::from(domains[position].single().is_none());
        }
        let stable = domains.settled();
        Ok(match open {
            0 | 1 => Status::Entailed,
            _ if !self.keeps_track => stable,
            _ => {
                let sizes = domains.iter().map(Domain::size).collect();
                Status::Becomes(Arc::new(Self {
                    columns: self.columns.clone(),
                    live,
                    sizes,
                    keeps_track: true,
                }))
            }
        })
    }

    /// Each row has a value that was gone. It blames a value only if no other has done for its rows.
    fn explain(&self, reason: &mut Reason<'_>) {
        let mut live = self.live.clone();
        for (position, column) in self.columns.iter().enumerate() {
            let gone_anyway = column.values.iter().filter(|(value, _)| reason.lacks_anyway(position, *value));
            sift(&mut live, gone_anyway.map(|(_, rows)| rows), false);
        }
        for (position, column) in self.columns.iter().enumerate() {
            let Some(only) = reason.single(position).map(Domain::from) else { continue };
            if sift(&mut live, column.among(&only).map(|(_, rows)| rows), true) {
                reason.add_bounds(position);
            }
        }
        for (position, column) in self.columns.iter().enumerate() {
            for (value, rows) in &column.values {
                if !reason.contains(position, *value) && rows.meets(&live) {
                    sift(&mut live, [rows].into_iter(), false);
                    reason.add(position, Fact::IsNot(*value));
                }
            }
        }
        if !live.is_empty() {
            reason.add_all_domains();
        }
    }
}
