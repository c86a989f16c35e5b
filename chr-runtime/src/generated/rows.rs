//! Rows, as rules look them up and hand them on.

use std::cmp::Ordering;

use crate::stores::{Handle, Rows};
use crate::terms::{Bindings, RawVar};

/// A row that can be looked up by its key number `KEY`. `K` is a tuple of references to that.
pub trait Keyed<const KEY: usize, K> {
    fn code(key: K, bindings: &Bindings) -> u32;

    fn has(&self, key: K, bindings: &Bindings) -> bool;
    fn variables(key: K, visit: &mut dyn FnMut(RawVar));
}

/// A body hands its last post to its caller, which can make a loop of it. With several posts that
/// may come last, this nests: `Last<A, Last<B, ()>>`.
pub enum Last<A, B> {
    Post(A),
    Other(B),
}

/// A closure that moves one can be called only once.
pub struct Once;

/// The rows with a key.
#[inline(always)]
pub fn find<'a, const KEY: usize, K: Copy, R: Keyed<KEY, K> + 'a, T: Rows<R>>(
    rows: &'a T,
    bindings: &'a Bindings,
    key: K,
) -> impl Iterator<Item = &'a R> {
    let mut candidates = rows.keyed(KEY, R::code(key, bindings));
    // Not `filter`, whose closures the optimiser leaves as calls.
    std::iter::from_fn(
        #[inline(always)]
        move || loop {
            let row = candidates.next()?;
            if row.has(key, bindings) {
                return Some(row);
            }
        },
    )
}

/// The oldest of some rows. `are_in_order` if that is the first.
#[inline]
pub fn oldest<'a, R: 'a>(rows: impl Iterator<Item = (Handle, &'a R)>, are_in_order: bool) -> Option<Handle> {
    let mut handles = rows.map(|(handle, _)| handle);
    if are_in_order { handles.next() } else { handles.min_by_key(|handle| handle.id) }
}

/// Copies of rows, for a body that goes on to change the store.
pub type Copies<R> = smallvec::SmallVec<R, 1>;

/// Puts the matches of a rule with `K` heads in the order of its `#[ordered]` ones.
pub fn sort_matches<const K: usize>(
    matches: &mut [[Handle; K]],
    compare: &dyn Fn(&[Handle], &[Handle]) -> Ordering,
) {
    matches.sort_by(|a, b| compare(a, b));
}
