//! Clauses that are short enough to read whole, each time that a literal turns false.

use std::sync::Arc;

use chr_runtime::{Term, Var};

use crate::{Fact, Relation};

/// Longer clauses are sums, which are kept up to date and not read again.
pub(crate) const LONGEST: usize = 12;

/// It is true if the flag has the value.
#[derive(Clone, Copy, Debug, Term)]
#[term(crate = chr_runtime)]
pub struct Literal {
    pub flag: Var<i64>,
    pub value: bool,
}

impl Literal {
    pub(crate) fn all(yes: &[Var<i64>], no: &[Var<i64>]) -> Vec<Self> {
        let positive = yes.iter().map(|&flag| Self { flag, value: true });
        positive.chain(no.iter().map(|&flag| Self { flag, value: false })).collect()
    }

    pub(crate) fn negated(self) -> Self {
        Self { value: !self.value, ..self }
    }

    pub(crate) fn fact(self) -> Fact {
        Fact::Is(self.value.into())
    }
}

/// The literals of the clause that a sum of flags is, if it rules out just one assignment.
pub(crate) fn of_sum(terms: &[(i64, Var<i64>)], relation: Relation, total: i64) -> Option<Vec<Literal>> {
    // As `sign` × sum ≤ `limit`.
    let (sign, limit) = match relation {
        Relation::Le => (1, i128::from(total)),
        Relation::Lt => (1, i128::from(total) - 1),
        Relation::Ge => (-1, -i128::from(total)),
        Relation::Gt => (-1, -i128::from(total) - 1),
        Relation::Eq | Relation::Ne => return None,
    };
    let factors = || terms.iter().map(|&(factor, _)| sign * i128::from(factor));
    let excess = factors().filter(|&factor| factor > 0).sum::<i128>() - limit;
    let any_flag_is_enough = excess > 0 && factors().all(|factor| factor.abs() >= excess);
    let literals =
        terms.iter().zip(factors()).map(|(&(_, flag), factor)| Literal { flag, value: factor < 0 });
    any_flag_is_enough.then(|| literals.collect())
}

/// One of these literals is true.
#[derive(Clone, Debug, Term)]
#[term(crate = chr_runtime, by = Self::flags)]
pub(crate) struct Clause(pub Arc<[Literal]>);

impl Clause {
    fn flags(&self) -> Vec<Var<i64>> {
        self.0.iter().map(|literal| literal.flag).collect()
    }

    /// The literal that must be true, as all the others are false. It may be false too.
    #[inline(always)]
    pub fn last_hope(&self, value: impl Fn(Var<i64>) -> Option<i64>) -> Option<&Literal> {
        let mut open = None;
        for literal in self.0.iter() {
            match value(literal.flag) {
                None if open.is_some() => return None,
                None => open = Some(literal),
                Some(value) if value == i64::from(literal.value) => return None,
                Some(_) => {}
            }
        }
        open.or(self.0.first())
    }
}

/// The key of those that wait for the flag with this number to get this value.
#[inline(always)]
pub(crate) fn trigger(number: u32, value: bool) -> u32 {
    2 * number + u32::from(value)
}
