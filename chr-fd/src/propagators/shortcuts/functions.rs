//! Functions on bounds. Each fails by leaving bounds that cross, and is `None` where it cannot tell.

use super::Attempt;
use crate::propagators::domains::{Domains, Empty};
use crate::propagators::propagator::Status;
use crate::propagators::shape::Function;
use crate::values::Span;

impl Function {
    /// For one that is never unsure, and so needs no other algorithm.
    pub(crate) fn propagate(self, domains: &mut Domains) -> Result<Status, Empty> {
        let mut spans: Vec<Span> = domains.iter().map(Span::of).collect();
        self.narrow(&mut spans).transpose()?;
        for (position, span) in spans.iter().enumerate().rev() {
            domains.narrow(position, span.min.into(), span.max.into())?;
        }
        Ok(Status::Active)
    }

    #[inline(always)]
    pub(crate) fn narrow(self, spans: &mut [Span]) -> Attempt {
        let status = match (self, &mut *spans) {
            (Self::Absolute, [x, z]) => absolute(x, z)?,
            (Self::Greatest | Self::Least, [_]) => return Some(Err(Empty)),
            (Self::Greatest, [items @ .., z]) => greatest(items, z)?,
            (Self::Least, [_, ..]) => least(spans)?,
            (Self::Product, [x, y, z]) => product(x, y, z)?,
            (Self::Square, [x, Span { min: 2, max: 2 }, z]) => square(x, z)?,
            _ => return None,
        };
        Some(if spans.iter().any(|span| span.min > span.max) { Err(Empty) } else { Ok(status) })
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
fn absolute(x: &mut Span, z: &mut Span) -> Option<Status> {
    *z = z.within(sizes(*x)?);
    if z.min <= z.max {
        keep_sizes(x, *z);
    }
    Some(if sizes(*x) == Some(*z) { Status::Stable } else { Status::Active })
}

fn square(x: &mut Span, z: &mut Span) -> Option<Status> {
    let squares = |sizes: Span| Some(Span { min: sizes.min.checked_pow(2)?, max: sizes.max.checked_pow(2)? });
    let possible = squares(sizes(*x)?)?;
    *z = z.within(possible);
    if z.min > z.max || *z == possible {
        return Some(Status::Stable);
    }
    let least = if z.min == 0 { 0 } else { (z.min - 1).isqrt() + 1 };
    let roots = Span { min: least, max: z.max.isqrt() };
    keep_sizes(x, roots);
    *z = z.within(squares(roots)?);
    Some(Status::Active)
}

/// For factors that are not negative.
#[inline]
fn product(x: &mut Span, y: &mut Span, z: &mut Span) -> Option<Status> {
    if x.min < 0 || y.min < 0 {
        return None;
    }
    let products = Span { max: x.max.checked_mul(y.max)?, min: x.min * y.min };
    *z = z.within(products);
    if products.min == products.max {
        return Some(Status::Entailed);
    }
    if z.min > z.max {
        return Some(Status::Stable);
    }
    let factor = |own: Span, other: Span| Span {
        min: if own.min * other.max < z.min { (z.min - 1) / other.max + 1 } else { own.min },
        max: if own.max * other.min > z.max { z.max / other.min } else { own.max },
    };
    let factors = (factor(*x, *y), factor(*y, *x));
    let is_stable = factors == (*x, *y);
    (*x, *y) = factors;
    Some(if is_stable { Status::Stable } else { Status::Active })
}

#[inline]
fn greatest(items: &mut [Span], z: &mut Span) -> Option<Status> {
    let both = |a: Span, b: Span| Span { min: a.min.max(b.min), max: a.max.max(b.max) };
    let reached = items.iter().copied().reduce(both)?;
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
    Some(if reached.min == z.max { Status::Entailed } else { Status::Stable })
}

/// It is the greatest in a mirror, in which each value is its complement.
fn least(spans: &mut [Span]) -> Option<Status> {
    let mirror = |spans: &mut [Span]| {
        spans.iter_mut().for_each(|span| *span = Span { min: !span.max, max: !span.min })
    };
    mirror(spans);
    let status = spans.split_last_mut().and_then(|(z, items)| greatest(items, z));
    mirror(spans);
    status
}
