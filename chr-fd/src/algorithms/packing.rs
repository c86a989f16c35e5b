//! Rectangles in the plane.

use smallvec::SmallVec;

use crate::propagators::{Cost, Domains, Empty, Event, Propagator, Reason, Status};
use crate::values::Domain;

/// For each rectangle: x, width, y and height.
#[derive(Debug)]
pub struct NoOverlap;

/// A rectangle along one axis, at its least size.
struct Extent {
    /// The position of its start. That of its size is the next.
    position: usize,
    earliest_end: i128,
    latest_start: i128,
}

impl Extent {
    fn of(position: usize, domains: &Domains) -> Self {
        let (earliest, latest_start) = domains.bounds(position);
        Self { position, earliest_end: earliest + domains.bounds(position + 1).0, latest_start }
    }

    #[inline]
    fn can_precede(&self, other: &Self) -> bool {
        self.earliest_end <= other.latest_start
    }

    #[inline]
    fn must_overlap(&self, other: &Self) -> bool {
        !self.can_precede(other) && !other.can_precede(self)
    }

    fn keep_apart(&self, other: &Self, domains: &mut Domains) -> Result<(), Empty> {
        match (self.can_precede(other), other.can_precede(self)) {
            (true, false) => self.precede(other, domains),
            (false, true) => other.precede(self, domains),
            _ => self.avoid(other, domains).and_then(|()| other.avoid(self, domains)),
        }
    }

    fn precede(&self, other: &Self, domains: &mut Domains) -> Result<(), Empty> {
        let (start, size) = (domains.bounds(self.position), domains.bounds(self.position + 1));
        if start.1 + size.1 > other.latest_start {
            domains.at_most(self.position, other.latest_start - size.0)?;
            domains.at_most(self.position + 1, other.latest_start - start.0)?;
        }
        domains.at_least(other.position, self.earliest_end)
    }

    /// Removes the starts from which it could come neither before the other nor after it.
    fn avoid(&self, other: &Self, domains: &mut Domains) -> Result<(), Empty> {
        let first = other.latest_start - domains.bounds(self.position + 1).0 + 1;
        match (i64::try_from(first), i64::try_from(other.earliest_end - 1)) {
            (Ok(first), Ok(last)) if first <= last => {
                domains.keep(self.position, domains[self.position].difference(&Domain::between(first, last)))
            }
            _ => Ok(()),
        }
    }
}

/// How two rectangles can lie apart: the first ends before the second starts, along x or along y.
fn ways(a: usize, b: usize) -> [(usize, usize); 4] {
    [(a, b), (b, a), (a + 2, b + 2), (b + 2, a + 2)]
}

impl Propagator for NoOverlap {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let has_area = |&x: &usize| domains[x + 1].min() > 0 && domains[x + 3].min() > 0;
        let is_fixed = |x: usize| (x..x + 4).all(|position| domains[position].single().is_some());
        let solid = (0..domains.len()).step_by(4).filter(has_area);
        let solid: SmallVec<_, 16> =
            solid.map(|x| ([Extent::of(x, domains), Extent::of(x + 2, domains)], is_fixed(x))).collect();
        for (count, (a, a_is_fixed)) in solid.iter().enumerate() {
            for (b, b_is_fixed) in &solid[..count] {
                let axis = match (a[0].must_overlap(&b[0]), a[1].must_overlap(&b[1])) {
                    (false, false) => continue,
                    (true, true) => return Err(Empty),
                    (is_across, _) => usize::from(is_across),
                };
                if !a_is_fixed || !b_is_fixed {
                    a[axis].keep_apart(&b[axis], domains)?;
                }
            }
        }
        Ok(domains.unless_done(Status::Active))
    }

    /// Two rectangles have no way left to lie apart.
    fn explain(&self, reason: &mut Reason<'_>) {
        let size = |reason: &Reason<'_>, start: usize| reason.bounds(start + 1).0;
        let is_closed = |(first, second): (usize, usize)| {
            size(reason, first) > 0 && reason.bounds(first).0 + size(reason, first) > reason.bounds(second).1
        };
        let all = || (0..reason.variables()).step_by(4);
        let suspects = reason.suspect().map(|position| position / 4 * 4).into_iter().chain(all());
        let mut pairs = suspects.flat_map(|a| all().filter(move |&b| a != b).map(move |b| ways(a, b)));
        let Some(ways) = pairs.find(|ways| ways.iter().copied().all(is_closed)) else {
            return reason.add_all_bounds();
        };
        for (first, second) in ways {
            let size = size(reason, first);
            reason.at_least(first + 1, size);
            reason.apart(second, first, 1 - size);
        }
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
