//! Compact-table (Demeulenaere and others, 2016): the rows that are still possible are a sparse
//! bit set, from which only the variables that have changed take rows away.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::{Domain, Domains, Empty, Propagator, Status};

/// The words of a bit set that are not zero, with their places, in order.
type Words = Vec<(usize, u64)>;

/// The rows that have one value in one column. A value that few rows have keeps only their words,
/// so that a table takes memory in proportion to its cells.
enum Rows {
    Dense(Vec<u64>),
    Sparse(Words),
}

struct Table {
    /// For each column and value.
    rows_with: Arc<[BTreeMap<i64, Rows>]>,
    live: Words,
    /// The size of each domain when `live` was made.
    sizes: Vec<u64>,
}

fn add_row(words: &mut Words, row: usize) {
    match words.last_mut() {
        Some((place, word)) if *place == row / 64 => *word |= 1 << (row % 64),
        _ => words.push((row / 64, 1 << (row % 64))),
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
    let rows_with = words_with.into_iter().map(|column| column.into_iter().map(pack).collect()).collect();
    Arc::new(Table { rows_with, live, sizes: vec![0; columns] })
}

impl Rows {
    fn new(words: Words, length: usize) -> Self {
        if 8 * words.len() < length {
            return Self::Sparse(words);
        }
        let mut dense = vec![0; length];
        words.into_iter().for_each(|(place, word)| dense[place] = word);
        Self::Dense(dense)
    }

    /// For each word that both have, its position in `live` and the rows in both.
    fn shared<'a>(words: &'a Words, live: &'a Words) -> impl Iterator<Item = (usize, u64)> {
        words.iter().filter_map(|&(place, word)| {
            let position = live.binary_search_by_key(&place, |&(place, _)| place).ok()?;
            Some((position, word & live[position].1))
        })
    }

    /// Adds those of them that are live to `kept`, which has a word for each of `live`.
    fn add_to(&self, kept: &mut Words, live: &Words) {
        match self {
            Self::Dense(rows) => {
                kept.iter_mut().zip(live).for_each(|(kept, &(place, word))| kept.1 |= word & rows[place])
            }
            Self::Sparse(words) => {
                Self::shared(words, live).for_each(|(position, word)| kept[position].1 |= word)
            }
        }
    }

    fn meets(&self, live: &Words) -> bool {
        match self {
            Self::Dense(rows) => live.iter().any(|&(place, word)| word & rows[place] != 0),
            Self::Sparse(words) => Self::shared(words, live).any(|(_, word)| word != 0),
        }
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({} rows)", self.live.iter().map(|(_, word)| word.count_ones()).sum::<u32>())
    }
}

impl Table {
    fn values<'a>(&'a self, column: usize, domain: &'a Domain) -> impl Iterator<Item = (&'a i64, &'a Rows)> {
        self.rows_with[column]
            .range(domain.min()..=domain.max())
            .filter(|(value, _)| domain.contains(**value))
    }
}

impl Propagator for Table {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let mut live = self.live.clone();
        let mut kept = Words::new();
        for column in (0..domains.len()).filter(|&column| domains[column].size() != self.sizes[column]) {
            kept.clear();
            kept.extend(live.iter().map(|&(place, _)| (place, 0)));
            self.values(column, &domains[column]).for_each(|(_, rows)| rows.add_to(&mut kept, &live));
            kept.retain(|&(_, word)| word != 0);
            std::mem::swap(&mut live, &mut kept);
        }
        if live.is_empty() {
            return Err(Empty);
        }
        for column in 0..domains.len() {
            let values = self.values(column, &domains[column]).filter(|(_, rows)| rows.meets(&live));
            let supported = domains[column].subset(values.map(|(value, _)| *value));
            domains.intersect(column, &supported)?;
        }
        let sizes: Vec<u64> = domains.iter().map(Domain::size).collect();
        let is_entailed = sizes.iter().filter(|&&size| size > 1).count() < 2;
        Ok(if is_entailed {
            Status::Entailed
        } else {
            Status::Becomes(Arc::new(Self { rows_with: self.rows_with.clone(), live, sizes }))
        })
    }
}
