//! The stored constraints of one type: a slab of rows, with `N` indexes threaded through it.
//!
//! An index keeps the rows of one code in a chain, oldest first. The head's `prev` is the tail,
//! and the tail's `next` is `END | code`, so any row leaves its chain in O(1) with no key at hand.
//!
//! This code is compiled anew for each constraint of a user's program. So it has plain loops where
//! other code would chain iterators, which take several times as long to compile.

mod compact;
mod listing;
mod notes;
mod parking;
mod prediction;
mod range;
mod sorted;
mod undo;
mod warming;

use std::num::NonZeroU64;

use super::{Buckets, Clock, Row};
use crate::capacity::{self, MOST};
use crate::vec::push_with;
pub use compact::Tuples;
pub use listing::Cursor;
pub use notes::{Note, Notes};
use prediction::Predictions;
pub use range::Range;
pub use sorted::{Ordered, SortedStore};
pub use undo::AnyStore;
use undo::Log;

pub(super) const NONE: u32 = u32::MAX;
const END: u32 = 1 << 31;

/// Names one constraint for good. Slots are used again; ids never are, and they rise with time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle {
    pub id: u64,
    pub slot: u32,
}

impl Handle {
    /// An active constraint that is not in the store yet. It is newer than all that are.
    pub const UNSTORED: Self = Self { id: u64::MAX, slot: NONE };

    #[inline]
    pub fn is_stored(self) -> bool {
        self.slot != NONE
    }
}

/// What a row remembers of the code of each of its chains. Only a [`SortedStore`] needs it.
pub trait Code: Copy + 'static {
    const IS_SORTED: bool;

    fn remember(code: u32) -> Self;
}

impl Code for () {
    const IS_SORTED: bool = false;

    #[inline(always)]
    fn remember(_: u32) {}
}

impl Code for u32 {
    const IS_SORTED: bool = true;

    #[inline(always)]
    fn remember(code: u32) -> u32 {
        code
    }
}

#[derive(Clone, Copy)]
struct Link<C> {
    prev: u32,
    next: u32,
    code: C,
}

impl<C: Code> Link<C> {
    #[inline(always)]
    fn unlinked() -> Self {
        Self { prev: NONE, next: NONE, code: C::remember(0) }
    }
}

#[inline(always)]
fn ends_chains<const N: usize, C>(links: &[Link<C>; N], codes: [u32; N]) -> bool {
    (0..N).all(|index| links[index].next == END | codes[index])
}

#[derive(Clone)]
enum Content<R> {
    Live { id: NonZeroU64, row: R },
    Free { next: u32 },
}

#[derive(Clone)]
struct Slot<R, const N: usize, C, X> {
    content: Content<R>,
    /// When the links were last saved for undoing.
    saved: u64,
    links: [Link<C>; N],
    note: X,
}

#[derive(Clone)]
pub struct Store<R, const N: usize, C = (), X = ()> {
    slots: Vec<Slot<R, N, C, X>>,
    buckets: [Buckets; N],
    /// How many slots have a row or are vacant.
    length: u32,
    free: u32,
    /// An empty slot that is still in its chains, in the hope of a row with the same keys.
    vacant: u32,
    log: Log<R, N, C, X>,
    predictions: Predictions,
}

/// Outside `Store`, it is compiled once for all types of row.
#[inline(never)]
fn empty_buckets<const N: usize>() -> [Buckets; N] {
    std::array::from_fn(|_| Buckets::default())
}

impl<R: Clone, const N: usize, C: Code, X: Note> Store<R, N, C, X> {
    /// `number` is how [`Rules::store`](crate::machine::Rules::store) finds this store again.
    pub fn new(number: u32) -> Self {
        Self {
            slots: Vec::new(),
            buckets: empty_buckets(),
            length: 0,
            free: NONE,
            vacant: NONE,
            log: Log::new(number),
            predictions: Predictions::new(),
        }
    }

    /// Says whether the key of an index is an identity. Most look-ups by one find nothing, and must be cheap.
    pub fn set_by_variable(&mut self, index: usize, is_by_variable: bool) {
        self.buckets[index].is_by_variable = is_by_variable;
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        (self.length - u32::from(self.vacant != NONE)) as usize
    }

    /// The cursor at the start of a chain.
    #[inline]
    pub fn first(&self, index: usize, code: u32) -> u32 {
        self.buckets[index].get(code)
    }

    /// The row at a cursor, which moves on.
    #[inline]
    pub fn next(&self, index: usize, cursor: &mut u32) -> Option<(Handle, &R)> {
        loop {
            // The end of a chain is out of bounds, so one test does for both.
            let slot = *cursor;
            let entry = self.slots.get(slot as usize)?;
            *cursor = entry.links[index].next;
            if let Content::Live { id, row } = &entry.content {
                return Some((Handle { id: id.get(), slot }, row));
            }
        }
    }

    #[inline]
    pub fn chain(&self, index: usize, code: u32) -> impl Iterator<Item = (Handle, &R)> {
        let mut cursor = self.first(index, code);
        std::iter::from_fn(move || self.next(index, &mut cursor))
    }

    pub fn each(&self, visit: &mut dyn FnMut(u32, Handle, &dyn Row))
    where
        R: Row,
    {
        // Few programs come here, so it should be quick to compile and need not be quick to run.
        let mut handles = self.newest_first();
        while let Some((handle, row)) = self.next_listed(&mut handles) {
            visit(self.log.number, handle, row);
        }
    }

    #[inline]
    pub fn row(&self, handle: Handle) -> Option<&dyn Row>
    where
        R: Row,
    {
        self.get(handle).map(|row| row as _)
    }

    #[inline]
    pub fn get(&self, handle: Handle) -> Option<&R> {
        match &self.slots.get(handle.slot as usize)?.content {
            Content::Live { id, row } if id.get() == handle.id => Some(row),
            _ => None,
        }
    }

    /// The store does not save the row, so the caller must undo its own changes.
    #[inline]
    pub(crate) fn get_mut(&mut self, handle: Handle) -> Option<&mut R> {
        match &mut self.slots.get_mut(handle.slot as usize)?.content {
            Content::Live { id, row } if id.get() == handle.id => Some(row),
            _ => None,
        }
    }

    /// Whether [`get`](Self::get) has a row, in one comparison.
    #[inline(always)]
    pub fn holds(&self, handle: Handle) -> bool {
        let id = |entry: &Slot<R, N, C, X>| {
            if let Content::Live { id, .. } = entry.content { id.get() } else { 0 }
        };
        self.slots.get(handle.slot as usize).is_some_and(|entry| id(entry) == handle.id)
    }

    /// [`insert`](Self::insert), in place if the vacant slot ends just the right chains.
    #[inline(always)]
    pub fn refill(&mut self, row: R, codes: [u32; N], clock: &mut Clock) -> Handle {
        let slot = self.vacant;
        if let Some(entry) = self.slots.get_mut(slot as usize)
            && self.log.is_open(clock)
            && ends_chains(&entry.links, codes)
        {
            let id = clock.tick();
            entry.content = Content::Live { id, row };
            self.vacant = NONE;
            return Handle { id: id.get(), slot };
        }
        self.insert(row, codes, clock)
    }

    #[inline]
    pub fn insert(&mut self, row: R, codes: [u32; N], clock: &mut Clock) -> Handle {
        self.open_log(clock);
        if let Some(slot) = self.parked_under(codes) {
            return self.unpark(slot, row, clock);
        }
        let handle = self.place(row, clock);
        for (index, code) in codes.into_iter().enumerate() {
            self.link(index, handle.slot, code);
        }
        handle
    }

    /// Gives a row a slot, which is in no chain yet. The log is open.
    #[inline(always)]
    fn place(&mut self, row: R, clock: &mut Clock) -> Handle {
        self.length += 1;
        let id = clock.tick();
        let slot = if self.free == NONE { self.push(clock) } else { self.free };
        let entry = self.edit(slot);
        if let Content::Free { next } = std::mem::replace(&mut entry.content, Content::Live { id, row }) {
            self.free = next;
        }
        Handle { id: id.get(), slot }
    }

    #[inline]
    fn push(&mut self, clock: &Clock) -> u32 {
        let length = self.slots.len();
        if length == self.slots.capacity() {
            if length >= MOST {
                capacity::exceeded("constraints of one name");
            }
            // Doubling a large store would leave too much of it idle.
            let more = if length < 4096 { length.max(4) } else { length / 8 };
            self.slots.reserve_exact(more.min(MOST - length));
        }
        push_with(&mut self.slots, || Slot {
            content: Content::Free { next: NONE },
            saved: clock.mark(),
            links: [Link::unlinked(); N],
            note: X::default(),
        });
        length as u32
    }

    /// Removes a row that is alive.
    pub fn remove(&mut self, slot: u32, clock: &mut Clock) {
        self.open_log(clock);
        self.empty(slot);
        self.park_or_release(slot);
    }

    /// Removes a row that is alive, and keeps its place for [`refill`](Self::refill).
    #[inline(always)]
    pub fn vacate(&mut self, slot: u32, clock: &mut Clock) {
        self.open_log(clock);
        self.empty(slot);
        let before = std::mem::replace(&mut self.vacant, slot);
        if before != NONE {
            self.park_or_release(before);
        }
    }

    /// [`vacate`](Self::vacate) or [`remove`](Self::remove), for a caller that wants the row.
    #[inline(always)]
    pub fn take(&mut self, slot: u32, vacate: bool, clock: &mut Clock) -> R {
        if std::mem::needs_drop::<R>() {
            return self.move_out(slot, vacate, clock);
        }
        let Content::Live { row, .. } = &self.slots[slot as usize].content else {
            unreachable!("only a live row is taken")
        };
        let row = row.clone();
        if vacate {
            self.vacate(slot, clock)
        } else {
            self.remove(slot, clock)
        }
        row
    }

    #[inline]
    fn move_out(&mut self, slot: u32, vacate: bool, clock: &mut Clock) -> R {
        self.open_log(clock);
        let row = match &self.slots[slot as usize].content {
            Content::Live { id, row } if self.log.must_save(*id) => Some(row.clone()),
            _ => None,
        };
        let row = self.empty(slot).or(row).expect("only a live row is taken");
        let released = if vacate { std::mem::replace(&mut self.vacant, slot) } else { slot };
        if released != NONE {
            self.park_or_release(released);
        }
        row
    }

    /// Moves a row to the chains of its new codes, after a variable in it has changed.
    pub fn relink(&mut self, slot: u32, index: usize, code: u32, clock: &mut Clock) {
        self.open_log(clock);
        self.unlink(index, slot);
        self.link(index, slot, code);
    }

    /// Moves the newest row of each of its chains to a random place in it.
    pub fn scatter(&mut self, slot: u32, dice: &dyn Fn(usize) -> usize, clock: &mut Clock) {
        for index in 0..N {
            let code = self.slots[slot as usize].links[index].next & !END;
            let rows = self.chain(index, code).map(|(handle, _)| handle.slot);
            let others: Vec<u32> = rows.filter(|&other| other != slot).collect();
            for &other in &others[dice(others.len() + 1)..] {
                self.relink(other, index, code, clock);
            }
        }
    }

    /// Removes the rows that fail a test.
    pub(crate) fn retain(&mut self, clock: &mut Clock, mut keep: impl FnMut(&R) -> bool) {
        for slot in 0..self.slots.len() {
            if let Content::Live { row, .. } = &self.slots[slot].content
                && !keep(row)
            {
                self.open_log(clock);
                self.empty(slot as u32);
                self.release(slot as u32);
            }
        }
    }

    /// Whether a sample of the rows, one slot in so many, all pass a test.
    pub(crate) fn sample_passes(&self, step: usize, mut test: impl FnMut(&R) -> bool) -> bool {
        self.slots.iter().step_by(step).all(|entry| match &entry.content {
            Content::Live { row, .. } => test(row),
            Content::Free { .. } => true,
        })
    }

    /// Whether the next row needs more memory.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.free == NONE
    }

    #[inline]
    pub(crate) fn slots(&self) -> usize {
        self.slots.len()
    }

    /// Empties a slot, and returns its row unless the log needs that.
    #[inline(always)]
    fn empty(&mut self, slot: u32) -> Option<R> {
        let content = &mut self.slots[slot as usize].content;
        match std::mem::replace(content, Content::Free { next: NONE }) {
            Content::Live { id, row } => self.log.save_row(slot, id, row),
            Content::Free { .. } => None,
        }
    }

    fn release(&mut self, slot: u32) {
        self.length -= 1;
        for index in 0..N {
            self.unlink(index, slot);
        }
        let next = std::mem::replace(&mut self.free, slot);
        // With no links to save, the log has all that it needs already.
        let entry = if N == 0 { &mut self.slots[slot as usize] } else { self.edit(slot) };
        entry.content = Content::Free { next };
        entry.links = [Link::unlinked(); N];
    }

    #[inline]
    fn link(&mut self, index: usize, slot: u32, code: u32) {
        let head = self.buckets[index].entry(code, self.slots.len());
        let tail = if *head == NONE {
            *head = slot;
            slot
        } else {
            let head = *head;
            let tail = std::mem::replace(&mut self.edit(head).links[index].prev, slot);
            self.edit(tail).links[index].next = slot;
            tail
        };
        self.edit(slot).links[index] = Link { prev: tail, next: END | code, code: C::remember(code) };
    }

    #[inline]
    fn unlink(&mut self, index: usize, slot: u32) {
        let Link { prev, next, .. } = self.edit(slot).links[index];
        if prev == slot {
            return self.buckets[index].remove(next & !END);
        }
        match self.code_if_head(index, slot) {
            Some(code) => *self.buckets[index].entry(code, 0) = next,
            None => self.edit(prev).links[index].next = next,
        }
        let after = if next & END == 0 { next } else { self.buckets[index].get(next & !END) };
        self.edit(after).links[index].prev = prev;
    }

    #[inline]
    fn code_if_head(&self, index: usize, slot: u32) -> Option<u32> {
        let tail = self.slots[slot as usize].links[index].prev;
        let end = self.slots.get(tail as usize)?.links[index].next;
        (end & END != 0).then_some(end & !END)
    }
}

/// A [`Store`] as code outside its handler reads it, whatever its indexes.
pub trait Rows<R> {
    fn rows<'a>(&'a self) -> impl Iterator<Item = &'a R>
    where
        R: 'a;

    /// The rows that may have a declared key. The indexes of those keys come first.
    fn keyed<'a>(&'a self, index: usize, code: u32) -> impl Iterator<Item = &'a R>
    where
        R: 'a;
}

impl<R: Clone, const N: usize, X: Note> Rows<R> for Store<R, N, (), X> {
    fn rows<'a>(&'a self) -> impl Iterator<Item = &'a R>
    where
        R: 'a,
    {
        self.iter().map(|(_, row)| row)
    }

    #[inline(always)]
    fn keyed<'a>(&'a self, index: usize, code: u32) -> impl Iterator<Item = &'a R>
    where
        R: 'a,
    {
        self.chain(index, code).map(|(_, row)| row)
    }
}

/// Stands in for the store of a constraint that is never stored.
pub struct NoRows;

impl<R> Rows<R> for NoRows {
    fn rows<'a>(&'a self) -> impl Iterator<Item = &'a R>
    where
        R: 'a,
    {
        std::iter::empty()
    }

    fn keyed<'a>(&'a self, _: usize, _: u32) -> impl Iterator<Item = &'a R>
    where
        R: 'a,
    {
        std::iter::empty()
    }
}

#[cfg(test)]
mod tests;
