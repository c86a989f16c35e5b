//! What has been added and removed, apart from what has been both.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    Added,
    Removed,
}

impl Change {
    pub fn opposite(self) -> Self {
        match self {
            Self::Added => Self::Removed,
            Self::Removed => Self::Added,
        }
    }
}

/// A key is added and removed in turns, so its second change cancels its first.
#[derive(Clone)]
pub struct NetChanges<K, T>(BTreeMap<K, (Change, T)>);

impl<K, T> Default for NetChanges<K, T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord, T> NetChanges<K, T> {
    pub fn note(&mut self, key: K, change: Change, item: impl FnOnce() -> T) {
        match self.0.entry(key) {
            Entry::Occupied(earlier) => _ = earlier.remove(),
            Entry::Vacant(place) => _ = place.insert((change, item())),
        }
    }

    /// Adds other changes, in time that follows the fewer of the two.
    pub fn absorb(&mut self, mut other: Self) {
        if other.0.len() > self.0.len() {
            std::mem::swap(self, &mut other);
        }
        for (key, change, item) in other.into_changes() {
            self.note(key, change, || item);
        }
    }

    pub fn get(&self, key: &K) -> Option<&T> {
        self.0.get(key).map(|(_, item)| item)
    }

    pub fn forget(&mut self, key: &K) {
        self.0.remove(key);
    }

    pub fn changes(&self) -> impl Iterator<Item = (&K, Change)> {
        self.0.iter().map(|(key, (change, _))| (key, *change))
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.0.values().map(|(_, item)| item)
    }

    /// In the order of the keys.
    pub fn into_changes(self) -> impl Iterator<Item = (K, Change, T)> {
        self.0.into_iter().map(|(key, (change, item))| (key, change, item))
    }
}
