//! The store of a constraint with an `#[ordered]` argument. Each chain is in the order of that
//! argument, and oldest first among equals.
//!
//! A tree for each index finds a place in a long chain. It has an entry for each *boundary*: a row
//! that is followed by one with another value. So a chain of one row, or of equal rows, has none.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::{Bound, Deref};

use super::{AnyStore, Content, END, Handle, Link, NONE, Rows, SCANNING, Store};
use crate::stores::Clock;

/// A row with an ordered argument.
pub trait Ordered: Clone {
    /// That argument, in a wrapper, since its type may be private.
    type Value: Clone;

    fn value(&self) -> Self::Value;

    /// `Less` if the row comes before the value.
    fn compare(&self, value: &Self::Value) -> Ordering;

    fn compare_values(a: &Self::Value, b: &Self::Value) -> Ordering;
}

/// A place in one of the chains of an index.
#[derive(Clone)]
struct Place<R: Ordered> {
    code: u32,
    value: R::Value,
}

impl<R: Ordered> Ord for Place<R> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.code.cmp(&other.code).then_with(|| R::compare_values(&self.value, &other.value))
    }
}

impl<R: Ordered> PartialOrd for Place<R> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<R: Ordered> PartialEq for Place<R> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<R: Ordered> Eq for Place<R> {}

/// It is read as a [`Store`], and changed by its own methods.
pub struct SortedStore<R: Ordered, const N: usize> {
    store: Store<R, N, u32>,
    boundaries: [BTreeMap<Place<R>, u32>; N],
}

impl<R: Ordered, const N: usize> Clone for SortedStore<R, N> {
    fn clone(&self) -> Self {
        Self { store: self.store.clone(), boundaries: self.boundaries.clone() }
    }
}

impl<R: Ordered, const N: usize> Deref for SortedStore<R, N> {
    type Target = Store<R, N, u32>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.store
    }
}

impl<R: Ordered, const N: usize> SortedStore<R, N> {
    pub fn new(number: u32) -> Self {
        Self { store: Store::new(number), boundaries: std::array::from_fn(|_| BTreeMap::new()) }
    }

    pub fn insert(&mut self, row: R, codes: [u32; N], clock: &mut Clock) -> Handle {
        self.store.open_log(clock);
        let handle = self.store.place(row, clock);
        for (index, code) in codes.into_iter().enumerate() {
            self.link(index, handle.slot, code);
        }
        handle
    }

    pub fn remove(&mut self, slot: u32, clock: &mut Clock) {
        (0..N).for_each(|index| self.prepare_to_unlink(index, slot));
        self.store.remove(slot, clock);
    }

    /// A row that takes the place of another may belong elsewhere, so no slot is kept vacant.
    pub fn take(&mut self, slot: u32, _vacate: bool, clock: &mut Clock) -> R {
        (0..N).for_each(|index| self.prepare_to_unlink(index, slot));
        self.store.take(slot, false, clock)
    }

    pub fn relink(&mut self, slot: u32, index: usize, code: u32, clock: &mut Clock) {
        if self.links(index, slot).code != code {
            self.store.open_log(clock);
            self.prepare_to_unlink(index, slot);
            self.store.unlink(index, slot);
            self.link(index, slot, code);
        }
    }

    pub fn compact(&mut self) {
        let new_slots = self.store.close_gaps();
        for slot in self.boundaries.iter_mut().flat_map(BTreeMap::values_mut) {
            *slot = new_slots[*slot as usize];
        }
    }

    /// Moves the cursor at the start of a chain past the rows before a value, and if the limit
    /// `is_strict`, past those that equal it.
    pub fn seek(&self, index: usize, first: u32, value: Option<R::Value>, is_strict: bool) -> u32 {
        let last_skipped = value.and_then(|value| self.last_before(index, first, value, is_strict));
        last_skipped.map_or(first, |slot| self.links(index, slot).next)
    }

    /// A cursor for [`previous`](Self::previous), at the last row within a limit.
    pub fn seek_back(&self, index: usize, first: u32, value: Option<R::Value>, is_strict: bool) -> u32 {
        value.and_then(|value| self.last_before(index, first, value, !is_strict)).unwrap_or(NONE)
    }

    /// The row at a cursor, which moves back.
    pub fn previous(&self, index: usize, cursor: &mut u32) -> Option<(Handle, &R)> {
        let found = self.live(*cursor)?;
        *cursor = self.slot_before(index, *cursor).unwrap_or(NONE);
        Some(found)
    }

    /// As [`Store::first_or_any`], but in order.
    #[inline]
    pub fn first_or_any(&self, index: usize, code: Option<u32>) -> u32 {
        code.map_or_else(|| self.scan_after(None), |code| self.first(index, code))
    }

    #[inline]
    pub fn next_or_any(&self, index: usize, cursor: &mut u32) -> Option<(Handle, &R)> {
        if *cursor & (END | SCANNING) != SCANNING {
            return self.next(index, cursor);
        }
        let found = self.live(*cursor & !SCANNING)?;
        *cursor = self.scan_after(Some(found));
        Some(found)
    }

    /// A cursor at the least row, in whatever chain, that comes after this one.
    #[cold]
    fn scan_after(&self, last: Option<(Handle, &R)>) -> u32 {
        let order = |a: &(Handle, &R), b: &(Handle, &R)| a.1.compare(&b.1.value()).then(a.0.id.cmp(&b.0.id));
        let later = self.iter().filter(|row| last.is_none_or(|last| order(row, &last).is_gt()));
        later.min_by(order).map_or(NONE, |(handle, _)| SCANNING | handle.slot)
    }

    #[inline]
    fn links(&self, index: usize, slot: u32) -> Link<u32> {
        self.store.slots[slot as usize].links[index]
    }

    /// `None` for the end of a chain too.
    #[inline]
    fn live(&self, slot: u32) -> Option<(Handle, &R)> {
        match &self.store.slots.get(slot as usize)?.content {
            Content::Live { id, row } => Some((Handle { id: id.get(), slot }, row)),
            Content::Free { .. } => None,
        }
    }

    #[inline]
    fn place_of(&self, index: usize, slot: u32) -> Option<Place<R>> {
        let (_, row) = self.live(slot)?;
        Some(Place { code: self.links(index, slot).code, value: row.value() })
    }

    #[inline]
    fn is_at(&self, slot: u32, place: &Place<R>) -> bool {
        self.live(slot).is_some_and(|(_, row)| row.compare(&place.value).is_eq())
    }

    #[inline]
    fn slot_before(&self, index: usize, slot: u32) -> Option<u32> {
        let before = self.links(index, slot).prev;
        (self.links(index, before).next == slot).then_some(before)
    }

    /// The place of a row, if it is a boundary.
    #[inline]
    fn boundary(&self, index: usize, slot: u32) -> Option<Place<R>> {
        let place = self.place_of(index, slot)?;
        let next = self.links(index, slot).next;
        (next & END == 0 && !self.is_at(next, &place)).then_some(place)
    }

    /// The last row of a chain that comes before a value, `or_equal` to it.
    fn last_before(&self, index: usize, head: u32, value: R::Value, or_equal: bool) -> Option<u32> {
        let is_before = |slot| {
            let order = self.live(slot).map(|(_, row)| row.compare(&value));
            order == Some(Ordering::Less) || (or_equal && order == Some(Ordering::Equal))
        };
        if !is_before(head) {
            return None;
        }
        let Link { prev: tail, code, .. } = self.links(index, head);
        if is_before(tail) {
            return Some(tail);
        }
        let place = Place { code, value };
        let end = if or_equal { Bound::Included(&place) } else { Bound::Excluded(&place) };
        let (found, &slot) = self.boundaries[index].range((Bound::Unbounded, end)).next_back()?;
        (found.code == code).then_some(slot)
    }

    fn link(&mut self, index: usize, slot: u32, code: u32) {
        let head = self.first(index, code);
        let Some((Handle { id, .. }, row)) = self.live(slot).filter(|_| head != NONE) else {
            return self.store.link(index, slot, code);
        };
        let place = Place { code, value: row.value() };
        let mut before = self.last_before(index, head, row.value(), true);
        // A row that comes from another chain may be older than its equals here.
        let is_younger = |&other: &u32| self.live(other).is_some_and(|(other, _)| other.id > id);
        while let Some(other) = before.filter(|other| is_younger(other) && self.is_at(*other, &place)) {
            before = self.slot_before(index, other);
        }

        let after = before.map_or(head, |before| self.links(index, before).next);
        let new_boundary = if after & END == 0 {
            self.link_before(index, slot, after, before.is_none());
            slot
        } else {
            self.store.link(index, slot, code);
            self.links(index, slot).prev
        };
        if let Some(place) = self.boundary(index, new_boundary) {
            self.boundaries[index].insert(place, new_boundary);
        }
    }

    fn link_before(&mut self, index: usize, slot: u32, next: u32, is_head: bool) {
        let Link { prev, code, .. } = self.links(index, next);
        self.store.edit(slot).links[index] = Link { prev, next, code };
        self.store.edit(next).links[index].prev = slot;
        if is_head {
            *self.store.buckets[index].entry(code, 0) = slot;
        } else {
            self.store.edit(prev).links[index].next = slot;
        }
    }

    /// Brings the boundaries to what they will be without this row.
    fn prepare_to_unlink(&mut self, index: usize, slot: u32) {
        let before = self.slot_before(index, slot);
        if let Some(place) = self.boundary(index, slot) {
            match before.filter(|&before| self.is_at(before, &place)) {
                Some(equal) => self.boundaries[index].insert(place, equal),
                None => self.boundaries[index].remove(&place),
            };
        } else if self.links(index, slot).next & END != 0
            && let Some(place) = before.and_then(|before| self.boundary(index, before))
        {
            self.boundaries[index].remove(&place);
        }
    }
}

impl<R: Ordered, const N: usize> AnyStore for SortedStore<R, N> {
    /// Whether a row is a boundary changes only with its links, so the tree needs no log.
    fn undo(&mut self) {
        let edited = self.store.edited_slots();
        let links = || edited.iter().flat_map(|&slot| (0..N).map(move |index| (index, slot)));
        for (index, slot) in links() {
            if let Some(place) = self.boundary(index, slot) {
                self.boundaries[index].remove(&place);
            }
        }
        self.store.undo();
        for (index, slot) in links() {
            if let Some(place) = self.boundary(index, slot) {
                self.boundaries[index].insert(place, slot);
            }
        }
    }

    fn merge(&mut self, outer: u64) -> bool {
        self.store.merge(outer)
    }
}

impl<R: Ordered, const N: usize> Rows<R> for SortedStore<R, N> {
    fn rows<'a>(&'a self) -> impl Iterator<Item = &'a R>
    where
        R: 'a,
    {
        self.iter().map(|(_, row)| row)
    }

    #[inline]
    fn keyed<'a>(&'a self, index: usize, code: u32) -> impl Iterator<Item = &'a R>
    where
        R: 'a,
    {
        self.chain(index, code).map(|(_, row)| row)
    }
}
