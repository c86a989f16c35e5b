//! A flag with one of its two values.

use chr_runtime::{Term, Var};

use crate::values::Fact;

/// It is true if the flag has the value.
#[derive(Clone, Copy, Debug, Term)]
#[term(crate = chr_runtime)]
pub(crate) struct Literal {
    pub flag: Var<i64>,
    pub value: bool,
}

impl Literal {
    pub fn all(yes: &[Var<i64>], no: &[Var<i64>]) -> Vec<Self> {
        let positive = yes.iter().map(|&flag| Self { flag, value: true });
        positive.chain(no.iter().map(|&flag| Self { flag, value: false })).collect()
    }

    pub fn negated(self) -> Self {
        Self { value: !self.value, ..self }
    }

    pub fn fact(self) -> Fact {
        Fact::Is(self.value.into())
    }
}
