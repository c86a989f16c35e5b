//! What one run of a propagator has found.

use std::cell::Cell;
use std::thread::LocalKey;

use chr_runtime::__private::push_with;
use chr_runtime::Var;

use crate::events::{Span, Why};
use crate::fact::Cut;
use crate::filter::Filter;
use crate::pool::{Buffer, Pool, Pooled};
use crate::{Domain, Domains, Fact};

thread_local! {
    static RUNS: Cell<u64> = const { Cell::new(0) };
    static LAST: Cell<u32> = const { Cell::new(0) };
    static SPARE_FINDINGS: Pool<Findings> = const { Cell::new(None) };
    static SPARE_SPANS: Pool<Vec<Span>> = const { Cell::new(None) };
    static SPARE_CUTS: Pool<CutList> = const { Cell::new(None) };
}

/// How many times this thread has run a propagator.
pub fn propagations() -> u64 {
    RUNS.get()
}

/// The number of the propagator that this thread has run last. After a failure, it gets the blame.
pub(crate) fn last_propagator() -> u32 {
    LAST.get()
}

#[inline(always)]
pub(crate) fn count(propagator: u32) {
    RUNS.set(RUNS.get() + 1);
    LAST.set(propagator);
}

pub(crate) enum Outcome {
    Quiet,
    Entailed,
    Failed,
    Cuts(Cuts),
    Found(Run),
}

pub(crate) struct Findings {
    pub domains: Domains,
    pub next: Next,
    /// Its own changes need not wake it.
    pub is_stable: bool,
    /// A variable that may be on a cycle, going by the [`Streak`](crate::cycle::Streak).
    pub suspect: Option<Var<i64>>,
}

/// What becomes of a propagator.
#[derive(Clone, Debug)]
pub(crate) enum Next {
    Same,
    Nothing,
    Other(Box<Filter>),
    /// Its constraint cannot hold, once its changes are made.
    Failure,
}

/// One narrowing that a propagator asks for.
#[derive(Debug)]
pub(crate) struct Request {
    pub var: Var<i64>,
    pub narrowing: Narrowing,
    /// The propagator must run again after this, even if it is stable.
    pub is_news: bool,
}

#[derive(Debug)]
pub(crate) enum Narrowing {
    Cut(Cut),
    To(Domain),
}

pub(crate) type Run = Pooled<Findings>;

impl Findings {
    /// In the order in which they were found, so that each follows from those before it.
    #[inline(always)]
    pub fn requests(&self, number: u32) -> impl Iterator<Item = (Var<i64>, &Narrowing, Why)> {
        self.domains.requests.iter().map(move |request| {
            let is_stable = self.is_stable && (self.domains.is_settled || !request.is_news);
            (request.var, &request.narrowing, Why::Propagator { number, is_stable })
        })
    }
}

impl Buffer for Findings {
    #[inline(always)]
    fn pool() -> &'static LocalKey<Pool<Self>> {
        &SPARE_FINDINGS
    }

    fn empty() -> Self {
        Self { domains: Domains::of([]), next: Next::Same, is_stable: false, suspect: None }
    }

    #[inline]
    fn clear(&mut self) {
        self.domains.clear();
        self.suspect = None;
        self.next = Next::Same;
    }
}

/// Narrowings that are listed first, since making them changes the store.
#[derive(Default)]
pub(crate) struct CutList {
    pub list: Vec<(Var<i64>, Cut, Why)>,
    /// After them, the propagator that has found them is entailed.
    pub is_last: bool,
    /// As in [`Findings`].
    pub suspect: Option<Var<i64>>,
}

pub(crate) type Cuts = Pooled<CutList>;

impl Cuts {
    /// The facts that follow from some of the items.
    #[inline(always)]
    pub fn of<T>(
        items: impl Iterator<Item = T>,
        follows: impl Fn(T) -> Option<(Var<i64>, Fact, Why)>,
    ) -> Self {
        let mut cuts = Self::new();
        for item in items {
            if let Some((var, fact, why)) = follows(item) {
                cuts.add(var, fact.into(), why);
            }
        }
        cuts
    }
}

impl CutList {
    #[inline(always)]
    pub fn add(&mut self, var: Var<i64>, cut: Cut, why: Why) {
        push_with(&mut self.list, || (var, cut, why));
    }
}

impl Buffer for CutList {
    #[inline(always)]
    fn pool() -> &'static LocalKey<Pool<Self>> {
        &SPARE_CUTS
    }

    fn empty() -> Self {
        Self::default()
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.list.clear();
        self.is_last = false;
        self.suspect = None;
    }
}

pub(crate) type Spans = Pooled<Vec<Span>>;

impl Buffer for Vec<Span> {
    fn pool() -> &'static LocalKey<Pool<Self>> {
        &SPARE_SPANS
    }

    fn empty() -> Self {
        Self::new()
    }

    /// Whoever uses it writes before reading.
    fn clear(&mut self) {}
}
