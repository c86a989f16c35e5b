//! What the derived constraints follow from, and so in what order they are brought up to date.

use super::{ConstraintId, Program};
use crate::graph::Graph;

/// A derivation posts `conclusion`, and reads `premise`.
pub struct Dependency {
    pub conclusion: ConstraintId,
    pub premise: ConstraintId,
    pub through: Through,
    /// A place in [`Program::rules`].
    pub rule: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Through {
    Head,
    Absence,
    Aggregate,
}

impl Program {
    pub fn dependencies(&self) -> Vec<Dependency> {
        let mut all = Vec::new();
        for (id, rule) in self.rules.iter().enumerate().filter(|(_, rule)| rule.derives()) {
            let heads = rule.heads.iter().map(|head| (head.constraint, Through::Head));
            let absent = rule.absences.iter().map(|it| (it.constraint(), Through::Absence));
            let aggregated = rule.aggregates.iter().map(|it| (it.constraint(), Through::Aggregate));
            for (premise, through) in heads.chain(absent).chain(aggregated) {
                let conclusions = rule.posted().into_iter();
                all.extend(conclusions.map(|conclusion| Dependency {
                    conclusion,
                    premise,
                    through,
                    rule: id,
                }));
            }
        }
        all
    }

    /// The derived constraints that depend on each other. Each stratum comes after all that it depends on.
    pub fn strata(&self) -> Vec<Vec<ConstraintId>> {
        let edges: Vec<_> = self.dependencies().iter().map(|it| (it.conclusion, it.premise)).collect();
        let mut strata = Graph::new(self.constraints.len(), &edges).components();
        strata.retain(|stratum| self.constraints[stratum[0]].is_derived);
        strata
    }
}
