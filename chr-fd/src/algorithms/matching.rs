//! `all_different` at domain strength, after Régin (1994), on bit sets.
//!
//! Match each variable to a value. From a value one can go to any other value of the variable that
//! holds it. A variable can then take just those values from which one reaches a free value, or
//! its own.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use crate::propagators::{Cost, Domains, Empty, Propagator, Reason, Status};
use crate::values::Domain;

/// Where the values span more than this for each variable, counting the holders of each would take too long.
const MOST_VALUES_EACH: u64 = 64;

#[derive(Debug)]
pub struct Matching;

/// A set of the numbers that stand for values.
trait Set: Clone {
    fn emptied(&self) -> Self;
    fn insert(&mut self, value: usize);
    fn contains(&self, value: usize) -> bool;
    fn add(&mut self, other: &Self);
    fn meets(&self, other: &Self) -> bool;
    fn first_outside(&self, other: &Self) -> Option<usize>;
}

impl Set for u64 {
    fn emptied(&self) -> Self {
        0
    }

    fn insert(&mut self, value: usize) {
        *self |= 1 << value;
    }

    fn contains(&self, value: usize) -> bool {
        self >> value & 1 == 1
    }

    fn add(&mut self, other: &Self) {
        *self |= other;
    }

    fn meets(&self, other: &Self) -> bool {
        self & other != 0
    }

    fn first_outside(&self, other: &Self) -> Option<usize> {
        (self & !other != 0).then(|| (self & !other).trailing_zeros() as usize)
    }
}

impl Set for Vec<u64> {
    fn emptied(&self) -> Self {
        vec![0; self.len()]
    }

    fn insert(&mut self, value: usize) {
        self[value / 64] |= 1 << (value % 64);
    }

    fn contains(&self, value: usize) -> bool {
        self[value / 64].contains(value % 64)
    }

    fn add(&mut self, other: &Self) {
        self.iter_mut().zip(other).for_each(|(word, more)| *word |= more);
    }

    fn meets(&self, other: &Self) -> bool {
        self.iter().zip(other).any(|(a, b)| a.meets(b))
    }

    fn first_outside(&self, other: &Self) -> Option<usize> {
        self.iter().zip(other).enumerate().find_map(|(word, (a, b))| Some(64 * word + a.first_outside(b)?))
    }
}

/// Inserts the numbers from `first` to `last`, a word at a time.
fn insert_all(set: &mut [u64], first: usize, last: usize) {
    for (place, word) in (first / 64..).zip(&mut set[first / 64..=last / 64]) {
        let (low, high) = (first.saturating_sub(64 * place), (last - 64 * place).min(63));
        *word |= (u64::MAX << low) & (u64::MAX >> (63 - high));
    }
}

struct Graph<'a, S> {
    /// The values of each variable.
    edges: &'a [S],
    /// The variable that holds each value in `taken`, and the value of each variable.
    holder: &'a mut [u32],
    held: Vec<usize>,
    taken: S,
}

impl<S: Set> Graph<'_, S> {
    /// Gives a variable a value, moving others along a path to a free one.
    fn augment(&mut self, start: usize) -> Result<(), Empty> {
        let (mut path, mut seen) = (smallvec::SmallVec::<usize, 16>::from([start]), self.taken.emptied());
        while let Some(&variable) = path.last() {
            if let Some(mut value) = self.edges[variable].first_outside(&self.taken) {
                self.taken.insert(value);
                for variable in path.into_iter().rev() {
                    self.holder[value] = variable as u32;
                    value = std::mem::replace(&mut self.held[variable], value);
                }
                return Ok(());
            }
            match self.edges[variable].first_outside(&seen) {
                Some(value) => {
                    seen.insert(value);
                    path.push(self.holder[value] as usize);
                }
                None => _ = path.pop(),
            }
        }
        Err(Empty)
    }

    /// Adds to `targets` the values of the variables in `open` that lead there, and takes those
    /// variables out of `open`, to the end of which they move. Returns how many are left.
    fn gather(&self, targets: &mut S, open: &mut [usize], eligible: impl Fn(usize) -> bool) -> usize {
        let (mut left, mut position, mut quiet) = (open.len(), 0, 0);
        while quiet < left {
            let variable = open[position];
            if eligible(self.held[variable]) && self.edges[variable].meets(targets) {
                targets.insert(self.held[variable]);
                (left, quiet) = (left - 1, 0);
                open.swap(position, left);
            } else {
                (position, quiet) = (position + 1, quiet + 1);
            }
            position = if position >= left { 0 } else { position };
        }
        left
    }
}

/// Reports the values that each variable can take, where those may be fewer than it has. Returns
/// the values that these variables need for themselves.
fn filter<S: Set>(
    edges: &[S],
    holder: &mut [u32],
    none: S,
    mut report: impl FnMut(usize, &S) -> Result<(), Empty>,
) -> Result<S, Empty> {
    let mut graph = Graph { edges, holder, held: vec![0; edges.len()], taken: none.clone() };
    (0..edges.len()).try_for_each(|variable| graph.augment(variable))?;
    let (mut loose, mut needed) = (none.clone(), none.clone());
    let mut known = graph.taken.clone();
    while let Some(free) = edges.iter().find_map(|values| values.first_outside(&known)) {
        known.insert(free);
        loose.insert(free);
    }
    let mut open: Vec<usize> = (0..edges.len()).collect();
    let (mut component, mut left) = (loose.clone(), graph.gather(&mut loose, &mut open, |_| true));
    component.add(&loose);
    loop {
        for variable in
            open.drain(left..).filter(|&variable| edges[variable].first_outside(&component).is_some())
        {
            report(variable, &component)?;
        }
        let Some(&pivot) = open.first() else { return Ok(needed) };
        let (mut ahead, mut expanded) = (edges[pivot].clone(), needed.clone());
        while let Some(value) = ahead.first_outside(&expanded) {
            expanded.insert(value);
            ahead.add(&edges[graph.holder[value] as usize]);
        }
        component = none.clone();
        component.insert(graph.held[pivot]);
        left = graph.gather(&mut component, &mut open, |value| ahead.contains(value));
        needed.add(&component);
    }
}

/// Matches the variables one by one, with `last` at the end. If one finds no value, returns all that its
/// search has met, and their values.
fn overfull(domains: &[Domain], last: Option<usize>) -> Option<(Vec<usize>, Domain)> {
    let mut holders = HashMap::<i64, usize>::new();
    let mut held = vec![None; domains.len()];
    let others = (0..domains.len()).filter(|&position| Some(position) != last);
    for start in others.chain(last) {
        // The variable from which each value was reached.
        let mut reached = HashMap::<i64, usize>::new();
        let mut met = vec![start];
        let mut next = 0;
        let mut free = None;
        while free.is_none() {
            let Some(&variable) = met.get(next) else { return Some((met, reached.into_keys().collect())) };
            next += 1;
            for value in domains[variable].values() {
                if let Entry::Vacant(entry) = reached.entry(value) {
                    entry.insert(variable);
                    let Some(&holder) = holders.get(&value) else {
                        free = Some(value);
                        break;
                    };
                    met.push(holder);
                }
            }
        }
        while let Some(value) = free {
            holders.insert(value, reached[&value]);
            free = held[reached[&value]].replace(value);
        }
    }
    None
}

/// Whether there are so many pairs of a variable and a value that each is part of a matching.
///
/// Only some k variables with no more than k values between them can rule a pair out. Then k is no less than the
/// smallest domain, and any other value is left to the other variables alone.
fn is_dense(domains: &[&Domain], min: i64, max: i64) -> bool {
    let variables = domains.len() as u64;
    if max.abs_diff(min) > MOST_VALUES_EACH * variables {
        return false;
    }
    // At each value, how many more domains have it than have the one before.
    let mut steps = vec![0_i64; max.abs_diff(min) as usize + 2];
    for range in domains.iter().flat_map(|domain| domain.ranges()) {
        steps[range.start().abs_diff(min) as usize] += 1;
        steps[range.end().abs_diff(min) as usize + 1] -= 1;
    }
    let (mut holders, mut values, mut fewest_holders) = (0, 0, variables);
    for step in steps {
        holders += step;
        if holders > 0 {
            values += 1;
            fewest_holders = fewest_holders.min(holders as u64);
        }
    }
    values >= variables && domains.iter().all(|domain| domain.size() + fewest_holders > variables)
}

impl Propagator for Matching {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        // The rules have taken each fixed value from the others.
        let mut open: Vec<usize> = Vec::with_capacity(domains.len());
        open.extend((0..domains.len()).filter(|&position| domains[position].single().is_none()));
        let (min, max) = open.iter().fold((i64::MAX, i64::MIN), |(min, max), &it| {
            (min.min(domains[it].min()), max.max(domains[it].max()))
        });
        if open.len() < 2 {
            return Ok(Status::Entailed);
        }
        if max.abs_diff(min) < 64 {
            let edges: Vec<u64> = open.iter().map(|&position| domains[position].window(min) as u64).collect();
            filter(&edges, &mut [0; 64], 0, |variable, allowed| {
                domains.intersect(open[variable], &Domain::from_bits(min, (*allowed).into()))
            })?;
            return Ok(Status::Stable);
        }
        if is_dense(&Vec::from_iter(open.iter().map(|&position| &domains[position])), min, max) {
            return Ok(Status::Stable);
        }
        // A variable with more values than there are variables always finds one, so it stays out.
        let (small, large): (Vec<usize>, Vec<usize>) =
            open.iter().partition(|&&position| domains[position].size() <= open.len() as u64);
        let values: Vec<i64> = small
            .iter()
            .flat_map(|&position| domains[position].ranges())
            .collect::<Domain>()
            .values()
            .collect();
        let none = vec![0_u64; values.len().div_ceil(64)];
        let numbered = |&position: &usize| {
            let mut set = none.clone();
            for range in domains[position].ranges() {
                let number = |value: &i64| values.partition_point(|other| other < value);
                insert_all(&mut set, number(range.start()), number(range.end()));
            }
            set
        };
        let domain = |set: &Vec<u64>| {
            Domain::from_iter(
                (0..values.len()).filter(|&number| Set::contains(set, number)).map(|number| values[number]),
            )
        };
        let edges: Vec<_> = small.iter().map(numbered).collect();
        let needed = filter(&edges, &mut vec![0; values.len()], none, |variable, allowed| {
            domains.intersect(small[variable], &domain(allowed))
        })?;
        let others = domain(&needed).complement();
        large
            .into_iter()
            .try_for_each(|position| domains.intersect(position, &others))
            .map(|()| Status::Stable)
    }

    /// Some variables have fewer values between them than they are.
    fn explain(&self, reason: &mut Reason<'_>) {
        let domains: Vec<Domain> = (0..reason.variables()).map(|position| reason.domain(position)).collect();
        let Some((variables, values)) = overfull(&domains, reason.suspect()) else {
            return reason.add_all_domains();
        };
        variables.into_iter().for_each(|position| reason.within(position, &values));
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}

#[cfg(test)]
mod tests {
    use super::{Domain, filter, is_dense};

    #[test]
    fn matching_removes_nothing_from_domains_that_count_as_dense() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut dense = 0;
        for _ in 0..5000 {
            let edges =
                Vec::from_iter((0..random.usize(2..7)).map(|_| random.u64(1..64) | random.u64(1..64)));
            let domains = Vec::from_iter(edges.iter().map(|&bits| Domain::from_bits(0, bits.into())));
            if is_dense(&Vec::from_iter(&domains), 0, 5) {
                dense += 1;
                let filtered = filter(&edges, &mut [0; 64], 0, |variable, allowed| {
                    assert_eq!(edges[variable] & !allowed, 0, "{domains:?}");
                    Ok(())
                });
                assert!(filtered.is_ok(), "{domains:?}");
            }
        }
        assert!((1000..4500).contains(&dense), "{dense}");
    }
}
