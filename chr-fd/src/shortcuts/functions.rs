//! Functions whose result is their last variable.

use super::Verdict;
use crate::events::Span;
use crate::{Domains, Empty, Status};

#[derive(Clone, Copy)]
pub enum Function {
    Absolute,
    Least,
    Greatest,
    Product,
    /// Of the first variable, as a power whose exponent is 2.
    Square,
}

impl Function {
    /// For one that is never unsure, and so needs no other algorithm.
    pub(crate) fn propagate(self, domains: &mut Domains) -> Result<Status, Empty> {
        let mut spans: Vec<Span> = domains.iter().map(Span::of).collect();
        if self.narrow(&mut spans) == Verdict::Failed {
            return Err(Empty);
        }
        for (position, span) in spans.iter().enumerate().rev() {
            domains.narrow(position, span.min.into(), span.max.into())?;
        }
        Ok(Status::Active)
    }

    #[inline(always)]
    pub(crate) fn narrow(self, spans: &mut [Span]) -> Verdict {
        let verdict = match (self, &mut *spans) {
            (Self::Absolute, [x, z]) => absolute(x, z),
            (Self::Greatest, [items @ .., z]) => Some(greatest(items, z)),
            (Self::Least, [_, ..]) => Some(least(spans)),
            (Self::Product, [x, y, z]) => product(x, y, z),
            (Self::Square, [x, Span { min: 2, max: 2 }, z]) => square(x, z),
            _ => None,
        };
        match verdict {
            None => Verdict::Unsure,
            Some(_) if spans.iter().any(|span| span.min > span.max) => Verdict::Failed,
            Some(verdict) => verdict,
        }
    }
}

/// The least and the greatest size.
#[inline]
fn sizes(x: Span) -> Option<Span> {
    let mirrored = Span { min: x.max.checked_neg()?, max: x.min.checked_neg()? };
    Some(Span { min: x.min.max(mirrored.min).max(0), max: x.max.max(mirrored.max) })
}

/// Keeps the values whose size is within these.
#[inline]
fn keep_sizes(x: &mut Span, sizes: Span) {
    let min = if x.min <= -sizes.min { -sizes.max } else { sizes.min };
    let max = if x.max >= sizes.min { sizes.max } else { -sizes.min };
    *x = x.within(Span { min, max });
}

#[inline]
fn absolute(x: &mut Span, z: &mut Span) -> Option<Verdict> {
    *z = z.within(sizes(*x)?);
    if z.min <= z.max {
        keep_sizes(x, *z);
    }
    Some(if sizes(*x) == Some(*z) { Verdict::Stable } else { Verdict::Active })
}

fn square(x: &mut Span, z: &mut Span) -> Option<Verdict> {
    let squares = |sizes: Span| Some(Span { min: sizes.min.checked_pow(2)?, max: sizes.max.checked_pow(2)? });
    let possible = squares(sizes(*x)?)?;
    *z = z.within(possible);
    if z.min > z.max || *z == possible {
        return Some(Verdict::Stable);
    }
    let least = if z.min == 0 { 0 } else { (z.min - 1).isqrt() + 1 };
    keep_sizes(x, Span { min: least, max: z.max.isqrt() });
    Some(Verdict::Active)
}

/// For factors that are not negative.
#[inline]
fn product(x: &mut Span, y: &mut Span, z: &mut Span) -> Option<Verdict> {
    if x.min < 0 || y.min < 0 {
        return None;
    }
    let products = Span { max: x.max.checked_mul(y.max)?, min: x.min * y.min };
    *z = z.within(products);
    if products.min == products.max {
        return Some(Verdict::Last);
    }
    if z.min > z.max {
        return Some(Verdict::Failed);
    }
    let factor = |own: Span, other: Span| Span {
        min: if own.min * other.max < z.min { (z.min - 1) / other.max + 1 } else { own.min },
        max: if own.max * other.min > z.max { z.max / other.min } else { own.max },
    };
    let factors = (factor(*x, *y), factor(*y, *x));
    let is_stable = factors == (*x, *y);
    (*x, *y) = factors;
    Some(if is_stable { Verdict::Stable } else { Verdict::Active })
}

#[inline]
fn greatest(items: &mut [Span], z: &mut Span) -> Verdict {
    let both = |a: Span, b: Span| Span { min: a.min.max(b.min), max: a.max.max(b.max) };
    let Some(reached) = items.iter().copied().reduce(both) else { return Verdict::Failed };
    *z = z.within(reached);
    if z.max < reached.max {
        items.iter_mut().for_each(|item| item.max = item.max.min(z.max));
    }
    if z.min > reached.min {
        let mut rivals = items.iter_mut().filter(|item| item.max >= z.min);
        if let (Some(only), None) = (rivals.next(), rivals.next()) {
            only.min = z.min;
        }
    }
    if reached.min == z.max { Verdict::Last } else { Verdict::Stable }
}

/// It is the greatest in a mirror, in which each value is its complement.
fn least(spans: &mut [Span]) -> Verdict {
    let mirror = |spans: &mut [Span]| {
        spans.iter_mut().for_each(|span| *span = Span { min: !span.max, max: !span.min })
    };
    mirror(spans);
    let verdict = spans.split_last_mut().map_or(Verdict::Failed, |(z, items)| greatest(items, z));
    mirror(spans);
    verdict
}
