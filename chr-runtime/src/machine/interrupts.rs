//! What can stop a call from outside: a flag, or the limits of a search.
//!
//! They are polled when a call starts, after a number of firings, and wherever much work can be
//! done with no firing: in joins, among wake-ups, and on the agenda.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::{Halt, Step};

/// Reading the clock takes as long as several firings.
const POLLS_PER_CLOCK: u32 = 16;
/// Between short steps, even reading a flag is too much to do each time.
const STEPS_PER_POLL: u32 = 8;

#[derive(Clone, Default)]
pub struct Interrupt {
    pub flag: Option<Arc<AtomicBool>>,
    pub deadline: Option<Instant>,
}

#[derive(Clone, Default)]
pub struct Interrupts {
    /// There is something to poll.
    pub(crate) is_armed: bool,
    /// Derived constraints are being updated.
    pub(crate) is_updating: bool,
    flag: Option<Arc<AtomicBool>>,
    /// One for each search that is under way.
    searches: Vec<Interrupt>,
    polls: u32,
    steps: u32,
}

fn is_raised(flag: &Option<Arc<AtomicBool>>) -> bool {
    flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
}

impl Interrupts {
    #[inline(always)]
    pub fn poll(&mut self) -> Step {
        if self.is_armed && self.has_struck() { Err(Halt::Cancelled) } else { Ok(()) }
    }

    /// [`poll`](Self::poll), between steps that are many and short.
    #[inline(always)]
    pub fn poll_now_and_then(&mut self) -> Step {
        if !self.is_armed {
            return Ok(());
        }
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(STEPS_PER_POLL) { self.poll() } else { Ok(()) }
    }

    /// [`poll`](Self::poll), for a derivation, which only reads. It reads no clock, and does not stop a proof.
    #[inline(always)]
    pub fn peek(&self) -> Step {
        if self.is_armed && self.is_updating && self.has_raised_flag() {
            Err(Halt::Cancelled)
        } else {
            Ok(())
        }
    }

    fn has_raised_flag(&self) -> bool {
        is_raised(&self.flag) || self.searches.iter().any(|search| is_raised(&search.flag))
    }

    #[inline(always)]
    fn has_struck(&mut self) -> bool {
        is_raised(&self.flag) || (!self.searches.is_empty() && self.has_search_ended())
    }

    #[inline(never)]
    fn has_search_ended(&mut self) -> bool {
        self.polls = self.polls.wrapping_add(1);
        let reads_clock = self.polls.is_multiple_of(POLLS_PER_CLOCK);
        let is_late = |deadline: Instant| reads_clock && Instant::now() >= deadline;
        self.searches.iter().any(|search| is_raised(&search.flag) || search.deadline.is_some_and(is_late))
    }

    pub(crate) fn set_flag(&mut self, flag: Arc<AtomicBool>) {
        self.flag = Some(flag);
        self.arm();
    }

    pub(crate) fn begin_search(&mut self, interrupt: Interrupt) {
        self.searches.push(interrupt);
        self.arm();
    }

    pub(crate) fn end_search(&mut self) {
        self.searches.pop();
        self.arm();
    }

    /// For a clone, which no search is in.
    pub(crate) fn leave_searches(&mut self) {
        self.searches.clear();
        self.arm();
    }

    fn arm(&mut self) {
        self.is_armed = self.flag.is_some() || !self.searches.is_empty();
    }
}
