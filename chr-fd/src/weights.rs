//! The weights of dom/wdeg: how much trouble each variable has had a part in.

use chr_runtime::Var;

use crate::{Model, kernel, run};

/// They are added to at each failure, and not added up at each node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    /// For each variable of a labelling: its propagators at the start, and the failures of decisions on it.
    own: Vec<u64>,
    /// And its number in the kernel, if it had one then.
    numbers: Vec<Option<u32>>,
    /// The failures of the propagators that wait for each number.
    failures: Vec<u64>,
}

impl Weights {
    pub fn prepare(&mut self, model: &impl Model, variables: &[Var<i64>]) {
        if self.own.is_empty() {
            self.own = variables.iter().map(|&var| 1 + kernel::degree(model, var) as u64).collect();
            self.numbers = variables.iter().map(|&var| kernel::number_of(model, var)).collect();
        }
    }

    #[inline]
    pub fn of(&self, position: usize) -> u64 {
        let failures = self.numbers[position].and_then(|number| self.failures.get(number as usize));
        self.own[position] + failures.unwrap_or(&0)
    }

    /// A decision on the variable at this position has failed. `runs` is the thread's count before it.
    pub fn blame(&mut self, model: &impl Model, position: usize, runs: u64) {
        let Some(own) = self.own.get_mut(position) else { return };
        *own += 1;
        let culprit = kernel::filter_of(model, run::last_propagator()).filter(|_| run::propagations() > runs);
        let variables = culprit.into_iter().flat_map(|filter| filter.variables());
        let open = variables.filter(|&&var| (**model).value(var).is_none());
        for number in open.filter_map(|&var| kernel::number_of(model, var)) {
            if self.failures.len() <= number as usize {
                self.failures.resize(number as usize + 1, 0);
            }
            self.failures[number as usize] += 1;
        }
    }
}
