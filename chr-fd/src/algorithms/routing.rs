//! Permutations. The rules keep these variables within the positions, and different.

use smallvec::SmallVec;

use crate::propagators::{Cost, Domains, Empty, Propagator, Reason, Status};
use crate::values::Domain;

/// The successor of each position.
#[derive(Debug)]
pub struct Circuit;

/// Some positions, but not all, that lead only to each other. It finds them in a depth-first walk from `root`.
fn closed_part<'a>(
    length: usize,
    successors: impl Fn(usize) -> &'a Domain,
    root: usize,
) -> Option<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    let mut ranks = SmallVec::<usize, 64>::from_elem(UNSEEN, length);
    let ranks = &mut ranks[..];
    let seen_since = |first: usize, ranks: &[usize]| {
        Vec::from_iter((0..length).filter(|&position| (first..UNSEEN).contains(&ranks[position])))
    };
    // Each position on the way, with its successors and the least rank that they have led back to.
    let mut path = Vec::with_capacity(length);
    let mut seen = 1;
    ranks[root] = 0;
    path.push((root, successors(root).values(), 0));
    while let Some((position, rest, lowest)) = path.last_mut() {
        let unseen = rest.find(|&next| {
            *lowest = ranks[next as usize].min(*lowest);
            ranks[next as usize] == UNSEEN
        });
        if let Some(next) = unseen {
            ranks[next as usize] = seen;
            path.push((next as usize, successors(next as usize).values(), seen));
            seen += 1;
            continue;
        }
        let (rank, lowest) = (ranks[*position], *lowest);
        path.pop();
        match path.last_mut() {
            Some(_) if lowest == rank => return Some(seen_since(rank, ranks)),
            Some((.., outer)) => *outer = lowest.min(*outer),
            None => {}
        }
    }
    (seen < length).then(|| seen_since(0, ranks))
}

/// Whether each open position can go on to more than half of the paths of fixed steps.
///
/// If some paths are closed in themselves, `all_different` closes the others too. One of the two parts has at most
/// half of the paths, so there is no such part here.
fn is_dense(domains: &Domains, paths: usize) -> bool {
    domains.iter().map(Domain::size).all(|size| size == 1 || size > paths as u64 / 2)
}

impl Propagator for Circuit {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let length = domains.len();
        let steps: Vec<Option<usize>> =
            domains.iter().map(|next| next.single().map(|it| it as usize)).collect();
        let mut is_first = vec![true; length];
        steps.iter().flatten().for_each(|&next| is_first[next] = false);

        // A path of fixed steps may not close on itself before it has been everywhere.
        let (mut paths, mut on_paths) = (0, 0);
        for first in (0..length).filter(|&first| is_first[first]) {
            let path = std::iter::successors(Some(first), |&position| steps[position]).take(length);
            let (count, last) = path.fold((0, first), |(count, _), position| (count + 1, position));
            if count < length {
                domains.remove(last, first as i64)?;
            }
            paths += 1;
            on_paths += count;
        }

        let needs_walk = on_paths != length || !is_dense(domains, paths);
        if needs_walk && closed_part(length, |position| &domains[position], 0).is_some() {
            return Err(Empty);
        }
        Ok(domains.unless_done(Status::Active))
    }

    /// Some positions have no way out.
    fn explain(&self, reason: &mut Reason<'_>) {
        let length = reason.variables();
        let domains = Vec::from_iter((0..length).map(|it| reason.domain(it).clamped(0, length as i64 - 1)));
        let root = reason.suspect().unwrap_or(0);
        let Some(part) = closed_part(length, |position| &domains[position], root) else {
            return reason.add_all_domains();
        };
        let inside: Domain = part.iter().map(|&position| position as i64).collect();
        for position in part {
            match reason.single(position) {
                Some(_) => reason.add_bounds(position),
                None => reason.within(position, &inside),
            }
        }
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
