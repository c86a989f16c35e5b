//! Permutations. The rules keep these variables within the positions, and different.

use smallvec::SmallVec;

use crate::propagators::{Cost, Domains, Empty, Propagator, Reason, Status};
use crate::values::Domain;

/// The successor of each position.
#[derive(Debug)]
pub struct Circuit;

/// Whether each position leads to every other: no part of a depth-first walk is closed in itself.
fn connects(domains: &Domains) -> bool {
    const UNSEEN: usize = usize::MAX;
    let mut ranks = SmallVec::<[usize; 64]>::from_elem(UNSEEN, domains.len());
    let ranks = &mut ranks[..];
    // Each position on the way, with its successors and the least rank that they have led back to.
    let mut path = Vec::with_capacity(domains.len());
    let mut seen = 1;
    ranks[0] = 0;
    path.push((0, domains[0].values(), 0));
    while let Some((position, successors, lowest)) = path.last_mut() {
        let unseen = successors.find(|&next| {
            *lowest = ranks[next as usize].min(*lowest);
            ranks[next as usize] == UNSEEN
        });
        if let Some(next) = unseen {
            ranks[next as usize] = seen;
            path.push((next as usize, domains[next as usize].values(), seen));
            seen += 1;
            continue;
        }
        let (rank, lowest) = (ranks[*position], *lowest);
        path.pop();
        match path.last_mut() {
            Some(_) if lowest == rank => return false,
            Some((.., outer)) => *outer = lowest.min(*outer),
            None => {}
        }
    }
    seen == domains.len()
}

impl Propagator for Circuit {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let length = domains.len();
        if length > 0 && !connects(domains) {
            return Err(Empty);
        }
        // A path of fixed steps may not close on itself before it has been everywhere.
        let steps: Vec<Option<usize>> =
            domains.iter().map(|next| next.single().map(|it| it as usize)).collect();
        let mut is_first = vec![true; length];
        steps.iter().flatten().for_each(|&next| is_first[next] = false);
        for first in (0..length).filter(|&first| is_first[first]) {
            let path = std::iter::successors(Some(first), |&position| steps[position]).take(length);
            if let Some((count, last)) = path.enumerate().last()
                && count + 1 < length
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

/// Turns the rows of a square of bits into its columns, by swapping ever smaller blocks.
fn transpose(rows: &mut [u64; 64]) {
    let mut left_halves = u64::MAX >> 32;
    for size in [32, 16, 8, 4, 2, 1] {
        for upper in (0..64).filter(|row| row & size == 0) {
            let differing = (rows[upper] >> size ^ rows[upper + size]) & left_halves;
            rows[upper] ^= differing << size;
            rows[upper + size] ^= differing;
        }
        left_halves ^= left_halves << (size / 2);
    }
}

/// [`Inverse`], where a domain fits in a word.
fn invert_few(domains: &mut Domains) -> Result<(), Empty> {
    let length = domains.len() / 2;
    let mut pairs = [0; 64];
    for (row, values) in pairs.iter_mut().zip(domains.iter().skip(length)) {
        *row = values.window(0) as u64;
    }
    for side in [0, length] {
        transpose(&mut pairs);
        for (position, row) in (side..).zip(&mut pairs[..length]) {
            let values = domains[position].window(0) as u64;
            *row &= values;
            if *row != values {
                domains.keep(position, Domain::from_bits(0, (*row).into()))?;
            }
        }
    }
    Ok(())
}

impl Propagator for Inverse {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let length = domains.len() / 2;
        if length <= 64 {
            return invert_few(domains).map(|()| domains.unless_done(Status::Stable));
        }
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

    /// No value of the suspect leads back to it.
    fn explain(&self, reason: &mut Reason<'_>) {
        let length = reason.variables() / 2;
        let Some(suspect) = reason.suspect() else { return reason.add_all_domains() };
        let (position, other) = ((suspect % length) as i64, if suspect < length { length } else { 0 });
        let values = reason.domain(suspect).clamped(0, length as i64 - 1);
        if values.values().any(|value| reason.contains(other + value as usize, position)) {
            return reason.add_all_domains();
        }
        reason.add_domain(suspect);
        values.values().for_each(|value| reason.lacks(other + value as usize, position));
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
