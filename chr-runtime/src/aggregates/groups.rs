//! The groups of one aggregate.
//!
//! Mostly a member says by itself which group it is in, and the key `K` of a group is a copy of its first
//! member. Where the aggregate reads a name that only the ordinary heads bind, each match of those has a
//! group of its own, and the key is that tuple. Such a group is made when a member first changes it.

use std::collections::BTreeMap;

use super::Accumulator;
use crate::stores::{AnyStore, Change, Clock, Handle, NetChanges, Store, Sweeper, Tuples};

#[derive(Clone)]
struct Tally<A> {
    accumulator: A,
    members: i64,
}

/// By the ids of the group and the member. Each has the group's slot, and the item.
type Applied<Item> = NetChanges<(u64, u64), (u32, Item)>;

#[derive(Clone)]
pub struct Groups<K, A: Accumulator> {
    store: Store<(K, Tally<A>), 1>,
    sweeper: Sweeper,
    /// For each level in which the store has changed, what has been applied to older groups.
    applied: Vec<Applied<A::Item>>,
    /// While derived constraints are updated: each group that has changed, with its value before that.
    before: BTreeMap<u64, (Handle, Option<A::Value>)>,
}

impl<K: Clone, A: Accumulator> Groups<K, A> {
    pub fn new(number: u32) -> Self {
        Self {
            store: Store::new(number),
            sweeper: Sweeper::default(),
            applied: Vec::new(),
            before: BTreeMap::new(),
        }
    }

    fn begin_change(&mut self, clock: &mut Clock) {
        if self.store.begin_change(clock) {
            self.applied.push(Applied::default());
        }
    }

    #[inline]
    pub fn find(&self, code: u32, is_key: impl Fn(&K) -> bool) -> Option<Handle> {
        self.store.chain(0, code).find(|(_, (key, _))| is_key(key)).map(|(group, _)| group)
    }

    pub fn key(&self, group: Handle) -> Option<&K> {
        self.store.get(group).map(|(key, _)| key)
    }

    pub fn start(&mut self, key: K, code: u32, accumulator: A, clock: &mut Clock) -> Handle {
        self.begin_change(clock);
        self.store.insert((key, Tally { accumulator, members: 0 }), [code], clock)
    }

    /// Comes before a group is started for a tuple.
    pub fn make_room(&mut self, clock: &mut Clock, is_alive: impl Fn(&K) -> bool) {
        self.begin_change(clock);
        self.sweeper.make_room(&mut self.store, clock, |(key, _)| is_alive(key));
    }

    /// With no group, it is the value of nothing. `None` if it overflows.
    #[inline]
    pub fn value(&self, group: Option<Handle>) -> Option<A::Value> {
        match group.and_then(|group| self.store.get(group)) {
            Some((_, tally)) => tally.accumulator.value(),
            None => A::new().value(),
        }
    }

    /// Returns whether the group needs a look: its value may have changed, or it is empty.
    pub fn apply(
        &mut self,
        group: Handle,
        change: Change,
        member: u64,
        item: A::Item,
        clock: &mut Clock,
    ) -> bool {
        self.begin_change(clock);
        if let Some(applied) = self.applied.last_mut().filter(|_| group.id < clock.mark()) {
            applied.note((group.id, member), change, || (group.slot, item.clone()));
        }
        self.apply_unlogged(group, change, member, item)
    }

    fn apply_unlogged(&mut self, group: Handle, change: Change, member: u64, item: A::Item) -> bool {
        let Some((_, tally)) = self.store.get_mut(group) else { return false };
        tally.members += if change == Change::Added { 1 } else { -1 };
        tally.accumulator.apply(change, member, item) || tally.members == 0
    }

    pub fn drop_if_empty(&mut self, group: Handle, clock: &mut Clock) {
        if self.store.get(group).is_some_and(|(_, tally)| tally.members == 0) {
            self.begin_change(clock);
            self.store.remove(group.slot, clock);
        }
    }
}

/// For the aggregate of a derivation, which needs the values from before an update too.
impl<K: Clone, A: Accumulator> Groups<K, A> {
    pub fn begin_update(&mut self) {
        self.before.clear();
    }

    pub fn apply_in_update(
        &mut self,
        group: Handle,
        change: Change,
        member: u64,
        item: A::Item,
        clock: &mut Clock,
    ) {
        let before = (!self.has_changed(Some(group))).then(|| self.value(Some(group)));
        let has_changed = self.apply(group, change, member, item, clock);
        if let Some(before) = before.filter(|_| has_changed) {
            self.set_value_before(group, before);
        }
    }

    pub fn set_value_before(&mut self, group: Handle, value: Option<A::Value>) {
        self.before.insert(group.id, (group, value));
    }

    pub fn changed(&self) -> Vec<Handle> {
        self.before.values().map(|(group, _)| *group).collect()
    }

    #[inline]
    pub fn has_changed(&self, group: Option<Handle>) -> bool {
        group.is_some_and(|group| self.before.contains_key(&group.id))
    }

    pub fn value_before(&self, group: Option<Handle>) -> Option<A::Value> {
        match group.and_then(|group| self.before.get(&group.id)) {
            Some((_, value)) => value.clone(),
            None => self.value(group),
        }
    }
}

impl<K: Clone, A: Accumulator> AnyStore for Groups<K, A> {
    fn undo(&mut self) {
        self.store.undo();
        for ((id, member), change, (slot, item)) in self.applied.pop().unwrap_or_default().into_changes() {
            self.apply_unlogged(Handle { id, slot }, change.opposite(), member, item);
        }
    }

    fn merge(&mut self, outer: u64) -> bool {
        let is_first_change = self.store.merge(outer);
        if outer == 0 {
            self.applied.clear();
        } else if !is_first_change
            && let Some(inner) = self.applied.pop()
            && let Some(applied) = self.applied.last_mut()
        {
            applied.absorb(inner);
        }
        is_first_change
    }
}

impl<const K: usize, A: Accumulator> Tuples for Groups<[Handle; K], A> {
    fn follow(&mut self, slot_of: &dyn Fn(Handle) -> Option<u32>, clock: &mut Clock) {
        self.begin_change(clock);
        self.store.follow(slot_of, clock);
    }
}
