//! How to search: as the annotations say, and then on whatever they leave open.

use std::sync::Arc;

use chr_fd::{Domain, Fd, Int, Model, Nogoods, ValueOrder, VariableOrder, label};
use chr_runtime::{Error, Var};
use chr_search::{Branching, Search};

use crate::Options;
use crate::distinct::{Distinct, Found};
use crate::instance::{Instance, Phase};
use crate::unbounded::EXTREME;

/// Choosing a variable by its weight looks at them all, which a huge model cannot afford at each node.
const MOST_TO_WEIGH: usize = 2000;

/// A model counts as logical if at least one in this many of its variables is a flag.
const VARIABLES_PER_FLAG: usize = 10;

/// Whether to learn. A node then costs several times as much. That pays where failures have short
/// reasons, as in logic and in schedules, and seldom in plain arithmetic or where most leaves are solutions.
pub fn learns(solver: &Fd, instance: &Instance, options: &Options) -> bool {
    if options.learning || options.no_learning {
        return options.learning;
    }
    let open = || instance.variables().filter(|&var| solver.value(var).is_none());
    let flags = open().filter(|&var| solver.domain(var) == Domain::from(0..=1)).count();
    let is_logical = flags > 0 && flags * VARIABLES_PER_FLAG >= open().count();
    let wants_all = options.num_solutions.map_or(options.all_solutions, |count| count == 0);
    let lists_all = wants_all && instance.objective.is_none();
    !lists_all && (is_logical || instance.has_schedule || options.free_search)
}

pub fn search<'a>(
    solver: &'a mut Fd,
    instance: &Instance,
    options: &Options,
    found: Option<&Arc<Found>>,
    learns: bool,
) -> Search<'a, Fd> {
    let annotated = instance.plan.phases.iter().filter(|_| !options.free_search).cloned();
    let mut branchings = Vec::new();
    for Phase { variables, orders } in annotated.chain(default_phases(solver, instance, learns)) {
        let unbounded = variables.iter().copied().filter(|&var| is_unbounded(&solver.domain(var))).collect();
        let labelling =
            label(variables).variables(orders.0).values(orders.1).seed(options.random_seed as u64);
        branchings.push((Widening(unbounded), Distinct(labelling, found.cloned())));
    }
    let mut search = Search::new(solver).branch(WarmStart(instance.plan.warm_start.clone()));
    for (widening, labelling) in branchings {
        search = search.branch(widening).branch(labelling);
    }
    if learns {
        search = search.learn(Nogoods::new());
    }
    match instance.objective {
        Some((objective, true)) => search.maximize(Int::from(objective)),
        Some((objective, false)) => search.minimize(Int::from(objective)),
        None => search,
    }
}

/// What is printed comes first, so that solutions which print alike come together. The search
/// itself takes the objective, last and best first.
fn default_phases(solver: &Fd, instance: &Instance, learns: bool) -> Vec<Phase> {
    let is_objective = |var| instance.objective.is_some_and(|(objective, _)| solver.equal(var, objective));
    let mut groups =
        vec![instance.printed().collect(), instance.declared.clone(), instance.introduced.clone()];
    for variables in &mut groups {
        variables.retain(|&var| solver.value(var).is_none() && !is_objective(var));
    }
    if learns {
        return vec![Phase {
            variables: groups.concat(),
            orders: (VariableOrder::Activity, ValueOrder::BestSoFar),
        }];
    }
    let phase = |variables: Vec<_>| {
        let order =
            if variables.len() <= MOST_TO_WEIGH { VariableOrder::DomWdeg } else { VariableOrder::Given };
        Phase { variables, orders: (order, ValueOrder::Least) }
    };
    groups.into_iter().map(phase).collect()
}

/// Searches with as many of these values as fit together, and then with none. The two cases
/// overlap; the bound, or what has been found, keeps a solution from being printed twice.
#[derive(Clone)]
struct WarmStart(Vec<(Var<i64>, i64)>);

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
