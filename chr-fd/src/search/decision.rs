//! The decisions of this crate's branchings.

use chr_runtime::{Error, Var};

use crate::cycles::Cycles;
use crate::model::Model;
use crate::propagators::Propagators;
use crate::values::Fact;
use crate::variables::{Variables, Why};

/// One side of a split on a variable.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub(super) var: Var<i64>,
    pub(super) fact: Fact,
    /// Where the variable is in its branching, and where the first one is that was not fixed.
    pub(super) position: usize,
    pub(super) first_open: usize,
}

impl Decision {
    /// `var` has this value, or else has not.
    pub(crate) fn on_value(var: Var<i64>, value: i64) -> Vec<Self> {
        [Fact::Is(value), Fact::IsNot(value)]
            .map(|fact| Self { var, fact, position: 0, first_open: 0 })
            .into()
    }

    #[inline]
    pub(crate) fn apply<M: Model>(&self, model: &mut M) -> Result<(), Error> {
        let runs = (**model).lookup_of::<Propagators>().runs().count;
        model.restricted::<Cycles>().streaks().begin_decision(runs);
        model.restricted::<Variables>().narrow(self.var, self.fact.into(), Why::Decision)
    }

    pub(crate) fn describe(&self, model: &impl Model) -> String {
        format!("{} {}", (**model).show(&self.var), self.fact)
    }
}
