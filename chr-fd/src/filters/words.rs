//! Lists of variables as words: in a regular language, and in dictionary order.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Cost, Domains, Empty, Event, Propagator, Reason, Status};

/// A finite automaton over integers. It need not be deterministic, and a missing transition rejects.
#[derive(Clone, Debug)]
pub struct Automaton {
    start: usize,
    accepting: Vec<bool>,
    transitions: Vec<(usize, i64, usize)>,
    /// The same, if a set of states fits in one number.
    bundles: Option<Vec<Bundle>>,
}

/// The transitions on one symbol that go equally far in the numbering of the states. On a set of
/// states, they are one rotation.
#[derive(Clone, Debug)]
struct Bundle {
    symbol: i64,
    distance: u32,
    from: u128,
}

fn bundles(transitions: &[(usize, i64, usize)]) -> Vec<Bundle> {
    let mut sources = BTreeMap::<(i64, u32), u128>::new();
    for &(from, symbol, to) in transitions {
        *sources.entry((symbol, (to + 128 - from) as u32 % 128)).or_default() |= 1 << from;
    }
    sources.into_iter().map(|((symbol, distance), from)| Bundle { symbol, distance, from }).collect()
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
        let transitions: Vec<_> =
            transitions.iter().map(|&(from, symbol, to)| (number(from), symbol, number(to))).collect();
        Self {
            start: number(start),
            accepting: states.iter().map(|state| accepting.contains(state)).collect(),
            bundles: (states.len() <= 128).then(|| bundles(&transitions)),
            transitions,
        }
    }

    fn narrow_by_bundles(&self, bundles: &[Bundle], domains: &mut Domains) -> Result<bool, Empty> {
        let mut layers = Vec::with_capacity(domains.len());
        let mut reached = 1_u128 << self.start;
        for domain in domains.iter() {
            layers.push(reached);
            let allowed = bundles.iter().filter(|bundle| domain.contains(bundle.symbol));
            reached =
                allowed.fold(0, |next, bundle| next | (reached & bundle.from).rotate_left(bundle.distance));
        }
        let mut useful =
            self.accepting.iter().rev().fold(0, |states, &accepts| states << 1 | u128::from(accepts));
        for (position, reached) in layers.into_iter().enumerate().rev() {
            let (domain, later) = (&domains[position], std::mem::take(&mut useful));
            let taken = bundles.iter().filter(|bundle| {
                let sources = later.rotate_right(bundle.distance) & bundle.from & reached;
                let is_taken = sources != 0 && domain.contains(bundle.symbol);
                useful |= if is_taken { sources } else { 0 };
                is_taken
            });
            domains.keep(position, domain.subset(taken.map(|bundle| bundle.symbol)))?;
        }
        Ok(useful >> self.start & 1 == 1)
    }

    fn narrow_by_transitions(&self, domains: &mut Domains) -> Result<bool, Empty> {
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
        Ok(useful[self.start])
    }
}

/// Pesant's layered graph (2004): forward to the states that can be reached, then back from those
/// that accept.
impl Propagator for Automaton {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let accepts = match &self.bundles {
            Some(bundles) => self.narrow_by_bundles(bundles, domains)?,
            None => self.narrow_by_transitions(domains)?,
        };
        let stable = domains.settled();
        if accepts { Ok(domains.unless_done(stable)) } else { Err(Empty) }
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

    /// At best the words are tied up to a position at which the lower is greater.
    fn explain(&self, reason: &mut Reason<'_>) {
        let length = reason.variables() / 2;
        for (low, high) in (0..length).zip(length..) {
            let is_last = self.strict && low + 1 == length;
            if reason.apart(high, low, (!is_last).into()) {
                return;
            }
            if !reason.apart(high, low, 0) {
                break;
            }
        }
        reason.add_all_bounds();
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }
}
