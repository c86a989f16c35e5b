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
    link: Link,
}

/// Who says that a limit holds: a propagator, with the positions that the two variables have in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub propagator: u32,
    pub ends: [usize; 2],
}

#[derive(Clone)]
pub struct Finding {
    /// How much a bound moves each time that propagation goes round the cycle, if there is one.
    pub loss_per_round: Option<u128>,
    pub links: Vec<Link>,
    pub steps: usize,
}

/// The limits that a propagator puts on a variable. `rank` tells which variables are equal.
pub fn limits<'a>(
    (propagator, instance): (u32, &Instance),
    x: Var<i64>,
    rank: &dyn Fn(Var<i64>) -> u64,
    view: &dyn Fn(Var<i64>) -> View<'a>,
) -> Vec<Limit> {
    let variables = instance.variables();
    let domains = Domains::of(variables.iter().map(|&var| (var, view(var).to_domain())));
    let positions = (0..variables.len()).filter(|&position| rank(variables[position]) == rank(x));
    let limits = positions.flat_map(|own| {
        let link = move |other| Link { propagator, ends: [own, other] };
        let differences = instance.propagator.differences(own, &domains).into_iter();
        differences.map(move |(other, offset)| Limit { other: variables[other], offset, link: link(other) })
    });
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
    // Each way that has been found, as its last link and the way before that.
    let mut ways: Vec<(Link, Option<usize>)> = Vec::new();
    // For each y so far, the least c with start ≤ y + c, and the way that shows it.
    let mut best = HashMap::<u64, (i128, Option<usize>)>::from([(rank(start), (0, None))]);
    let mut open = VecDeque::from([start]);
    while let Some(x) = open.pop_front().filter(|_| steps < most_steps) {
        let lists = limits_on(x);
        steps += lists.iter().map(|limits| 1 + limits.len()).sum::<usize>();
        for Limit { other, offset, link } in lists.concat() {
            let (so_far, way) = best[&rank(x)];
            let Some(total) = so_far.checked_add(offset) else { continue };
            if best.get(&rank(other)).is_some_and(|&(known, _)| known <= total) {
                continue;
            }
            if rank(other) == rank(start) {
                let steps_back = std::iter::successors(Some((link, way)), |(_, way)| Some(ways[(*way)?]));
                let links = steps_back.map(|(link, _)| link).collect();
                return Finding { loss_per_round: Some(total.unsigned_abs()), links, steps };
            }
            best.insert(rank(other), (total, Some(ways.len())));
            ways.push((link, way));
            open.push_back(other);
        }
    }
    Finding { loss_per_round: None, links: Vec::new(), steps }
}
