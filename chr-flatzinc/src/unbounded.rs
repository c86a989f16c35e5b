//! Tells an objective with no bound from one that has an optimum.
//!
//! Integers have 64 bits, so every search ends at some best value. The objective is unbounded if only those
//! bits hold it back: a solution has a variable at their limit, and no solution is as good without one.

use chr_fd::{Domain, Fd, Model, Nogoods, label};
use chr_runtime::{Error, Handler, Var};
use chr_search::{Search, Stop};

use crate::branchings::{EXTREME, Widening};
use crate::instance::Instance;

pub struct Watch {
    /// The solver as it was before the search.
    start: Fd,
    objective: Var<i64>,
    is_maximised: bool,
    /// The variables that nothing has kept from the limit so far.
    free: Vec<Var<i64>>,
    all: Vec<Var<i64>>,
    learns: bool,
}

impl Watch {
    /// `None` if the objective cannot be unbounded, or if the model itself may demand extreme values.
    pub fn new(solver: &Fd, instance: &Instance, learns: bool) -> Option<Self> {
        let (objective, is_maximised) = instance.objective?;
        let is_objective_free = instance.unbounded.iter().any(|&var| solver.equal(var, objective));
        let may_be_extreme = |var: &Var<i64>| {
            let values = solver.domain(*var);
            is_extreme(values.min()) || is_extreme(values.max())
        };
        let free: Vec<_> = instance.unbounded.iter().copied().filter(may_be_extreme).collect();
        (is_objective_free && !free.is_empty() && !instance.has_extreme_number).then(|| Self {
            start: solver.clone(),
            objective,
            is_maximised,
            free,
            all: instance.variables().collect(),
            learns,
        })
    }

    pub fn shows_unbounded(&self, solution: &Fd) -> bool {
        let has_run_off = self.free.iter().any(|&var| is_extreme(solution.value_of(var)));
        has_run_off
            && self
                .lacks_moderate_solution(solution.value_of(self.objective))
                .unwrap_or_else(|error| error.is_failure())
    }

    /// Whether it is proved that no solution without an extreme value is as good as this.
    fn lacks_moderate_solution(&self, value: i64) -> Result<bool, Error> {
        let as_good = if self.is_maximised { value..=i64::MAX } else { i64::MIN..=value };
        let moderate = Domain::from(1 - EXTREME as i64..=EXTREME as i64 - 1);
        let mut solver = self.start.clone();
        solver.batch(|solver| {
            solver.dom(self.objective, Domain::from(as_good))?;
            self.free.iter().try_for_each(|&var| solver.dom(var, moderate.clone()))
        })?;

        let search =
            Search::new(&mut solver).branch(Widening(self.free.clone())).branch(label(self.all.clone()));
        let search = if self.learns { search.learn(Nogoods::new()) } else { search };
        let outcome = search.first(|_| ())?;
        Ok(outcome.found.is_none() && outcome.stop == Stop::Exhausted)
    }
}

pub fn is_extreme(value: i64) -> bool {
    value.unsigned_abs() >= EXTREME
}
