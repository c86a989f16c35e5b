//! Weighted sums. The factors add up to less than 2⁶³, so every sum fits an `i128`.

use std::fmt;
use std::sync::Arc;

use chr_runtime::{Error, Var};
use smallvec::SmallVec;

use super::floor;
use crate::propagators::{Cost, Domains, Empty, Event, Flag, Propagator, Reason, Shape, Status, Sum};
use crate::values::Fact;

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
pub struct Linear {
    pub(super) factors: Vec<i64>,
    /// The sum lies between these, or, if `outside`, it is not the one number that they both are.
    pub(super) low: i128,
    pub(super) high: i128,
    pub(super) outside: bool,
    flag: Flag,
}

impl fmt::Debug for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, limit) = match self.outside {
            true => ('≠', self.low),
            false if self.low == self.high => ('=', self.low),
            false if self.low == -FAR => ('≤', self.high),
            false => ('≥', self.low),
        };
        let name = match self.flag {
            Flag::None => "Sum",
            Flag::Equivalent => "SumIf",
            Flag::Sufficient => "SumWhen",
        };
        write!(f, "{name}({:?} {sign} {limit})", self.factors)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Linear {
    pub(super) fn new(terms: &[(i64, Var<i64>)], relation: Relation, total: i64, flag: Flag) -> Self {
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
            flag,
        }
    }

    #[inline]
    pub(super) fn term(&self, position: usize, domains: &Domains) -> (i128, i128) {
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
    pub(super) fn within(&self, low: i128, high: i128, domains: &mut Domains) -> Result<bool, Empty> {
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
    fn limits(&self, flag: impl FnOnce(usize) -> Option<i64>) -> Option<(i128, i128)> {
        let holds = self.flag == Flag::None || flag(self.factors.len())? == 1;
        match (self.low, self.high) {
            _ if !holds && self.flag == Flag::Sufficient => None,
            limits if holds != self.outside => Some(limits),
            (low, high) if low == -FAR => Some((high + 1, FAR)),
            (low, high) if low < high => Some((-FAR, low - 1)),
            _ => None,
        }
    }

    /// The limits that the factors and the relation give the sum, whether it is to be inside or not.
    fn limits_or_none(&self) -> (Option<i128>, Option<i128>) {
        let is_equation = self.low == self.high;
        (Some(self.low).filter(|&low| low > -FAR), Some(self.high).filter(|&high| high < FAR || is_equation))
    }

    /// Blames the bounds that take `sign` times the sum above a limit, if they do. Each is as weak
    /// as the excess allows.
    fn blame_excess(&self, sign: i128, limit: i128, reason: &mut Reason<'_>) -> bool {
        let factor = |position: usize| sign * i128::from(self.factors[position]);
        let mut spare = -limit - 1;
        // Only a bound that has moved since the root can be to blame.
        let mut moved = SmallVec::<(usize, i128, i128), 16>::new();
        for position in 0..self.factors.len() {
            let (root_min, root_max) = reason.root_bounds(position);
            let (bound, at_root) = match factor(position) {
                1.. => (reason.min(position), root_min),
                _ => (reason.max(position), root_max),
            };
            spare += factor(position) * bound;
            if bound != at_root {
                moved.push((position, bound, factor(position) * (bound - at_root)));
            }
        }
        if spare < 0 {
            return false;
        }
        let mut blamed = SmallVec::<(usize, i128), 16>::new();
        for &(position, bound, share) in &moved {
            let is_supposed = if factor(position) > 0 {
                reason.is_min_supposed(position)
            } else {
                reason.is_max_supposed(position)
            };
            match share {
                ..=0 => {}
                _ if share <= spare && !is_supposed => spare -= share,
                _ => blamed.push((position, bound)),
            }
        }
        for &(position, bound) in &blamed {
            let size = factor(position).abs();
            let is_supposed = reason.is_min_supposed(position) || reason.is_max_supposed(position);
            let steps = if is_supposed || spare < size { 0 } else { floor(spare, size) };
            spare -= steps * size;
            if factor(position) > 0 {
                reason.at_least(position, bound - steps);
            } else {
                reason.at_most(position, bound + steps);
            }
        }
        true
    }

    /// For an equation with one open term: blames the values of the others, and the value that it lacks.
    fn blame_missing_value(&self, reason: &mut Reason<'_>) -> bool {
        let terms = || (0..self.factors.len()).filter(|&position| self.factors[position] != 0);
        let mut open = terms().filter(|&position| reason.single(position).is_none());
        let is_equation = self.limits(|flag| reason.single(flag)) == Some((self.low, self.low));
        let (Some(last), None, true) = (open.next(), open.next(), is_equation) else { return false };

        let others = || terms().filter(|&position| position != last);
        let share = |position: usize| i128::from(self.factors[position]) * reason.min(position);
        let rest = self.low - others().map(share).sum::<i128>();
        let factor = i128::from(self.factors[last]);
        if let Some(needed) = i64::try_from(rest / factor).ok().filter(|_| rest % factor == 0) {
            if reason.contains(last, needed) {
                return false;
            }
            reason.lacks(last, needed);
        }
        others().for_each(|position| reason.add_bounds(position));
        true
    }
}

impl Propagator for Linear {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let flag = self.factors.len();
        let holds =
            if self.flag == Flag::None { Some(true) } else { domains[flag].single().map(|it| it == 1) };
        let is_entailed = match holds {
            Some(false) if self.flag == Flag::Sufficient => true,
            Some(holds) if holds != self.outside => self.within(self.low, self.high, domains)?,
            Some(_) => self.keep_outside(domains)?,
            None => match self.is_inside(domains).map(|inside| inside != self.outside) {
                Some(true) if self.flag == Flag::Sufficient => true,
                Some(holds) => domains.fix(flag, holds).map(|()| true)?,
                None => false,
            },
        };
        Ok(if is_entailed { Status::Entailed } else { Status::Stable })
    }

    fn wakes_on(&self, _: usize) -> Event {
        if self.outside && self.flag == Flag::None { Event::Fixed } else { Event::Bounds }
    }

    fn cost(&self) -> Cost {
        if self.factors.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        if self.flag != Flag::None {
            reason.add_bounds(self.factors.len());
        }
        let is_explained = self.limits(|flag| reason.single(flag)).is_some_and(|(low, high)| {
            (high < FAR && self.blame_excess(1, high, reason))
                || (low > -FAR && self.blame_excess(-1, -low, reason))
        });
        if !is_explained && !self.blame_missing_value(reason) {
            reason.add_all_domains();
        }
    }

    fn shape(&self) -> Shape<'_> {
        let (low, high) = self.limits_or_none();
        Shape::Sum(Sum { factors: &self.factors, low, high, is_outside: self.outside, flag: self.flag })
    }

    /// Two terms with opposite factors, while the others are at their least or at their greatest.
    fn differences(&self, position: usize, domains: &Domains) -> Vec<(usize, i128)> {
        let (Some(&factor), Some((low, high))) =
            (self.factors.get(position), self.limits(|flag| domains[flag].single()))
        else {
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

pub fn linear(terms: &[(i64, Var<i64>)], relation: Relation, total: i64, flag: Flag) -> Arc<dyn Propagator> {
    Arc::new(Linear::new(terms, relation, total, flag))
}

/// What a sum of one term says of its variable, if that is true of some values and false of others.
pub fn as_fact(term: (i64, Var<i64>), relation: Relation, total: i64) -> Option<Fact> {
    term.0.checked_abs()?;
    let sum = Linear::new(&[term], relation, total, Flag::None);
    let sign = i128::from(sum.factors[0]);
    let value = |limit: i128| i64::try_from(sign * limit).ok().filter(|&it| it != i64::MIN && it != i64::MAX);
    Some(match sum.limits_or_none() {
        _ if sign == 0 => return None,
        (Some(limit), Some(_)) => Fact::Is(value(limit)?).or_negated(!sum.outside),
        (Some(limit), None) | (None, Some(limit)) if (sum.low > -FAR) == (sign > 0) => {
            Fact::AtLeast(value(limit)?)
        }
        (Some(limit), None) | (None, Some(limit)) => Fact::AtMost(value(limit)?),
        (None, None) => return None,
    })
}
