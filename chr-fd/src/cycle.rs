//! Finds a cycle of inequalities, as in x < y < z < x. Propagation refutes one too, but in as many
//! rounds as the domains have values.

use std::cell::Cell;
use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU32, AtomicU64, AtomicUsize};

use hashbrown::HashMap;

use crate::events::Span;
use crate::{learn, propagations};

/// A cycle over narrower domains than this soon fails by itself.
const WIDE: u64 = 16;
const FIRST_SUSPICIOUS_STREAK: u32 = 4;
/// A cycle that is found has no explanation, so a search that learns would rather go round a few times.
const SUSPICIOUS_STREAK_WHILE_LEARNING: u32 = 64;
const FEWEST_STEPS: u32 = 512;
/// A run of a propagator takes about as long as this many steps of a search.
const STEPS_PER_RUN: u128 = 3;

type Limits = Vec<(u32, i128)>;

thread_local! {
    /// The latest decision, as the number of runs of propagators that came before it.
    static DECISION: Cell<u64> = const { Cell::new(0) };
}

#[inline(always)]
fn this_thread() -> usize {
    DECISION.with(|decision| std::ptr::from_ref(decision).addr())
}

/// Ends all streaks.
#[inline]
pub(crate) fn begin_decision() {
    DECISION.set(propagations());
}

/// The steps that a solver may spend on searches. Streaks earn a few, a search costs those that it takes,
/// and a cycle that is found earns what going round it would have cost.
#[derive(Clone, Default)]
pub(crate) struct Allowance(Arc<AtomicI64>);

impl Allowance {
    /// One find must not pay for searching in vain for ever.
    const MOST: i64 = 1 << 14;

    fn add(&self, steps: i64) -> i64 {
        let balance = self.0.load(Relaxed).saturating_add(steps).min(Self::MOST);
        self.0.store(balance, Relaxed);
        balance
    }

    /// Whether a search may follow this streak.
    pub fn grants(&self, streak: &Streak) -> bool {
        let length = streak.length();
        let is_too_soon = length < SUSPICIOUS_STREAK_WHILE_LEARNING && learn::is_listening();
        !is_too_soon && self.add(i64::from(length / 4)) >= 0
    }

    /// Whether the inequalities lead from a variable with so many `values` back to x ≤ x + c, for a negative c.
    ///
    /// Variables go by their numbers. `at_most(x)` has a list for each propagator on x, of each `(y, c)` for
    /// which that implies x ≤ y + c.
    pub fn finds_cycle(
        &self,
        start: u32,
        values: u64,
        streak: &Streak,
        at_most: impl Fn(u32) -> Vec<Limits>,
    ) -> bool {
        let rounds = streak.length().max(1);
        let most_steps = rounds.max(FEWEST_STEPS) as usize;
        let mut steps = 0;
        let loss_per_round = negative_cycle(start, |x| {
            let lists = if steps < most_steps { at_most(x) } else { Vec::new() };
            steps += lists.iter().map(|limits| 1 + limits.len()).sum::<usize>();
            lists.concat()
        });
        let rounds_spared = loss_per_round.map_or(0, |loss| u128::from(values) / loss);
        let runs_per_round = (propagations() - DECISION.get()) / u64::from(rounds);
        let steps_spared = rounds_spared.saturating_mul(u128::from(runs_per_round) * STEPS_PER_RUN);
        self.add(i64::try_from(steps_spared).unwrap_or(i64::MAX) - steps as i64);
        let false_alarms = if loss_per_round.is_some() { 0 } else { streak.false_alarms.load(Relaxed) + 1 };
        streak.false_alarms.store(false_alarms, Relaxed);
        loss_per_round.is_some()
    }
}

/// Backtracking does not restore the balance, so the text of a store leaves it out.
impl fmt::Debug for Allowance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Allowance")
    }
}

/// No rule compares them.
impl PartialEq for Allowance {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Allowance {}

/// How often a propagator has narrowed for one decision. The threads of a search share it. They may lose
/// each other's counts, which does no harm, but one that came between must not end another's streak.
#[derive(Default)]
pub(crate) struct Streak {
    thread: AtomicUsize,
    decision: AtomicU64,
    length: AtomicU32,
    /// Searches in a row that it has started in vain. Each doubles the streak that the next one takes.
    false_alarms: AtomicU32,
}

impl Streak {
    #[inline(always)]
    fn length(&self) -> u32 {
        let has_ended =
            self.thread.load(Relaxed) == this_thread() && self.decision.load(Relaxed) != DECISION.get();
        if has_ended { 0 } else { self.length.load(Relaxed) }
    }

    /// Each propagator on a cycle narrows in each round, so a search can pass over the others.
    pub fn may_be_on_cycle(&self) -> bool {
        self.length() > 1
    }

    /// Counts a narrowing to these values. Returns whether it is time to suspect a cycle.
    #[inline(always)]
    pub fn extend(&self, values: Span) -> bool {
        if (values.max.wrapping_sub(values.min) as u64) < WIDE {
            return false;
        }
        let length = self.length().wrapping_add(1);
        self.thread.store(this_thread(), Relaxed);
        self.decision.store(DECISION.get(), Relaxed);
        self.length.store(length, Relaxed);
        length.is_power_of_two()
            && length.unbounded_shr(self.false_alarms.load(Relaxed)) >= FIRST_SUSPICIOUS_STREAK
    }
}

/// A positive c for which the inequalities add up to `start` ≤ `start` - c.
fn negative_cycle(start: u32, mut at_most: impl FnMut(u32) -> Limits) -> Option<u128> {
    // For each y so far, the least c with start ≤ y + c.
    let mut offsets = HashMap::<u32, i128>::from([(start, 0)]);
    let mut open = VecDeque::from([start]);
    while let Some(x) = open.pop_front() {
        for (y, offset) in at_most(x) {
            let Some(total) = offsets[&x].checked_add(offset) else { continue };
            if offsets.get(&y).is_none_or(|&known| total < known) {
                if y == start {
                    return Some(total.unsigned_abs());
                }
                offsets.insert(y, total);
                open.push_back(y);
            }
        }
    }
    None
}
