//! The questions that the host asks of a handler.

use std::fmt;

use super::{Handler, answer};
use crate::machine::{Machine, Rules, Wraps};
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
/// has destroyed it.
pub struct State<S: Rules>(#[doc(hidden)] pub Machine<S>);

impl<S: Rules> State<S> {
    /// The value of a variable, if it is bound.
    #[inline]
    pub fn value<T: Term>(&self, var: Var<T>) -> Option<T> {
        self.0.bindings.value(&var).cloned()
    }

    /// Whether two variables are equal: unified, or bound to equal values.
    pub fn equal<T: Term>(&self, a: Var<T>, b: Var<T>) -> bool {
        assert!(self.owns(a) && self.owns(b), "{FOREIGN}");
        self.0.bindings.same_var(&a, &b)
    }

    /// Whether a variable is this handler's and still exists. This never panics.
    #[inline]
    pub fn owns<T>(&self, var: Var<T>) -> bool {
        self.0.bindings.owns(var.raw)
    }

    /// A value as an answer prints it, with its variables replaced by their values or names.
    pub fn show(&self, value: &impl fmt::Debug) -> String {
        Printer::new(&self.0.bindings).complete(value)
    }

    /// The stored constraints: `h.store().edge()` iterates over each `edge`.
    pub fn store(&self) -> S::Store<'_, S> {
        (&self.0).into()
    }

    /// The stored constraints by their `#[key]`: `h.lookup().edge(3)`, in O(1).
    pub fn lookup(&self) -> S::Lookup<'_, S> {
        (&self.0).into()
    }

    /// [`store`](Self::store), for code that knows only that this handler extends `Base`.
    pub fn store_of<Base: Handler>(&self) -> <Base::Rules as Rules>::Store<'_, S> {
        (&self.0).into()
    }

    /// [`lookup`](Self::lookup), for code that knows only that this handler extends `Base`.
    #[inline]
    pub fn lookup_of<Base: Handler>(&self) -> <Base::Rules as Rules>::Lookup<'_, S> {
        (&self.0).into()
    }

    /// The trace so far, if one has been started.
    pub fn trace(&self) -> Option<&Trace> {
        self.0.recorder.as_ref().map(|recorder| &recorder.trace)
    }

    /// How a stored constraint, written as the answer prints it, came about. `None` if there is no
    /// such constraint, or if the trace does not have its post.
    pub fn why(&self, constraint: &str) -> Option<String> {
        self.0.why(constraint)
    }

    /// The handler's `context`.
    pub fn context<C>(&self) -> &C
    where
        S::Context: Wraps<C>,
    {
        self.0.context.inner()
    }
}

impl<S: Rules<Context: Clone>> Clone for State<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Rules> fmt::Display for State<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = answer::lines(&self.0, false);
        f.write_str(&if lines.is_empty() { "true".to_owned() } else { lines.join("\n") })
    }
}

/// The answer with the private constraints too.
impl<S: Rules> fmt::Debug for State<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", S::NAME)?;
        let mut set = f.debug_set();
        for line in answer::lines(&self.0, true) {
            set.entry(&format_args!("{line}"));
        }
        set.finish()
    }
}
