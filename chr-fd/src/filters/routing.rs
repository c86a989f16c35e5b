//! Permutations. The rules keep these variables within the positions, and different.

use crate::{Cost, Domains, Empty, Propagator, Status};

/// The successor of each position.
#[derive(Debug)]
pub struct Circuit;

/// Whether all positions can be reached from the first.
fn connects(neighbours: &[Vec<usize>]) -> bool {
    let (mut seen, mut open) = (vec![false; neighbours.len()], vec![0]);
    while let Some(position) = open.pop() {
        open.extend(neighbours[position].iter().filter(|&&next| !std::mem::replace(&mut seen[next], true)));
    }
    !seen.contains(&false)
}

impl Propagator for Circuit {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let length = domains.len();
        let (mut forward, mut backward) = (vec![Vec::new(); length], vec![Vec::new(); length]);
        for (from, to) in
            (0..length).flat_map(|from| domains[from].values().map(move |to| (from, to as usize)))
        {
            forward[from].push(to);
            backward[to].push(from);
        }
        if length > 0 && !(connects(&forward) && connects(&backward)) {
            return Err(Empty);
        }
        // A path of fixed steps may not close on itself before it has been everywhere.
        let next = |&position: &usize| (forward[position].len() == 1).then(|| forward[position][0]);
        for first in (0..length).filter(|&first| backward[first].iter().all(|from| next(from).is_none())) {
            if let Some((steps, last)) =
                std::iter::successors(Some(first), next).take(length).enumerate().last()
                && steps + 1 < length
            {
                domains.remove(last, first as i64)?;
            }
        }
        Ok(domains.unless_done(Status::Active))
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}

/// A permutation, and then its inverse.
#[derive(Debug)]
pub struct Inverse;

impl Propagator for Inverse {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let length = domains.len() / 2;
        for (this, other) in [(0, length), (length, 0)] {
            for position in 0..length {
                let domain = &domains[this + position];
                let mutual = domain.subset(
                    domain
                        .values()
                        .filter(|&value| domains[other + value as usize].contains(position as i64)),
                );
                domains.intersect(this + position, &mutual)?;
            }
        }
        Ok(domains.unless_done(Status::Stable))
    }
}

/// The start and duration of each task, and then the successors, with these set-up times.
#[derive(Debug)]
pub struct Setups(pub Vec<Vec<i64>>);

impl Propagator for Setups {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let tasks = self.0.len();
        let (start, duration, next) =
            (|task: usize| 2 * task, |task: usize| 2 * task + 1, |task: usize| 2 * tasks + task);
        let gap = |domains: &Domains, from: usize, to: usize| {
            domains.bounds(duration(from)).0 + i128::from(self.0[from][to])
        };
        for task in 0..tasks {
            // How late it can start for each successor; the end of the sequence sets no limit.
            let latest = |to: i64| {
                if to as usize == tasks {
                    i128::MAX
                } else {
                    domains.bounds(start(to as usize)).1 - gap(domains, task, to as usize)
                }
            };
            let options = &domains[next(task)];
            let options =
                options.subset(options.values().filter(|&to| latest(to) >= domains.bounds(start(task)).0));
            let latest = options.values().map(latest).max().ok_or(Empty)?;
            domains.intersect(next(task), &options)?;
            domains.at_most(start(task), latest)?;

            let before = (0..=tasks).filter(|&from| domains[next(from)].contains(task as i64));
            let earliest = before.map(|from| {
                if from == tasks {
                    i128::MIN
                } else {
                    domains.bounds(start(from)).0 + gap(domains, from, task)
                }
            });
            domains.at_least(start(task), earliest.min().ok_or(Empty)?)?;
        }
        Ok(domains.unless_done(Status::Active))
    }
}
