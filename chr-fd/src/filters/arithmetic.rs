//! Functions of integers. The result is the last variable.

use std::sync::Arc;

use super::cases::Bounds;
use crate::{Cost, Domain, Domains, Empty, Event, Propagator, Status};

/// The first variable is the second plus this.
#[derive(Debug)]
struct Offset(i128);

pub fn offset(offset: i64) -> Arc<dyn Propagator> {
    Arc::new(Offset(offset.into()))
}

impl Propagator for Offset {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        domains.intersect(0, &domains[1].shifted(self.0))?;
        domains.intersect(1, &domains[0].shifted(-self.0))?;
        Ok(if domains[0].single().is_some() { Status::Entailed } else { Status::Stable })
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn differences(&self, position: usize, _: &Domains) -> Vec<(usize, i128)> {
        vec![if position == 0 { (1, self.0) } else { (0, -self.0) }]
    }
}

#[derive(Debug)]
pub struct Absolute;

impl Propagator for Absolute {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let mirrored = |domain: &Domain| domain.union(&domain.mapped(|value| -i128::from(value)));
        domains.intersect(1, &mirrored(&domains[0]).clamped(0, i64::MAX))?;
        domains.intersect(0, &mirrored(&domains[1]))?;
        Ok(if domains[1].single().is_some() { Status::Entailed } else { Status::Stable })
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}

/// [`Absolute`], by bounds alone.
#[derive(Debug)]
pub struct AbsoluteBounds;

impl Propagator for AbsoluteBounds {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (low, high) = domains.bounds(0);
        domains.narrow(1, low.max(-high).max(0), high.max(-low))?;
        let (least, greatest) = domains.bounds(1);
        let can_be_negative = low <= -least;
        let can_be_positive = high >= least;
        domains.at_least(0, if can_be_negative { -greatest } else { least })?;
        domains.at_most(0, if can_be_positive { greatest } else { -least })?;
        Ok(match domains.bounds(0) {
            _ if low == high => Status::Entailed,
            bounds if bounds == (low, high) => Status::Stable,
            _ => Status::Active,
        })
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Extreme {
    Least,
    Greatest,
}

impl Propagator for Extreme {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        // The least is the greatest in a mirror.
        let view =
            |(low, high): Bounds| if matches!(self, Self::Least) { (-high, -low) } else { (low, high) };
        let narrow = |domains: &mut Domains, position, bounds| {
            let (low, high) = view(bounds);
            domains.narrow(position, low, high)
        };
        let result = domains.len() - 1;
        let items = (0..result).map(|position| view(domains.bounds(position)));
        let bounds = items.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).ok_or(Empty)?;
        narrow(domains, result, bounds)?;
        let (low, high) = view(domains.bounds(result));
        let rivals = (0..result).filter(|&position| view(domains.bounds(position)).1 >= low).count();
        for position in 0..result {
            let (min, max) = view(domains.bounds(position));
            narrow(domains, position, (if rivals == 1 && max >= low { low } else { min }, high))?;
        }
        let is_reached = low == high && (0..result).any(|position| domains[position] == domains[result]);
        Ok(if is_reached { Status::Entailed } else { Status::Active })
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn differences(&self, position: usize, domains: &Domains) -> Vec<(usize, i128)> {
        let result = domains.len() - 1;
        match self {
            Self::Greatest if position < result => vec![(result, 0)],
            Self::Least if position == result => (0..result).map(|item| (item, 0)).collect(),
            _ => Vec::new(),
        }
    }
}
