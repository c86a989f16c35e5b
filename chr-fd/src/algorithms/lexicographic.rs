//! Two lists of variables in dictionary order.

use crate::propagators::{Domains, Empty, Event, Propagator, Reason, Shape, Status};

/// The lower word, and then the higher.
#[derive(Debug)]
pub struct Lexicographic {
    pub strict: bool,
}

impl Propagator for Lexicographic {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let length = domains.len() / 2;
        for (low, high) in (0..length).zip(length..) {
            // At best the rest of the one word is all minima, and of the other all maxima.
            let best = || {
                (low + 1..length)
                    .map(|rest| domains[rest].min().cmp(&domains[length + rest].max()))
                    .find(|order| order.is_ne())
            };
            let is_tied = domains[low].single().is_some() && domains[low] == domains[high];
            let gap = i128::from(!is_tied && best().map_or(self.strict, |order| order.is_gt()));
            domains.at_most(low, domains.bounds(high).1 - gap)?;
            domains.at_least(high, domains.bounds(low).0 + gap)?;
            if domains[low].max() < domains[high].min() {
                return Ok(Status::Entailed);
            }
            if domains[low].min() < domains[high].max() {
                return Ok(Status::Stable);
            }
        }
        if self.strict { Err(Empty) } else { Ok(Status::Entailed) }
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Words
    }

    /// At best the words are tied up to a position at which the lower is greater.
    fn explain(&self, reason: &mut Reason<'_>) {
        let length = reason.variables() / 2;
        for (low, high) in (0..length).zip(length..) {
            let is_last = self.strict && low + 1 == length;
            if reason.apart(high, low, (!is_last).into()) {
                return;
            }
            if !reason.apart(high, low, 0) {
                break;
            }
        }
        reason.add_all_bounds();
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }
}
