//! Functions of integers. The result is the last variable.

use std::sync::Arc;

use super::cases::{Bounds, narrow_to_cases};
use super::{division, floor, powers};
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

#[derive(Clone, Copy, Debug)]
pub enum Binary {
    Product,
    Quotient,
    Remainder,
    Power,
}

const MOST_PAIRS: u64 = 256;

fn hull(values: impl IntoIterator<Item = i128>) -> Bounds {
    values.into_iter().fold((i128::MAX, i128::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// The values of a divisor at which a quotient is at its extremes.
fn divisors((low, high): Bounds) -> impl Iterator<Item = i128> {
    [low, -1, 1, high].into_iter().filter(move |&value| value != 0 && (low..=high).contains(&value))
}

fn power(x: i64, y: i64) -> Option<i64> {
    match x {
        -1 | 1 => Some(if y % 2 == 0 { 1 } else { x }),
        0 => (y >= 0).then_some(i64::from(y == 0)),
        _ if y < 0 => Some(0),
        _ => x.checked_pow(y.try_into().ok()?),
    }
}

impl Binary {
    fn apply(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Self::Product => x.checked_mul(y),
            Self::Quotient => x.checked_div(y),
            Self::Remainder => (y != 0).then(|| x.wrapping_rem(y)),
            Self::Power => power(x, y),
        }
    }

    fn narrow_bounds(self, domains: &mut Domains) -> Result<(), Empty> {
        let [x, y, z] = [0, 1, 2].map(|position| domains.bounds(position));
        let mut narrow = |position, (low, high): Bounds| domains.narrow(position, low, high);
        let products = |a: Bounds, b: Bounds| hull([a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1]);
        let has_zero = |(low, high): Bounds| low <= 0 && 0 <= high;
        match self {
            Self::Product => {
                narrow(2, products(x, y))?;
                for (factor, other) in
                    [(0, y), (1, x)].into_iter().filter(|(_, other)| !(has_zero(*other) && has_zero(z)))
                {
                    let fractions =
                        || divisors(other).flat_map(|d| [z.0, z.1].map(|n| (n * d.signum(), d.abs())));
                    narrow(
                        factor,
                        (
                            hull(fractions().map(|(n, d)| -floor(-n, d))).0,
                            hull(fractions().map(|(n, d)| floor(n, d))).1,
                        ),
                    )?;
                }
            }
            Self::Quotient => narrow_to_cases(domains, division::quotient([x, y, z]))?,
            Self::Remainder => narrow_to_cases(domains, division::remainder([x, y, z]))?,
            Self::Power => narrow_to_cases(domains, powers::cases([x, y, z]))?,
        }
        Ok(())
    }
}

impl Propagator for Binary {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        if domains[0].size().saturating_mul(domains[1].size()) > MOST_PAIRS {
            return self.narrow_bounds(domains).map(|()| Status::Active);
        }
        let pairs = domains[0].values().flat_map(|x| domains[1].values().map(move |y| (x, y)));
        let solutions: Vec<_> = pairs
            .filter_map(|(x, y)| Some([x, y, self.apply(x, y).filter(|&z| domains[2].contains(z))?]))
            .collect();
        for position in 0..3 {
            domains.intersect(position, &solutions.iter().map(|solution| solution[position]).collect())?;
        }
        Ok(if solutions.len() == 1 { Status::Entailed } else { Status::Stable })
    }
}
