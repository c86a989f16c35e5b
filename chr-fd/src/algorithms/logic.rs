//! Flags.

use std::sync::Arc;

use crate::propagators::{Cost, Domains, Empty, Propagator, Reason, Status};
use crate::values::{Cut, Domain, Fact};

/// Some variable meets the fact at its position.
#[derive(Debug)]
struct Clause(Vec<Fact>);

pub fn clause(facts: impl IntoIterator<Item = Fact>) -> Arc<dyn Propagator> {
    Arc::new(Clause(facts.into_iter().collect()))
}

impl Propagator for Clause {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let is_possible = |&position: &usize| self.0[position].verdict(&domains[position]) != Some(false);
        let mut possible = (0..self.0.len()).filter(is_possible);
        let (last, None) = (possible.next().ok_or(Empty)?, possible.next()) else {
            return Ok(Status::Stable);
        };
        match Cut::from(self.0[last]) {
            Cut::Between(low, high) => domains.narrow(last, low.into(), high.into())?,
            Cut::Without(value) => domains.remove(last, value)?,
        }
        Ok(Status::Entailed)
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        let is_false = |position: usize| self.0[position].verdict(&reason.domain(position)) == Some(false);
        if !(0..self.0.len()).all(is_false) {
            return reason.add_all_domains();
        }
        for (position, fact) in self.0.iter().enumerate() {
            reason.add(position, fact.negated());
        }
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}

/// The flag, x and y. The flag says whether x = y + `offset`, or if not `holds` the opposite.
#[derive(Debug)]
pub struct EqualIf {
    pub offset: i64,
    pub holds: bool,
}

impl Propagator for EqualIf {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let offset = i128::from(self.offset);
        let value_of = |value: i64, offset: i128| i64::try_from(i128::from(value) + offset).ok();
        let is_equal = domains[0].single().map(|flag| (flag == 1) == self.holds);
        match (is_equal, domains[1].single(), domains[2].single()) {
            (Some(true), ..) => return super::arithmetic::shift(domains, [1, 2], offset),
            (Some(false), Some(x), _) => value_of(x, -offset).map_or(Ok(()), |y| domains.remove(2, y))?,
            (Some(false), _, Some(y)) => value_of(y, offset).map_or(Ok(()), |x| domains.remove(1, x))?,
            (None, ..) if !domains[1].meets(&domains[2].shifted(offset)) => domains.fix(0, !self.holds)?,
            (None, Some(_), Some(_)) => domains.fix(0, self.holds)?,
            _ => return Ok(Status::Stable),
        }
        Ok(Status::Entailed)
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        reason.add_bounds(0);
        match reason.single(0) {
            Some(flag) if (flag == 1) == self.holds => reason.unequal(1, 2, self.offset.into()),
            _ => reason.add_all_domains(),
        }
    }

    fn differences(&self, position: usize, domains: &Domains) -> Vec<(usize, i128)> {
        let offset = i128::from(self.offset);
        match (domains[0].single() == Some(self.holds.into()), position) {
            (true, 1) => vec![(2, offset)],
            (true, 2) => vec![(1, -offset)],
            _ => Vec::new(),
        }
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

pub fn member_by(fact: Fact) -> Arc<dyn Propagator> {
    member(Cut::from(fact).applied_to(&Domain::ALL))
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

    fn explain(&self, reason: &mut Reason<'_>) {
        let Some(flag) = reason.single(0) else { return reason.add_all_domains() };
        reason.add_bounds(0);
        let others = if flag == 1 { &self.outside } else { &self.inside };
        reason.within(1, &others.intersection(reason.first_domain(1)));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
