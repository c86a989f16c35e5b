//! The store of a constraint with an `#[ordered]` argument. Each chain is in the order of that
//! argument, and oldest first among equals.
//!
//! A tree for each index finds a place in a long chain. It has an entry for each *boundary*: a row
//! that is followed by one with another value. So a chain of one row, or of equal rows, has none.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::{Bound, Deref};

use super::{AnyStore, Content, Cursor, END, Handle, Link, NONE, Note, Rows, Store};
use crate::stores::Clock;

/// A row with an ordered argument.
pub trait Ordered: Clone {
    /// That argument, in a wrapper, since its type may be private.
    type Value: Clone;

    fn value(&self) -> Self::Value;

    /// `Less` if the row comes before the value.
    fn compare(&self, value: &Self::Value) -> Ordering;

    fn compare_values(a: &Self::Value, b: &Self::Value) -> Ordering;

    fn compare_rows(a: &Self, b: &Self) -> Ordering;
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

/// Outside the store, the sort is compiled once for all types of row.
fn sort_by(handles: &mut [Handle], compare: &dyn Fn(Handle, Handle) -> Ordering) {
    handles.sort_by(|&a, &b| compare(a, b));
}

/// It is read as a [`Store`], and changed by its own methods.
pub struct SortedStore<R: Ordered, const N: usize, X = ()> {
    pub(super) store: Store<R, N, u32, X>,
    boundaries: [BTreeMap<Place<R>, u32>; N],
    /// The slots of rows that an older equal has had to pass, by their place and id, so that the next
    /// can leap over them. A signpost is checked when it is read, so it needs no upkeep.
    signposts: [BTreeMap<(Place<R>, u64), u32>; N],
}

impl<R: Ordered, const N: usize, X: Note> Clone for SortedStore<R, N, X> {
    fn clone(&self) -> Self {
        Self {
            store: self.store.clone(),
            boundaries: self.boundaries.clone(),
            signposts: self.signposts.clone(),
        }
    }
}

impl<R: Ordered, const N: usize, X: Note> Deref for SortedStore<R, N, X> {
    type Target = Store<R, N, u32, X>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.store
    }
}

impl<R: Ordered, const N: usize, X: Note> SortedStore<R, N, X> {
    pub fn new(number: u32) -> Self {
        Self {
            store: Store::new(number),
            boundaries: std::array::from_fn(|_| BTreeMap::new()),
            signposts: std::array::from_fn(|_| BTreeMap::new()),
        }
    }

    pub fn set_by_variable(&mut self, index: usize, is_by_variable: bool) {
        self.store.set_by_variable(index, is_by_variable);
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
        self.signposts.iter_mut().for_each(BTreeMap::clear);
        let new_slots = self.store.close_gaps();
        for slot in self.boundaries.iter_mut().flat_map(BTreeMap::values_mut) {
            *slot = new_slots[*slot as usize];
        }
    }

    /// The order of two rows that are alive.
    #[inline]
    pub fn compare(&self, a: Handle, b: Handle) -> Ordering {
        let rows = self.get(a).zip(self.get(b));
        rows.map_or(Ordering::Equal, |(a, b)| R::compare_rows(a, b)).then(a.id.cmp(&b.id))
    }

    /// As [`Store::first_or_any`], but in order.
    #[inline(always)]
    pub fn first_or_any(&self, index: usize, code: Option<u32>) -> Cursor {
        match code {
            Some(code) => Cursor::InChain(self.first(index, code)),
            None => Cursor::Listed(self.greatest_first()),
        }
    }

    fn greatest_first(&self) -> Vec<Handle> {
        let mut handles = self.newest_first();
        sort_by(&mut handles, &|a, b| self.compare(b, a));
        handles
    }

    #[inline]
    pub(super) fn links(&self, index: usize, slot: u32) -> Link<u32> {
        self.store.slots[slot as usize].links[index]
    }

    /// `None` for the end of a chain too.
    #[inline]
    pub(super) fn live(&self, slot: u32) -> Option<(Handle, &R)> {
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
    pub(super) fn slot_before(&self, index: usize, slot: u32) -> Option<u32> {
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
    pub(super) fn last_before(
        &self,
        index: usize,
        head: u32,
        value: R::Value,
        or_equal: bool,
    ) -> Option<u32> {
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
        let mut before = self.last_before(index, head, row.value(), true);
        // A row that comes from another chain may be older than its equals here.
        if let Some((last, _)) = before.and_then(|last| self.live(last))
            && last.id > id
        {
            before = self.pass_younger_equals(index, last.slot, (Place { code, value: row.value() }, id));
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

    /// Goes back from `last` to the row after which one with this place and id belongs.
    #[cold]
    fn pass_younger_equals(&mut self, index: usize, last: u32, wanted: (Place<R>, u64)) -> Option<u32> {
        if self.signposts[index].len() > 2 * self.slots() {
            self.signposts[index].clear();
        }
        let mut before = Some(self.nearest_signpost(index, &wanted).unwrap_or(last));
        let (place, id) = wanted;
        while let Some((other, _)) = before.and_then(|slot| self.live(slot))
            && other.id > id
            && self.is_at(other.slot, &place)
        {
            self.signposts[index].insert((place.clone(), other.id), other.slot);
            before = self.slot_before(index, other.slot);
        }
        before
    }

    /// The oldest row with a signpost that has this place, and is younger than this id.
    fn nearest_signpost(&mut self, index: usize, wanted: &(Place<R>, u64)) -> Option<u32> {
        loop {
            let mut later = self.signposts[index].range((Bound::Excluded(wanted), Bound::Unbounded));
            let ((place, id), &slot) = later.next().filter(|((place, _), _)| *place == wanted.0)?;
            if self.holds(Handle { id: *id, slot }) && self.links(index, slot).code == place.code {
                return Some(slot);
            }
            let stale = (place.clone(), *id);
            self.signposts[index].remove(&stale);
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

impl<R: Ordered, const N: usize, X: Note> AnyStore for SortedStore<R, N, X> {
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

impl<R: Ordered, const N: usize, X: Note> Rows<R> for SortedStore<R, N, X> {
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
