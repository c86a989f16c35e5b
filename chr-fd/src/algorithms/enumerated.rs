//! An equation at domain strength.

use std::sync::Arc;

use chr_runtime::Var;

use super::{Linear, Relation, floor};
use crate::propagators::{Domains, Empty, Flag, Propagator, Reason, Status};
use crate::values::Domain;

pub fn linear_domain(terms: &[(i64, Var<i64>)], total: i64) -> Arc<dyn Propagator> {
    Arc::new(Enumerated(Linear::new(terms, Relation::Eq, total, Flag::None)))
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

    fn explain(&self, reason: &mut Reason<'_>) {
        self.0.explain(reason);
    }

    fn differences(&self, position: usize, domains: &Domains) -> Vec<(usize, i128)> {
        self.0.differences(position, domains)
    }
}
