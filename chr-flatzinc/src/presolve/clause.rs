//! Clauses whose literals are facts, as in x = 3 ∨ y ≥ 5. A flag's two literals are `Is(0)` and `Is(1)`.

use chr_fd::{Domain, Fact, Fd, Model};
use chr_runtime::Var;

use crate::scope::number;

#[derive(Clone, Copy)]
pub struct Literal {
    pub var: Var<i64>,
    /// A bound is not at an end of `i64`, so it has an opposite.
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

    /// Those of some values for which it is false.
    pub fn counterexamples(self, values: &Domain) -> Domain {
        match self.fact {
            Fact::Is(value) => values.without(value),
            Fact::IsNot(value) => values.intersection(&value.into()),
            Fact::AtLeast(low) => values.intersection(&(i64::MIN..low).into()),
            Fact::AtMost(high) => values.intersection(&(high + 1..=i64::MAX).into()),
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

/// The clause without the literals that are false or that add nothing to others. `None` if it is always true.
pub fn simplified(mut clause: Clause, solver: &Fd) -> Option<Clause> {
    clause.sort_by_key(|literal| number(literal.var));
    let mut kept = Vec::with_capacity(clause.len());
    for of_one_variable in clause.chunk_by(|a, b| number(a.var) == number(b.var)) {
        let mut uncovered = solver.domain(of_one_variable[0].var);
        for &literal in of_one_variable {
            let rest = literal.counterexamples(&uncovered);
            if rest.is_empty() {
                return None;
            }
            if rest != uncovered {
                kept.push(literal);
            }
            uncovered = rest;
        }
    }
    Some(kept)
}
