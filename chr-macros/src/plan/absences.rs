//! The searches that absent heads need. No constraint is active in them.

use super::{
    AbsencePlan, Arrangement, Attempt, Indexes, Lookup, Role, RuleId, Shortcuts, Traversal, indexes,
};
use crate::outline::{ConstraintId, Join, Partner, Program, Rule};

/// For each absent head of a rule.
pub fn plan(program: &Program, indexes: &[Indexes], id: RuleId) -> Vec<AbsencePlan> {
    let mut plans = Vec::new();
    for (position, absence) in program.rules[id].absences.iter().enumerate() {
        let search = |join: &Join, role, traversal| {
            let planner = Planner { program, indexes, blocker: &absence.blocker, traversal };
            without_active(id, &absence.blocker, planner.lookups(&join.next), role)
        };
        plans.push(AbsencePlan {
            test: search(&absence.test, Role::Testing(position), Traversal::First),
            freeing: absence
                .freeing
                .as_ref()
                .map(|join| search(join, Role::Freeing(position), Traversal::InPlace)),
        });
    }
    plans
}

pub fn retry(program: &Program, id: RuleId) -> Option<Attempt> {
    let rule = &program.rules[id];
    rule.can_be_freed().then(|| without_active(id, rule, Vec::new(), Role::Freed))
}

/// See [`ConstraintPlan::frees`](super::ConstraintPlan::frees).
pub fn freed_by(program: &Program, id: ConstraintId) -> Vec<(RuleId, usize)> {
    let mut freed = Vec::new();
    for (rule, outline) in program.rules.iter().enumerate() {
        for (position, absence) in outline.absences.iter().enumerate() {
            if absence.constraint() == id && absence.freeing.is_some() {
                freed.push((rule, position));
            }
        }
    }
    freed
}

fn without_active(id: RuleId, rule: &Rule, lookups: Vec<Lookup>, role: Role) -> Attempt {
    let arrangement = Arrangement::AsFound;
    Attempt {
        rule: id,
        head: rule.heads.len(),
        may_be_stored: false,
        filter: None,
        lookups,
        arrangement,
        role,
    }
}

struct Planner<'a> {
    program: &'a Program,
    indexes: &'a [Indexes],
    blocker: &'a Rule,
    traversal: Traversal,
}

impl Planner<'_> {
    fn lookups(&self, partners: &[Partner]) -> Vec<Lookup> {
        let lookup = |partner: &Partner| {
            let indexes = &self.indexes[self.blocker.heads[partner.head].constraint];
            let (index, key) = indexes::find(self.program, indexes, self.blocker, partner);
            Lookup {
                head: partner.head,
                index,
                may_find_many: indexes.may_find_many(&key),
                key,
                range: partner.range.clone(),
                traversal: self.traversal,
                shortcuts: Shortcuts::default(),
                filter: partner.then.filter,
                next: self.lookups(&partner.then.next),
            }
        };
        partners.iter().map(lookup).collect()
    }
}
