//! When a labelling gives up reading all its variables at each node, and has a ranking kept instead.
//!
//! Both ways choose the same variable. A ranking costs something at each narrowing, so it pays only where a node
//! narrows a small part of the variables.

use std::hash::{DefaultHasher, Hash, Hasher};

use chr_runtime::__private::{Searchable, raw};
use chr_runtime::{Error, Var};

use crate::model::Model;
use crate::rankings::{Measure, Rankings};

/// With fewer variables, reading them is quick anyway.
const FEWEST_VARIABLES: usize = 512;
/// Moving a variable in a ranking takes about as long as reading this many.
const READS_PER_MOVE: u64 = 64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Ranker {
    /// The number of the ranking. The store may not have it, after backtracking.
    ranking: Option<u64>,
    /// How many variables have been read since the last review, and how much work the solver had done before.
    reads: u64,
    work_before: u64,
    /// Each ranking that backtracking takes away doubles the wait for the next.
    rankings_made: u32,
}

impl Ranker {
    /// The position of the best open variable, if the store has the ranking.
    pub fn leader(&self, model: &impl Model) -> Option<usize> {
        let (_, place, ..) = (**model).lookup_of::<Rankings>().ranked(self.ranking?).next()?;
        Some(place.position)
    }

    pub fn count_reads(&mut self, variables: u64) {
        self.reads += variables;
    }

    /// Has the variables ranked if reading them has taken longer than that would have.
    #[inline]
    pub fn review<M: Model>(
        &mut self,
        model: &mut M,
        variables: &[Var<i64>],
        by: Measure,
    ) -> Result<(), Error> {
        let cost_of_ranking = READS_PER_MOVE * variables.len() as u64;
        if variables.len() < FEWEST_VARIABLES || self.reads >> self.rankings_made < cost_of_ranking {
            return Ok(());
        }
        let reads = std::mem::take(&mut self.reads);
        let work = M::work(model).saturating_sub(self.work_before);
        if work.saturating_mul(READS_PER_MOVE) < reads {
            self.rank(model, variables, by)?;
        }
        self.work_before = M::work(model);
        Ok(())
    }

    fn rank(&mut self, model: &mut impl Model, variables: &[Var<i64>], by: Measure) -> Result<(), Error> {
        let ranking = number_for(variables, by);
        self.ranking = Some(ranking);
        self.rankings_made += 1;
        if self.leader(model).is_some() {
            return Ok(());
        }
        model.batch(|model| {
            let mut numbered = variables.iter().enumerate();
            numbered
                .try_for_each(|(position, &x)| model.restricted::<Rankings>().enter(ranking, position, x, by))
        })
    }
}

/// Labellings with the same variables and the same measure share a ranking.
fn number_for(variables: &[Var<i64>], by: Measure) -> u64 {
    let mut hasher = DefaultHasher::new();
    by.hash(&mut hasher);
    variables.iter().for_each(|&var| raw(var).index().hash(&mut hasher));
    hasher.finish()
}
