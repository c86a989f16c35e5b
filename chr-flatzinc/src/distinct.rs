//! Solutions that print alike are one. The search looks for one completion of the printed values.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use chr_fd::{Domain, Fd, Model};
use chr_runtime::{Error, Var};
use chr_search::Branching;
use hashbrown::HashSet;

/// With more assignments than this left for the printed variables, a node is not compared with
/// what has been found.
const MOST_TO_COMPARE: u64 = 1024;

/// The printed values of the solutions so far, which the threads of a search share.
#[derive(Default)]
pub struct Found {
    printed: Vec<Var<i64>>,
    solutions: RwLock<HashSet<Box<[i64]>>>,
    /// In most models the printed values decide the rest, and then there is nothing to prune.
    has_repeated: AtomicBool,
}

impl Found {
    pub fn new(printed: Vec<Var<i64>>) -> Self {
        Self { printed, ..Self::default() }
    }

    /// Returns whether a solution is new.
    pub fn add(&self, solution: &Fd) -> bool {
        let values = solution.values(self.printed.iter().copied()).into();
        let is_new = self.solutions.write().unwrap_or_else(PoisonError::into_inner).insert(values);
        self.has_repeated.fetch_or(!is_new, Ordering::Relaxed);
        is_new
    }

    /// Cases that leave out what has been found: none if that is all, or one with fewer values for
    /// some variable. `None` if nothing can be left out.
    fn prune(&self, solver: &Fd) -> Option<Vec<(Var<i64>, Domain)>> {
        if !self.has_repeated.load(Ordering::Relaxed) {
            return None;
        }
        let domains: Vec<Domain> = self.printed.iter().map(|&var| solver.domain(var)).collect();
        let mut unseen = assignments(&domains)?;
        let solutions = self.solutions.read().unwrap_or_else(PoisonError::into_inner);
        unseen.retain(|values| !solutions.contains(&values[..]));
        if unseen.is_empty() {
            return Some(Vec::new());
        }
        domains.iter().enumerate().find_map(|(position, domain)| {
            let wanted: Domain = unseen.iter().map(|values| values[position]).collect();
            (wanted != *domain).then(|| vec![(self.printed[position], wanted)])
        })
    }
}

/// `None` if there are too many.
fn assignments(domains: &[Domain]) -> Option<Vec<Vec<i64>>> {
    if domains.iter().map(Domain::size).fold(1, u64::saturating_mul) > MOST_TO_COMPARE {
        return None;
    }
    let mut all = vec![Vec::from_iter(domains.iter().map(Domain::min))];
    for (position, domain) in domains.iter().enumerate().filter(|(_, domain)| domain.size() > 1) {
        for earlier in std::mem::take(&mut all) {
            for value in domain.values() {
                let mut values = earlier.clone();
                values[position] = value;
                all.push(values);
            }
        }
    }
    Some(all)
}

/// A branching that first leaves out what has been found, if that is being remembered.
#[derive(Clone)]
pub struct Distinct<B>(pub B, pub Option<Arc<Found>>);

#[derive(Debug)]
pub enum Decision<D> {
    Inner(D),
    Keep(Var<i64>, Domain),
}

impl<B: Branching<Fd>> Branching<Fd> for Distinct<B> {
    type Decision = Decision<B::Decision>;

    fn branch(
        &mut self,
        solver: &Fd,
        last: Option<&Self::Decision>,
    ) -> Result<Option<Vec<Self::Decision>>, Error> {
        if let Some(cases) = self.1.as_ref().and_then(|found| found.prune(solver)) {
            return Ok(Some(cases.into_iter().map(|(var, values)| Decision::Keep(var, values)).collect()));
        }
        let last = if let Some(Decision::Inner(last)) = last { Some(last) } else { None };
        Ok(self.0.branch(solver, last)?.map(|cases| cases.into_iter().map(Decision::Inner).collect()))
    }

    fn is_split(&self, decision: &Self::Decision) -> bool {
        matches!(decision, Decision::Inner(inner) if self.0.is_split(inner))
    }

    fn only_narrows(&self, decision: &Self::Decision) -> bool {
        matches!(decision, Decision::Inner(inner) if self.0.only_narrows(inner))
    }

    fn apply(&mut self, solver: &mut Fd, decision: &Self::Decision) -> Result<(), Error> {
        match decision {
            Decision::Inner(decision) => self.0.apply(solver, decision),
            Decision::Keep(var, values) => solver.dom(*var, values.clone()),
        }
    }
}
