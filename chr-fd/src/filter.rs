//! A propagator together with its variables.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use chr_runtime::{Term, Var};

use crate::propagator::Entry;
use crate::{Cost, Domain, Domains, Event, Propagator, Status};

/// A [`Propagator`] on some variables, as the store holds it.
#[derive(Clone, Term)]
#[term(crate = chr_runtime, by = Self::variables)]
pub(crate) struct Filter {
    scope: Arc<Scope>,
    propagator: Arc<dyn Propagator>,
}

struct Scope {
    variables: Vec<Var<i64>>,
    /// Backtracking leaves this alone, since dom/wdeg learns from it.
    failures: AtomicU32,
    /// How often it has narrowed a wide domain. Backtracking leaves this alone too.
    narrowings: AtomicU32,
}

impl Scope {
    fn new(variables: Vec<Var<i64>>, failures: u32) -> Arc<Self> {
        Arc::new(Self { variables, failures: failures.into(), narrowings: 0.into() })
    }
}

/// A cycle over narrower domains than this soon fails by itself.
const WIDE: u64 = 1 << 10;
const FIRST_SUSPICION: u32 = 1 << 6;

thread_local! {
    static RUNS: Cell<u64> = const { Cell::new(0) };
    /// The emptied list of the last run, which saves the next from allocating.
    static SPARE: Cell<Vec<Entry>> = const { Cell::new(Vec::new()) };
}

/// How many times this thread has run a propagator.
pub fn propagations() -> u64 {
    RUNS.get()
}

/// What one run has found.
pub(crate) struct Run {
    pub next: Next,
    /// Its own changes need not wake it.
    pub is_stable: bool,
    entries: Vec<Entry>,
}

impl Drop for Run {
    #[inline]
    fn drop(&mut self) {
        self.entries.clear();
        // While the thread is ending, the list is freed like any other.
        let _ = SPARE.try_with(|spare| spare.set(std::mem::take(&mut self.entries)));
    }
}

impl Run {
    #[inline]
    pub(crate) fn changes(&self) -> impl Iterator<Item = (Var<i64>, &Domain)> {
        self.entries.iter().filter(|entry| entry.has_changed).map(|entry| (entry.var, &entry.domain))
    }
}

/// What takes the place of a filter.
#[derive(Clone, Debug)]
pub(crate) enum Next {
    Same,
    Nothing,
    Other(Box<Filter>),
}

impl Filter {
    pub(crate) fn new(variables: Vec<Var<i64>>, propagator: Arc<dyn Propagator>) -> Self {
        Self { scope: Scope::new(variables, 0), propagator }
    }

    /// Being a term lets a collection find these.
    fn variables(&self) -> Vec<Var<i64>> {
        self.scope.variables.clone()
    }

    pub(crate) fn subscriptions(&self) -> impl Iterator<Item = (Var<i64>, Event)> {
        self.scope
            .variables
            .iter()
            .enumerate()
            .map(|(position, &var)| (var, self.propagator.wakes_on(position)))
    }

    pub(crate) fn cost(&self) -> Cost {
        self.propagator.cost()
    }

    pub(crate) fn failures(&self) -> u32 {
        self.scope.failures.load(Ordering::Relaxed)
    }

    /// Counts a narrowing of a domain to this. Each time that the count for wide ones has doubled,
    /// it is worth that many steps to look for a cycle.
    #[inline]
    pub(crate) fn suspicion(&self, narrowed: &Domain) -> Option<u32> {
        if narrowed.max().abs_diff(narrowed.min()) < WIDE {
            return None;
        }
        let count = self.scope.narrowings.fetch_add(1, Ordering::Relaxed);
        (count >= FIRST_SUSPICION && count.is_power_of_two()).then_some(count)
    }

    /// Each `(y, offset)` for which it implies that x ≤ y + offset, where `is_x` tells x.
    pub(crate) fn differences(
        &self,
        is_x: impl Fn(Var<i64>) -> bool,
        domain: impl Fn(Var<i64>) -> Domain,
    ) -> Vec<(Var<i64>, i128)> {
        let domains = self.domains(domain);
        let variables = &self.scope.variables;
        let positions = (0..variables.len()).filter(|&position| is_x(variables[position]));
        let differences = positions.flat_map(|position| self.propagator.differences(position, &domains));
        differences.map(|(other, offset)| (variables[other], offset)).collect()
    }

    #[inline(always)]
    fn domains(&self, domain: impl Fn(Var<i64>) -> Domain) -> Domains {
        let entry = |&var: &Var<i64>| Entry { domain: domain(var), var, has_changed: false };
        let mut entries = SPARE.try_with(Cell::take).unwrap_or_default();
        entries.extend(self.scope.variables.iter().map(entry));
        Domains { entries, still_needed: Vec::new(), is_unfinished: false }
    }

    /// `None` is failure.
    #[inline(always)]
    pub(crate) fn run(&self, domain: impl Fn(Var<i64>) -> Domain) -> Option<Run> {
        RUNS.set(RUNS.get() + 1);
        let mut domains = self.domains(domain);
        let Ok(status) = self.propagator.propagate(&mut domains) else {
            self.scope.failures.fetch_add(1, Ordering::Relaxed);
            return None;
        };
        let is_stable = !matches!(status, Status::Active) && !domains.is_unfinished;
        let next = match status {
            Status::Active | Status::Stable => Next::Same,
            Status::Entailed => Next::Nothing,
            Status::Becomes(propagator) => self.successor(propagator, &domains.still_needed),
        };
        Some(Run { next, is_stable, entries: domains.entries })
    }

    fn successor(&self, propagator: Arc<dyn Propagator>, positions: &[usize]) -> Next {
        let fewer = |variables| Scope::new(variables, self.failures());
        let scope = match positions {
            [] => self.scope.clone(),
            _ => fewer(positions.iter().map(|&position| self.scope.variables[position]).collect()),
        };
        Next::Other(Box::new(Self { scope, propagator }))
    }
}

/// No rule matches inside a filter; the solver itself tracks its variables.
impl PartialEq for Filter {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.scope, &other.scope)
    }
}

impl Eq for Filter {}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.propagator.fmt(f)?;
        f.write_str(" on ")?;
        self.scope.variables.fmt(f)
    }
}
