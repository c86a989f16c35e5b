//! A sum whose slack the rules keep up to date, so that a run reads only its widest terms.

use std::cmp::Reverse;
use std::sync::Arc;

use chr_runtime::Var;

use crate::propagators::{Instance, Shape};
use crate::values::{Cut, Span, View};
use crate::variables::{Cuts, Why};

/// Stands for no limit: beyond any sum, and safe to add to.
const FAR: i128 = 1 << 126;

#[derive(Clone, Debug, chr_runtime::Term)]
#[term(crate = chr_runtime, by = Self::terms)]
pub(crate) struct LongSum {
    /// The widest first.
    terms: Arc<[Term]>,
}

/// No rule matches inside one; the accounts track its variables.
impl PartialEq for LongSum {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.terms, &other.terms)
    }
}

impl Eq for LongSum {}

#[derive(Debug)]
struct Term {
    factor: i64,
    var: Var<i64>,
    /// At the start, and so at most.
    width: u128,
}

/// How far a sum may rise from its least, and fall from its greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slack {
    up: i128,
    down: i128,
    /// No term is wider than this.
    widest: i128,
}

/// How far each bound of a variable has moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Loss {
    below: u64,
    above: u64,
}

impl Loss {
    #[inline(always)]
    pub fn between(old: Span, new: Span) -> Self {
        Self { below: new.min.wrapping_sub(old.min) as u64, above: old.max.wrapping_sub(new.max) as u64 }
    }
}

#[inline(always)]
fn width(factor: i64, values: Span) -> u128 {
    u128::from(factor.unsigned_abs()) * u128::from(values.max.abs_diff(values.min))
}

impl Slack {
    /// With one more term.
    pub fn including(self, factor: i64, values: Span) -> Self {
        let [a, b] = [values.min, values.max].map(|value| i128::from(factor) * i128::from(value));
        Self { up: self.up - a.min(b), down: self.down + a.max(b), widest: self.widest.max((a - b).abs()) }
    }

    /// After the variable of a term has been narrowed.
    #[inline(always)]
    pub fn after(self, factor: i64, loss: Loss) -> Self {
        let (rise, fall) = if factor > 0 { (loss.below, loss.above) } else { (loss.above, loss.below) };
        // A side with no limit stays as it is, so that a change on that side alone is no change.
        let less = |room: i128, steps: u64| match room > FAR / 2 {
            true => room,
            false => room - (u128::from(factor.unsigned_abs()) * u128::from(steps)) as i128,
        };
        Self { up: less(self.up, rise), down: less(self.down, fall), ..self }
    }

    /// Whether some term may be too wide.
    #[inline(always)]
    pub fn is_tight(self) -> bool {
        self.up.min(self.down) < self.widest
    }
}

impl LongSum {
    /// The sum that a propagator is, if it is long, with the slack that it has before any term is included.
    pub fn of<'a>(instance: &Instance, view: &dyn Fn(Var<i64>) -> View<'a>) -> Option<(Self, Slack)> {
        let Shape::Sum(sum) = instance.propagator.shape() else { return None };
        if !sum.is_long() {
            return None;
        }
        let term = |(&factor, &var)| Term { factor, var, width: width(factor, view(var).span()) };
        let mut terms: Vec<Term> = sum.factors.iter().zip(instance.variables()).map(term).collect();
        terms.sort_by_key(|term| Reverse(term.width));
        let slack = Slack { up: sum.high.unwrap_or(FAR), down: sum.low.map_or(FAR, |low| -low), widest: 0 };
        Some((Self { terms: terms.into() }, slack))
    }

    pub fn terms(&self) -> Vec<(i64, Var<i64>)> {
        self.terms.iter().map(|term| (term.factor, term.var)).collect()
    }

    /// The new bounds of each term that is too wide, and the slack with the width that is then the
    /// greatest. `None` if the sum cannot be within its limits.
    #[inline(never)]
    pub fn narrow<'a>(
        &self,
        number: u32,
        slack: Slack,
        view: impl Fn(Var<i64>) -> View<'a>,
    ) -> Option<(Cuts, Slack)> {
        let mut cuts = Cuts::default();
        let (up, down) = (u128::try_from(slack.up).ok()?, u128::try_from(slack.down).ok()?);
        let room = up.min(down);
        let mut widest = 0;
        // The widths of all the terms add up to no more than this.
        let mut unseen = up + down;
        for term in self.terms.iter() {
            let widest_ahead = term.width.min(unseen);
            if widest_ahead <= room {
                widest = widest.max(widest_ahead);
                break;
            }
            let mut values = view(term.var).span();
            unseen = unseen.saturating_sub(width(term.factor, values));
            if width(term.factor, values) > room {
                let (above, below) = if term.factor > 0 { (up, down) } else { (down, up) };
                let min = values.max.wrapping_sub_unsigned(steps(below, term.factor, values));
                let max = values.min.wrapping_add_unsigned(steps(above, term.factor, values));
                values = Span { min, max };
                cuts.add(term.var, Cut::Between(min, max), Why::Propagator { number, is_stable: true });
            }
            widest = widest.max(width(term.factor, values));
        }
        Some((cuts, Slack { widest: widest as i128, ..slack }))
    }
}

/// How far a variable can go from one of its bounds, if its term has this much room.
#[inline]
fn steps(room: u128, factor: i64, values: Span) -> u64 {
    let size = factor.unsigned_abs();
    match u64::try_from(room) {
        _ if room >= width(factor, values) => values.max.abs_diff(values.min),
        Ok(room) if size == 1 => room,
        Ok(room) => room / size,
        Err(_) => (room / u128::from(size)) as u64,
    }
}
