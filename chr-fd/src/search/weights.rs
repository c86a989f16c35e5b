//! The weights of dom/wdeg: how much trouble each variable has had a part in.

use chr_runtime::__private::Searchable;
use chr_runtime::Var;

use crate::kernel;
use crate::model::Model;
use crate::propagators::Propagators;

/// They are added to at each failure, and not added up at each node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    /// For each variable of a labelling: its propagators at the start, and the failures of decisions on it.
    own: Vec<u64>,
    /// And its class: the index of the variable that stood for all those that it was unified with.
    classes: Vec<u32>,
    /// For each class, the failures of its propagators.
    failures: Vec<u64>,
}

impl Weights {
    pub fn prepare<M: Model>(&mut self, model: &M, variables: &[Var<i64>]) {
        if self.own.is_empty() {
            self.own = variables.iter().map(|&var| 1 + kernel::degree(model, var) as u64).collect();
            self.classes = variables.iter().map(|&var| M::representative(model, var)).collect();
        }
    }

    #[inline]
    pub fn of(&self, position: usize) -> u64 {
        self.own[position] + self.failures.get(self.classes[position] as usize).unwrap_or(&0)
    }

    /// A decision on the variable at this position has failed. Before it, propagators had run so many times.
    pub fn blame<M: Model>(&mut self, model: &M, position: usize, runs_before: u64) {
        let Some(own) = self.own.get_mut(position) else { return };
        *own += 1;
        let runs = (**model).lookup_of::<Propagators>().runs();
        let culprit = kernel::instance(model, runs.last).filter(|_| runs.count > runs_before);
        let variables = culprit.into_iter().flat_map(|instance| instance.variables());
        for &var in variables.filter(|&&var| (**model).value(var).is_none()) {
            let class = M::representative(model, var) as usize;
            if self.failures.len() <= class {
                self.failures.resize(class + 1, 0);
            }
            self.failures[class] += 1;
        }
    }
}
