//! Lets a bound that improves by small steps take larger ones.

#[cfg(feature = "parallel")]
use crate::Statistics;

/// How many solutions in a row must come easily before the first leap.
const STREAK: u32 = 32;
/// A solution comes easily if it takes no more failures than this.
const FEW_FAILURES: u64 = 16;

#[cfg(feature = "parallel")]
pub(crate) fn solutions_come_easily(statistics: &Statistics) -> bool {
    statistics.failures <= FEW_FAILURES * statistics.solutions
}

#[derive(Default)]
pub(crate) struct Leaps {
    /// The cost of the last solution, and the failures up to it.
    last: Option<(i64, u64)>,
    streak: u32,
}

impl Leaps {
    /// Notes a solution. Returns the cost to demand next, if that is to be more than just better:
    /// twice the last improvement. No solution costs less than `floor`.
    pub fn after(&mut self, cost: i64, failures: u64, floor: i64) -> Option<i64> {
        let (last_cost, failures_before) = self.last.replace((cost, failures))?;
        let is_easy = failures - failures_before <= FEW_FAILURES;
        self.streak = if is_easy { self.streak + 1 } else { 0 };
        let step = last_cost.abs_diff(cost);
        // A leap that falls short costs a restart, which a few more steps are not worth.
        let is_far = cost.abs_diff(floor) / u64::from(STREAK) > step;
        if self.streak == STREAK && !is_far {
            self.streak -= 1;
        }
        (self.streak >= STREAK && cost > floor)
            .then(|| cost.saturating_sub_unsigned(step.saturating_mul(2)).max(floor))
    }
}
