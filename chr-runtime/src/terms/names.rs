//! The names of variables. A class of equal variables goes by the name of its oldest.

use hashbrown::HashMap;

use super::RawVar;

#[derive(Clone, Default)]
pub(crate) struct Names {
    /// Oldest first. The other fields refer to names by their place here.
    all: Vec<(RawVar, String)>,
    /// For each variable with a name in the tree below it, the oldest such name.
    oldest: HashMap<u32, usize>,
    /// For each of those that is linked, what its parent had in `oldest` before.
    displaced: HashMap<u32, Option<usize>>,
}

impl Names {
    pub fn add(&mut self, var: RawVar, name: &str) {
        self.oldest.insert(var.index(), self.all.len());
        self.all.push((var, name.to_owned()));
    }

    pub fn iter(&self) -> impl Iterator<Item = (RawVar, &str)> {
        self.all.iter().map(|(var, name)| (*var, name.as_str()))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The oldest named variable in the tree below this one.
    pub fn oldest(&self, index: u32) -> Option<(RawVar, &str)> {
        self.oldest.get(&index).map(|&place| self.at(place))
    }

    /// The name that a class had before `child` joined it.
    pub fn before_link(&self, child: u32, root: u32) -> Option<(RawVar, &str)> {
        match self.displaced.get(&child) {
            Some(displaced) => displaced.map(|place| self.at(place)),
            None => self.oldest(root),
        }
    }

    fn at(&self, place: usize) -> (RawVar, &str) {
        let (var, name) = &self.all[place];
        (*var, name)
    }

    pub fn link(&mut self, child: u32, parent: u32) {
        let Some(&name) = self.oldest.get(&child) else { return };
        let displaced = self.oldest.get(&parent).copied();
        self.displaced.insert(child, displaced);
        self.oldest.insert(parent, displaced.map_or(name, |other| other.min(name)));
    }

    pub fn unlink(&mut self, child: u32, parent: u32) {
        match self.displaced.remove(&child) {
            Some(Some(name)) => _ = self.oldest.insert(parent, name),
            Some(None) => _ = self.oldest.remove(&parent),
            None => {}
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Forgets all but the oldest `length` names, whose variables are no longer linked.
    pub fn truncate(&mut self, length: usize) {
        for (var, _) in self.all.drain(length..) {
            self.oldest.remove(&var.index());
        }
    }
}
