//! Products, quotients, remainders and powers. The variables are the two arguments and the result.

use super::cases::{Bounds, Case, narrow_all, narrow_to_cases};
use super::{division, floor, powers};
use crate::propagators::{Cost, Domains, Empty, Event, Function, Propagator, Reason, Shape, Status};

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

/// The common case of a product, in which no factor is negative. It divides only to narrow.
fn natural_product([x, y, z]: Case) -> Case {
    let factor = |own: Bounds, other: Bounds| {
        let is_too_low = other.1 > 0 && own.0 * other.1 < z.0;
        let is_too_high = other.0 > 0 && own.1 * other.0 > z.1;
        let low = if is_too_low { -floor(-z.0, other.1) } else { own.0 };
        let high = if is_too_high { floor(z.1, other.0) } else { own.1 };
        (low, high)
    };
    [factor(x, y), factor(y, x), (x.0 * y.0, x.1 * y.1)]
}

/// If the bounds of two factors that are not negative keep their product from the result, blames those.
fn blame_product(reason: &mut Reason<'_>) -> bool {
    let [x, y, z] = [0, 1, 2].map(|position| reason.bounds(position));
    if x.0 < 0 || y.0 < 0 {
        return false;
    }
    if x.0 * y.0 > z.1 {
        // Unless it is the suspect, the result need only be below the least product.
        reason.at_most(2, if reason.is_max_supposed(2) { z.1 } else { x.0 * y.0 - 1 });
        reason.at_least(0, x.0);
        reason.at_least(1, y.0);
    } else if x.1 * y.1 < z.0 {
        reason.at_least(2, x.1 * y.1 + 1);
        // A factor that is 0 is enough by itself.
        let zero = [(0, x), (1, y)].into_iter().find(|(_, bounds)| bounds.1 == 0);
        for (factor, bounds) in [(0, x), (1, y)].into_iter().filter(|it| zero.is_none_or(|zero| zero == *it))
        {
            reason.at_least(factor, 0);
            reason.at_most(factor, bounds.1);
        }
    } else {
        return false;
    }
    true
}

impl Binary {
    fn explain_for(self, propagator: &dyn Propagator, reason: &mut Reason<'_>) {
        if !(matches!(self, Self::Product) && blame_product(reason)) {
            reason.add_what_refutes(|domains| Ok(matches!(propagator.propagate(domains)?, Status::Active)));
        }
    }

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
        let is_natural = x.0 >= 0 && y.0 >= 0;
        match self {
            Self::Product if is_natural => narrow_all(domains, natural_product([x, y, z]))?,
            Self::Quotient if is_natural && y.0 > 0 && z.0 >= 0 => {
                narrow_all(domains, division::quotient_of_sizes([x, y, z]))?;
            }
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

    fn explain(&self, reason: &mut Reason<'_>) {
        self.explain_for(self, reason);
    }
}

/// A [`Binary`] that looks at bounds alone.
#[derive(Debug)]
pub struct BinaryBounds(pub Binary);

impl Propagator for BinaryBounds {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let result = match (self.0, domains[0].single(), domains[1].single()) {
            (function, Some(x), Some(y)) => function.apply(x, y).ok_or(Empty)?,
            (Binary::Product, Some(0), _) | (Binary::Product, _, Some(0)) => 0,
            _ => return self.0.narrow_bounds(domains).map(|()| Status::Active),
        };
        domains.fix(2, result).map(|()| Status::Entailed)
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        self.0.explain_for(self, reason);
    }

    fn shape(&self) -> Shape<'_> {
        match self.0 {
            Binary::Product => Shape::Function(Function::Product),
            Binary::Power => Shape::Function(Function::Square),
            Binary::Quotient | Binary::Remainder => Shape::Any,
        }
    }

    /// A factor that is not negative is at most the product, if the other is positive.
    fn differences(&self, position: usize, domains: &Domains) -> Vec<(usize, i128)> {
        let is_factor = matches!(self.0, Binary::Product) && position < 2;
        let is_below = is_factor && domains[position].min() >= 0 && domains[1 - position].min() > 0;
        if is_below { vec![(2, 0)] } else { Vec::new() }
    }

    fn explain_difference(&self, [factor, _]: [usize; 2], reason: &mut Reason<'_>) {
        reason.at_least(factor, 0);
        reason.at_least(1 - factor, 1);
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
