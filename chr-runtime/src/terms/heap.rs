//! The values of variables that are too large for a cell, and what has been learnt about each.

use std::any::Any;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;
use send_wrapper::SendWrapper;

use super::{Key, Pairs, RawVar, Structure, Term};

/// A stack of terms, so that undoing is popping.
#[derive(Default)]
pub struct Heap {
    compounds: Vec<Compound>,
    /// The compounds whose [`Summary`] rests on bindings that came after them, and so must be
    /// forgotten on backtracking. Guards learn such things too, and they only have a `&`.
    learnt: Box<Mutex<Vec<u32>>>,
}

struct Compound {
    term: Arc<dyn Erased>,
    summary: AtomicU32,
    /// No variable stands in it, as none does in `Term::Atom("red")`.
    is_leaf: bool,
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
    /// A handler must be `Send` when its arguments are, yet hold an `Rc` when they are not. So a
    /// term is stored as its [`Term::Shared`] where that is the same type, and is otherwise tied
    /// to this thread.
    pub(super) fn add<T: Term>(&mut self, term: T) -> u32 {
        let mut is_leaf = true;
        term.visit(&mut |_| is_leaf = false);
        let mut local = Some(term);
        let shared = (&mut local as &mut dyn Any).downcast_mut().and_then(Option::take);
        let term: Arc<dyn Erased> = match shared {
            Some(shared) => Arc::new(Shared::<T>(shared, PhantomData)),
            None => Arc::new(Local(local.map(SendWrapper::new))),
        };
        self.compounds.push(Compound { term, summary: AtomicU32::new(Summary::Unknown.pack()), is_leaf });
        self.compounds.len() as u32 - 1
    }

    #[inline]
    pub(super) fn term(&self, compound: u32) -> &dyn Erased {
        &*self.compounds[compound as usize].term
    }

    /// `None` if it has another type, or belongs to another thread.
    #[inline(always)]
    pub(super) fn term_of_type<T: Term>(&self, compound: u32) -> Option<&T> {
        let holder: &dyn Any = self.term(compound);
        match holder.downcast_ref::<Shared<T>>() {
            Some(shared) => shared.term(),
            None => holder.downcast_ref::<Local<T>>()?.term(),
        }
    }

    /// [`Structure::zip`] for two compounds.
    pub(super) fn zip(&self, a: u32, b: u32, pairs: &mut Pairs<'_>) -> bool {
        match (self.summary(a), self.summary(b)) {
            _ if a == b => true,
            (Summary::Hashed(left), Summary::Hashed(right)) if left != right => false,
            _ => self.term(a).zip(self.term(b), pairs),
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
        self.compounds.truncate(extent.compounds as usize);
    }

    /// Drops those compounds made since `start` that fail a test. Returns where the others now are.
    pub(super) fn retain(&mut self, start: Extent, keep: impl Fn(u32) -> bool) -> HashMap<u32, u32> {
        let mut new_places = HashMap::new();
        let young = self.compounds.split_off(start.compounds as usize);
        for (place, compound) in (start.compounds..).zip(young).filter(|(place, _)| keep(*place)) {
            new_places.insert(place, self.compounds.len() as u32);
            self.compounds.push(compound);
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
            term: compound.term.clone(),
            summary: AtomicU32::new(compound.summary.load(Ordering::Relaxed)),
            is_leaf: compound.is_leaf,
        };
        Self {
            compounds: self.compounds.iter().map(copy).collect(),
            learnt: Box::new(Mutex::new(learnt.clone())),
        }
    }
}

/// A term that may cross threads.
struct Shared<T: Term>(T::Shared, PhantomData<fn() -> T>);

/// A term that is tied to its thread. Its `Var` is not `Send`, and neither is a handler with a
/// constraint that could hold one. So on another thread no rule can reach it.
struct Local<T>(Option<SendWrapper<T>>);

impl<T> Drop for Local<T> {
    fn drop(&mut self) {
        // Only its own thread may drop it.
        std::mem::forget(self.0.take_if(|term| !term.valid()));
    }
}

trait Holder: Any + Send + Sync {
    type Term: Term;

    /// `None` if it belongs to another thread.
    fn term(&self) -> Option<&Self::Term>;
}

impl<T: Term> Holder for Shared<T> {
    type Term = T;

    #[inline]
    fn term(&self) -> Option<&T> {
        (&self.0 as &dyn Any).downcast_ref()
    }
}

impl<T: Term> Holder for Local<T> {
    type Term = T;

    fn term(&self) -> Option<&T> {
        self.0.as_ref().filter(|term| term.valid()).map(|term| &**term)
    }
}

/// [`Term`], as a trait object.
pub(super) trait Erased: Any + Send + Sync {
    fn debug(&self) -> &dyn Debug;
    fn zip(&self, other: &dyn Any, pairs: &mut Pairs<'_>) -> bool;
    fn visit(&self, visit: &mut dyn FnMut(RawVar));
    fn hash_into(&self, key: &mut Key<'_>);
    fn is_indirect(&self) -> bool;
}

/// Stands in for a term of another thread.
struct OfAnotherThread;

impl Debug for OfAnotherThread {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("<a value of another thread>")
    }
}

impl<H: Holder> Erased for H {
    fn debug(&self) -> &dyn Debug {
        match self.term() {
            Some(term) => term,
            None => &OfAnotherThread,
        }
    }

    fn zip(&self, other: &dyn Any, pairs: &mut Pairs<'_>) -> bool {
        match (self.term(), other.downcast_ref().and_then(Self::term)) {
            (Some(term), Some(other)) => term.zip(other, pairs),
            _ => false,
        }
    }

    fn visit(&self, visit: &mut dyn FnMut(RawVar)) {
        if let Some(term) = self.term() {
            term.visit(visit);
        }
    }

    fn hash_into(&self, key: &mut Key<'_>) {
        if let Some(term) = self.term() {
            term.hash_into(key);
        }
    }

    fn is_indirect(&self) -> bool {
        H::Term::is_indirect()
    }
}
