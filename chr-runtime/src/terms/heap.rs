//! The values of variables that are too large for a cell, and what has been learnt about each.

use std::any::TypeId;
use std::collections::BinaryHeap;
use std::fmt::Debug;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;

use super::arena::Arena;
use super::{Key, Pairs, RawVar, Roots, Term};
use crate::vec::push_with;

/// A stack of terms, so that undoing is popping.
#[derive(Default)]
pub struct Heap {
    compounds: Vec<Compound>,
    /// One for each type of term that there has been.
    arenas: Vec<(TypeId, Box<dyn Arena>)>,
    /// The summaries that may rest on bindings which came after their compounds, so that undoing
    /// must look at them. Guards learn such things too, and they only have a `&`.
    learnt: Box<Mutex<Vec<Lesson>>>,
    /// The compounds whose summaries have outlasted an undoing, each after its `height`.
    dated: BinaryHeap<(u32, u32)>,
}

struct Compound {
    /// No program has so many types that this is too small.
    arena: u16,
    /// Its place in that arena.
    position: u32,
    summary: AtomicU32,
    /// The summary holds while the trail of bindings is at least this long.
    height: AtomicU32,
    /// No variable stands in it, as none does in `Term::Atom("red")`.
    is_leaf: bool,
}

/// A change to the summary of a compound.
#[derive(Clone, Copy)]
struct Lesson {
    compound: u32,
    summary_before: u32,
    height_before: u32,
}

/// A term of any type.
#[derive(Clone, Copy)]
pub(super) struct AnyTerm<'a> {
    arena: &'a dyn Arena,
    position: u32,
}

impl<'a> AnyTerm<'a> {
    pub fn debug(self) -> &'a dyn Debug {
        self.arena.debug(self.position)
    }

    #[inline]
    pub fn visit(self, visit: &mut dyn FnMut(RawVar)) {
        self.arena.visit(self.position, visit);
    }

    pub fn reach(self, roots: &mut Roots) {
        self.arena.reach(self.position, roots);
    }

    #[inline]
    pub fn hash_into(self, key: &mut Key<'_>) {
        self.arena.hash_into(self.position, key);
    }

    #[inline]
    pub fn is_indirect(self) -> bool {
        self.arena.is_indirect()
    }
}

/// What is known of a compound, which spares walking it again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Summary {
    Unknown,
    /// The variable with this index is somewhere inside it, and was unbound when it was found.
    Holds(u32),
    Ground,
    /// It is ground, and has this digest of 30 bits.
    Hashed(u32),
}

impl Summary {
    const PAYLOAD: u32 = (1 << 30) - 1;

    fn pack(self) -> u32 {
        match self {
            Self::Unknown => 0,
            Self::Holds(variable) => 1 << 30 | variable,
            Self::Ground => 2 << 30,
            Self::Hashed(digest) => 3 << 30 | digest,
        }
    }

    #[inline]
    fn unpack(bits: u32) -> Self {
        match bits >> 30 {
            0 => Self::Unknown,
            1 => Self::Holds(bits & Self::PAYLOAD),
            2 => Self::Ground,
            _ => Self::Hashed(bits & Self::PAYLOAD),
        }
    }

    #[inline]
    pub fn is_ground(self) -> bool {
        matches!(self, Self::Ground | Self::Hashed(_))
    }
}

/// How far the heap had come at a checkpoint.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    compounds: u32,
    learnt: u32,
}

impl Heap {
    #[inline(always)]
    pub(super) fn add<T: Term>(&mut self, term: T) -> u32 {
        let mut is_leaf = true;
        term.visit(&mut |_| is_leaf = false);
        let known = self.arenas.iter().position(|(of, _)| *of == TypeId::of::<T>());
        let arena = known.unwrap_or_else(|| self.add_arena(TypeId::of::<T>(), <dyn Arena>::empty::<T>()));
        let position = self.arenas[arena].1.push(term);
        self.enter(arena as u16, position, is_leaf)
    }

    /// Adds a copy of a compound with other variables.
    pub(super) fn add_copy(&mut self, compound: u32, replace: &mut dyn FnMut(RawVar) -> RawVar) -> u32 {
        let Compound { arena, position, is_leaf, .. } = self.compounds[compound as usize];
        let position = self.arenas[usize::from(arena)].1.push_copy(position, replace);
        self.enter(arena, position, is_leaf)
    }

    #[inline(always)]
    fn enter(&mut self, arena: u16, position: u32, is_leaf: bool) -> u32 {
        push_with(&mut self.compounds, || Compound {
            arena,
            position,
            summary: AtomicU32::new(Summary::Unknown.pack()),
            height: AtomicU32::new(0),
            is_leaf,
        });
        self.compounds.len() as u32 - 1
    }

    #[cfg(feature = "serde")]
    pub(super) fn len(&self) -> usize {
        self.compounds.len()
    }

    #[cold]
    fn add_arena(&mut self, of: TypeId, arena: Box<dyn Arena>) -> usize {
        self.arenas.push((of, arena));
        self.arenas.len() - 1
    }

    #[inline(always)]
    pub(super) fn term(&self, compound: u32) -> AnyTerm<'_> {
        let Compound { arena, position, .. } = self.compounds[compound as usize];
        AnyTerm { arena: &*self.arenas[usize::from(arena)].1, position }
    }

    /// `None` if it has another type, or belongs to another thread.
    #[inline(always)]
    pub(super) fn term_of_type<T: Term>(&self, compound: u32) -> Option<&T> {
        let AnyTerm { arena, position } = self.term(compound);
        arena.get(position)
    }

    /// [`Structure::zip`](super::Structure::zip) for two compounds.
    #[inline]
    pub(super) fn zip(&self, a: u32, b: u32, pairs: &mut Pairs<'_>) -> bool {
        let left = &self.compounds[a as usize];
        let right = &self.compounds[b as usize];
        match (self.summary(a), self.summary(b)) {
            _ if a == b => true,
            _ if left.arena != right.arena => false,
            (Summary::Hashed(left), Summary::Hashed(right)) if left != right => false,
            _ => self.term(a).arena.zip(left.position, right.position, pairs),
        }
    }

    #[inline]
    pub(super) fn summary(&self, compound: u32) -> Summary {
        Summary::unpack(self.compounds[compound as usize].summary.load(Ordering::Relaxed))
    }

    #[inline]
    pub(super) fn is_leaf(&self, compound: u32) -> bool {
        self.compounds[compound as usize].is_leaf
    }

    /// Notes that a new compound is ground, which then holds for as long as it exists.
    #[inline]
    pub(super) fn set_ground(&mut self, compound: u32) {
        *self.compounds[compound as usize].summary.get_mut() = Summary::Ground.pack();
    }

    /// Notes what a walk has found, while the trail has this height.
    pub(super) fn learn(&self, compound: u32, summary: Summary, height: u32) {
        let entry = &self.compounds[compound as usize];
        // The digest of a ground term lasts for as long as the term is ground.
        let _lock = (!self.summary(compound).is_ground()).then(|| {
            let mut learnt = self.learnt.lock().unwrap_or_else(PoisonError::into_inner);
            let summary_before = entry.summary.load(Ordering::Relaxed);
            let height_before = entry.height.load(Ordering::Relaxed);
            entry.height.store(height, Ordering::Relaxed);
            learnt.push(Lesson { compound, summary_before, height_before });
            learnt
        });
        entry.summary.store(summary.pack(), Ordering::Relaxed);
    }

    pub(super) fn height(&self, compound: u32) -> u32 {
        self.compounds[compound as usize].height.load(Ordering::Relaxed)
    }

    /// Gives a compound a summary that holds until the trail is lower than `height`.
    pub(super) fn date(&mut self, compound: u32, summary: Summary, height: u32) {
        self.compounds[compound as usize].set(summary.pack(), height);
        if height > 0 {
            self.dated.push((height, compound));
        }
    }

    #[inline]
    fn learnt(&mut self) -> &mut Vec<Lesson> {
        self.learnt.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub(super) fn extent(&mut self) -> Extent {
        Extent { compounds: self.compounds.len() as u32, learnt: self.learnt().len() as u32 }
    }

    /// Whether undoing to an extent, where the trail had this height, concerns any summary.
    #[inline]
    pub(super) fn has_learnt_since(&mut self, extent: Extent, height: u32) -> bool {
        self.learnt().len() > extent.learnt as usize || self.dated.peek().is_some_and(|top| top.0 > height)
    }

    /// Forgets those summaries. Returns the ones that may still hold, the newest first.
    pub(super) fn forget_since(&mut self, extent: Extent, height: u32) -> Vec<(u32, Summary)> {
        let mut doubtful = Vec::new();
        while self.learnt().len() > extent.learnt as usize
            && let Some(Lesson { compound, summary_before, height_before }) = self.learnt().pop()
        {
            if compound < extent.compounds {
                doubtful.push((compound, self.summary(compound)));
            }
            self.compounds[compound as usize].set(summary_before, height_before);
        }
        while let Some(&(needed, compound)) = self.dated.peek()
            && needed > height
        {
            self.dated.pop();
            if let Some(entry) = self.compounds.get_mut(compound as usize) {
                entry.set(Summary::Unknown.pack(), 0);
            }
        }
        doubtful
    }

    /// Drops the compounds made since an extent.
    #[inline]
    pub(super) fn undo(&mut self, extent: Extent) {
        let young = self.compounds.get(extent.compounds as usize..).unwrap_or_default();
        for run in young.chunk_by(|a, b| a.arena == b.arena).rev() {
            self.arenas[usize::from(run[0].arena)].1.truncate(run[0].position);
        }
        self.compounds.truncate(extent.compounds as usize);
    }

    /// Drops those compounds made since `start` that fail a test. Returns where the others now are.
    pub(super) fn retain(&mut self, start: Extent, keep: impl Fn(u32) -> bool) -> HashMap<u32, u32> {
        let mut new_places = HashMap::new();
        let young = self.compounds.split_off(start.compounds as usize);
        let mut dropped = vec![Vec::new(); self.arenas.len()];
        for (place, compound) in (start.compounds..).zip(young) {
            let dropped = &mut dropped[usize::from(compound.arena)];
            if keep(place) {
                new_places.insert(place, self.compounds.len() as u32);
                self.compounds
                    .push(Compound { position: compound.position - dropped.len() as u32, ..compound });
            } else {
                dropped.push(compound.position);
            }
        }
        for ((_, arena), positions) in self.arenas.iter_mut().zip(dropped) {
            arena.remove(&positions);
        }
        // Undoing drops the young compounds altogether.
        self.learnt().retain(|lesson| lesson.compound < start.compounds);
        self.dated.retain(|&(_, compound)| compound < start.compounds);
        self.learnt().shrink_to_fit();
        self.compounds.shrink_to_fit();
        new_places
    }

    /// Nothing so far will be undone.
    #[inline]
    pub(super) fn settle(&mut self) {
        if !self.learnt().is_empty() || !self.dated.is_empty() {
            self.settle_summaries();
        }
    }

    fn settle_summaries(&mut self) {
        let learnt = self.learnt.get_mut().unwrap_or_else(PoisonError::into_inner);
        let undated = learnt.drain(..).map(|lesson| lesson.compound);
        for compound in undated.chain(self.dated.drain().map(|(_, compound)| compound)) {
            if let Some(entry) = self.compounds.get_mut(compound as usize) {
                *entry.height.get_mut() = 0;
            }
        }
    }
}

impl Compound {
    fn set(&mut self, summary: u32, height: u32) {
        *self.summary.get_mut() = summary;
        *self.height.get_mut() = height;
    }
}

impl Clone for Heap {
    fn clone(&self) -> Self {
        // Another thread may be learning. A summary is copied only if its entry in `learnt` is too.
        let learnt = self.learnt.lock().unwrap_or_else(PoisonError::into_inner);
        let copy = |compound: &Compound| Compound {
            summary: AtomicU32::new(compound.summary.load(Ordering::Relaxed)),
            height: AtomicU32::new(compound.height.load(Ordering::Relaxed)),
            ..*compound
        };
        Self {
            compounds: self.compounds.iter().map(copy).collect(),
            arenas: self.arenas.iter().map(|(of, arena)| (*of, arena.duplicate())).collect(),
            learnt: Box::new(Mutex::new(learnt.clone())),
            dated: self.dated.clone(),
        }
    }
}
