//! How to search: whether to learn and to restart, which variables to decide, and which neighbourhoods to visit.

use std::sync::Arc;

use chr_fd::{Domain, Fd, Int, Model, Nogoods, Relax, ValueOrder, VariableOrder, label};
use chr_runtime::{Error, Var};
use chr_search::Search;

use crate::Options;
use crate::branchings::{Sometimes, WarmStart, Widening, is_unbounded};
use crate::distinct::{Distinct, Found};
use crate::instance::{Instance, Phase, RestartPolicy};
use crate::objective::bound_by_cores;
use crate::orders::order_flags;

/// Choosing a variable by its weight looks at them all, which a huge model cannot afford at each node.
const MOST_TO_WEIGH: usize = 2000;
/// A model counts as logical if at least one in this many of its variables is a flag.
const VARIABLES_PER_FLAG: usize = 10;
/// A free search follows the annotations in one run of so many.
const RUNS_PER_ANNOTATED: u64 = 4;
const FREE_RESTARTS: RestartPolicy = RestartPolicy::Luby(100);

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Learning {
    #[default]
    No,
    /// Only if the first nogoods are short.
    OnTrial,
    /// Unless each of the first nogoods has every decision in it.
    Yes,
}

impl Learning {
    /// Whether to learn. A node then costs several times as much. That pays where failures have short
    /// reasons, as in logic and in schedules, and seldom in plain arithmetic or where most leaves are solutions.
    pub fn choose(solver: &Fd, instance: &Instance, options: &Options) -> Self {
        let open = || instance.variables().filter(|&var| solver.value(var).is_none());
        let flags = open().filter(|&var| solver.domain(var) == Domain::from(0..=1)).count();
        let is_logical = flags > 0 && flags * VARIABLES_PER_FLAG >= open().count();
        let lists_all = instance.objective.is_none() && options.wanted(instance) == u64::MAX;
        if options.learning {
            Self::Yes
        } else if options.no_learning || lists_all {
            Self::No
        } else if is_logical || instance.has_schedule || options.free_search {
            Self::Yes
        } else if instance.plan.phases.is_empty() {
            Self::No
        } else {
            Self::OnTrial
        }
    }
}

/// What all the threads of a search have in common.
pub struct Strategy {
    pub learning: Learning,
    /// The search need not follow the annotations.
    is_free: bool,
    restarts: Option<RestartPolicy>,
    /// Each thread searches the whole tree in its own way. Otherwise they divide the tree.
    pub races: bool,
    annotated: Vec<Stage>,
    default: Vec<Stage>,
    seed: u64,
}

/// A phase, after the branching that gives its variables bounds.
type Stage = (Widening, Phase);

impl Strategy {
    /// It may add variables to the solver, and then find that there is no solution.
    pub fn new(solver: &mut Fd, instance: &Instance, options: &Options) -> Result<Self, Error> {
        let learning = instance.learning;
        let learns = learning == Learning::Yes;
        let enumerates = instance.objective.is_none() && options.wanted(instance) > 1;
        let is_free = options.free_search || (learns && instance.plan.phases.is_empty());
        let free_restarts = is_free.then_some(FREE_RESTARTS);
        let restarts = instance.plan.restarts.filter(|_| !options.free_search).or(free_restarts);
        if learns {
            bound_by_cores(solver, instance, is_free)?;
        }
        let orders_tasks = (is_free || instance.plan.phases.is_empty()) && !enumerates;
        let orders = if orders_tasks { order_flags(solver, &instance.resources)? } else { Vec::new() };
        let stage = |phase: Phase| {
            let unbounded = phase.variables.iter().filter(|&&var| is_unbounded(&solver.domain(var)));
            (Widening(unbounded.copied().collect()), phase)
        };
        let has_neighbourhoods = instance.objective.is_some() && (is_free || instance.plan.relaxed.is_some());
        let annotated = instance.plan.phases.iter().filter(|_| learns || !is_free);
        Ok(Self {
            learning,
            is_free,
            // With no nogoods, each restart would walk again all that has no further solution.
            restarts: restarts.filter(|_| learns || !enumerates),
            races: options.parallel != 1 && !enumerates && (learns || has_neighbourhoods),
            annotated: annotated.cloned().map(stage).collect(),
            default: default_phases(solver, instance, orders, learns).into_iter().map(stage).collect(),
            seed: options.random_seed as u64,
        })
    }

    /// In a race, a thread that searches freely restarts even if the first does not.
    pub fn restarts(&self, thread: usize) -> Option<RestartPolicy> {
        let sooner_or_later = RestartPolicy::Luby(25 << (thread % 4));
        if thread > 0 && self.learning == Learning::Yes { Some(sooner_or_later) } else { self.restarts }
    }

    /// A search with all but its branchings and its restarts.
    pub fn search<'a>(&self, solver: &'a mut Fd, instance: &Instance) -> Search<'a, Fd> {
        let neighbourhoods = self.neighbourhoods(solver, instance);
        let mut search = neighbourhoods.into_iter().fold(Search::new(solver), Search::improve);
        search = match self.learning {
            Learning::No => search,
            Learning::OnTrial => search.learn(Nogoods::on_trial(70)),
            Learning::Yes => search.learn(Nogoods::on_trial(100)),
        };
        match instance.objective {
            Some((objective, true)) => search.maximize(Int::from(objective)),
            Some((objective, false)) => search.minimize(Int::from(objective)),
            None => search,
        }
    }

    /// Adds the branchings and the restarts of one thread. In a race, each has another seed, and all but the
    /// first search freely.
    pub fn complete<'a>(
        &self,
        search: Search<'a, Fd>,
        thread: usize,
        instance: &Instance,
        found: Option<&Arc<Found>>,
    ) -> Search<'a, Fd> {
        let period = match thread {
            0 if !self.is_free => 1,
            _ if self.learning != Learning::Yes => 1,
            _ => RUNS_PER_ANNOTATED + 3 * thread as u64,
        };
        let annotated = self.annotated.iter().map(|phase| (phase, period));
        let phases = annotated.chain(self.default.iter().map(|phase| (phase, 1)));
        let mut search = search.branch(WarmStart(instance.plan.warm_start.clone()));
        for ((widening, Phase { variables, orders }), period) in phases {
            let seed = self.seed.wrapping_add(thread as u64);
            let labelling = label(variables.clone()).variables(orders.0).values(orders.1).seed(seed);
            search = search.branch(widening.clone());
            search = search.branch(Sometimes::new(Distinct(labelling, found.cloned()), period));
        }
        match self.restarts(thread) {
            Some(policy) => search.explore(policy.exploration()),
            None => search,
        }
    }

    fn neighbourhoods(&self, solver: &Fd, instance: &Instance) -> Vec<Relax> {
        let Some((objective, _)) = instance.objective else { return Vec::new() };
        let asked = instance.plan.relaxed.iter();
        let asked =
            asked.map(|(variables, percent)| Relax::at_random(variables.clone()).keep_percent(*percent));
        let mut neighbourhoods: Vec<Relax> = asked.collect();
        if self.is_free {
            let annotated = instance.plan.phases.iter().flat_map(|phase| phase.variables.iter().copied());
            let mut decided: Vec<_> = annotated.collect();
            let is_open = |&var: &Var<i64>| solver.value(var).is_none() && !solver.equal(var, objective);
            decided.retain(is_open);
            if decided.is_empty() {
                decided = instance.declared.iter().copied().filter(is_open).collect();
            }
            let manners = [Relax::at_random, Relax::by_position, Relax::by_value];
            neighbourhoods.extend(manners.map(|manner| manner(decided.clone())));
        }
        neighbourhoods
    }
}

/// After the `orders` of tasks comes what is printed, so that solutions which print alike come together. The search
/// itself takes the objective, last and best first.
fn default_phases(solver: &Fd, instance: &Instance, orders: Vec<Var<i64>>, learns: bool) -> Vec<Phase> {
    let is_objective = |var| instance.objective.is_some_and(|(objective, _)| solver.equal(var, objective));
    let mut groups =
        vec![orders, instance.printed().collect(), instance.declared.clone(), instance.introduced.clone()];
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
