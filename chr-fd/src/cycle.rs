//! Finds a cycle of inequalities, as in x < y < z < x. Propagation refutes one too, but in as many
//! rounds as the domains have values.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashMap;

use crate::events::Span;
use crate::learn;

/// A cycle over narrower domains than this soon fails by itself.
const WIDE: u64 = 16;
const FIRST_SUSPICIOUS_STREAK: u32 = 4;
/// A cycle that is found has no explanation, so a search that learns would rather go round a few times.
const SUSPICIOUS_STREAK_WHILE_LEARNING: u32 = 64;
const FEWEST_STEPS: u32 = 128;

thread_local! {
    static DECISIONS: Cell<u32> = const { Cell::new(0) };
}

/// Ends all streaks.
#[inline]
pub(crate) fn count_decision() {
    DECISIONS.set(DECISIONS.get().wrapping_add(1));
}

/// How badly a solver's searches for cycles have done of late. The worse, the longer a streak must be.
#[derive(Clone, Debug, Default)]
pub(crate) struct FalseAlarms(Arc<AtomicU32>);

impl FalseAlarms {
    /// So many of them double the streak, and a cycle that is found makes up for as many.
    const BATCH: u32 = 4;

    fn allow(&self, streak: u32) -> bool {
        let doublings = self.0.load(Relaxed) / Self::BATCH;
        streak.unbounded_shr(doublings) >= FIRST_SUSPICIOUS_STREAK
    }

    /// Notes how a search has ended.
    pub fn record(&self, has_found_cycle: bool) {
        let count = self.0.load(Relaxed);
        self.0.store(if has_found_cycle { count.saturating_sub(Self::BATCH) } else { count + 1 }, Relaxed);
    }
}

/// No rule compares them.
impl PartialEq for FalseAlarms {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for FalseAlarms {}

/// How often a propagator has narrowed for one decision. Threads may lose each other's counts, which
/// does no harm.
#[derive(Default)]
pub(crate) struct Streak {
    decision: AtomicU32,
    length: AtomicU32,
}

impl Streak {
    /// Counts a narrowing to these values. Returns the length each time that it has doubled.
    #[inline(always)]
    pub fn extend(&self, values: Span) -> Option<u32> {
        if (values.max.wrapping_sub(values.min) as u64) < WIDE {
            return None;
        }
        let is_same_decision = self.decision.load(Relaxed) == DECISIONS.get();
        let length = if is_same_decision { self.length.load(Relaxed).wrapping_add(1) } else { 1 };
        self.decision.store(DECISIONS.get(), Relaxed);
        self.length.store(length, Relaxed);
        (length >= FIRST_SUSPICIOUS_STREAK && length.is_power_of_two()).then_some(length)
    }
}

/// The steps that a search for a cycle is worth after such a streak, if it is worth any.
pub(crate) fn steps_for(streak: u32, false_alarms: &FalseAlarms) -> Option<u32> {
    let is_too_soon = streak < SUSPICIOUS_STREAK_WHILE_LEARNING && learn::is_listening();
    (!is_too_soon && false_alarms.allow(streak)).then_some(streak.max(FEWEST_STEPS))
}

/// Whether the inequalities lead from a variable back to x ≤ x + c, for a negative c. It gives up
/// after so many `steps`.
///
/// Variables go by their numbers. `at_most(x)` has each `(y, c)` with x ≤ y + c.
pub(crate) fn is_below_itself(start: u32, mut steps: u32, at_most: impl Fn(u32) -> Vec<(u32, i128)>) -> bool {
    // For each y so far, the least c with start ≤ y + c.
    let mut offsets = HashMap::<u32, i128>::from([(start, 0)]);
    let mut open = VecDeque::from([start]);
    while let Some(x) = open.pop_front().filter(|_| steps > 0) {
        let inequalities = at_most(x);
        steps = steps.saturating_sub(1 + inequalities.len() as u32);
        for (y, offset) in inequalities {
            let Some(total) = offsets[&x].checked_add(offset) else { continue };
            if offsets.get(&y).is_none_or(|&known| total < known) {
                if y == start {
                    return true;
                }
                offsets.insert(y, total);
                open.push_back(y);
            }
        }
    }
    false
}
