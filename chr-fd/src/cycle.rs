//! Finds a cycle of inequalities, as in x < y < z < x. Propagation refutes one too, but in as many
//! rounds as the domains have values.

use std::cell::Cell;
use std::collections::VecDeque;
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

/// Tells when a propagator has narrowed so often for one decision that it may be on a cycle.
/// Threads may lose each other's counts, which does no harm.
#[derive(Default)]
pub(crate) struct Suspicion {
    decision: AtomicU32,
    streak: AtomicU32,
    /// Each search that finds no cycle doubles the streak that the next one takes.
    false_alarms: AtomicU32,
}

impl Suspicion {
    /// The steps that a search for a cycle is worth, if it is time for one.
    #[inline(always)]
    pub fn after_narrowing_to(&self, values: Span) -> Option<u32> {
        if (values.max.wrapping_sub(values.min) as u64) < WIDE {
            return None;
        }
        let is_same_decision = self.decision.load(Relaxed) == DECISIONS.get();
        let streak = if is_same_decision { self.streak.load(Relaxed).wrapping_add(1) } else { 1 };
        self.decision.store(DECISIONS.get(), Relaxed);
        self.streak.store(streak, Relaxed);
        if streak < FIRST_SUSPICIOUS_STREAK || !streak.is_power_of_two() { None } else { self.raise(streak) }
    }

    fn raise(&self, streak: u32) -> Option<u32> {
        let false_alarms = self.false_alarms.load(Relaxed);
        let is_long = streak >> false_alarms >= FIRST_SUSPICIOUS_STREAK;
        if !is_long || (streak < SUSPICIOUS_STREAK_WHILE_LEARNING && learn::is_listening()) {
            return None;
        }
        self.false_alarms.store(false_alarms + 1, Relaxed);
        Some(streak.max(FEWEST_STEPS))
    }

    /// The search has found a cycle.
    pub fn confirm(&self) {
        self.false_alarms.store(0, Relaxed);
    }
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
