//! Functions of integers. The result is the last variable.

use std::sync::Arc;

use crate::propagators::{Cost, Domains, Empty, Event, Function, Propagator, Reason, Shape, Status};
use crate::values::Domain;

/// The first variable is the second plus this.
#[derive(Debug)]
struct Offset(i64);

pub fn offset(offset: i64) -> Arc<dyn Propagator> {
    Arc::new(Offset(offset))
}

/// Keeps x = y + `offset`.
pub fn shift(domains: &mut Domains, [x, y]: [usize; 2], offset: i128) -> Result<Status, Empty> {
    let both = domains[x].intersection(&domains[y].shifted(offset));
    let partners = both.shifted(-offset);
    domains.keep_bounds_first(x, both)?;
    domains.keep_bounds_first(y, partners)?;
    Ok(if domains[x].single().is_some() { Status::Entailed } else { Status::Stable })
}

impl Propagator for Offset {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        shift(domains, [0, 1], self.0.into())
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Offset(self.0)
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        reason.unequal(0, 1, self.0.into());
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn differences(&self, position: usize, _: &Domains) -> Vec<(usize, i128)> {
        let offset = i128::from(self.0);
        vec![if position == 0 { (1, offset) } else { (0, -offset) }]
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

    fn explain(&self, reason: &mut Reason<'_>) {
        let ((low, high), (least, greatest)) = (reason.bounds(0), reason.bounds(1));
        if greatest < 0 {
            reason.at_most(1, -1);
        } else if -least < low && high < least {
            reason.at_least(1, least);
            reason.at_least(0, 1 - least);
            reason.at_most(0, least - 1);
        } else if high < -greatest {
            reason.at_most(1, greatest);
            reason.at_most(0, -greatest - 1);
        } else if !reason.apart(1, 0, 1) {
            reason.add_all_bounds();
        }
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Function(Function::Absolute)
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

impl Extreme {
    fn function(self) -> Function {
        match self {
            Self::Least => Function::Least,
            Self::Greatest => Function::Greatest,
        }
    }

    /// The least is the greatest in a mirror, in which each value is its complement.
    #[inline(always)]
    fn mirrored(self, (low, high): (i64, i64)) -> (i64, i64) {
        if matches!(self, Self::Least) { (!high, !low) } else { (low, high) }
    }

    /// If the bounds show that one variable is further out than another, blames them for that.
    fn blame_beyond(self, outer: usize, inner: usize, reason: &mut Reason<'_>) -> bool {
        if matches!(self, Self::Least) {
            reason.apart(outer, inner, 1)
        } else {
            reason.apart(inner, outer, 1)
        }
    }
}

impl Propagator for Extreme {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        self.function().propagate(domains)
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Function(self.function())
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        let result = reason.variables() - 1;
        let mut items = reason.suspect().into_iter().chain(0..result);
        if items.any(|item| self.blame_beyond(item, result, reason)) {
            return;
        }
        // No item gets as far as the result.
        let bounds = |position: usize| {
            self.mirrored((reason.bounds(position).0 as i64, reason.bounds(position).1 as i64))
        };
        let needed = bounds(result).0;
        let Some(reachable) = (0..result).map(|item| bounds(item).1).max().filter(|&it| it < needed) else {
            return reason.add_all_bounds();
        };
        let limit = if reason.suspect() == Some(result) { needed - 1 } else { reachable };
        for position in 0..=result {
            let (low, high) =
                self.mirrored(if position < result { (i64::MIN, limit) } else { (limit + 1, i64::MAX) });
            reason.at_least(position, low.into());
            reason.at_most(position, high.into());
        }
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

    fn explain_difference(&self, _: [usize; 2], _: &mut Reason<'_>) {}
}
