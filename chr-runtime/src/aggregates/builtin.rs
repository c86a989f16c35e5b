//! `count`, `min`, `max` and `collect`.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::{Accumulator, are_equal};
use crate::stores::Change;

#[derive(Clone)]
pub struct Count(usize);

impl Accumulator for Count {
    type Item = ();
    type Value = usize;

    #[inline]
    fn new() -> Self {
        Self(0)
    }

    #[inline]
    fn apply(&mut self, change: Change, _: u64, (): ()) -> bool {
        self.0 = match change {
            Change::Added => self.0 + 1,
            Change::Removed => self.0.saturating_sub(1),
        };
        true
    }

    #[inline]
    fn value(&self) -> Option<usize> {
        Some(self.0)
    }

    #[inline]
    fn is_same(a: &usize, b: &usize) -> bool {
        a == b
    }
}

pub type Min<T> = Extreme<T, false>;
pub type Max<T> = Extreme<T, true>;

/// The members from the best to the worst. A NaN is left out, as `f64::min` leaves it out.
#[derive(Clone)]
pub struct Extreme<T, const IS_MAX: bool>(BTreeSet<Ranked<T, IS_MAX>>);

#[derive(Clone)]
struct Ranked<T, const IS_MAX: bool> {
    item: T,
    /// Of equal items the oldest is the best, so a further one changes nothing.
    member: u64,
}

impl<T: PartialOrd, const IS_MAX: bool> Ord for Ranked<T, IS_MAX> {
    fn cmp(&self, other: &Self) -> Ordering {
        let order = self.item.partial_cmp(&other.item).unwrap_or(Ordering::Equal);
        let best_first = if IS_MAX { order.reverse() } else { order };
        best_first.then(self.member.cmp(&other.member))
    }
}

impl<T: PartialOrd, const IS_MAX: bool> PartialOrd for Ranked<T, IS_MAX> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: PartialOrd, const IS_MAX: bool> PartialEq for Ranked<T, IS_MAX> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T: PartialOrd, const IS_MAX: bool> Eq for Ranked<T, IS_MAX> {}

impl<T: Clone + PartialOrd, const IS_MAX: bool> Accumulator for Extreme<T, IS_MAX> {
    type Item = T;
    type Value = Option<T>;

    fn new() -> Self {
        Self(BTreeSet::new())
    }

    fn apply(&mut self, change: Change, member: u64, item: T) -> bool {
        if item.partial_cmp(&item).is_none() {
            return false;
        }
        let best_before = self.0.first().map(|best| best.member);
        match change {
            Change::Added => self.0.insert(Ranked { item, member }),
            Change::Removed => self.0.remove(&Ranked { item, member }),
        };
        self.0.first().map(|best| best.member) != best_before
    }

    fn value(&self) -> Option<Option<T>> {
        Some(self.0.first().map(|best| best.item.clone()))
    }

    fn is_same(a: &Option<T>, b: &Option<T>) -> bool {
        a == b
    }
}

/// The items by the ids of their members, so that their order outlasts an undoing.
#[derive(Clone)]
pub struct Collect<T>(BTreeMap<u64, T>);

impl<T: Clone + PartialEq> Accumulator for Collect<T> {
    type Item = T;
    type Value = Vec<T>;

    fn new() -> Self {
        Self(BTreeMap::new())
    }

    fn apply(&mut self, change: Change, member: u64, item: T) -> bool {
        match change {
            Change::Added => self.0.insert(member, item),
            Change::Removed => self.0.remove(&member),
        };
        true
    }

    fn value(&self) -> Option<Vec<T>> {
        Some(self.0.values().cloned().collect())
    }

    /// The order does not count. Most items keep theirs, and so are found at once.
    fn is_same(a: &Vec<T>, b: &Vec<T>) -> bool {
        let mut unpaired: VecDeque<&T> = a.iter().collect();
        let mut pair = |item| {
            let Some(position) = unpaired.iter().position(|other| are_equal(*other, item)) else {
                return false;
            };
            unpaired.rotate_left(position);
            unpaired.pop_front().is_some()
        };
        a.len() == b.len() && b.iter().all(&mut pair)
    }
}
