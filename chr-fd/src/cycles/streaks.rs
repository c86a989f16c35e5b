//! When it pays to look for a cycle. A *streak* is how often a propagator has narrowed since the last decision.

use super::graph::Finding;

const FIRST_SUSPICIOUS_STREAK: u32 = 4;
const FEWEST_STEPS: u32 = 512;
/// A run of a propagator takes about as long as this many steps of a search.
const STEPS_PER_RUN: u128 = 3;
/// One find must not pay for searching in vain for ever.
const MOST_ALLOWANCE: i64 = 1 << 14;

/// Backtracking leaves them alone.
#[derive(Clone, Default)]
pub(crate) struct Streaks {
    by_propagator: Vec<Streak>,
    /// The latest decision, as the number of runs of propagators that came before it.
    decision: u64,
    /// The steps that searches may take. Streaks earn a few, a search costs those that it takes, and a cycle
    /// that is found earns what going round it would have cost.
    allowance: i64,
}

#[derive(Clone, Copy, Default)]
struct Streak {
    decision: u64,
    length: u32,
    /// Searches in a row that it has started in vain. Each doubles the streak that the next one takes.
    false_alarms: u32,
}

impl Streaks {
    /// Ends all streaks.
    pub fn begin_decision(&mut self, runs: u64) {
        self.decision = runs;
    }

    /// Counts a narrowing by this propagator. Returns whether it is time to suspect a cycle.
    #[inline]
    pub fn extend(&mut self, number: u32) -> bool {
        let length = self.length(number).wrapping_add(1);
        if self.by_propagator.len() <= number as usize {
            self.by_propagator.resize(number as usize + 1, Streak::default());
        }
        let streak = &mut self.by_propagator[number as usize];
        *streak = Streak { decision: self.decision, length, ..*streak };
        let is_long = length.unbounded_shr(streak.false_alarms) >= FIRST_SUSPICIOUS_STREAK;
        length.is_power_of_two() && is_long
    }

    #[inline(always)]
    fn length(&self, propagator: u32) -> u32 {
        let streak = self.by_propagator.get(propagator as usize);
        streak.filter(|streak| streak.decision == self.decision).map_or(0, |streak| streak.length)
    }

    /// Each propagator on a cycle narrows in each round, so a search can pass over the others.
    pub fn may_be_on_cycle(&self, propagator: u32) -> bool {
        self.length(propagator) > 1
    }

    /// How many steps a search from a suspect may take, if there may be one.
    pub fn grant(&mut self, suspect: u32) -> Option<usize> {
        let length = self.length(suspect);
        self.earn(i64::from(length / 4));
        (self.allowance >= 0).then_some(length.max(FEWEST_STEPS) as usize)
    }

    /// Pays for a search from a variable with so many `values`.
    pub fn settle(&mut self, suspect: u32, finding: &Finding, values: u64, runs: u64) {
        let rounds_spared = finding.loss_per_round.map_or(0, |loss| u128::from(values) / loss);
        let runs_per_round = (runs - self.decision) / u64::from(self.length(suspect).max(1));
        let steps_spared = rounds_spared.saturating_mul(u128::from(runs_per_round) * STEPS_PER_RUN);
        self.earn(i64::try_from(steps_spared).unwrap_or(i64::MAX) - finding.steps as i64);

        let streak = &mut self.by_propagator[suspect as usize];
        streak.false_alarms = if finding.loss_per_round.is_some() { 0 } else { streak.false_alarms + 1 };
    }

    fn earn(&mut self, steps: i64) {
        self.allowance = self.allowance.saturating_add(steps).min(MOST_ALLOWANCE);
    }
}
