//! The names of variables. A class of equal variables goes by the name of its oldest.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::RawVar;

#[derive(Clone, Default)]
pub(crate) struct Names {
    /// Oldest first. The other fields refer to names by their place here.
    all: Vec<Name>,
    /// For each variable with a name in the tree below it, the oldest such name.
    oldest: HashMap<u32, usize>,
    /// For each of those that is linked, what its parent had in `oldest` before.
    displaced: HashMap<u32, Option<usize>>,
}

#[derive(Clone)]
struct Name {
    var: RawVar,
    name: String,
    /// The `T` of the `Var<T>`. It lacks its module paths if a load has found nothing else that has the type.
    of_type: Cow<'static, str>,
}

/// `Vec<Type>` for `alloc::vec::Vec<checker::Type>`. A type keeps that name when it moves.
pub(crate) fn short_type_name(full: &str) -> String {
    let mut short = String::new();
    for piece in full.split("::") {
        short.truncate(short.trim_end_matches(|c: char| c.is_alphanumeric() || "_{}".contains(c)).len());
        short += piece;
    }
    short
}

impl Names {
    pub fn add(&mut self, var: RawVar, name: &str, of_type: Cow<'static, str>) {
        self.oldest.insert(var.index(), self.all.len());
        self.all.push(Name { var, name: name.to_owned(), of_type });
    }

    pub fn iter(&self) -> impl Iterator<Item = (RawVar, &str)> {
        self.with_types().map(|(var, name, _)| (var, name))
    }

    pub fn with_types(&self) -> impl DoubleEndedIterator<Item = (RawVar, &str, &str)> {
        self.all.iter().map(|Name { var, name, of_type }| (*var, name.as_str(), &**of_type))
    }

    /// The newest variable with this name and type.
    pub fn find(&self, wanted: &str, wanted_type: &str) -> Option<RawVar> {
        let has_type = |of_type: &str| of_type == wanted_type || of_type == short_type_name(wanted_type);
        self.with_types()
            .rfind(|&(_, name, of_type)| name == wanted && has_type(of_type))
            .map(|(var, ..)| var)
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
        let Name { var, name, .. } = &self.all[place];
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
        for Name { var, .. } in self.all.drain(length..) {
            self.oldest.remove(&var.index());
        }
    }
}
