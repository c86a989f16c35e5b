//! The terms of one type, side by side in a vector, so that a new term needs no allocation.
//!
//! A handler must be `Send` when its arguments are, yet hold an `Rc` when they are not. So a term
//! is kept as its [`Term::Shared`] where that is the same type, and is otherwise tied to its thread.

use std::any::{Any, TypeId};
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use super::{Key, Pairs, RawVar, Roots, Structure, Term};

/// An arena of any type. Its terms are known by their positions.
pub(super) trait Arena: Any + Send + Sync {
    fn debug(&self, position: u32) -> &dyn Debug;
    fn zip(&self, left: u32, right: u32, pairs: &mut Pairs<'_>) -> bool;
    fn visit(&self, position: u32, visit: &mut dyn FnMut(RawVar));
    fn reach(&self, position: u32, roots: &mut Roots);
    fn hash_into(&self, position: u32, key: &mut Key<'_>);
    fn is_indirect(&self) -> bool;
    /// Adds a copy of a term with other variables, and returns its position.
    fn push_copy(&mut self, position: u32, replace: &mut dyn FnMut(RawVar) -> RawVar) -> u32;

    /// Drops the terms from this position on.
    fn truncate(&mut self, position: u32);

    /// Drops the terms at some positions, which are in order, and closes the gaps.
    fn remove(&mut self, positions: &[u32]);

    fn duplicate(&self) -> Box<dyn Arena>;
}

/// An optimised build knows this when it compiles.
#[inline(always)]
fn is_shared<T: Term>() -> bool {
    TypeId::of::<T>() == TypeId::of::<T::Shared>()
}

impl dyn Arena {
    pub fn empty<T: Term>() -> Box<Self> {
        if is_shared::<T>() { Box::new(Vec::<Shared<T>>::new()) } else { Box::new(Vec::<Local<T>>::new()) }
    }

    /// Adds a term to the arena of its type, and returns its position.
    #[inline(always)]
    pub fn push<T: Term>(&mut self, term: T) -> u32 {
        if is_shared::<T>() { self.push_as::<Shared<T>>(term) } else { self.push_as::<Local<T>>(term) }
    }

    #[inline(always)]
    fn push_as<H: Holder>(&mut self, term: H::Term) -> u32 {
        let arena: &mut dyn Any = self;
        let holders: &mut Vec<H> = arena.downcast_mut().expect("each type has an arena of its own");
        crate::vec::push_with(holders, || H::hold(term));
        holders.len() as u32 - 1
    }

    /// `None` if the arena has another type, or the term belongs to another thread.
    #[inline(always)]
    pub fn get<T: Term>(&self, position: u32) -> Option<&T> {
        let arena: &dyn Any = self;
        if is_shared::<T>() {
            arena.downcast_ref::<Vec<Shared<T>>>()?[position as usize].term()
        } else {
            arena.downcast_ref::<Vec<Local<T>>>()?[position as usize].term()
        }
    }
}

/// What an arena keeps a term in.
trait Holder: Clone + Send + Sync + 'static {
    type Term: Term;

    fn hold(term: Self::Term) -> Self;

    /// `None` if it belongs to another thread.
    fn term(&self) -> Option<&Self::Term>;
}

/// A term that may cross threads.
struct Shared<T: Term>(T::Shared, PhantomData<fn() -> T>);

const SAME_TYPE: &str = "only a term that is its own `Shared` is held as that";

impl<T: Term> Holder for Shared<T> {
    type Term = T;

    #[inline(always)]
    fn hold(term: T) -> Self {
        let term: &mut dyn Any = &mut Some(term);
        Self(term.downcast_mut().and_then(Option::take).expect(SAME_TYPE), PhantomData)
    }

    #[inline(always)]
    fn term(&self) -> Option<&T> {
        (&self.0 as &dyn Any).downcast_ref()
    }
}

impl<T: Term> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self::hold(self.term().expect(SAME_TYPE).clone())
    }
}

/// A term that is tied to its thread. Its `Var` is not `Send`, and neither is a handler with a
/// constraint that could hold one. So on another thread no rule can reach it, though a clone of the
/// handler can be made there.
#[derive(Clone)]
struct Local<T>(Arc<Tied<T>>);

struct Tied<T>(Option<SendWrapper<T>>);

impl<T> Drop for Tied<T> {
    fn drop(&mut self) {
        // Only its own thread may drop it.
        std::mem::forget(self.0.take_if(|term| !term.valid()));
    }
}

impl<T: Term> Holder for Local<T> {
    type Term = T;

    fn hold(term: T) -> Self {
        Self(Arc::new(Tied(Some(SendWrapper::new(term)))))
    }

    fn term(&self) -> Option<&T> {
        let Tied(term) = &*self.0;
        term.as_ref().filter(|term| term.valid()).map(|term| &**term)
    }
}

/// Stands in for a term of another thread.
struct OfAnotherThread;

impl Debug for OfAnotherThread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<a value of another thread>")
    }
}

impl<H: Holder> Arena for Vec<H> {
    fn debug(&self, position: u32) -> &dyn Debug {
        match self[position as usize].term() {
            Some(term) => term,
            None => &OfAnotherThread,
        }
    }

    fn zip(&self, left: u32, right: u32, pairs: &mut Pairs<'_>) -> bool {
        match (self[left as usize].term(), self[right as usize].term()) {
            (Some(left), Some(right)) => left.zip(right, pairs),
            _ => false,
        }
    }

    fn visit(&self, position: u32, visit: &mut dyn FnMut(RawVar)) {
        if let Some(term) = self[position as usize].term() {
            term.visit(visit);
        }
    }

    fn reach(&self, position: u32, roots: &mut Roots) {
        if let Some(term) = self[position as usize].term() {
            term.reach(roots);
        }
    }

    fn hash_into(&self, position: u32, key: &mut Key<'_>) {
        if let Some(term) = self[position as usize].term() {
            term.hash_into(key);
        }
    }

    fn is_indirect(&self) -> bool {
        H::Term::is_indirect()
    }

    fn push_copy(&mut self, position: u32, replace: &mut dyn FnMut(RawVar) -> RawVar) -> u32 {
        let mut copy =
            self[position as usize].term().expect("a term whose variables were visited is here").clone();
        copy.replace_variables(replace);
        self.push(H::hold(copy));
        self.len() as u32 - 1
    }

    fn truncate(&mut self, position: u32) {
        self.truncate(position as usize);
    }

    fn remove(&mut self, mut positions: &[u32]) {
        let Some(&first) = positions.first() else { return };
        let mut end = first as usize;
        for position in first as usize..self.len() {
            match positions {
                [next, later @ ..] if *next as usize == position => positions = later,
                _ => {
                    self.swap(end, position);
                    end += 1;
                }
            }
        }
        self.truncate(end);
        self.shrink_to_fit();
    }

    fn duplicate(&self) -> Box<dyn Arena> {
        Box::new(self.clone())
    }
}
