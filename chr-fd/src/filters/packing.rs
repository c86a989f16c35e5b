//! Rectangles in the plane.

use crate::{Cost, Domains, Empty, Event, Propagator, Status};

/// For each rectangle: x, width, y and height.
#[derive(Debug)]
pub struct NoOverlap;

impl Propagator for NoOverlap {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let has_area = |&x: &usize| domains[x + 1].min() > 0 && domains[x + 3].min() > 0;
        let solid: Vec<usize> = (0..domains.len()).step_by(4).filter(has_area).collect();
        for (count, &a) in solid.iter().enumerate() {
            for &b in &solid[..count] {
                // The first of a way ends before the second starts, along x or along y.
                let ways = [(a, b), (b, a), (a + 2, b + 2), (b + 2, a + 2)];
                let mut open = ways.into_iter().filter(|&(first, second)| {
                    domains.bounds(first).0 + domains.bounds(first + 1).0 <= domains.bounds(second).1
                });
                if let ((first, second), None) = (open.next().ok_or(Empty)?, open.next()) {
                    let (start, size, limit) =
                        (domains.bounds(first).0, domains.bounds(first + 1).0, domains.bounds(second).1);
                    domains.at_least(second, start + size)?;
                    domains.at_most(first, limit - size)?;
                    domains.at_most(first + 1, limit - start)?;
                }
            }
        }
        Ok(domains.unless_done(Status::Active))
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
