//! Flags.

use std::sync::Arc;

use crate::{Cost, Domain, Domains, Empty, Event, Propagator, Status};

/// This many flags that count when 1, the rest that count when 0, and then whether any counts.
#[derive(Debug)]
struct Clause(usize);

pub fn clause(positive: usize) -> Arc<dyn Propagator> {
    Arc::new(Clause(positive))
}

impl Propagator for Clause {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (any, wanted) = (domains.len() - 1, |position: usize| i64::from(position < self.0));
        let is_met = (0..any).any(|position| domains[position].single() == Some(wanted(position)));
        let mut open = (0..any).filter(|&position| domains[position].single().is_none());
        match (domains[any].single(), open.next(), open.next()) {
            _ if is_met => domains.fix(any, 1)?,
            (_, None, _) => domains.fix(any, 0)?,
            (Some(0), ..) => (0..any).try_for_each(|position| domains.fix(position, 1 - wanted(position)))?,
            (Some(_), Some(last), None) => domains.fix(last, wanted(last))?,
            _ => return Ok(Status::Stable),
        }
        Ok(Status::Entailed)
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Fixed
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}

/// The flag, and the variable.
#[derive(Debug)]
struct Member {
    inside: Domain,
    outside: Domain,
}

pub fn member(inside: Domain) -> Arc<dyn Propagator> {
    Arc::new(Member { outside: inside.complement(), inside })
}

impl Propagator for Member {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        match (domains[0].single(), domains[1].meets(&self.inside), domains[1].meets(&self.outside)) {
            (Some(flag), ..) => domains.intersect(1, if flag == 1 { &self.inside } else { &self.outside })?,
            (None, true, true) => return Ok(Status::Stable),
            (None, is_inside, _) => domains.fix(0, is_inside)?,
        }
        Ok(Status::Entailed)
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
