//! Lists of variables as words: in a table, in a regular language, in dictionary order.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use crate::{Cost, Domain, Domains, Empty, Event, Propagator, Status};

/// Compact-table (Demeulenaere and others, 2016): the rows that are still possible are a sparse
/// bit set, from which only the variables that have changed take rows away.
struct Table {
    /// For each column and value, the rows that have it there.
    rows_with: Arc<[BTreeMap<i64, Vec<u64>>]>,
    /// The words of the bit set that are not zero, with their places.
    live: Vec<(usize, u64)>,
    /// The size of each domain when `live` was made.
    sizes: Vec<u64>,
}

pub fn table(columns: usize, rows: &[Vec<i64>]) -> Arc<dyn Propagator> {
    let mut rows_with = vec![BTreeMap::new(); columns];
    let mut live: Vec<(usize, u64)> = (0..rows.len().div_ceil(64)).map(|word| (word, 0)).collect();
    for (number, row) in rows.iter().enumerate() {
        live[number / 64].1 |= 1 << (number % 64);
        for (column, &value) in rows_with.iter_mut().zip(row) {
            column.entry(value).or_insert_with(|| vec![0; live.len()])[number / 64] |= 1 << (number % 64);
        }
    }
    Arc::new(Table { rows_with: rows_with.into(), live, sizes: vec![0; columns] })
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({} rows)", self.live.iter().map(|(_, word)| word.count_ones()).sum::<u32>())
    }
}

impl Table {
    fn values<'a>(
        &'a self,
        column: usize,
        domain: &'a Domain,
    ) -> impl Iterator<Item = (&'a i64, &'a Vec<u64>)> {
        self.rows_with[column]
            .range(domain.min()..=domain.max())
            .filter(|(value, _)| domain.contains(**value))
    }
}

impl Propagator for Table {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (mut live, mut kept) = (self.live.clone(), Vec::new());
        for column in (0..domains.len()).filter(|&column| domains[column].size() != self.sizes[column]) {
            kept.clear();
            kept.extend(live.iter().map(|&(place, _)| (place, 0)));
            for (_, rows) in self.values(column, &domains[column]) {
                kept.iter_mut().zip(&live).for_each(|(kept, &(place, word))| kept.1 |= word & rows[place]);
            }
            kept.retain(|&(_, word)| word != 0);
            std::mem::swap(&mut live, &mut kept);
        }
        if live.is_empty() {
            return Err(Empty);
        }
        for column in 0..domains.len() {
            let values = self
                .values(column, &domains[column])
                .filter(|(_, rows)| live.iter().any(|&(place, word)| word & rows[place] != 0));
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

/// A finite automaton over integers. It need not be deterministic, and a missing transition rejects.
#[derive(Clone, Debug)]
pub struct Automaton {
    start: usize,
    accepting: Vec<bool>,
    transitions: Vec<(usize, i64, usize)>,
}

impl Automaton {
    /// Each transition is `(from, symbol, to)`. States are any numbers.
    pub fn new(
        start: usize,
        transitions: impl IntoIterator<Item = (usize, i64, usize)>,
        accepting: impl IntoIterator<Item = usize>,
    ) -> Self {
        let (transitions, accepting): (Vec<_>, BTreeSet<_>) =
            (transitions.into_iter().collect(), accepting.into_iter().collect());
        let states = Vec::from_iter(
            transitions.iter().flat_map(|&(from, _, to)| [from, to]).chain([start]).collect::<BTreeSet<_>>(),
        );
        let number = |state| states.partition_point(|&other| other < state);
        Self {
            start: number(start),
            accepting: states.iter().map(|state| accepting.contains(state)).collect(),
            transitions: transitions
                .iter()
                .map(|&(from, symbol, to)| (number(from), symbol, number(to)))
                .collect(),
        }
    }
}

/// Pesant's layered graph (2004): forward to the states that can be reached, then back from those
/// that accept.
impl Propagator for Automaton {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let states = self.accepting.len();
        let mut reached = vec![false; states * (domains.len() + 1)];
        reached[self.start] = true;
        for (position, domain) in domains.iter().enumerate() {
            for &(from, symbol, to) in &self.transitions {
                reached[(position + 1) * states + to] |=
                    reached[position * states + from] && domain.contains(symbol);
            }
        }
        let mut useful = self.accepting.clone();
        for position in (0..domains.len()).rev() {
            let (domain, later) = (&domains[position], std::mem::replace(&mut useful, vec![false; states]));
            let taken = self.transitions.iter().filter(|&&(from, symbol, to)| {
                reached[position * states + from] && later[to] && domain.contains(symbol)
            });
            let symbols = domain.subset(taken.map(|&(from, symbol, _)| {
                useful[from] = true;
                symbol
            }));
            domains.intersect(position, &symbols)?;
        }
        if useful[self.start] { Ok(domains.unless_done(Status::Stable)) } else { Err(Empty) }
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}

/// The lower word, and then the higher.
#[derive(Debug)]
pub struct Lexicographic {
    pub strict: bool,
}

impl Propagator for Lexicographic {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let length = domains.len() / 2;
        for (low, high) in (0..length).zip(length..) {
            // At best the rest of the one word is all minima, and of the other all maxima.
            let best = || {
                (low + 1..length)
                    .map(|rest| domains[rest].min().cmp(&domains[length + rest].max()))
                    .find(|order| order.is_ne())
            };
            let is_tied = domains[low].single().is_some() && domains[low] == domains[high];
            let gap = i128::from(!is_tied && best().map_or(self.strict, |order| order.is_gt()));
            domains.at_most(low, domains.bounds(high).1 - gap)?;
            domains.at_least(high, domains.bounds(low).0 + gap)?;
            if domains[low].max() < domains[high].min() {
                return Ok(Status::Entailed);
            }
            if domains[low].min() < domains[high].max() {
                return Ok(Status::Stable);
            }
        }
        if self.strict { Err(Empty) } else { Ok(Status::Entailed) }
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }
}
