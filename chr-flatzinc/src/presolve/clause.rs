//! Clauses whose literals are facts, as in x = 3 ∨ y ≥ 5. A flag's two literals are `Is(1)` and `IsNot(1)`.

use chr_fd::{Domain, Fact, Fd, Model};
use chr_runtime::Var;

use crate::scope::number;

#[derive(Clone, Copy)]
pub struct Literal {
    pub var: Var<i64>,
    /// A bound rules out some `i64`, so it has an opposite.
    pub fact: Fact,
}

pub type Clause = Vec<Literal>;

impl Literal {
    /// That a flag is true.
    pub fn of(flag: Var<i64>) -> Self {
        Self { var: flag, fact: Fact::Is(1) }
    }

    /// For the literal of a flag: whether it says that the flag is true.
    pub fn is_positive(self) -> bool {
        self.fact.holds_for(1)
    }

    /// Itself if `holds`, and else its opposite.
    pub fn or_negated(self, holds: bool) -> Self {
        if holds { self } else { !self }
    }

    /// Whether it is true of some of the values.
    fn is_possible(self, values: &Domain) -> bool {
        match self.fact {
            Fact::Is(value) => values.contains(value),
            Fact::IsNot(value) => values.single() != Some(value),
            Fact::AtLeast(low) => values.max() >= low,
            Fact::AtMost(high) => values.min() <= high,
        }
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        let fact = match self.fact {
            Fact::Is(value) => Fact::IsNot(value),
            Fact::IsNot(value) => Fact::Is(value),
            Fact::AtLeast(low) => Fact::AtMost(low - 1),
            Fact::AtMost(high) => Fact::AtLeast(high + 1),
        };
        Self { fact, ..self }
    }
}

/// The values that make one of some literals true, if those are all about one variable.
pub fn values_allowed_by(literals: &[Literal]) -> Domain {
    let mut ranges = Vec::new();
    for literal in literals {
        match literal.fact {
            Fact::Is(value) => ranges.push(value..=value),
            Fact::IsNot(value) => ranges.extend(Domain::ALL.without(value).ranges()),
            Fact::AtLeast(low) => ranges.push(low..=i64::MAX),
            Fact::AtMost(high) => ranges.push(i64::MIN..=high),
        }
    }
    ranges.into_iter().collect()
}

/// The clause without its false and its repeated literals. `None` if it is always true.
pub fn simplified(mut clause: Clause, solver: &Fd) -> Option<Clause> {
    let key = |literal: &Literal| (number(literal.var), literal.fact);
    clause.sort_unstable_by_key(key);
    clause.dedup_by_key(|literal| key(literal));
    for of_one_variable in clause.chunk_by(|a, b| number(a.var) == number(b.var)) {
        let values = solver.domain(of_one_variable[0].var);
        let is_always_true = match of_one_variable {
            &[only] => !(!only).is_possible(&values),
            several => values_allowed_by(several).intersection(&values) == values,
        };
        if is_always_true {
            return None;
        }
    }
    clause.retain(|literal| literal.is_possible(&solver.domain(literal.var)));
    Some(clause)
}
