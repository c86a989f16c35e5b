//! The branchings that only FlatZinc needs.

use chr_fd::{Domain, Fd, Model};
use chr_runtime::{Error, Var};
use chr_search::Branching;

/// A value as far out as this has met the limit of 64 bits, give or take a large factor.
pub const EXTREME: u64 = (1 << 63) - (1 << 53);

/// A branching that takes part in only one run of every so many.
#[derive(Clone)]
pub struct Sometimes<B> {
    inner: B,
    period: u64,
    is_on: bool,
}

impl<B> Sometimes<B> {
    /// It takes part in the first run.
    pub fn new(inner: B, period: u64) -> Self {
        Self { inner, period, is_on: true }
    }
}

impl<B: Branching<Fd>> Branching<Fd> for Sometimes<B> {
    type Decision = B::Decision;

    fn branch(&mut self, solver: &Fd, last: Option<&B::Decision>) -> Result<Option<Vec<B::Decision>>, Error> {
        if self.is_on { self.inner.branch(solver, last) } else { Ok(None) }
    }

    fn apply(&mut self, solver: &mut Fd, decision: &B::Decision) -> Result<(), Error> {
        self.inner.apply(solver, decision)
    }

    fn is_split(&self, decision: &B::Decision) -> bool {
        self.inner.is_split(decision)
    }

    fn only_narrows(&self, decision: &B::Decision) -> bool {
        self.inner.only_narrows(decision)
    }

    fn begin_run(&mut self, restarts: u64) {
        self.is_on = restarts.is_multiple_of(self.period);
    }
}

/// Searches with as many of these values as fit together, and then with none. The two cases
/// overlap; the bound, or what has been found, keeps a solution from being printed twice.
#[derive(Clone)]
pub struct WarmStart(pub Vec<(Var<i64>, i64)>);

impl Branching<Fd> for WarmStart {
    type Decision = bool;

    fn branch(&mut self, _: &Fd, last: Option<&bool>) -> Result<Option<Vec<bool>>, Error> {
        Ok((last.is_none() && !self.0.is_empty()).then(|| vec![true, false]))
    }

    fn apply(&mut self, solver: &mut Fd, is_warm: &bool) -> Result<(), Error> {
        for &(var, value) in self.0.iter().filter(|_| *is_warm) {
            solver
                .assign(var, value)
                .or_else(|error| if error.is_failure() { Ok(()) } else { Err(error) })?;
        }
        Ok(())
    }
}

pub fn is_unbounded(domain: &Domain) -> bool {
    domain.size() > 1 && (domain.min() <= 1 - EXTREME as i64 || domain.max() >= EXTREME as i64 - 1)
}

/// Gives unbounded variables bounds, small values first, and leaves out no `i64`.
#[derive(Clone)]
pub struct Widening(pub Vec<Var<i64>>);

impl Branching<Fd> for Widening {
    type Decision = (usize, Domain);

    fn branch(
        &mut self,
        solver: &Fd,
        last: Option<&Self::Decision>,
    ) -> Result<Option<Vec<Self::Decision>>, Error> {
        let position = (last.map_or(0, |last| last.0 + 1)..self.0.len())
            .find(|&position| is_unbounded(&solver.domain(self.0[position])));
        let limits = [0, 1 << 7, 1 << 15, 1 << 31, i64::MAX];
        let rings =
            limits.windows(2).map(|ring| Domain::from_iter([1 - ring[1]..=-ring[0], ring[0]..=ring[1] - 1]));
        let extremes = [i64::MAX, -i64::MAX, i64::MIN].map(Domain::from);
        Ok(position.map(|position| rings.chain(extremes).map(|values| (position, values)).collect()))
    }

    fn apply(&mut self, solver: &mut Fd, (position, values): &Self::Decision) -> Result<(), Error> {
        solver.dom(self.0[*position], values.clone())
    }
}
