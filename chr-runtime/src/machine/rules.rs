//! What generated code tells the runtime about a handler.
//!
//! An extension must reach a base's constraints without naming their types, which may be private
//! to the base's module. So constraints and handlers are found by numbers, which are hashes of
//! their names and origin, and argument types are inferred through [`Wraps`].

use std::ops::Deref;

use super::{Branches, Machine, Step};
use crate::rule::Rule;
use crate::stores::{AnyStore, Clock, Handle, Row, Rows, Tuples, Watcher};
use crate::terms::{RawVar, Roots};

/// A goal by its name.
pub type Goal<S> = (&'static str, fn(&mut Machine<S>) -> Step);

/// The stores and the compiled rules of one handler. Its associated types differ from handler to handler.
pub trait Rules: Clone {
    /// The contexts that the host gives to this handler and its bases.
    type Context;
    #[doc(hidden)]
    type RestrictedContext: Clone + Default;
    /// Any deferred constraint.
    #[doc(hidden)]
    type Deferred: Clone;
    /// The branches of a choice, which live as long as the handler's arguments do.
    #[doc(hidden)]
    type Branches: Deref<Target: Branches<Self>> + Clone + Send + Sync;
    /// The iterators of this handler's constraints. `M` refers to its machine, or to an extension's.
    type Store<M>: From<M>;
    /// Its look-ups by key.
    type Lookup<M>: From<M>;
    /// The posts of its restricted constraints.
    type Restricted<M>: From<M>;

    /// The removals of its `#[removable]` constraints.
    type Remove<M>: From<M>;
    /// The proofs of its `#[derived]` constraints.
    type Proofs<M>: From<M>;
    /// A list for each of its `#[watched]` constraints.
    type Watched: Listing;

    #[doc(hidden)]
    const NAME: &'static str;
    #[doc(hidden)]
    const RULES: &'static [&'static Rule];
    /// For each rule, the store of each head.
    #[doc(hidden)]
    const HEADS: &'static [&'static [u32]];
    /// The name of each constraint, and the rule of each occurrence that it tries.
    #[doc(hidden)]
    const CONSTRAINTS: &'static [(&'static str, &'static [usize])];
    /// The number of each constraint, which is the same in every handler that has it.
    #[doc(hidden)]
    const NUMBERS: &'static [u64];
    /// Each rule and constraint such that the one looks the other up.
    #[doc(hidden)]
    const LOOKUPS: &'static [(usize, usize)];
    /// The rules that depend on more than the posts of some constraints: on an absent head, an aggregate, a
    /// derived constraint, a `try` or the context.
    #[doc(hidden)]
    const IMPURE: &'static [usize];
    #[doc(hidden)]
    const DERIVED: &'static [u32] = &[];
    /// The derived stores that the compiler has added. Each has a copy of one row of another store for each
    /// distinct value of some columns. [`each`](Self::each) leaves them out.
    #[doc(hidden)]
    const DISTINCT: &'static [u32] = &[];
    #[doc(hidden)]
    const DEFERS: bool;
    /// The handler derives `Serialize` and `Deserialize`.
    #[doc(hidden)]
    const IS_SAVED: bool = false;
    /// Whether some watcher has [`Interest::as_root`](crate::stores::Interest::as_root).
    #[doc(hidden)]
    const WATCHES_ROOTS: bool;

    /// Whether an equation can concern a stored constraint.
    #[doc(hidden)]
    fn watches() -> bool;

    /// Whether some constraint follows an [`Identity`](crate::Identity).
    #[doc(hidden)]
    fn watches_identities() -> bool;

    /// The pieces of the plan's text, each with whether it applies to the types of the arguments.
    #[doc(hidden)]
    fn plan() -> Vec<(bool, &'static str)>;

    #[doc(hidden)]
    fn goals() -> Vec<Goal<Self>>;

    #[doc(hidden)]
    fn new() -> Self;

    #[doc(hidden)]
    fn store(&mut self, number: u32) -> &mut dyn AnyStore;

    /// Gives back the memory of removed constraints. The others change their slots.
    #[doc(hidden)]
    fn compact(&mut self);

    #[doc(hidden)]
    fn row(&self, store: u32, handle: Handle) -> Option<&dyn Row>;

    #[doc(hidden)]
    fn holds(&self, store: u32, handle: Handle) -> bool;

    /// Moves a new row to a random place in each of its chains, unless they have an order.
    #[doc(hidden)]
    fn scatter(&mut self, store: u32, slot: u32, dice: &dyn Fn(usize) -> usize, clock: &mut Clock);

    /// Visits the stored constraints, store by store.
    #[doc(hidden)]
    fn each(&self, visit: &mut dyn FnMut(u32, Handle, &dyn Row));

    /// Likewise for the stores in [`DISTINCT`](Self::DISTINCT).
    #[doc(hidden)]
    fn each_distinct(&self, _visit: &mut dyn FnMut(u32, Handle, &dyn Row)) {}

    /// Visits the histories and the queues of freed matches.
    #[doc(hidden)]
    fn each_tuples(&mut self, visit: &mut dyn FnMut(&mut dyn Tuples));

    #[doc(hidden)]
    fn deferred_row(deferred: &Self::Deferred) -> &dyn Row;

    /// Whether a test holds for any of the constraints that an index files under a variable that was
    /// unbound. Those under its identity count only if it `has_alias` now.
    #[doc(hidden)]
    fn any_indexed_under(&self, var: u32, has_alias: bool, test: impl FnMut(Watcher) -> bool) -> bool;

    /// Brings a constraint's place in its indexes up to date, if it is alive.
    #[doc(hidden)]
    fn relink(machine: &mut Machine<Self>, store: u16, handle: Handle);

    /// Makes a constraint active again, if it is alive.
    #[doc(hidden)]
    fn resume(machine: &mut Machine<Self>, store: u16, handle: Handle) -> Step;

    #[doc(hidden)]
    fn activate(machine: &mut Machine<Self>, deferred: Self::Deferred) -> Step;

    /// Whether something waits that comes before the agenda: an update of the derived constraints, the turn
    /// of a new one, or a freed match.
    #[doc(hidden)]
    #[inline(always)]
    fn has_freed(&self) -> bool {
        false
    }

    /// Does the first of those.
    #[doc(hidden)]
    #[inline(always)]
    fn try_freed(_machine: &mut Machine<Self>) -> Step {
        Ok(())
    }

    /// Visits the founded reasons of all the constraints in a derived store.
    #[doc(hidden)]
    fn each_reason(_machine: &Machine<Self>, _store: u32, _visit: &mut dyn FnMut(Handle, Reason<'_>)) {}

    /// Visits the members of the aggregates in a match of a derivation, each with its store.
    #[doc(hidden)]
    fn each_member(
        _machine: &Machine<Self>,
        _rule: usize,
        _tuple: &[Handle],
        _visit: &mut dyn FnMut(u32, Handle),
    ) {
    }

    /// The watched constraints that have been added, and those that have been removed.
    #[doc(hidden)]
    fn take_changes(_machine: &mut Machine<Self>) -> (Self::Watched, Self::Watched) {
        Default::default()
    }

    /// Adds the variables of the changes that have not been taken.
    #[doc(hidden)]
    fn reach_changes(&self, _roots: &mut Roots) {}

    /// Whether a rule should have fired for these constraints, which are of its heads' stores.
    #[doc(hidden)]
    fn is_due(machine: &Machine<Self>, rule: usize, tuple: &[Handle]) -> Option<bool>;
}

/// A match of a derivation.
pub struct Reason<'a> {
    pub rule: usize,
    pub tuple: &'a [Handle],
    pub rank: u64,
}

/// Some constraints of several names.
pub trait Listing: Default {
    /// It takes no `self`, so that it hides no constraint.
    fn rows(listing: &Self) -> Vec<&dyn Row>;
}

/// Stands for a view that the handler has no constraint for. Rustc shows its name to whoever uses that.
#[derive(Clone, Default)]
pub struct NoConstraintIsMarkedForThis<M>(M);

impl<M> From<M> for NoConstraintIsMarkedForThis<M> {
    fn from(machine: M) -> Self {
        Self(machine)
    }
}

impl Listing for NoConstraintIsMarkedForThis<()> {
    fn rows(_: &Self) -> Vec<&dyn Row> {
        Vec::new()
    }
}

/// The handler has the constraint with this number.
pub trait Holds<const CONSTRAINT: u64>: Rules {
    type Row: Row;
    type Rows: Rows<Self::Row>;

    fn rows(&self) -> &Self::Rows;

    fn post(machine: &mut Machine<Self>, row: Self::Row) -> Step;

    /// [`Row::variables`], and those in arguments whose type only an extension knows.
    #[inline]
    fn variables(row: &Self::Row, visit: &mut dyn FnMut(RawVar)) {
        row.variables(visit);
    }
}

/// The handler is, or extends, the one with this number. `Code` has that one's guards and bodies.
pub trait Includes<const HANDLER: u64> {
    type Code;
}

/// A newtype. Each has one implementation of this trait, so Rust infers `T`.
pub trait Wraps<T> {
    fn wrap(inner: T) -> Self;

    fn inner(&self) -> &T;

    fn inner_mut(&mut self) -> &mut T;
}
