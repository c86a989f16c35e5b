//! The rows of a sorted chain that lie within the limits of a guard.

use std::cmp::Ordering;

use super::{Cursor, Handle, NONE, Note, Ordered, SortedStore};

/// The rows that are yet to come.
pub struct Range<R: Ordered> {
    cursor: Cursor,
    /// It goes against the order of the chain.
    is_backward: bool,
    end: Option<Limit<R>>,
}

struct Limit<R: Ordered> {
    value: R::Value,
    /// A row that equals the value is outside the range.
    is_strict: bool,
}

/// Whether a row that compares so with a limit is beyond it, on the side where it is `outside`.
#[inline(always)]
fn is_beyond(order: Ordering, outside: Ordering, is_strict: bool) -> bool {
    order == outside || (is_strict && order.is_eq())
}

impl<R: Ordered> Range<R> {
    /// How a later row compares with an earlier one.
    #[inline(always)]
    fn later(&self) -> Ordering {
        if self.is_backward { Ordering::Less } else { Ordering::Greater }
    }

    #[inline(always)]
    fn reaches(&self, row: &R) -> bool {
        self.end.as_ref().is_none_or(|end| !is_beyond(row.compare(&end.value), self.later(), end.is_strict))
    }

    #[inline]
    pub fn clear(&mut self) {
        self.cursor = Cursor::AT_END;
    }

    /// Leaves out the rows that come after a value.
    #[inline]
    pub fn end_at(&mut self, value: R::Value, is_strict: bool) {
        let later = self.later();
        let is_nearer = |end: &Limit<R>| is_beyond(R::compare_values(&end.value, &value), later, is_strict);
        if self.end.as_ref().is_none_or(is_nearer) {
            self.end = Some(Limit { value, is_strict });
        }
    }
}

impl<R: Ordered, const N: usize, X: Note> SortedStore<R, N, X> {
    /// All the candidates from a cursor at the first.
    #[inline(always)]
    pub fn range(&self, index: usize, mut cursor: Cursor, is_backward: bool) -> Range<R> {
        match &mut cursor {
            Cursor::InChain(head) if is_backward && *head != NONE => *head = self.links(index, *head).prev,
            Cursor::Listed(handles) if is_backward => handles.reverse(),
            _ => {}
        }
        Range { cursor, is_backward, end: None }
    }

    #[inline(always)]
    pub fn has_row_in(&self, range: &Range<R>) -> bool {
        let slot = match &range.cursor {
            Cursor::InChain(slot) => *slot,
            Cursor::Listed(handles) => handles.last().map_or(NONE, |handle| handle.slot),
        };
        self.live(slot).is_some_and(|(_, row)| range.reaches(row))
    }

    /// Leaves out the rows that come before a value.
    #[inline]
    pub fn start_at(&self, index: usize, range: &mut Range<R>, value: R::Value, is_strict: bool) {
        let earlier = range.later().reverse();
        let is_skipped =
            |slot| self.live(slot).is_some_and(|(_, row)| is_beyond(row.compare(&value), earlier, is_strict));
        match &mut range.cursor {
            Cursor::Listed(handles) => while handles.pop_if(|handle| is_skipped(handle.slot)).is_some() {},
            Cursor::InChain(slot) if !is_skipped(*slot) => {}
            Cursor::InChain(slot) => {
                let head = self.first(index, self.links(index, *slot).code);
                *slot = if range.is_backward {
                    self.last_before(index, head, value, !is_strict).unwrap_or(NONE)
                } else {
                    let last_skipped = self.last_before(index, head, value, is_strict);
                    last_skipped.map_or(head, |last| self.links(index, last).next)
                };
            }
        }
    }

    /// The first row of a range, which moves on.
    #[inline(always)]
    pub fn next_in(&self, index: usize, range: &mut Range<R>) -> Option<(Handle, &R)> {
        let (handle, row) = match &mut range.cursor {
            Cursor::InChain(slot) if range.is_backward => {
                let found = self.live(*slot)?;
                *slot = self.slot_before(index, *slot).unwrap_or(NONE);
                found
            }
            cursor => self.next_or_any(index, cursor)?,
        };
        range.reaches(row).then_some((handle, row))
    }
}
