//! The searches in which no constraint is active: those of absent heads, aggregates and derivations.

use super::{
    AbsencePlan, AggregatePlan, Arrangement, Attempt, Indexes, Lookup, Role, RuleId, Shortcuts, Traversal,
    indexes,
};
use crate::outline::{ConstraintId, Join, Partner, Program, Rule};

/// Plans those of one rule.
pub struct Searches<'a> {
    pub program: &'a Program,
    pub indexes: &'a [Indexes],
    pub id: RuleId,
}

impl Searches<'_> {
    fn rule(&self) -> &Rule {
        &self.program.rules[self.id]
    }

    pub fn absences(&self) -> Vec<AbsencePlan> {
        let mut plans = Vec::new();
        for (position, absence) in self.rule().absences.iter().enumerate() {
            let search = |join, role| self.attempt(&absence.blocker, join, role);
            plans.push(AbsencePlan {
                test: search(&absence.test, Role::Testing(position)),
                freeing: absence.freeing.as_ref().map(|join| search(join, Role::Freeing(position))),
            });
        }
        plans
    }

    pub fn aggregates(&self) -> Vec<AggregatePlan> {
        let mut plans = Vec::new();
        for (position, aggregate) in self.rule().aggregates.iter().enumerate() {
            let search = |join| self.attempt(&aggregate.members, join, Role::Aggregating(position));
            plans.push(AggregatePlan {
                scan: aggregate.scan.as_ref().map(search),
                matches: search(&aggregate.matches),
            });
        }
        plans
    }

    pub fn derivation(&self) -> Vec<Attempt> {
        let joins = if self.rule().derives() { &self.rule().joins[..] } else { &[] };
        joins.iter().map(|join| self.attempt(self.rule(), join, Role::Deriving)).collect()
    }

    pub fn retry(&self) -> Option<Attempt> {
        let no_partners = Join { filter: None, next: Vec::new() };
        self.rule().can_be_freed().then(|| self.attempt(self.rule(), &no_partners, Role::Freed))
    }

    /// `rule` is the one that has the join, and so may be an inner rule.
    fn attempt(&self, rule: &Rule, join: &Join, role: Role) -> Attempt {
        let traversal = if matches!(role, Role::Testing(_)) { Traversal::First } else { Traversal::InPlace };
        Attempt {
            rule: self.id,
            head: rule.heads.len(),
            may_be_stored: false,
            filter: join.filter,
            lookups: self.lookups(rule, &join.next, traversal),
            arrangement: Arrangement::AsFound,
            role,
        }
    }

    fn lookups(&self, rule: &Rule, partners: &[Partner], traversal: Traversal) -> Vec<Lookup> {
        let lookup = |partner: &Partner| {
            let indexes = &self.indexes[rule.heads[partner.head].constraint];
            let (index, key) = indexes::find(self.program, indexes, rule, partner);
            Lookup {
                head: partner.head,
                index,
                may_find_many: indexes.may_find_many(&key),
                key,
                range: partner.range.clone(),
                traversal,
                shortcuts: Shortcuts::default(),
                filter: partner.then.filter,
                next: self.lookups(rule, &partner.then.next, traversal),
            }
        };
        partners.iter().map(lookup).collect()
    }
}

/// Each such search of a rule, with the rule or the inner rule that has it.
pub fn joins(rule: &Rule) -> Vec<(&Rule, &Join)> {
    let mut joins = Vec::from_iter(rule.joins.iter().filter(|_| rule.derives()).map(|join| (rule, join)));
    for absence in &rule.absences {
        joins.extend(absence.freeing.iter().chain([&absence.test]).map(|join| (&absence.blocker, join)));
    }
    for aggregate in &rule.aggregates {
        joins
            .extend(aggregate.scan.iter().chain([&aggregate.matches]).map(|join| (&aggregate.members, join)));
    }
    joins
}

/// See [`ConstraintPlan::frees`](super::ConstraintPlan::frees).
pub fn freed_by(program: &Program, id: ConstraintId) -> Vec<(RuleId, usize)> {
    let mut freed = Vec::new();
    for (rule, outline) in program.rules.iter().enumerate().filter(|(_, rule)| !rule.derives()) {
        for (position, absence) in outline.absences.iter().enumerate() {
            if absence.constraint() == id && absence.freeing.is_some() {
                freed.push((rule, position));
            }
        }
    }
    freed
}
