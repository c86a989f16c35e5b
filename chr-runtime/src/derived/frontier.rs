//! The constraints of one derived name that an update has yet to look at, and those that it has changed.

use super::{Pass, Sight};
use crate::capacity;
use crate::stores::{Backlog, Change, Clock, Handle, Notes};

/// The lists give back the memory for more rows than this.
const LARGE: usize = 4096;

/// For so many searches at a time, the rows that they will meet are read ahead.
pub const READ_AHEAD: usize = 32;

/// The note on the row of a derived constraint.
#[derive(Clone, Copy, Default)]
pub struct Support {
    /// It is 0 while the constraint has fallen, or has yet to rise.
    pub rank: u64,
    reasons: u32,
    founded_reasons: u32,
}

/// It knows rows by their slots, since none is removed until the update ends.
#[derive(Clone)]
pub struct Frontier {
    /// They have lost their last founded reason.
    doubted: Vec<u32>,
    /// Once their stratum is done, only those that have not risen again.
    fallen: Vec<u32>,
    /// Once their stratum is done, only the new ones.
    rising: Vec<u32>,
    risen: usize,
    /// The store had rows at the last update.
    pub had_rows: bool,
    /// The new constraints that have yet to be active. Only these outlast the update.
    pub newcomers: Backlog<Handle>,
}

impl Frontier {
    pub fn new(number: u32) -> Self {
        Self {
            doubted: Vec::new(),
            fallen: Vec::new(),
            rising: Vec::new(),
            risen: 0,
            had_rows: false,
            newcomers: Backlog::new(number),
        }
    }

    #[inline]
    pub fn begin(&mut self, had_rows: bool) {
        self.end();
        self.had_rows = had_rows;
    }

    #[inline]
    pub fn end(&mut self) {
        for list in [&mut self.doubted, &mut self.fallen, &mut self.rising] {
            list.clear();
            list.shrink_to(LARGE);
        }
        self.risen = 0;
    }

    #[inline(always)]
    pub fn presence(store: &impl Notes<Support>, handle: Handle, pass: Pass) -> Sight {
        match (handle.id < pass.seen_until, store.note(handle.slot).rank > 0) {
            (true, true) => Sight::KEPT,
            (true, false) => Sight::REMOVED,
            (false, true) => Sight::ADDED,
            (false, false) => Sight::NONE,
        }
    }

    /// A row has just been stored for its first reason.
    #[inline]
    pub fn start(&mut self, store: &mut impl Notes<Support>, slot: u32, clock: &mut Clock) {
        *store.note_mut(slot, clock) = Support { rank: 0, reasons: 1, founded_reasons: 0 };
        self.rising.push(slot);
    }

    /// `rank` is the highest among the reason's constraints of this stratum.
    #[inline]
    pub fn add_reason(&mut self, store: &mut impl Notes<Support>, slot: u32, rank: u64, clock: &mut Clock) {
        let support = store.note_mut(slot, clock);
        if support.reasons as usize >= capacity::MOST {
            capacity::exceeded("reasons for one derived constraint");
        }
        support.reasons += 1;
        support.founded_reasons += u32::from(rank < support.rank);
        if support.rank == 0 && support.reasons == 1 {
            self.rising.push(slot);
        }
    }

    /// Returns `false` if the row has no such reason.
    #[inline]
    pub fn remove_reason(
        &mut self,
        store: &mut impl Notes<Support>,
        slot: u32,
        rank: u64,
        clock: &mut Clock,
    ) -> bool {
        let support = store.note_mut(slot, clock);
        let is_founded = rank < support.rank;
        if support.reasons == 0 || (is_founded && support.founded_reasons == 0) {
            return false;
        }
        support.reasons -= 1;
        support.founded_reasons -= u32::from(is_founded);
        if is_founded && support.founded_reasons == 0 {
            self.doubted.push(slot);
        }
        true
    }

    /// The next constraint that is to fall, or that has just risen. The caller finds the reasons that it is
    /// in, and then calls [`finish`](Self::finish).
    #[inline]
    pub fn next(&mut self, store: &mut impl Notes<Support>, pass: Pass, clock: &mut Clock) -> Option<Handle> {
        let slot = if pass.is_removal() { self.next_to_fall(store)? } else { self.raise_next(store, clock)? };
        Some(store.handle_at(slot))
    }

    #[inline]
    fn next_to_fall(&mut self, store: &impl Notes<Support>) -> Option<u32> {
        loop {
            let slot = self.doubted.pop()?;
            // A derivation of a lower stratum may have given it a new reason.
            let support = store.note(slot);
            if support.rank > 0 && support.founded_reasons == 0 {
                return Some(slot);
            }
        }
    }

    /// The oldest rises first, so that reasons tend to be short, and many are founded.
    #[inline]
    fn raise_next(&mut self, store: &mut impl Notes<Support>, clock: &mut Clock) -> Option<u32> {
        let slot = *self.rising.get(self.risen)?;
        self.risen += 1;
        let rank = clock.tick().get();
        let support = store.note_mut(slot, clock);
        support.rank = rank;
        support.founded_reasons = support.reasons;
        Some(slot)
    }

    /// The constraints that are about to rise, once for each [`READ_AHEAD`] of them.
    #[inline]
    pub fn upcoming(&self, pass: Pass) -> Option<&[u32]> {
        let is_due = !pass.is_removal() && self.risen % READ_AHEAD == 1;
        self.rising.get(self.risen..self.risen + READ_AHEAD).filter(|_| is_due)
    }

    #[inline]
    pub fn finish(&mut self, store: &mut impl Notes<Support>, handle: Handle, pass: Pass, clock: &mut Clock) {
        if pass.is_removal() {
            store.note_mut(handle.slot, clock).rank = 0;
            self.fallen.push(handle.slot);
        }
    }

    pub fn end_pass(&mut self, store: &impl Notes<Support>, pass: Pass) {
        if pass.is_removal() {
            self.rising.extend(self.fallen.iter().filter(|&&slot| store.note(slot).reasons > 0));
        } else if self.had_rows {
            self.fallen.retain(|&slot| store.note(slot).rank == 0);
            self.rising.retain(|&slot| store.handle_at(slot).id > pass.start);
        }
    }

    /// Ends the first update after a load. A loaded row is not new, and has fallen unless it has risen.
    pub fn reconcile(&mut self, store: &impl Notes<Support>, rows: impl Iterator<Item = Handle>, pass: Pass) {
        self.rising.retain(|&slot| store.handle_at(slot).id > pass.start);
        self.fallen.extend(rows.map(|handle| handle.slot).filter(|&slot| store.note(slot).rank == 0));
    }

    /// Once the stratum is done: the row at a position among those with this change.
    #[inline]
    pub fn changed(&self, store: &impl Notes<Support>, change: Change, position: usize) -> Option<Handle> {
        let slots = if change == Change::Added { &self.rising } else { &self.fallen };
        Some(store.handle_at(*slots.get(position)?))
    }
}
