//! What one run of a propagator has found.

use std::cell::Cell;
use std::thread::LocalKey;

use chr_runtime::Var;

use super::domains::{Domains, Empty, Narrowing};
use super::propagator::Status;
use crate::values::Span;
use crate::variables::{Buffer, Cuts, Pool, Pooled, Why};

thread_local! {
    static TOTAL: Cell<u64> = const { Cell::new(0) };
}

/// How many times this thread has run a propagator. It is for statistics: no solver reads it.
pub fn propagations() -> u64 {
    TOTAL.get()
}

/// The runs of one solver. Backtracking leaves them alone.
#[derive(Clone, Default)]
pub(crate) struct Runs {
    pub count: u64,
    /// The propagator that has run last. After a failure, it gets the blame.
    pub last: u32,
}

impl Runs {
    #[inline(always)]
    pub fn add(&mut self, propagator: u32) {
        self.count += 1;
        self.last = propagator;
        TOTAL.with(|total| total.set(total.get() + 1));
    }
}

/// No case has more than a pointer, so that it is returned in registers.
pub(crate) enum Outcome {
    Nothing,
    Failure,
    /// A shortcut has moved some bounds.
    Bounds(Cuts),
    /// A shortcut has found that the propagator is entailed, after any such cuts.
    Entailed(Cuts),
    /// The propagator itself has run.
    Domains(Pooled<Findings>),
}

pub(crate) struct Findings {
    pub domains: Domains,
    /// Even if it is a failure, the changes are made first, so that the failure can be explained.
    pub status: Result<Status, Empty>,
}

impl Findings {
    /// In the order in which they were found, so that each follows from those before it.
    #[inline(always)]
    pub fn requests(&self, number: u32) -> impl Iterator<Item = (Var<i64>, &Narrowing, Why)> {
        let is_stable =
            !matches!(self.status, Ok(Status::Active) | Err(Empty)) && !self.domains.is_unfinished;
        self.domains.requests.iter().map(move |request| {
            let is_stable = is_stable && (self.domains.is_settled || !request.is_news);
            (request.var, &request.narrowing, Why::Propagator { number, is_stable })
        })
    }
}

impl Buffer for Findings {
    #[inline(always)]
    fn pool() -> &'static LocalKey<Pool<Self>> {
        thread_local!(static SPARE: Pool<Findings> = const { Cell::new(None) });
        &SPARE
    }

    fn empty() -> Self {
        Self { domains: Domains::of([]), status: Ok(Status::Active) }
    }

    #[inline]
    fn clear(&mut self) {
        self.domains.clear();
        self.status = Ok(Status::Active);
    }
}

impl Buffer for Vec<Span> {
    fn pool() -> &'static LocalKey<Pool<Self>> {
        thread_local!(static SPARE: Pool<Vec<Span>> = const { Cell::new(None) });
        &SPARE
    }

    fn empty() -> Self {
        Self::new()
    }

    /// Whoever uses it writes before reading.
    fn clear(&mut self) {}
}
