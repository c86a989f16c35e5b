//! The values of variables that are too large for a cell, and what has been learnt about each.

use std::any::TypeId;
use std::fmt::Debug;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;

use super::arena::Arena;
use super::{Key, Pairs, RawVar, Term};
use crate::vec::push_with;

/// A stack of terms, so that undoing is popping.
#[derive(Default)]
pub struct Heap {
    compounds: Vec<Compound>,
    /// One for each type of term that there has been.
    arenas: Vec<(TypeId, Box<dyn Arena>)>,
    /// The compounds whose [`Summary`] rests on bindings that came after them, and so must be
    /// forgotten on backtracking. Guards learn such things too, and they only have a `&`.
    learnt: Box<Mutex<Vec<u32>>>,
}

struct Compound {
    /// No program has so many types that this is too small.
    arena: u16,
    /// Its place in that arena.
    position: u32,
    summary: AtomicU32,
    /// No variable stands in it, as none does in `Term::Atom("red")`.
    is_leaf: bool,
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
    #[inline]
    pub(super) fn add<T: Term>(&mut self, term: T) -> u32 {
        let mut is_leaf = true;
        term.visit(&mut |_| is_leaf = false);
        let known = self.arenas.iter().position(|(of, _)| *of == TypeId::of::<T>());
        let arena = known.unwrap_or_else(|| self.add_arena(TypeId::of::<T>(), <dyn Arena>::empty::<T>()));
        let position = self.arenas[arena].1.push(term);
        push_with(&mut self.compounds, || Compound {
            arena: arena as u16,
            position,
            summary: AtomicU32::new(Summary::Unknown.pack()),
            is_leaf,
        });
        self.compounds.len() as u32 - 1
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

    /// Notes what a walk has found.
    pub(super) fn learn(&self, compound: u32, summary: Summary) {
        let bits = &self.compounds[compound as usize].summary;
        let was_ground = self.summary(compound).is_ground();
        // The digest of a ground term lasts for as long as the term is ground.
        let _lock = (!was_ground).then(|| {
            let mut learnt = self.learnt.lock().unwrap_or_else(PoisonError::into_inner);
            learnt.push(compound);
            learnt
        });
        bits.store(summary.pack(), Ordering::Relaxed);
    }

    #[inline]
    fn learnt(&mut self) -> &mut Vec<u32> {
        self.learnt.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub(super) fn extent(&mut self) -> Extent {
        Extent { compounds: self.compounds.len() as u32, learnt: self.learnt().len() as u32 }
    }

    #[inline]
    pub(super) fn undo(&mut self, extent: Extent) {
        while self.learnt().len() > extent.learnt as usize
            && let Some(compound) = self.learnt().pop()
        {
            *self.compounds[compound as usize].summary.get_mut() = Summary::Unknown.pack();
        }
        while self.compounds.len() > extent.compounds as usize
            && let Some(Compound { arena, position, .. }) = self.compounds.pop()
        {
            self.arenas[usize::from(arena)].1.truncate(position);
        }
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
        self.learnt().retain(|&compound| compound < start.compounds);
        self.learnt().shrink_to_fit();
        self.compounds.shrink_to_fit();
        new_places
    }

    /// Nothing so far will be undone.
    #[inline]
    pub(super) fn settle(&mut self) {
        self.learnt().clear();
    }
}

impl Clone for Heap {
    fn clone(&self) -> Self {
        // Another thread may be learning. A summary is copied only if its entry in `learnt` is too.
        let learnt = self.learnt.lock().unwrap_or_else(PoisonError::into_inner);
        let copy = |compound: &Compound| Compound {
            summary: AtomicU32::new(compound.summary.load(Ordering::Relaxed)),
            ..*compound
        };
        Self {
            compounds: self.compounds.iter().map(copy).collect(),
            arenas: self.arenas.iter().map(|(of, arena)| (*of, arena.duplicate())).collect(),
            learnt: Box::new(Mutex::new(learnt.clone())),
        }
    }
}
