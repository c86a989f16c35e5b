//! A propagator together with its variables.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use chr_runtime::Var;

use crate::{Cost, Domain, Domains, Event, Propagator, Status};

/// A [`Propagator`] on some variables, as the store holds it.
#[derive(Clone)]
pub(crate) struct Filter {
    scope: Arc<Scope>,
    propagator: Arc<dyn Propagator>,
}

struct Scope {
    variables: Vec<Var<i64>>,
    /// Backtracking leaves this alone, since dom/wdeg learns from it.
    failures: AtomicU32,
}

/// What one run has found.
pub(crate) struct Run {
    pub next: Next,
    /// Its own changes need not wake it.
    pub is_stable: bool,
    pub narrowed: smallvec::SmallVec<[(Var<i64>, Domain); 2]>,
}

/// What takes the place of a filter.
#[derive(Clone, Debug)]
pub(crate) enum Next {
    Same,
    Nothing,
    Other(Filter),
}

impl Filter {
    pub(crate) fn new(variables: Vec<Var<i64>>, propagator: Arc<dyn Propagator>) -> Self {
        Self { scope: Arc::new(Scope { variables, failures: AtomicU32::new(0) }), propagator }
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

    /// `None` is failure.
    #[inline]
    pub(crate) fn run(&self, domain: impl Fn(Var<i64>) -> Domain) -> Option<Run> {
        self.propagate(self.scope.variables.iter().map(|&var| domain(var)).collect())
    }

    fn propagate(&self, domains: Vec<Domain>) -> Option<Run> {
        let mut domains = Domains { domains, changed: Default::default(), still_needed: None };
        let Ok(status) = self.propagator.propagate(&mut domains) else {
            self.scope.failures.fetch_add(1, Ordering::Relaxed);
            return None;
        };
        let mut narrowed = smallvec::SmallVec::new();
        for &position in &domains.changed {
            let domain = std::mem::replace(&mut domains.domains[position as usize], Domain::EMPTY);
            if !domain.is_empty() {
                narrowed.push((self.scope.variables[position as usize], domain));
            }
        }
        let is_stable = !matches!(status, Status::Active);
        let next = match (status, domains.still_needed) {
            (Status::Active | Status::Stable, _) => Next::Same,
            (Status::Entailed, _) => Next::Nothing,
            (Status::Becomes(propagator), None) => {
                Next::Other(Self { scope: self.scope.clone(), propagator })
            }
            (Status::Becomes(propagator), Some(positions)) => {
                let variables = positions.iter().map(|&position| self.scope.variables[position]).collect();
                Next::Other(Self {
                    scope: Arc::new(Scope { variables, failures: self.failures().into() }),
                    propagator,
                })
            }
        };
        Some(Run { next, is_stable, narrowed })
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
