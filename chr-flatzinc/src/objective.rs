//! The objective as a weighted sum, and its bound by cores.

use chr_fd::{Fd, Model, Relation, find_cores};
use chr_runtime::{Error, Var};
use hashbrown::HashMap;

use crate::branchings::is_unbounded;
use crate::instance::Instance;
use crate::scope::number;

/// The search for cores may take so many nodes, and so many nodes times variables.
const MOST_NODES: u64 = 10_000;
const MOST_WORK: u64 = 5_000_000;
/// With fewer terms than this, the bounds of a sum already say much.
const FEWEST_TERMS: usize = 8;
/// How many sums within sums are opened.
const DEEPEST: u32 = 3;

#[derive(Clone, Default)]
pub struct Sum {
    pub terms: Vec<(i64, Var<i64>)>,
    pub constant: i64,
}

/// The sums by which a file defines its variables.
#[derive(Default)]
pub struct Definitions(HashMap<u32, Sum>);

impl Definitions {
    /// Notes that the terms add up to `total`. That defines a variable whose factor is 1 or -1.
    pub fn add(&mut self, defined: Var<i64>, mut terms: Vec<(i64, Var<i64>)>, total: i64) -> Option<()> {
        let is_defined =
            |&(factor, var): &(i64, Var<i64>)| factor.unsigned_abs() == 1 && number(var) == number(defined);
        let (sign, _) = terms.swap_remove(terms.iter().position(is_defined)?);
        let terms = terms.into_iter().map(|(factor, var)| Some((factor.checked_mul(-sign)?, var)));
        let sum = Sum { terms: terms.collect::<Option<_>>()?, constant: total.checked_mul(sign)? };
        self.0.insert(number(defined), sum);
        Some(())
    }

    /// Adds a term to a sum, by the definition of its variable if that has one. `None` is an overflow.
    fn expand(&self, (factor, var): (i64, Var<i64>), depth: u32, sum: &mut Sum) -> Option<()> {
        let Some(definition) = self.0.get(&number(var)).filter(|_| depth < DEEPEST) else {
            sum.terms.push((factor, var));
            return Some(());
        };
        sum.constant = sum.constant.checked_add(factor.checked_mul(definition.constant)?)?;
        let mut terms = definition.terms.iter();
        terms.try_for_each(|&(inner, var)| self.expand((factor.checked_mul(inner)?, var), depth + 1, sum))
    }
}

/// Tightens the bound of the objective, if that is a long sum. If the bound can be reached, a free search demands
/// that. Any other gives the solutions on the way there, as the model's annotation asks.
pub fn bound_by_cores(solver: &mut Fd, instance: &Instance, is_free: bool) -> Result<(), Error> {
    let Some((objective, is_maximised)) = instance.objective else { return Ok(()) };
    let sign = if is_maximised { -1 } else { 1 };
    let mut cost = Sum::default();
    let is_long = instance.definitions.expand((sign, objective), 0, &mut cost).is_some()
        && cost.terms.len() >= FEWEST_TERMS;
    let weight: u128 = cost.terms.iter().map(|(factor, _)| u128::from(factor.unsigned_abs())).sum();
    let has_unbounded = instance.unbounded.iter().any(|&var| is_unbounded(&solver.domain(var)));
    let Some(total) = cost.constant.checked_neg().filter(|_| is_long && weight < 1 << 62 && !has_unbounded)
    else {
        return Ok(());
    };

    let variables = Vec::from_iter(instance.variables().filter(|&var| solver.value(var).is_none()));
    let nodes = MOST_NODES.min(MOST_WORK / variables.len().max(1) as u64);
    let cores = find_cores(solver, &cost.terms, &variables, nodes)?;
    solver.linear([&cores.terms[..], &[(-sign, objective)]].concat(), Relation::Eq, total)?;
    if cores.is_least_reached && is_free {
        let values = solver.domain(objective);
        solver.assign(objective, if is_maximised { values.max() } else { values.min() })?;
    }
    Ok(())
}
