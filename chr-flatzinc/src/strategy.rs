//! How to search: as the annotations say, and then on whatever they leave open.

use chr_fd::{Domain, Fd, Int, Model, ValueOrder, VariableOrder, label};
use chr_runtime::{Error, Var};
use chr_search::{Branching, Search};

use crate::Options;
use crate::instance::{Instance, Phase};

/// Choosing a variable by its weight looks at them all, which a huge model cannot afford at each node.
const MOST_TO_WEIGH: usize = 2000;

pub fn search<'a>(solver: &'a mut Fd, instance: &Instance, options: &Options) -> Search<'a, Fd> {
    let rest = |variables: Vec<Var<i64>>| {
        let order =
            if variables.len() <= MOST_TO_WEIGH { VariableOrder::DomWdeg } else { VariableOrder::Given };
        Phase { variables, orders: (order, ValueOrder::Least) }
    };
    // What is printed comes first, so that solutions which print alike come together. The search
    // itself takes the objective, last and best first.
    let printed = instance.outputs.iter().flat_map(|output| output.variables.iter().copied()).collect();
    let mut defaults = [printed, instance.declared.clone(), instance.introduced.clone()];
    for variables in &mut defaults {
        variables.retain(|&var| {
            solver.value(var).is_none()
                && instance.objective.is_none_or(|(objective, _)| !solver.equal(var, objective))
        });
    }
    let annotated = instance.phases.iter().filter(|_| !options.free_search).cloned();
    let phases = annotated.chain(defaults.map(rest)).map(|phase| {
        let unbounded =
            phase.variables.iter().copied().filter(|&var| is_unbounded(&solver.domain(var))).collect();
        (
            Widening(unbounded),
            label(phase.variables)
                .variables(phase.orders.0)
                .values(phase.orders.1)
                .seed(options.random_seed as u64),
        )
    });
    let phases: Vec<_> = phases.collect();
    let search = phases
        .into_iter()
        .fold(Search::new(solver), |search, (widening, labelling)| search.branch(widening).branch(labelling));
    match instance.objective {
        Some((objective, true)) => search.maximize(Int::from(objective)),
        Some((objective, false)) => search.minimize(Int::from(objective)),
        None => search,
    }
}

fn is_unbounded(domain: &Domain) -> bool {
    domain.single().is_none() && (domain.min() == i64::MIN || domain.max() == i64::MAX)
}

/// Gives unbounded variables bounds, small values first, and leaves out no `i64`.
#[derive(Clone)]
struct Widening(Vec<Var<i64>>);

impl Branching<Fd> for Widening {
    type Decision = (usize, Domain);

    fn branch(
        &mut self,
        solver: &Fd,
        last: Option<&Self::Decision>,
    ) -> Result<Option<Vec<Self::Decision>>, Error> {
        let position = (last.map_or(0, |last| last.0)..self.0.len())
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
