//! Depth-first search that goes back to the root after so many failures.

use crate::Statistics;
use crate::explore::{Exploration, Next, Node};

/// A constant limit is doubled after this many runs.
const PATIENCE: u64 = 1000;

#[derive(Clone, Copy, Debug)]
enum Sequence {
    Constant,
    Linear,
    Geometric(f64),
    Luby,
}

/// Depth-first, with restarts. They help with a branching that is random or that learns.
///
/// Each sequence counts in units of failures. One that does not grow by itself is doubled every
/// thousand restarts, so that the search ends.
#[derive(Debug)]
pub struct Restarts {
    sequence: Sequence,
    unit: u64,
    open: Vec<Node>,
    /// Runs count from 1.
    run: u64,
    failures_before: Option<u64>,
}

impl Restarts {
    /// Restarts after 1, 1, 1, … units.
    pub fn constant(unit: u64) -> Self {
        Self::new(Sequence::Constant, unit)
    }

    /// Restarts after 1, 2, 3, … units.
    pub fn linear(unit: u64) -> Self {
        Self::new(Sequence::Linear, unit)
    }

    /// Restarts after 1, `base`, `base`², … units.
    pub fn geometric(base: f64, unit: u64) -> Self {
        Self::new(if base > 1.0 { Sequence::Geometric(base) } else { Sequence::Constant }, unit)
    }

    /// Restarts after 1, 1, 2, 1, 1, 2, 4, … units.
    pub fn luby(unit: u64) -> Self {
        Self::new(Sequence::Luby, unit)
    }

    fn new(sequence: Sequence, unit: u64) -> Self {
        Self { sequence, unit: unit.max(1), open: Vec::new(), run: 1, failures_before: None }
    }

    fn limit_of(&self, run: u64) -> u64 {
        match self.sequence {
            Sequence::Constant => self.unit.saturating_mul(1 << (run / PATIENCE).min(63)),
            Sequence::Linear => self.unit.saturating_mul(run),
            Sequence::Geometric(base) => (self.unit as f64 * base.powf((run - 1) as f64)) as u64,
            Sequence::Luby => self.unit.saturating_mul(luby(run)),
        }
    }
}

/// The sequence repeats itself, and then has the next power of two.
fn luby(mut run: u64) -> u64 {
    while !(run + 1).is_power_of_two() {
        run -= (1 << run.ilog2()) - 1;
    }
    run.div_ceil(2)
}

impl<S> Exploration<S> for Restarts {
    fn reset(&mut self) {
        *self = Self::new(self.sequence, self.unit);
    }

    fn push(&mut self, _: &S, children: &mut dyn DoubleEndedIterator<Item = Node>) {
        self.open.extend(children.rev());
    }

    fn next(&mut self, statistics: &Statistics) -> Next {
        let failures = statistics.failures - *self.failures_before.get_or_insert(statistics.failures);
        if self.open.is_empty() || failures < self.limit_of(self.run) {
            return self.open.pop().into();
        }
        *self = Self { run: self.run + 1, ..Self::new(self.sequence, self.unit) };
        Next::Restart
    }

    fn restarts(&self) -> bool {
        true
    }

    fn restart_limit(&self, run: u64) -> Option<Option<u64>> {
        Some(Some(self.limit_of(run)))
    }
}

/// The same as [`Restarts::luby`].
#[derive(Debug)]
pub struct Luby(Restarts);

impl Luby {
    /// Restarts by the Luby sequence, with this many failures to a unit.
    pub fn new(unit: u64) -> Self {
        Self(Restarts::luby(unit))
    }
}

impl<S> Exploration<S> for Luby {
    fn reset(&mut self) {
        Exploration::<S>::reset(&mut self.0);
    }

    fn push(&mut self, state: &S, children: &mut dyn DoubleEndedIterator<Item = Node>) {
        self.0.push(state, children);
    }

    fn next(&mut self, statistics: &Statistics) -> Next {
        Exploration::<S>::next(&mut self.0, statistics)
    }

    fn restarts(&self) -> bool {
        true
    }

    fn restart_limit(&self, run: u64) -> Option<Option<u64>> {
        Exploration::<S>::restart_limit(&self.0, run)
    }
}

#[test]
fn the_sequences_are_those_of_their_definitions() {
    let first = |restarts: Restarts| Vec::from_iter((1..=8).map(|run| restarts.limit_of(run)));
    assert_eq!(first(Restarts::luby(1)), [1, 1, 2, 1, 1, 2, 4, 1]);
    assert_eq!(first(Restarts::linear(2)), [2, 4, 6, 8, 10, 12, 14, 16]);
    assert_eq!(first(Restarts::geometric(1.5, 4)), [4, 6, 9, 13, 20, 30, 45, 68]);
    assert_eq!(first(Restarts::constant(3)), [3; 8]);
}
