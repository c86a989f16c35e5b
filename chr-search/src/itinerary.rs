//! When a search visits a neighbourhood, which one, and for how long.
//!
//! The search of the whole tree takes turns with a series of visits. Its turns grow, so it ends even if each
//! starts afresh. Effort is counted in nodes and not in time, so that a search can be repeated.

use std::sync::Arc;

use fastrand::Rng;

use crate::Statistics;
use crate::neighbourhood::{AnyNeighbourhood, Draw};

/// The nodes of the whole search's first turn, and the factor by which each turn is longer than the last.
const FIRST_TURN: f64 = 1000.0;
const TURN_GROWTH: f64 = 1.1;
/// The visits get between so many nodes for each one of the whole search.
const LEAST_SHARE: f64 = 0.25;
const MOST_SHARE: f64 = 4.0;
/// A visit may have this many failures, and as many more after each `PATIENCE` visits in vain.
const FAILURES: u64 = 50;
const PATIENCE: u64 = 100;

/// How a visit has ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Exhausted,
    GivenUp,
}

struct Destination<'a, S> {
    neighbourhood: Arc<dyn AnyNeighbourhood<S> + 'a>,
    /// The share of a solution that it leaves free.
    freedom: f64,
    visits: u32,
    /// How often its visits have improved the solution, in an average that favours the latest.
    success: f64,
}

pub(crate) struct Itinerary<'a, S> {
    destinations: Vec<Destination<'a, S>>,
    random: Rng,
    /// The whole search goes on up to this node.
    turn_ends_at: u64,
    turn: f64,
    /// The nodes that visits get for each one of the whole search, and how many are left of this series.
    share: f64,
    credit: f64,
    visits_in_vain: u64,
    has_series_improved: bool,
}

impl<'a, S> Itinerary<'a, S> {
    pub fn new() -> Self {
        Self {
            destinations: Vec::new(),
            random: Rng::with_seed(0),
            turn_ends_at: FIRST_TURN as u64,
            turn: FIRST_TURN,
            share: 1.0,
            credit: 0.0,
            visits_in_vain: 0,
            has_series_improved: false,
        }
    }

    pub fn add(&mut self, neighbourhood: Arc<dyn AnyNeighbourhood<S> + 'a>) {
        self.destinations.push(Destination { neighbourhood, freedom: 0.3, visits: 0, success: 0.5 });
    }

    #[cfg(feature = "parallel")]
    pub fn neighbourhoods(&self) -> impl Iterator<Item = Arc<dyn AnyNeighbourhood<S> + 'a>> {
        self.destinations.iter().map(|it| it.neighbourhood.clone())
    }

    /// So that threads make different draws.
    #[cfg(feature = "parallel")]
    pub fn seed(&mut self, seed: u64) {
        self.random = Rng::with_seed(seed);
    }

    pub fn is_empty(&self) -> bool {
        self.destinations.is_empty()
    }

    pub fn remember(&self, solution: &S, cost: i64) {
        self.destinations.iter().for_each(|it| it.neighbourhood.remember(solution, cost));
    }

    #[inline]
    pub fn is_visit_due(&self, statistics: &Statistics) -> bool {
        statistics.nodes >= self.turn_ends_at && !self.destinations.is_empty()
    }

    /// The failures that a visit may have without a better solution.
    pub fn failures_allowed(&self) -> u64 {
        FAILURES * (1 + self.visits_in_vain / PATIENCE)
    }

    /// The next neighbourhood, with its number. One that has done well is more likely.
    pub fn choose(&mut self) -> (usize, Arc<dyn AnyNeighbourhood<S> + 'a>, Draw) {
        if self.credit <= 0.0 {
            self.credit = self.share * self.turn;
        }
        let weight = |destination: &Destination<'a, S>| 0.05 + destination.success;
        let mut lot = self.random.f64() * self.destinations.iter().map(weight).sum::<f64>();
        let chosen = self.destinations.iter().position(|destination| {
            lot -= weight(destination);
            lot < 0.0
        });
        let number = chosen.unwrap_or(0);
        let Destination { neighbourhood, freedom, .. } = &self.destinations[number];
        (number, neighbourhood.clone(), Draw { freedom: *freedom, random: self.random.fork() })
    }

    /// Draws the lesson of a visit that has taken so much `effort`.
    pub fn review(&mut self, number: usize, ending: Ending, has_improved: bool, effort: u64) {
        let destination = &mut self.destinations[number];
        destination.visits = destination.visits.saturating_add(1);
        destination.success += 0.1 * (f64::from(u8::from(has_improved)) - destination.success);

        // The odds of being free move by a factor that shrinks as the right size is found.
        let factor = 1.0 + f64::from(destination.visits).sqrt().recip().max(0.1);
        let odds = destination.freedom / (1.0 - destination.freedom);
        let odds = if ending == Ending::Exhausted { odds * factor } else { odds / factor };
        destination.freedom = (odds / (1.0 + odds)).clamp(0.001, 0.99);

        self.visits_in_vain = if has_improved { 0 } else { self.visits_in_vain + 1 };
        self.has_series_improved |= has_improved;
        self.credit -= effort as f64;
    }

    /// Gives the whole search its turn, if the series of visits is over. A search that learns gets more
    /// where they were in vain, since it may well finish.
    pub fn end_series_if_due(&mut self, statistics: &Statistics, learns: bool) {
        if self.credit > 0.0 {
            return;
        }
        let has_improved = std::mem::take(&mut self.has_series_improved);
        let factor = if has_improved || !learns { 2.0 } else { 0.5 };
        self.share = (self.share * factor).clamp(LEAST_SHARE, MOST_SHARE);
        self.turn *= TURN_GROWTH;
        self.turn_ends_at = statistics.nodes + self.turn as u64;
    }
}
