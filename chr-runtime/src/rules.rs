//! What generated code tells the runtime about a handler.
//!
//! An extension must reach a base's constraints without naming their types, which may be private
//! to the base's module. So constraints and handlers are found by numbers, which are hashes of
//! their names and origin, and argument types are inferred through [`Wraps`].

use std::fmt::{self, Debug};

use crate::bindings::Bindings;
use crate::error::Step;
use crate::machine::Machine;
use crate::store::{AnyStore, Handle, Rows};
use crate::var::RawVar;
use crate::watchers::Watcher;

/// A rule or a goal, and where it was written.
#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    kind: &'static str,
    name: &'static str,
    source: &'static str,
    file: &'static str,
    line: u32,
}

impl Rule {
    #[doc(hidden)]
    pub const fn new([kind, name, source, file]: [&'static str; 4], line: u32) -> Self {
        Self { kind, name, source, file, line }
    }

    /// Its name. The third rule of a handler, if it has none, is `#3`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its text.
    pub fn source(&self) -> &'static str {
        self.source
    }

    /// The file that it is in.
    pub fn file(&self) -> &'static str {
        self.file
    }

    /// The line on which it starts.
    pub fn line(&self) -> u32 {
        self.line
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}` ({}:{})", self.kind, self.name, self.file, self.line)
    }
}

/// A goal by its name.
pub type Goal<S> = (&'static str, fn(&mut Machine<S>) -> Step);

/// The stores of a handler, and its compiled rules.
pub trait Rules: Clone + 'static {
    /// The user's context in a wrapper, or `()`.
    type Context;
    /// Any deferred constraint.
    type Deferred: Clone;
    /// The iterators of this handler's constraints, over the stores of `S`, which may extend it.
    type Store<'a, S: Rules>: From<&'a Machine<S>>;
    /// Likewise its look-ups by key.
    type Lookup<'a, S: Rules>: From<&'a Machine<S>>;

    const NAME: &'static str;
    const PLAN: &'static str;
    const RULES: &'static [&'static Rule];
    /// The name of each constraint, and the rule of each occurrence that it tries.
    const CONSTRAINTS: &'static [(&'static str, &'static [usize])];
    const GOALS: &'static [Goal<Self>];
    /// Whether an equation can concern a stored constraint.
    const WATCHES: bool;
    const DEFERS: bool;
    const WAKES_BOTH_SIDES: bool;

    fn new() -> Self;

    fn store(&mut self, number: u32) -> &mut dyn AnyStore;

    fn row(&self, store: u32, handle: Handle) -> Option<&dyn Row>;

    fn holds(&self, store: u32, handle: Handle) -> bool;

    /// Visits the stored constraints, store by store.
    fn each(&self, visit: &mut dyn FnMut(u32, Handle, &dyn Row));

    /// Adds the constraints that an index files under an unbound variable.
    fn indexed_under(&self, var: u32, found: &mut Vec<Watcher>);

    /// Brings a constraint's place in its indexes up to date, if it is alive.
    fn relink(machine: &mut Machine<Self>, store: u16, handle: Handle);

    /// Makes a constraint active again, if it is alive.
    fn resume(machine: &mut Machine<Self>, store: u16, handle: Handle) -> Step;

    fn activate(machine: &mut Machine<Self>, deferred: Self::Deferred) -> Step;
}

/// The handler has the constraint with this number.
pub trait Holds<const CONSTRAINT: u64>: Rules {
    type Row: Row + 'static;
    type Rows: Rows<Self::Row>;

    fn rows(&self) -> &Self::Rows;

    fn post(machine: &mut Machine<Self>, row: Self::Row) -> Step;
}

/// The handler is, or extends, the one with this number. `Code` has that one's guards and bodies.
pub trait Includes<const HANDLER: u64> {
    type Code;
}

/// The arguments of one constraint.
pub trait Row {
    fn name(&self) -> &'static str;

    fn is_private(&self) -> bool;

    fn arguments(&self, visit: &mut dyn FnMut(&dyn Debug));

    fn variables(&self, visit: &mut dyn FnMut(RawVar));
}

/// A row that can be looked up by `K`, a tuple of references to its key.
pub trait Keyed<K> {
    fn code(key: K, bindings: &Bindings) -> u32;

    fn has(&self, key: K, bindings: &Bindings) -> bool;
}

/// A newtype. Each has one implementation of this trait, so Rust infers `T`.
pub trait Wraps<T> {
    fn wrap(inner: T) -> Self;

    fn inner(&self) -> &T;

    fn inner_mut(&mut self) -> &mut T;
}

/// A body hands its last post to its caller, which can make a loop of it. With several posts that
/// may come last, this nests: `Last<A, Last<B, ()>>`.
pub enum Last<A, B> {
    Post(A),
    Other(B),
}

/// The rows with a key.
#[inline(always)]
pub fn find<'a, K: Copy, R: Keyed<K> + 'static>(
    rows: &'a impl Rows<R>,
    bindings: &'a Bindings,
    key: K,
) -> impl Iterator<Item = &'a R> {
    let mut candidates = rows.keyed(R::code(key, bindings));
    // Not `filter`, whose closures the optimiser leaves as calls.
    std::iter::from_fn(
        #[inline(always)]
        move || loop {
            let row = candidates.next()?;
            if row.has(key, bindings) {
                return Some(row);
            }
        },
    )
}

/// Copies of rows, for a body that goes on to change the store.
pub type Copies<R> = smallvec::SmallVec<[R; 1]>;
