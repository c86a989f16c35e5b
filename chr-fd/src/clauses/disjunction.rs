//! Clauses whose literals are facts about any variables, as in x = 3 ∨ y ≥ 5. They need no flags.

use std::sync::Arc;

use chr_runtime::{Term, Var};

use crate::values::{Fact, View};

/// One of these facts is true of its variable.
#[derive(Clone, Debug, Term)]
#[term(crate = chr_runtime, by = Self::variables)]
pub(crate) struct Disjunction(pub Arc<[(Var<i64>, Fact)]>);

impl Disjunction {
    pub fn variables(&self) -> Vec<Var<i64>> {
        self.0.iter().map(|&(var, _)| var).collect()
    }

    pub fn facts(&self) -> Vec<Fact> {
        self.0.iter().map(|&(_, fact)| fact).collect()
    }

    /// The fact that must be true, as all the others are false. It may be false too.
    pub fn last_hope<'a>(&self, view: impl Fn(Var<i64>) -> View<'a>) -> Option<(Var<i64>, Fact)> {
        let mut open = None;
        for &(var, fact) in self.0.iter() {
            match view(var).verdict(fact) {
                None if open.is_some() => return None,
                None => open = Some((var, fact)),
                Some(true) => return None,
                Some(false) => {}
            }
        }
        open.or(self.0.first().copied())
    }
}
