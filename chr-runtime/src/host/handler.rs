//! What the host can do with any handler.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use super::{State, batch};
use crate::error::Error;
use crate::machine::{Checkpoint, FromTuple, Machine, Provides, Rules};
use crate::terms::{IntoVar, RawVar, Term, Var};
use crate::trace::{Keeps, Trace};

/// What every struct that `chr!` makes can do, besides posting its constraints.
///
/// Methods that only read are on [`State`], which a handler dereferences to. **A call that returns
/// an error, or panics, leaves the handler exactly as it was**, but for its context.
pub trait Handler: Deref<Target = State<Self::Rules>> + Sized {
    /// What the macro has made of this handler's rules.
    type Rules: Rules;

    #[doc(hidden)]
    fn from_state(state: State<Self::Rules>) -> Self;

    #[doc(hidden)]
    fn state_mut(handler: &mut Self) -> &mut State<Self::Rules>;

    #[doc(hidden)]
    #[inline]
    fn machine(handler: &mut Self) -> &mut Machine<Self::Rules> {
        &mut Self::state_mut(handler).machine
    }

    /// An empty handler.
    fn new() -> Self
    where
        <Self::Rules as Rules>::Context: Default,
    {
        Self::from_state(State { machine: Machine::new(Default::default()) })
    }

    /// An empty handler with this `context`. If it and its bases have several, the others get their defaults.
    ///
    /// # Panics
    ///
    /// If there are several, and none has this type or another is not `Default`.
    fn with_context<C>(context: C) -> Self
    where
        <Self::Rules as Rules>::Context: Provides<C>,
    {
        Self::from_state(State { machine: Machine::new(Provides::with(context)) })
    }

    /// An empty handler with a tuple of all its contexts, the bases' first.
    fn with_contexts<C>(contexts: C) -> Self
    where
        <Self::Rules as Rules>::Context: FromTuple<C>,
    {
        Self::from_state(State { machine: Machine::new(FromTuple::from_tuple(contexts)) })
    }

    /// As [`State::context`], by mutable reference.
    fn context_mut<C>(&mut self) -> &mut C
    where
        <Self::Rules as Rules>::Context: Provides<C>,
    {
        Self::machine(self).contexts.public.get_mut()
    }

    /// Posts the `pub(crate)` and `pub(super)` constraints of `Base`, for code that knows only that this
    /// handler is or extends that one: `h.restricted::<Tally>().level(1, x)`.
    #[inline]
    fn restricted<Base: Handler>(&mut self) -> <Base::Rules as Rules>::Restricted<&mut Machine<Self::Rules>> {
        Self::machine(self).into()
    }

    /// How the rules were compiled: storage, indexes, join orders, and which look-ups scan.
    ///
    /// The text is for people, and changes as the compiler improves.
    fn plan() -> &'static str {
        let pieces = Self::Rules::plan().into_iter();
        intern(pieces.filter_map(|(applies, text)| applies.then_some(text)).collect())
    }

    /// A new unbound variable. A handler holds at most 2³⁰; a call that is given a further one returns an error.
    #[inline]
    fn var<T: Term>(&mut self) -> Var<T> {
        let bindings = &mut Self::machine(self).bindings;
        if bindings.is_full() { Var::new(RawVar::STRANGER) } else { bindings.fresh() }
    }

    /// A new unbound variable that answers show by this name.
    fn named_var<T: Term>(&mut self, name: impl AsRef<str>) -> Var<T> {
        let bindings = &mut Self::machine(self).bindings;
        if bindings.is_full() { Var::new(RawVar::STRANGER) } else { bindings.named(name.as_ref()) }
    }

    /// Makes a variable equal to another or to a value, and runs the rules that this wakes.
    #[inline]
    fn unify<T: Term>(&mut self, var: Var<T>, other: impl IntoVar<T>) -> Result<(), Error> {
        Self::machine(self).unify_from_host::<T>(var.into_side(), other.into_side())
    }

    /// Runs several calls as one: deferred constraints wait until `posts` returns, and if anything
    /// fails, all of it is taken back.
    ///
    /// A search inside a batch does run them. A clone made inside one is outside it, and runs
    /// those that wait with its next call.
    fn batch<T>(&mut self, posts: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        batch::batch(self, posts)
    }

    /// Marks the present state, in O(1).
    #[inline]
    fn checkpoint(&mut self) -> Checkpoint {
        Self::machine(self).checkpoint()
    }

    /// Returns to a checkpoint, in time proportional to what has changed. It stays usable; later
    /// ones do not.
    fn backtrack(&mut self, checkpoint: &Checkpoint) -> Result<(), Error> {
        Self::machine(self).backtrack(checkpoint)
    }

    /// Keeps the present state, and gives up a checkpoint and all later ones.
    fn commit(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        Self::machine(self).commit(&checkpoint)
    }

    /// Starts a new trace, which keeps up to `limit` events; with 0 it makes only the profile.
    /// What is in the store now counts as posted by the host.
    fn start_trace(&mut self, limit: usize) {
        Self::machine(self).start_trace(limit, Keeps::First);
    }

    /// Starts a trace that keeps the last events and not the first, so that a long run can explain
    /// its failure. Each time that it has `limit` events, it drops the older half.
    fn start_rolling_trace(&mut self, limit: usize) {
        Self::machine(self).start_trace(limit, Keeps::Last);
    }

    /// Stops tracing, and hands over the trace.
    fn take_trace(&mut self) -> Option<Trace> {
        Self::machine(self).take_trace()
    }

    /// Frees every variable that cannot be reached from the store, the agenda, a pending choice, a
    /// named variable or `keep`, and gives spare memory back. It changes no answer, and takes time in
    /// proportion to what the handler holds. A freed variable is refused, as a destroyed one is.
    ///
    /// Pass the variables that you still hold, and those in the context, as `keep`; `&()` is none.
    /// All that is older than the newest open checkpoint stays.
    ///
    /// In an argument or a field that is no [`Term`], the variables are found by its `Debug`, which
    /// must not leave one out. No variable is freed while the handler holds a value that cannot be
    /// searched: a field with no `Debug`, or your own type for a generic parameter that is bounded
    /// by neither `Term` nor `Eq`.
    fn collect_garbage(&mut self, keep: &impl Term) {
        Self::machine(self).collect_garbage(keep);
    }

    /// While this flag is raised, each call soon ends with an error of the kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled). It takes the place of any earlier flag.
    fn cancel_on(&mut self, flag: Arc<AtomicBool>) {
        let machine = Self::machine(self);
        machine.interrupts.set_flag(flag);
        machine.divide_fuel_again();
    }

    /// Limits the firings of each later call. At first there is no limit.
    fn set_firing_budget(&mut self, firings: Option<u64>) {
        Self::machine(self).budget = firings.unwrap_or(u64::MAX);
    }

    /// Limits the memory that recursion through rules may take beyond the thread's own stack.
    /// At first the limit is 2 GiB, or 512 MiB on a 32-bit target. In a browser it has no effect.
    fn set_recursion_limit(&mut self, bytes: usize) {
        Self::machine(self).stack.limit = bytes;
    }
}

/// Leaks a text, once for each different one.
fn intern(text: String) -> &'static str {
    static TEXTS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    let lasting = texts.get(text.as_str()).copied().unwrap_or_else(|| text.leak());
    texts.insert(lasting);
    lasting
}
