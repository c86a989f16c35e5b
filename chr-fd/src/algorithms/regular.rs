//! A list of variables as a word of a regular language.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use crate::propagators::{Cost, Domains, Empty, Propagator, Reason, Status};
use crate::values::Domain;

/// A finite automaton over integers. It need not be deterministic, and a missing transition rejects.
#[derive(Clone, Debug)]
pub struct Automaton {
    start: usize,
    accepting: Vec<bool>,
    /// For each state, each symbol that leaves it and the state that this leads to.
    exits: Vec<Vec<(i64, usize)>>,
    /// The same by symbol, if a set of states fits in one number.
    bundles: Option<Vec<(i64, Vec<Bundle>)>>,
}

/// The transitions on one symbol that go equally far in the numbering of the states. On a set of
/// states, they are one rotation.
#[derive(Clone, Debug)]
struct Bundle {
    distance: u32,
    from: u128,
}

fn bundles(transitions: &[(usize, i64, usize)]) -> Vec<(i64, Vec<Bundle>)> {
    let mut sources = BTreeMap::<i64, BTreeMap<u32, u128>>::new();
    for &(from, symbol, to) in transitions {
        let distance = (to + 128 - from) as u32 % 128;
        *sources.entry(symbol).or_default().entry(distance).or_default() |= 1 << from;
    }
    let bundle = |(distance, from)| Bundle { distance, from };
    sources.into_iter().map(|(symbol, sources)| (symbol, sources.into_iter().map(bundle).collect())).collect()
}

/// A transition that can be taken at some position.
struct Step {
    from: usize,
    symbol: i64,
    to: usize,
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
        let mut exits = vec![Vec::new(); states.len()];
        for &(from, symbol, to) in &transitions {
            exits[from].push((symbol, to));
        }
        Self {
            start: number(start),
            accepting: states.iter().map(|state| accepting.contains(state)).collect(),
            bundles: (states.len() <= 128).then(|| bundles(&transitions)),
            exits,
        }
    }

    /// The automaton for one stretch of a long word. It reads the state in which the stretch begins, then the
    /// letters, and then the state in which it ends.
    pub(crate) fn between_states(&self) -> Self {
        let states = self.exits.len();
        let (before, after) = (states, states + 1);
        let transitions = self.exits.iter().enumerate().flat_map(|(state, exits)| {
            let own = exits.iter().map(move |&(symbol, to)| (state, symbol, to));
            own.chain([(before, state as i64, state), (state, state as i64, after)])
        });
        Self::new(before, transitions, [after])
    }

    pub(crate) fn start(&self) -> i64 {
        self.start as i64
    }

    pub(crate) fn accepting(&self) -> Domain {
        (0..).zip(&self.accepting).filter(|(_, accepts)| **accepts).map(|(state, _)| state).collect()
    }

    fn narrow_by_bundles(
        &self,
        bundles: &[(i64, Vec<Bundle>)],
        domains: &mut Domains,
    ) -> Result<bool, Empty> {
        let mut layers = Vec::with_capacity(domains.len());
        let mut reached = 1_u128 << self.start;
        for domain in domains.iter() {
            layers.push(reached);
            let before = std::mem::take(&mut reached);
            for (_, bundles) in bundles.iter().filter(|(symbol, _)| domain.contains(*symbol)) {
                for bundle in bundles {
                    reached |= (before & bundle.from).rotate_left(bundle.distance);
                }
            }
        }
        let mut useful =
            self.accepting.iter().rev().fold(0, |states, &accepts| states << 1 | u128::from(accepts));
        let mut taken = SmallVec::<i64, 16>::new();
        for (position, reached) in layers.into_iter().enumerate().rev() {
            let domain = &domains[position];
            let later = std::mem::take(&mut useful);
            for (symbol, bundles) in bundles.iter().filter(|(symbol, _)| domain.contains(*symbol)) {
                let leading_on = |bundle: &Bundle| later.rotate_right(bundle.distance) & bundle.from;
                let sources = reached & bundles.iter().fold(0, |all, bundle| all | leading_on(bundle));
                if sources != 0 {
                    useful |= sources;
                    taken.push(*symbol);
                }
            }
            if (taken.len() as u64) < domain.size() {
                domains.keep(position, domain.subset(taken.iter().copied()))?;
            }
            taken.clear();
        }
        Ok(useful >> self.start & 1 == 1)
    }

    /// It looks only at the states that are reached, which in a large automaton are few.
    fn narrow_by_steps(&self, domains: &mut Domains) -> Result<bool, Empty> {
        const NEVER: usize = usize::MAX;
        let mut steps = Vec::new();
        let mut first_steps = Vec::with_capacity(domains.len());
        let mut last_reached_at = vec![NEVER; self.exits.len()];
        let mut reached = vec![self.start];
        let mut next = Vec::new();
        for (position, domain) in domains.iter().enumerate() {
            first_steps.push(steps.len());
            for from in reached.drain(..) {
                for &(symbol, to) in self.exits[from].iter().filter(|(symbol, _)| domain.contains(*symbol)) {
                    steps.push(Step { from, symbol, to });
                    if std::mem::replace(&mut last_reached_at[to], position) != position {
                        next.push(to);
                    }
                }
            }
            std::mem::swap(&mut reached, &mut next);
        }

        // For each state, the last position from which it was found to lead to acceptance.
        let at_end = |&accepts: &bool| if accepts { domains.len() } else { NEVER };
        let mut useful_later: Vec<usize> = self.accepting.iter().map(at_end).collect();
        let mut useful = vec![NEVER; self.exits.len()];
        for (position, first) in first_steps.into_iter().enumerate().rev() {
            let taken = steps.drain(first..).filter(|step| useful_later[step.to] == position + 1);
            let symbols = domains[position].subset(taken.map(|step| {
                useful[step.from] = position;
                step.symbol
            }));
            domains.keep(position, symbols)?;
            std::mem::swap(&mut useful, &mut useful_later);
        }
        Ok(useful_later[self.start] == 0)
    }

    /// For each position, and for the end, which states lead on to acceptance through these domains.
    fn useful_states(&self, domains: &[Domain]) -> Vec<Vec<bool>> {
        let mut layers = vec![self.accepting.clone()];
        for domain in domains.iter().rev() {
            let later = &layers[layers.len() - 1];
            let leads_on = |&(symbol, to): &(i64, usize)| later[to] && domain.contains(symbol);
            layers.push(self.exits.iter().map(|exits| exits.iter().any(leads_on)).collect());
        }
        layers.reverse();
        layers
    }
}

/// Pesant's layered graph (2004): forward to the states that can be reached, then back from those
/// that accept.
impl Propagator for Automaton {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let accepts = match &self.bundles {
            Some(bundles) => self.narrow_by_bundles(bundles, domains)?,
            None => self.narrow_by_steps(domains)?,
        };
        let stable = domains.settled();
        if accepts { Ok(domains.unless_done(stable)) } else { Err(Empty) }
    }

    /// It walks forward as if no value were gone, and blames one only where that would open a way to acceptance.
    fn explain(&self, reason: &mut Reason<'_>) {
        let domains = Vec::from_iter((0..reason.variables()).map(|position| reason.domain(position)));
        let useful = self.useful_states(&domains);
        if useful[0][self.start] {
            return reason.add_all_domains();
        }
        let mut reached = vec![self.start];
        for (position, domain) in domains.iter().enumerate() {
            let exits = || reached.iter().flat_map(|&state| &self.exits[state]);
            let exits = Vec::from_iter(exits().filter(|(symbol, _)| !reason.lacks_anyway(position, *symbol)));
            let opening = exits.iter().filter(|(_, to)| useful[position + 1][*to]);
            let mut closed: Domain = opening.map(|(symbol, _)| *symbol).collect();
            if closed.size() > 1 && domain.single().is_some() {
                reason.add_bounds(position);
                closed = domain.complement();
            } else {
                closed.values().for_each(|symbol| reason.lacks(position, symbol));
            }
            reached =
                exits.iter().filter(|(symbol, _)| !closed.contains(*symbol)).map(|(_, to)| *to).collect();
            reached.sort_unstable();
            reached.dedup();
        }
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
