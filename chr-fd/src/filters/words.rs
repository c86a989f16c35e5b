//! Lists of variables as words: in a regular language, and in dictionary order.

use std::collections::BTreeSet;

use crate::{Cost, Domains, Empty, Event, Propagator, Status};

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
