//! In what order the derivations run, and what they read.

use super::{Indexes, Stratum, indexes, searches};
use crate::outline::{ConstraintId, Program};

pub fn plan(program: &Program) -> Vec<Stratum> {
    let stratum = |constraints| Stratum { constraints, rules: Vec::new() };
    let mut strata: Vec<Stratum> = program.strata().into_iter().map(stratum).collect();
    for (id, rule) in program.rules.iter().enumerate().filter(|(_, rule)| rule.derives()) {
        let posted = rule.posted();
        if let Some(lowest) = strata.iter_mut().find(|it| it.constraints.iter().any(|id| posted.contains(id)))
        {
            lowest.rules.push(id);
        }
    }
    strata
}

/// See [`ConstraintPlan::input_indexes`](super::ConstraintPlan::input_indexes).
pub fn input_indexes(program: &Program, of_store: &Indexes, id: ConstraintId) -> Option<Vec<usize>> {
    let is_premise = program.dependencies().iter().any(|dependency| dependency.premise == id);
    if program.constraints[id].is_derived || !is_premise {
        return None;
    }
    let mut searched = Vec::new();
    for (rule, join) in program.rules.iter().filter(|rule| rule.derives()).flat_map(searches::joins) {
        let partners =
            join.partners().into_iter().filter(|partner| rule.heads[partner.head].constraint == id);
        searched.extend(partners.map(|partner| indexes::find(program, of_store, rule, partner).0));
    }
    Some(searched)
}
