//! Clauses that are short enough to read whole, each time that a literal turns false.

use std::sync::Arc;

use chr_runtime::{Term, Var};

use crate::flags::Literal;

/// Longer clauses are sums, which are kept up to date and not read again.
pub(crate) const LONGEST: usize = 12;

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
