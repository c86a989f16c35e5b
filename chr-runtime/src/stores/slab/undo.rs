//! How a store goes back to a checkpoint: it saves each old row and each old set of links before
//! the first change to it, and so returns slot for slot. The buckets follow from the links.

use std::num::NonZeroU64;

use super::{Code, Content, Link, NONE, Note, Predictions, Slot, Store};
use crate::stores::{Buckets, Clock};
use crate::vec::push_with;

/// A store with more slots than this gives them back as soon as it is empty.
const LARGE: usize = 4096;
/// A level with no more records than this is tidied as soon as it is merged.
const FEW_RECORDS: usize = 32;

#[derive(Clone)]
pub(super) struct Log<R, const N: usize, C, X> {
    pub number: u32,
    /// The mark of the newest level in which the store has changed.
    mark: u64,
    snapshots: Vec<Snapshot>,
    rows: Vec<SavedRow<R>>,
    links: Vec<SavedLinks<N, C, X>>,
    /// The slots that have been parked. Some may have a row again.
    pub parked: Vec<u32>,
}

/// The store as it was before its first change in a level.
#[derive(Clone, Copy)]
struct Snapshot {
    mark: u64,
    slots: u32,
    length: u32,
    free: u32,
    vacant: u32,
    parked: u32,
    /// 0 if the level needs all its records. Otherwise, how many its last tidying left.
    tidied: u32,
    rows: usize,
    links: usize,
}

#[derive(Clone)]
struct SavedRow<R> {
    slot: u32,
    id: NonZeroU64,
    row: R,
}

#[derive(Clone, Copy)]
struct SavedLinks<const N: usize, C, X> {
    slot: u32,
    /// The next free slot, if this one was empty.
    free: Option<u32>,
    saved: u64,
    links: [Link<C>; N],
    note: X,
}

impl<R, const N: usize, C, X> Log<R, N, C, X> {
    pub fn new(number: u32) -> Self {
        Self {
            number,
            mark: 0,
            snapshots: Vec::new(),
            rows: Vec::new(),
            links: Vec::new(),
            parked: Vec::new(),
        }
    }

    pub fn shrink(&mut self) {
        self.snapshots.shrink_to_fit();
        self.rows.shrink_to_fit();
        self.links.shrink_to_fit();
        self.parked.shrink_to_fit();
    }

    #[inline]
    pub fn is_open(&self, clock: &Clock) -> bool {
        self.mark == clock.mark()
    }

    /// Whether a time is before the newest level in which the store has changed.
    #[inline]
    pub fn is_older(&self, time: u64) -> bool {
        time < self.mark
    }

    #[inline]
    pub fn must_save(&self, id: NonZeroU64) -> bool {
        self.is_older(id.get())
    }

    fn records_since(&self, snapshot: &Snapshot) -> usize {
        let parked = self.parked.len() - snapshot.parked as usize;
        (self.rows.len() - snapshot.rows) + (self.links.len() - snapshot.links) + parked
    }

    /// What the newest level has saved already, or has made itself, needs no second record.
    #[inline]
    fn drop_needless_records(&mut self, since: &Snapshot) {
        let mark = self.mark;
        retain_from(&mut self.rows, since.rows, |saved| saved.id.get() < mark);
        retain_older_links(&mut self.links, since.links, mark);
    }

    /// Keeps a removed row that is older than the level, and hands any other back.
    #[inline]
    pub fn save_row(&mut self, slot: u32, id: NonZeroU64, row: R) -> Option<R> {
        if self.must_save(id) {
            push_with(&mut self.rows, || SavedRow { slot, id, row });
            None
        } else {
            Some(row)
        }
    }
}

impl<R: Clone, const N: usize, C: Code, X: Note> Store<R, N, C, X> {
    /// Comes before every change.
    #[inline]
    pub(super) fn open_log(&mut self, clock: &mut Clock) {
        if !self.log.is_open(clock) {
            self.enter_level(clock);
        }
    }

    /// The same, for a structure that undoes more along with the store. Returns whether this is the first
    /// change in the level.
    pub(crate) fn begin_change(&mut self, clock: &mut Clock) -> bool {
        let is_first = !self.log.is_open(clock);
        self.open_log(clock);
        is_first
    }

    #[inline(never)]
    fn enter_level(&mut self, clock: &mut Clock) {
        let log = &mut self.log;
        let mark = std::mem::replace(&mut log.mark, clock.mark());
        let rows = log.rows.len();
        let links = log.links.len();
        let parked = if N == 1 { log.parked.len() as u32 } else { 0 };
        push_with(&mut log.snapshots, || Snapshot {
            mark,
            slots: self.slots.len() as u32,
            length: self.length,
            free: self.free,
            vacant: self.vacant,
            parked,
            tidied: 0,
            rows,
            links,
        });
        clock.changed.push(log.number);
        // `refill` saves nothing, so it may only use a slot that was vacated in this level.
        let vacant = std::mem::replace(&mut self.vacant, NONE);
        if vacant != NONE {
            self.release(vacant);
        }
    }

    /// A slot whose links, or whose place among the free slots, are about to change.
    #[inline]
    pub(super) fn edit(&mut self, slot: u32) -> &mut Slot<R, N, C, X> {
        let entry = &mut self.slots[slot as usize];
        if entry.saved < self.log.mark {
            let free = match entry.content {
                Content::Free { next } => Some(next),
                Content::Live { .. } => None,
            };
            let saved = std::mem::replace(&mut entry.saved, self.log.mark);
            push_with(&mut self.log.links, || SavedLinks {
                slot,
                free,
                saved,
                links: entry.links,
                note: entry.note,
            });
        }
        entry
    }

    #[inline]
    fn tidy(&mut self, since: &Snapshot) {
        self.log.drop_needless_records(since);
        self.release_parked(since.parked as usize);
    }

    /// Tidies the newest level, which has taken over the records of `inner`, if they have doubled.
    /// To do that at each merge would go through the records of nested levels again and again.
    #[inline(never)]
    fn tidy_when_doubled(&mut self, inner: &Snapshot) {
        let newest = self.log.snapshots.len() - 1;
        let level = self.log.snapshots[newest];
        let mut tidied = level.tidied.max(inner.tidied) as usize;
        if self.log.records_since(&level) >= 2 * tidied {
            self.tidy(&level);
            tidied = self.log.records_since(&level);
        }
        self.log.snapshots[newest].tidied = u32::try_from(tidied.max(1)).unwrap_or(u32::MAX);
    }

    #[cold]
    fn start_afresh(&mut self) {
        self.slots = Vec::new();
        self.log.rows = Vec::new();
        self.log.links = Vec::new();
        self.log.parked = Vec::new();
        clear_all(&mut self.buckets, &mut self.predictions);
        (self.length, self.free, self.vacant) = (0, NONE, NONE);
    }

    /// The slots whose links undoing the newest level would change.
    pub(super) fn edited_slots(&self) -> Vec<u32> {
        let Some(snapshot) = self.log.snapshots.last() else { return Vec::new() };
        let edited = self.log.links[snapshot.links..].iter().map(|saved| saved.slot);
        edited.chain(snapshot.slots..self.slots.len() as u32).collect()
    }

    fn restore_links(&mut self, snapshot: Snapshot) {
        let saved = std::mem::take(&mut self.log.links);
        // With the index outermost, the optimiser makes no copy of these loops for each.
        for index in 0..N {
            for saved in &saved[snapshot.links..] {
                self.withdraw_if_head(index, saved.slot);
            }
            for slot in snapshot.slots..self.slots.len() as u32 {
                self.withdraw_if_head(index, slot);
            }
        }
        for saved in &saved[snapshot.links..] {
            let entry = &mut self.slots[saved.slot as usize];
            (entry.saved, entry.links, entry.note) = (saved.saved, saved.links, saved.note);
            if let Some(next) = saved.free {
                entry.content = Content::Free { next };
            }
        }
        self.slots.truncate(snapshot.slots as usize);
        for index in 0..N {
            for saved in &saved[snapshot.links..] {
                self.enter_if_head(index, saved.slot, 0);
            }
        }
        self.log.links = saved;
        self.log.links.truncate(snapshot.links);
    }

    /// Takes a slot out of the buckets of an index, if it heads a chain.
    #[inline(always)]
    fn withdraw_if_head(&mut self, index: usize, slot: u32) {
        if let Some(code) = self.code_if_head(index, slot) {
            self.buckets[index].remove(code);
        }
    }

    /// Puts it there. `slots` is as for `Buckets::entry`.
    #[inline(always)]
    pub(super) fn enter_if_head(&mut self, index: usize, slot: u32, slots: usize) {
        if let Some(code) = self.code_if_head(index, slot) {
            *self.buckets[index].entry(code, slots) = slot;
        }
    }
}

/// A store of any type.
pub trait AnyStore {
    /// Takes back the newest level in which the store changed.
    fn undo(&mut self);

    /// Makes that level part of the one with the mark `outer`, which is 0 for none. Returns
    /// whether this is the store's first change in that one.
    fn merge(&mut self, outer: u64) -> bool;
}

impl<R: Clone, const N: usize, C: Code, X: Note> AnyStore for Store<R, N, C, X> {
    fn undo(&mut self) {
        let Some(snapshot) = self.log.snapshots.pop() else { return };
        if snapshot.tidied > 0 {
            self.log.drop_needless_records(&snapshot);
        }
        if self.log.links.len() > snapshot.links || self.slots.len() > snapshot.slots as usize {
            self.restore_links(snapshot);
        }
        while self.log.rows.len() > snapshot.rows
            && let Some(SavedRow { slot, id, row }) = self.log.rows.pop()
        {
            self.slots[slot as usize].content = Content::Live { id, row };
        }
        self.log.parked.truncate(snapshot.parked as usize);
        self.log.mark = snapshot.mark;
        self.length = snapshot.length;
        self.free = snapshot.free;
        self.vacant = snapshot.vacant;
    }

    fn merge(&mut self, outer: u64) -> bool {
        let log = &mut self.log;
        log.mark = outer;
        if outer == 0 {
            log.snapshots.clear();
            log.rows.clear();
            log.links.clear();
            self.release_parked(0);
            // After a burst, nothing needs to move, so this needs no collection.
            if self.slots.len() > LARGE && self.is_empty() {
                self.start_afresh();
            }
            return false;
        }
        let Some(inner) = pop_if_within(&mut log.snapshots, outer) else { return true };
        if inner.tidied == 0 && log.records_since(&inner) <= FEW_RECORDS {
            self.tidy(&inner);
        } else {
            self.tidy_when_doubled(&inner);
        }
        false
    }
}

fn clear_all(buckets: &mut [Buckets], predictions: &mut Predictions) {
    buckets.iter_mut().for_each(Buckets::clear);
    *predictions = Predictions::new();
}

/// The newest snapshot, if the store had changed in the level `outer` before it was taken.
#[inline]
fn pop_if_within(snapshots: &mut Vec<Snapshot>, outer: u64) -> Option<Snapshot> {
    snapshots.pop_if(|snapshot| snapshot.mark >= outer)
}

#[inline]
fn retain_older_links<const N: usize, C, X>(links: &mut Vec<SavedLinks<N, C, X>>, start: usize, outer: u64) {
    retain_from(links, start, |saved| saved.saved < outer);
}

#[inline]
fn retain_from<T>(items: &mut Vec<T>, start: usize, keep: impl Fn(&T) -> bool) {
    let mut end = start;
    for position in start..items.len() {
        if keep(&items[position]) {
            items.swap(end, position);
            end += 1;
        }
    }
    items.truncate(end);
}
