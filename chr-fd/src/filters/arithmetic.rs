//! Functions of integers. The result is the last variable.

use std::sync::Arc;

use super::floor;
use crate::{Cost, Domain, Domains, Empty, Event, Propagator, Status};

type Bounds = (i128, i128);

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

fn size((low, high): Bounds) -> i128 {
    low.abs().max(high.abs())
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
            Self::Quotient => {
                narrow(2, hull(divisors(y).flat_map(|d| [x.0 / d, x.1 / d])))?;
                let (low, high) = products(z, y);
                narrow(
                    0,
                    (
                        if low > 0 { low } else { low - size(y) + 1 },
                        if high < 0 { high } else { high + size(y) - 1 },
                    ),
                )?;
            }
            Self::Remainder => {
                narrow(2, (x.0.max(1 - size(y)).min(0), x.1.min(size(y) - 1).max(0)))?;
                narrow(0, (if z.0 > 0 { z.0 } else { x.0 }, if z.1 < 0 { z.1 } else { x.1 }))?;
            }
            Self::Power if y == (2, 2) => {
                narrow(2, (if has_zero(x) { 0 } else { x.0.abs().min(x.1.abs()).pow(2) }, size(x).pow(2)))?;
                let (least, most) = (if z.0 > 0 { (z.0 - 1).isqrt() + 1 } else { 0 }, z.1.max(0).isqrt());
                narrow(
                    0,
                    (if x.0 > -least { least } else { -most }, if x.1 < least { -least } else { most }),
                )?;
            }
            Self::Power if y.0 >= 0 => {
                let most =
                    u32::try_from(y.1).ok().and_then(|y| size(x).max(1).checked_pow(y)).unwrap_or(i128::MAX);
                narrow(2, (if x.0 >= 0 { 0 } else { -most }, most))?;
            }
            Self::Power => {}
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
