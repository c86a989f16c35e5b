//! The search for a cycle among inequalities.

use std::collections::VecDeque;

use chr_runtime::Var;
use hashbrown::HashMap;

use crate::propagators::{Domains, Instance};
use crate::values::View;

/// x ≤ `other` + `offset`, for some x.
#[derive(Clone, Copy)]
pub struct Limit {
    other: Var<i64>,
    offset: i128,
}

pub struct Finding {
    /// How much a bound moves each time that propagation goes round the cycle, if there is one.
    pub loss_per_round: Option<u128>,
    pub steps: usize,
}

/// The limits that a propagator puts on a variable. `rank` tells which variables are equal.
pub fn limits<'a>(
    instance: &Instance,
    x: Var<i64>,
    rank: &dyn Fn(Var<i64>) -> u64,
    view: &dyn Fn(Var<i64>) -> View<'a>,
) -> Vec<Limit> {
    let variables = instance.variables();
    let domains = Domains::of(variables.iter().map(|&var| (var, view(var).to_domain())));
    let positions = (0..variables.len()).filter(|&position| rank(variables[position]) == rank(x));
    let differences = positions.flat_map(|position| instance.propagator.differences(position, &domains));
    let limits = differences.map(|(position, offset)| Limit { other: variables[position], offset });
    limits.filter(|limit| view(limit.other).is_open()).collect()
}

/// Looks for inequalities that add up to `start` ≤ `start` - c, for a positive c. `limits_on` gives a list for
/// each propagator on a variable.
pub fn search(
    start: Var<i64>,
    most_steps: usize,
    rank: &dyn Fn(Var<i64>) -> u64,
    limits_on: &dyn Fn(Var<i64>) -> Vec<Vec<Limit>>,
) -> Finding {
    let mut steps = 0;
    // For each y so far, the least c with start ≤ y + c.
    let mut offsets = HashMap::<u64, i128>::from([(rank(start), 0)]);
    let mut open = VecDeque::from([start]);
    while let Some(x) = open.pop_front().filter(|_| steps < most_steps) {
        let lists = limits_on(x);
        steps += lists.iter().map(|limits| 1 + limits.len()).sum::<usize>();
        for Limit { other, offset } in lists.concat() {
            let Some(total) = offsets[&rank(x)].checked_add(offset) else { continue };
            if offsets.get(&rank(other)).is_none_or(|&known| total < known) {
                if rank(other) == rank(start) {
                    return Finding { loss_per_round: Some(total.unsigned_abs()), steps };
                }
                offsets.insert(rank(other), total);
                open.push_back(other);
            }
        }
    }
    Finding { loss_per_round: None, steps }
}
