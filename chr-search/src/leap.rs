//! Lets a bound that improves by small steps take larger ones.

#[cfg(feature = "parallel")]
use crate::Statistics;

/// When to leap.
#[derive(Clone, Copy)]
pub(crate) struct Daring {
    /// How many solutions in a row must come easily before the first leap.
    streak: u32,
    /// A solution comes easily if it takes no more failures than this.
    few_failures: u64,
}

impl Daring {
    /// For a search that must start again after a leap that falls short.
    pub const LITTLE: Self = Self { streak: 32, few_failures: 16 };
    /// For one that keeps its nogoods, and can give a leap up.
    pub const MUCH: Self = Self { streak: 4, few_failures: 100 };
}

/// A leap is given up after this many failures.
const TOO_HARD: u64 = 300;

#[cfg(feature = "parallel")]
pub(crate) fn solutions_come_easily(statistics: &Statistics) -> bool {
    statistics.failures <= Daring::LITTLE.few_failures * statistics.solutions
}

#[derive(Default)]
pub(crate) struct Leaps {
    /// The cost of the last solution, and the failures up to it.
    last: Option<(i64, u64)>,
    streak: u32,
}

impl Leaps {
    /// Whether the search has had too many failures since its last solution to go on leaping.
    pub fn is_too_hard(&self, failures: u64) -> bool {
        self.last.is_some_and(|(_, before)| failures - before > TOO_HARD)
    }

    /// Notes a solution. Returns the cost to demand next, if that is to be more than just better:
    /// twice the last improvement. No solution costs less than `floor`.
    pub fn after(&mut self, cost: i64, failures: u64, floor: i64, daring: Daring) -> Option<i64> {
        let (last_cost, failures_before) = self.last.replace((cost, failures))?;
        let is_easy = failures - failures_before <= daring.few_failures;
        self.streak = if is_easy { self.streak + 1 } else { 0 };
        let step = last_cost.abs_diff(cost);
        // A leap that falls short costs a restart, which a few more steps are not worth.
        let is_far = cost.abs_diff(floor) / u64::from(daring.streak) > step;
        if self.streak == daring.streak && !is_far {
            self.streak -= 1;
        }
        (self.streak >= daring.streak && cost > floor)
            .then(|| cost.saturating_sub_unsigned(step.saturating_mul(2)).max(floor))
    }
}
