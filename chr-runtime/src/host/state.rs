//! The methods of a handler that a constraint of the same name may hide.

use std::fmt;

use super::{Changes, Handler, answer};
use crate::error::Error;
use crate::machine::{Machine, Provides, Rules};
use crate::terms::{FOREIGN, Printer, Term, Var};
use crate::trace::Trace;

/// What a handler knows. Every handler dereferences to this, so write `h.value(x)`.
///
/// A constraint may have the name of one of these methods. It then wins, and the method is
/// `(*h).value(x)`.
///
/// # Panics
///
/// A method that takes a variable panics if that belongs to another handler, or if backtracking
/// or a collection has destroyed it.
pub struct State<S: Rules> {
    pub(crate) machine: Machine<S>,
}

impl<S: Rules> State<S> {
    /// The value of a variable, if it is bound.
    #[inline]
    pub fn value<T: Term>(&self, var: Var<T>) -> Option<T> {
        self.machine.bindings.value(&var).cloned()
    }

    /// Whether two variables are equal: unified, or bound to equal values.
    pub fn equal<T: Term>(&self, a: Var<T>, b: Var<T>) -> bool {
        assert!(self.owns(a) && self.owns(b), "{FOREIGN}");
        self.machine.bindings.same_var(&a, &b)
    }

    /// Whether a variable is this handler's and still exists. This never panics.
    #[inline]
    pub fn owns<T>(&self, var: Var<T>) -> bool {
        self.machine.bindings.owns(var.raw)
    }

    /// A term with a new variable in the place of each unbound one that is not in `keep`; `&()` keeps none.
    ///
    /// What was shared stays shared, and a part in which nothing changes is not copied. The constraints on the
    /// variables are not copied.
    pub fn copy<T: Term>(&mut self, term: &T, keep: &impl Term) -> T {
        self.machine.bindings.copy(term, keep)
    }

    /// The unbound `Var<T>`s in a term, each once, in the order in which they first appear.
    pub fn variables<T: Term>(&self, term: &impl Term) -> Vec<Var<T>> {
        self.machine.bindings.variables(term)
    }

    /// The newest `Var<T>` with this name, which [`named_var`](Handler::named_var) or a goal has given it.
    /// That is how to find a variable again in a handler that has been loaded.
    pub fn variable<T: Term>(&self, name: &str) -> Option<Var<T>> {
        self.machine.bindings.names.find(name, std::any::type_name::<T>()).map(Var::new)
    }

    /// A value as an answer prints it, with its variables replaced by their values or names.
    pub fn show(&self, value: &impl fmt::Debug) -> String {
        Printer::new(&self.machine.bindings).complete(value)
    }

    /// The stored constraints: `h.store().edge()` iterates over each `edge`.
    pub fn store(&self) -> S::Store<&Machine<S>> {
        (&self.machine).into()
    }

    /// The stored constraints by their `#[key]`: `h.lookup().edge(3)`, in O(1).
    pub fn lookup(&self) -> S::Lookup<&Machine<S>> {
        (&self.machine).into()
    }

    /// Removes `#[removable]` constraints, and runs the rules that follow.
    ///
    /// `h.remove().edge(1, 2)` removes the oldest equal constraint, and `h.remove().invoice_by_id(7)` the
    /// oldest with that `#[key(id)]`. Each returns `Ok(false)` if there is none.
    pub fn remove(&mut self) -> S::Remove<&mut Machine<S>> {
        (&mut self.machine).into()
    }

    /// How the `#[watched]` constraints differ from what they were at the last call of this method, or
    /// in the new handler. A constraint that has come and gone in between is not among the changes, and
    /// backtracking counts as a change.
    pub fn take_changes(&mut self) -> Changes<S::Watched> {
        let (added, removed) = S::take_changes(&mut self.machine);
        Changes { added, removed }
    }

    /// Why a `#[derived]` constraint is stored: `h.proof().reach(1, 3)` is a [`Proof`](super::Proof), or `None`
    /// if it is not. Finding one takes about as long as deriving all the constraints again.
    pub fn proof(&self) -> S::Proofs<&Machine<S>> {
        (&self.machine).into()
    }

    /// [`store`](Self::store), for code that knows only that this handler extends `Base`.
    pub fn store_of<Base: Handler>(&self) -> <Base::Rules as Rules>::Store<&Machine<S>> {
        (&self.machine).into()
    }

    /// [`lookup`](Self::lookup), for code that knows only that this handler extends `Base`.
    #[inline]
    pub fn lookup_of<Base: Handler>(&self) -> <Base::Rules as Rules>::Lookup<&Machine<S>> {
        (&self.machine).into()
    }

    /// Tries every rule on every tuple of stored constraints, with no index and no plan. The error
    /// names a rule that still applies, and the constraints.
    ///
    /// That finds a wrong `#[passive]`, and a guard whose look-up or context has changed since it
    /// ran. It is for tests: a rule with three heads takes time in the cube of the store's size.
    ///
    /// A `==>` rule applies unless it has fired. Where it has a passive head that the bodies of
    /// its other head can post, nothing records that, and the audit leaves it out.
    ///
    /// ```
    /// use chr_runtime::{Handler, chr};
    ///
    /// chr! {
    ///     handler shop {
    ///         constraint order(u32);
    ///         constraint stock(u32);
    ///         rules { { order(Item) && #[passive] stock(Item) } <=> { true } ship; }
    ///     }
    /// }
    ///
    /// let mut h = Shop::new();
    /// h.order(7)?;
    /// h.stock(7)?;
    /// let missed = h.audit().unwrap_err().to_string();
    /// assert!(missed.starts_with("a match was missed: order(7) && stock(7), in rule `ship`"));
    /// # Ok::<(), chr_runtime::Error>(())
    /// ```
    pub fn audit(&self) -> Result<(), Error> {
        self.machine.audit()
    }

    /// The trace so far, if one has been started.
    pub fn trace(&self) -> Option<&Trace> {
        self.machine.recorder.as_ref().map(|recorder| &recorder.log.trace)
    }

    /// How a stored constraint, written as the answer prints it, came about. `None` if there is no
    /// such constraint, or if the trace does not have its post.
    pub fn why(&self, constraint: &str) -> Option<String> {
        self.machine.why(constraint)
    }

    /// The handler's `context`. If it and its bases have several, this is the one of type `C`; of two with
    /// that type, the extension's.
    ///
    /// # Panics
    ///
    /// If there are several, and none has this type.
    pub fn context<C>(&self) -> &C
    where
        S::Context: Provides<C>,
    {
        self.machine.contexts.public.get()
    }
}

impl<S: Rules<Context: Clone>> Clone for State<S> {
    fn clone(&self) -> Self {
        let mut machine = self.machine.clone();
        machine.leave_batch();
        machine.interrupts.leave_searches();
        machine.set_searches(0);
        machine.set_witness(None);
        Self { machine }
    }
}

impl<S: Rules> fmt::Display for State<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = answer::lines(&self.machine, |row| !row.is_private());
        f.write_str(&if lines.is_empty() { "true".to_owned() } else { lines.join("\n") })
    }
}

/// The answer with the private constraints too.
impl<S: Rules> fmt::Debug for State<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", S::NAME)?;
        let mut set = f.debug_set();
        for line in answer::lines(&self.machine, |_| true) {
            set.entry(&format_args!("{line}"));
        }
        set.finish()
    }
}
