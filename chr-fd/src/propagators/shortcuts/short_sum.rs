//! A sum that is added up afresh at each run, in 64 bits.

use std::sync::Arc;

use super::Attempt;
use crate::propagators::domains::Empty;
use crate::propagators::propagator::Status;
use crate::propagators::shape::{Flag, Sum};
use crate::values::Span;
use crate::variables::Events;

#[derive(Clone)]
pub(crate) struct ShortSum {
    /// One for each variable. That of the flag is 0.
    factors: Arc<[i64]>,
    /// An end of `i64` is no limit.
    limits: Span,
    /// The sum is not the one number that both limits are.
    is_outside: bool,
    flag: Flag,
}

struct Survey {
    sum: Span,
    widest: u64,
}

impl ShortSum {
    pub fn new(Sum { factors, low, high, is_outside, flag }: Sum<'_>) -> Option<Self> {
        let limit = |limit: Option<i128>, none: i64| match limit {
            Some(limit) => i64::try_from(limit).ok().filter(|&limit| limit != i64::MIN && limit != i64::MAX),
            None => Some(none),
        };
        Some(Self {
            factors: factors.iter().copied().chain((flag != Flag::None).then_some(0)).collect(),
            limits: Span { min: limit(low, i64::MIN)?, max: limit(high, i64::MAX)? },
            is_outside,
            flag,
        })
    }

    /// x = y + `offset`, by bounds.
    pub fn offset(offset: i64) -> Self {
        Self { factors: [1, -1].into(), limits: Span::single(offset), is_outside: false, flag: Flag::None }
    }

    pub fn is_equation(&self) -> bool {
        self.flag == Flag::None && !self.is_outside && self.limits.min == self.limits.max
    }

    /// An inequality is threatened by only one bound of each variable.
    pub fn awaits(&self, position: usize, values: Span) -> Option<Events> {
        if self.flag == Flag::Sufficient && position + 1 == self.factors.len() {
            return Some(Events::FIXED);
        }
        if self.flag == Flag::Equivalent || self.limits.min == self.limits.max {
            return None;
        }
        let fears_rise = (self.factors[position] > 0) == (self.limits.min == i64::MIN);
        let is_flag = values.min >= 0 && values.max <= 1;
        Some(match (is_flag, fears_rise) {
            (true, true) => Events::FIXED_TO_OTHER,
            (true, false) => Events::FIXED_TO_ZERO,
            (false, true) => Events::LEAST_ROSE,
            (false, false) => Events::GREATEST_FELL,
        })
    }

    /// `spans` has the bounds of the terms' variables, and then of the flag.
    #[inline(always)]
    pub fn narrow(&self, spans: &mut [Span]) -> Attempt {
        let survey = self.survey(spans)?;
        let holds = match spans.last().filter(|_| self.flag != Flag::None) {
            None => true,
            Some(flag) if flag.max == 0 && self.flag == Flag::Sufficient => {
                return Some(Ok(Status::Entailed));
            }
            Some(flag) if flag.min == flag.max => flag.min == 1,
            Some(_) => return self.decide(spans, &survey),
        };
        let Span { min: low, max: high } = self.limits;
        let limits = match holds != self.is_outside {
            true => self.limits,
            false if low == i64::MIN => Span { min: high + 1, max: i64::MAX },
            false if high == i64::MAX => Span { min: i64::MIN, max: low - 1 },
            false if low < survey.sum.min || survey.sum.max < low => return Some(Ok(Status::Entailed)),
            false if self.open_terms(spans) > 1 => return Some(Ok(Status::Stable)),
            false => return None,
        };
        self.keep_within(limits, &survey, spans)
    }

    /// Where the number of spans is a constant, this lets the loops unroll.
    #[inline(always)]
    fn factors_of(&self, spans: &[Span]) -> &[i64] {
        &self.factors[..spans.len()]
    }

    /// `None` is an overflow.
    #[inline(always)]
    fn survey(&self, spans: &[Span]) -> Option<Survey> {
        let mut survey = Survey { sum: Span { min: 0, max: 0 }, widest: 0 };
        for (&factor, values) in self.factors_of(spans).iter().zip(spans) {
            let (a, b) = (factor.checked_mul(values.min)?, factor.checked_mul(values.max)?);
            let (least, most) = if factor < 0 { (b, a) } else { (a, b) };
            survey.sum.min = survey.sum.min.checked_add(least)?;
            survey.sum.max = survey.sum.max.checked_add(most)?;
            survey.widest = survey.widest.max(most.wrapping_sub(least) as u64);
        }
        Some(survey)
    }

    fn open_terms(&self, spans: &[Span]) -> usize {
        self.factors
            .iter()
            .zip(spans)
            .filter(|&(&factor, values)| factor != 0 && values.min < values.max)
            .count()
    }

    #[inline(always)]
    fn decide(&self, spans: &mut [Span], survey: &Survey) -> Attempt {
        let is_inside = match self.limits {
            limits if survey.sum.max < limits.min || survey.sum.min > limits.max => false,
            limits if !limits.cuts(survey.sum) => true,
            limits if limits.min == limits.max && self.open_terms(spans) == 1 => return None,
            _ => return Some(Ok(Status::Stable)),
        };
        let holds = is_inside != self.is_outside;
        if !holds || self.flag == Flag::Equivalent {
            spans[spans.len() - 1] = Span::single(holds.into());
        }
        Some(Ok(Status::Entailed))
    }

    #[inline(always)]
    fn keep_within(&self, limits: Span, survey: &Survey, spans: &mut [Span]) -> Attempt {
        if survey.sum.max < limits.min || survey.sum.min > limits.max {
            return Some(Err(Empty));
        }
        // How far the sum may rise from its least, and fall from its greatest.
        let up = limits.max.wrapping_sub(survey.sum.min) as u64;
        let down = survey.sum.max.wrapping_sub(limits.min) as u64;
        let room = up.min(down);
        if survey.widest <= room {
            // With all its variables fixed, nothing will wake it, so it need not be taken out.
            let is_entailed = survey.widest > 0 && !limits.cuts(survey.sum);
            return Some(Ok(if is_entailed { Status::Entailed } else { Status::Stable }));
        }
        let mut is_exact = true;
        for (&factor, values) in self.factors_of(spans).iter().zip(spans) {
            let size = factor.unsigned_abs();
            let width = values.max.wrapping_sub(values.min) as u64;
            if size * width > room {
                let (above, below) = if factor > 0 { (up, down) } else { (down, up) };
                let (above, below) = if size == 1 { (above, below) } else { (above / size, below / size) };
                let min = values.max.wrapping_sub_unsigned(below.min(width));
                let max = values.min.wrapping_add_unsigned(above.min(width));
                *values = Span { min, max };
                is_exact &= size == 1;
            }
        }
        Some(Ok(if is_exact || limits.min != limits.max { Status::Stable } else { Status::Active }))
    }
}
