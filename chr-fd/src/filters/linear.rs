//! Weighted sums. The factors add up to less than 2⁶³, so every sum fits an `i128`.

use std::fmt;
use std::sync::Arc;

use chr_runtime::{Error, Var};

use super::floor;
use crate::{Cost, Domain, Domains, Empty, Event, Propagator, Status};

/// How a sum compares with a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// Equal.
    Eq,
    /// Not equal.
    Ne,
    /// Less or equal.
    Le,
    /// Less.
    Lt,
    /// Greater or equal.
    Ge,
    /// Greater.
    Gt,
}

impl Relation {
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Lt => Self::Ge,
            Self::Ge => Self::Lt,
        }
    }
}

pub fn fits(terms: &[(i64, Var<i64>)]) -> Result<(), Error> {
    let weight =
        terms.iter().try_fold(0_i64, |weight, (factor, _)| weight.checked_add(factor.checked_abs()?));
    weight
        .map(drop)
        .ok_or_else(|| Error::invalid("overflow: the factors of a sum add up to more than an `i64` holds"))
}

/// Stands for no limit: beyond any sum, and safe to subtract from.
const FAR: i128 = 1 << 126;

/// Rounding can go on for as long as the domains are wide, and a run cannot be cancelled.
const MOST_PASSES: usize = 64;

/// The terms, and then the flag if it is reified.
struct Linear {
    factors: Vec<i64>,
    /// The sum lies between these, or, if `outside`, it is not the one number that they both are.
    low: i128,
    high: i128,
    outside: bool,
    reified: bool,
}

impl fmt::Debug for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, limit) = match self.outside {
            true => ('≠', self.low),
            false if self.low == self.high => ('=', self.low),
            false if self.low == -FAR => ('≤', self.high),
            false => ('≥', self.low),
        };
        write!(f, "{}({:?} {sign} {limit})", if self.reified { "SumIf" } else { "Sum" }, self.factors)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Linear {
    fn new(terms: &[(i64, Var<i64>)], relation: Relation, total: i64, reified: bool) -> Self {
        // Bounds alone would take an age to refute 2x - 2y = 1.
        let common = terms.iter().fold(0, |common, (factor, _)| gcd(common, *factor)).max(1);
        let (total, divisor) = (i128::from(total), i128::from(common));
        let (low, high) = match relation {
            Relation::Eq | Relation::Ne if total % divisor != 0 => (FAR, FAR),
            Relation::Eq | Relation::Ne => (total / divisor, total / divisor),
            Relation::Le => (-FAR, floor(total, divisor)),
            Relation::Lt => (-FAR, floor(total - 1, divisor)),
            Relation::Ge => (-floor(-total, divisor), FAR),
            Relation::Gt => (-floor(-total - 1, divisor), FAR),
        };
        Self {
            factors: terms.iter().map(|(factor, _)| factor / common).collect(),
            low,
            high,
            outside: relation == Relation::Ne,
            reified,
        }
    }

    #[inline]
    fn term(&self, position: usize, domains: &Domains) -> (i128, i128) {
        let (factor, (min, max)) = (i128::from(self.factors[position]), domains.bounds(position));
        if factor < 0 { (factor * max, factor * min) } else { (factor * min, factor * max) }
    }

    #[inline]
    fn range(&self, domains: &Domains) -> (i128, i128) {
        let (least, most, _) = self.survey(domains);
        (least, most)
    }

    /// The least and the greatest sum, and the width of the widest term.
    #[inline]
    fn survey(&self, domains: &Domains) -> (i128, i128, i128) {
        // Nearly always 64 bits are enough, and they are much faster.
        let quick = self.factors.iter().zip(domains.iter()).try_fold(
            (0_i64, 0_i64, 0),
            |(least, most, widest), (factor, domain)| {
                let (a, b) = (factor.checked_mul(domain.min())?, factor.checked_mul(domain.max())?);
                Some((least.checked_add(a.min(b))?, most.checked_add(a.max(b))?, a.abs_diff(b).max(widest)))
            },
        );
        quick.map_or_else(
            || self.survey_exactly(domains),
            |(least, most, widest)| (least.into(), most.into(), widest.into()),
        )
    }

    #[cold]
    fn survey_exactly(&self, domains: &Domains) -> (i128, i128, i128) {
        let terms = (0..self.factors.len()).map(|position| self.term(position, domains));
        terms.fold((0, 0, 0), |(least, most, widest), (min, max)| {
            (least + min, most + max, widest.max(max - min))
        })
    }

    /// Keeps the sum from `low` to `high`, and returns whether it is known always to be.
    fn within(&self, low: i128, high: i128, domains: &mut Domains) -> Result<bool, Empty> {
        for _ in 0..MOST_PASSES {
            let (least, most, widest) = self.survey(domains);
            let (up, down) = (high - least, most - low);
            if widest <= up.min(down) {
                return Ok(low <= least && most <= high);
            }
            if up < 0 || down < 0 {
                return Err(Empty);
            }
            let (up, down) = (up as u128, down as u128);
            // One pass is enough, unless a bound is rounded or lands on a hole.
            let mut is_exact = true;
            for (position, &factor) in self.factors.iter().enumerate() {
                let (min, max, size) =
                    (domains[position].min(), domains[position].max(), factor.unsigned_abs());
                let width = u128::from(size) * u128::from(max.abs_diff(min));
                if width > up.min(down) {
                    let (above, below) = if factor > 0 { (up, down) } else { (down, up) };
                    let reach = |room: u128| {
                        if room < width { floor(room as i128, size.into()) as u64 } else { max.abs_diff(min) }
                    };
                    let wanted =
                        (max.wrapping_sub_unsigned(reach(below)), min.wrapping_add_unsigned(reach(above)));
                    domains.clamp(position, wanted.0, wanted.1)?;
                    is_exact &= size == 1 && (domains[position].min(), domains[position].max()) == wanted;
                }
            }
            if is_exact {
                return Ok(false);
            }
        }
        domains.is_unfinished = true;
        Ok(false)
    }

    /// If just one term is open: its position, and the value at which the sum is `self.low`.
    fn last_open(&self, domains: &Domains) -> Option<(usize, Option<i64>)> {
        let mut open = (0..self.factors.len())
            .filter(|&position| self.factors[position] != 0 && domains[position].single().is_none());
        let position = open.next().filter(|_| open.next().is_none())?;
        let (factor, rest) = (
            i128::from(self.factors[position]),
            self.low - (self.range(domains).0 - self.term(position, domains).0),
        );
        let value = floor(rest * factor.signum(), factor.abs());
        Some((position, i64::try_from(value).ok().filter(|_| value * factor == rest)))
    }

    /// Whether the sum is between the limits, if that is decided.
    fn is_inside(&self, domains: &Domains) -> Option<bool> {
        let (least, most) = self.range(domains);
        if most < self.low || least > self.high {
            return Some(false);
        }
        if self.low <= least && most <= self.high {
            return Some(true);
        }
        let (position, value) = self.last_open(domains).filter(|_| self.low == self.high)?;
        value.is_none_or(|value| !domains[position].contains(value)).then_some(false)
    }

    fn keep_outside(&self, domains: &mut Domains) -> Result<bool, Empty> {
        if self.low == -FAR {
            return self.within(self.high + 1, FAR, domains);
        }
        if self.low < self.high {
            return self.within(-FAR, self.low - 1, domains);
        }
        match self.last_open(domains) {
            Some((position, value)) => {
                value.map_or(Ok(()), |value| domains.remove(position, value)).map(|()| true)
            }
            None => {
                self.is_inside(domains).map_or(Ok(false), |inside| if inside { Err(Empty) } else { Ok(true) })
            }
        }
    }

    /// What the sum is known to lie between.
    fn limits(&self, domains: &Domains) -> Option<(i128, i128)> {
        let holds = !self.reified || domains[self.factors.len()].single()? == 1;
        match (self.low, self.high) {
            limits if holds != self.outside => Some(limits),
            (low, high) if low == -FAR => Some((high + 1, FAR)),
            (low, high) if low < high => Some((-FAR, low - 1)),
            _ => None,
        }
    }

    /// A long sum goes on without its fixed terms, once they are most of it.
    fn shortened(&self, domains: &mut Domains) -> Status {
        let open = || (0..self.factors.len()).filter(|&position| domains[position].single().is_none());
        if self.factors.len() < 16 || self.reified || 2 * open().count() > self.factors.len() {
            return Status::Stable;
        }
        let open: Vec<usize> = open().collect();
        let fixed =
            self.range(domains).0 - open.iter().map(|&position| self.term(position, domains).0).sum::<i128>();
        let less = |limit: i128| if limit.abs() == FAR { limit } else { limit - fixed };
        let factors = open.iter().map(|&position| self.factors[position]).collect();
        domains.still_needed = open;
        Status::Becomes(Arc::new(Self { factors, low: less(self.low), high: less(self.high), ..*self }))
    }
}

impl Propagator for Linear {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let flag = self.factors.len();
        let holds = if self.reified { domains[flag].single().map(|flag| flag == 1) } else { Some(true) };
        let is_entailed = match holds {
            Some(holds) if holds != self.outside => self.within(self.low, self.high, domains)?,
            Some(_) => self.keep_outside(domains)?,
            None => self
                .is_inside(domains)
                .map(|inside| domains.fix(flag, inside != self.outside))
                .transpose()?
                .is_some(),
        };
        Ok(if is_entailed { Status::Entailed } else { self.shortened(domains) })
    }

    fn wakes_on(&self, _: usize) -> Event {
        if self.outside && !self.reified { Event::Fixed } else { Event::Bounds }
    }

    fn cost(&self) -> Cost {
        if self.factors.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    /// Two terms with opposite factors, while the others are at their least or at their greatest.
    fn differences(&self, position: usize, domains: &Domains) -> Vec<(usize, i128)> {
        let (Some(&factor), Some((low, high))) = (self.factors.get(position), self.limits(domains)) else {
            return Vec::new();
        };
        let (least, most) = self.range(domains);
        let own = self.term(position, domains);
        let difference = |other: usize| {
            let term = self.term(other, domains);
            let room = match factor {
                1.. if high < FAR => high - (least - own.0 - term.0),
                ..=-1 if low > -FAR => (most - own.1 - term.1) - low,
                _ => return None,
            };
            Some((other, floor(room, factor.abs().into())))
        };
        (0..self.factors.len())
            .filter(|&other| self.factors[other] == -factor)
            .filter_map(difference)
            .collect()
    }
}

pub fn linear(
    terms: &[(i64, Var<i64>)],
    relation: Relation,
    total: i64,
    reified: bool,
) -> Arc<dyn Propagator> {
    Arc::new(Linear::new(terms, relation, total, reified))
}

pub fn linear_domain(terms: &[(i64, Var<i64>)], total: i64) -> Arc<dyn Propagator> {
    Arc::new(Enumerated(Linear::new(terms, Relation::Eq, total, false)))
}

const MOST_COMBINATIONS: u64 = 4096;

/// An equation that tries every combination of all its variables but the widest.
#[derive(Debug)]
struct Enumerated(Linear);

/// The values of one variable that are known to be in a solution.
enum Support {
    Bits { base: i64, bits: u128 },
    Listed(Vec<i64>),
}

impl Support {
    /// Adds `start + i` for each bit `i`.
    fn add_all(&mut self, start: i64, values: u128) {
        match self {
            _ if values == 0 => {}
            Self::Bits { base, bits } => *bits |= Domain::from_bits(start, values).window(*base),
            Self::Listed(listed) => listed.extend(Domain::from_bits(start, values).values()),
        }
    }

    #[inline]
    fn add(&mut self, value: i64) {
        match self {
            Self::Bits { base, bits } => *bits |= 1 << (value - *base),
            Self::Listed(values) => values.push(value),
        }
    }
}

impl Enumerated {
    /// Whether the terms at `order`, the last of which is solved for, can add up to `rest`.
    fn search(&self, order: &[usize], rest: i128, domains: &Domains, supports: &mut [Support]) -> bool {
        let [position, others @ ..] = order else { return rest == 0 };
        let (factor, mut found) = (i128::from(self.0.factors[*position]), false);
        let solve = |position: usize, rest: i128| {
            let factor = i128::from(self.0.factors[position]);
            let value = floor(rest * factor.signum(), factor.abs());
            i64::try_from(value).ok().filter(|&it| value * factor == rest && domains[position].contains(it))
        };
        // The last two terms of `a·x + y - z`, as for the index into a matrix, meet a word at a time.
        if let ([last], Support::Bits { base, .. }) = (others, &supports[*position])
            && factor.abs() == 1
            && self.0.factors[*last] == -self.0.factors[*position]
            && let Ok(start) = i64::try_from(i128::from(*base) - rest * factor)
        {
            let (base, shared) = (*base, domains[*position].window(*base) & domains[*last].window(start));
            supports[*position].add_all(base, shared);
            supports[*last].add_all(start, shared);
            return shared != 0;
        }
        for value in domains[*position].values() {
            let rest = rest - factor * i128::from(value);
            let completes = match others {
                [last] => solve(*last, rest).map(|value| supports[*last].add(value)).is_some(),
                _ => self.search(others, rest, domains, supports),
            };
            if completes {
                supports[*position].add(value);
                found = true;
            }
        }
        found
    }
}

impl Propagator for Enumerated {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let Self(sum) = self;
        if sum.within(sum.low, sum.high, domains)? {
            return Ok(Status::Entailed);
        }
        let (mut order, fixed): (Vec<usize>, Vec<usize>) = (0..domains.len())
            .partition(|&position| sum.factors[position] != 0 && domains[position].single().is_none());
        order.sort_by_key(|&position| domains[position].size());
        let combinations = order
            .iter()
            .rev()
            .skip(1)
            .fold(1_u64, |product, &position| product.saturating_mul(domains[position].size()));
        if combinations <= MOST_COMBINATIONS && order.len() > 1 {
            let widest = order.len() - 1;
            order[..widest].sort_by_key(|&position| sum.factors[position].abs() == 1);
            let support = |domain: &Domain| match domain.max().abs_diff(domain.min()) {
                ..128 => Support::Bits { base: domain.min(), bits: 0 },
                _ => Support::Listed(Vec::new()),
            };
            let mut supports: Vec<Support> = domains.iter().map(support).collect();
            self.search(
                &order,
                sum.low - fixed.iter().map(|&position| sum.term(position, domains).0).sum::<i128>(),
                domains,
                &mut supports,
            );
            for position in order {
                let supported = match &mut supports[position] {
                    Support::Bits { base, bits } => Domain::from_bits(*base, *bits),
                    Support::Listed(values) => std::mem::take(values).into(),
                };
                domains.intersect(position, &supported)?;
            }
        }
        Ok(Status::Stable)
    }

    fn differences(&self, position: usize, domains: &Domains) -> Vec<(usize, i128)> {
        self.0.differences(position, domains)
    }
}
