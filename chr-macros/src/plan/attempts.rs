//! What an active constraint must do at each occurrence, around the body.

use super::effects::{Effects, activated};
use super::findings::Findings;
use super::history::must_search_again;
use super::{
    ATTEMPTS_PER_FUNCTION, Afterwards, Arrangement, Attempt, History, Lookup, Occurrence, Role, Shortcuts,
    Storing, Traversal, indexes, reuse, sharing,
};
use crate::outline::{ConstraintId, Partner, Rule};

/// One for each live occurrence of a constraint.
pub fn plan(findings: &Findings<'_>, id: ConstraintId) -> Vec<Attempt> {
    let Findings { program, reachable, .. } = findings;
    let occurrences: Vec<_> = reachable.live(id).collect();
    let mut attempts: Vec<Attempt> = Vec::new();
    let mut may_be_stored =
        reachable.may_wake(program, id) || program.is_stored_at_once(id) || program.may_be_loaded(id);
    // So far, nothing has changed a store since the constraint became active.
    let mut is_undisturbed = !program.is_stored_at_once(id);
    for (&occurrence, shortcuts) in occurrences.iter().zip(sharing::shortcuts(findings, id)) {
        let rule = &program.rules[occurrence.rule];
        let planner =
            Planner { findings, id, occurrence, rule, effects: &reachable.effects[occurrence.rule] };
        let is_looked_up = rule.guard.lookups.contains(&id);
        may_be_stored |= is_looked_up;
        is_undisturbed &= !is_looked_up && !planner.is_kept();

        let join = &rule.joins[occurrence.head];
        let arrangement = planner.arrangement();
        let wants_all = planner.is_kept() && arrangement != Arrangement::Least;
        let lookups = planner.lookups(&join.next, wants_all, shortcuts);
        let role = if planner.is_kept() {
            planner.kept(&lookups, may_be_stored, attempts.len() + 1 == occurrences.len())
        } else {
            let is_in_first_function = attempts.len() < ATTEMPTS_PER_FUNCTION;
            Role::Removed {
                caches_partner: is_undisturbed && is_in_first_function && planner.only_rewrites_itself(),
            }
        };
        let Occurrence { rule, head, .. } = *occurrence;
        let attempt = Attempt { rule, head, may_be_stored, filter: join.filter, lookups, arrangement, role };
        may_be_stored = attempt.may_store();
        attempts.push(attempt);
    }
    attempts
}

struct Planner<'a> {
    findings: &'a Findings<'a>,
    id: ConstraintId,
    occurrence: &'a Occurrence,
    rule: &'a Rule,
    effects: &'a Effects,
}

impl Planner<'_> {
    fn is_kept(&self) -> bool {
        !self.rule.heads[self.occurrence.head].is_removed
    }

    fn arrangement(&self) -> Arrangement {
        let active = self.occurrence.head;
        let removed = self.rule.heads.iter().filter(|head| head.is_removed).count();
        if self.rule.joins[active].starts_with(&self.findings.program.ordered_partners(self.rule, active)) {
            Arrangement::AsFound
        } else if self.is_kept() && removed <= 1 {
            Arrangement::Sorted
        } else {
            // A firing would spoil most of a list.
            Arrangement::Least
        }
    }

    fn storing(&self) -> Storing {
        let is_ordered = self.findings.program.constraints[self.id].order.is_some();
        match self.findings.repetitions[self.occurrence.rule].history {
            _ if !self.is_kept() => Storing::Later,
            _ if self.effects.observes[self.id] => Storing::BeforeBody,
            // It is older than any equal that the body posts, and must come before that.
            _ if is_ordered && self.effects.changes[self.id] => Storing::BeforeBody,
            History::Always => Storing::BeforeBody,
            History::IfWoken(_) => Storing::ForHistory,
            History::Never => Storing::Later,
        }
    }

    fn kept(&self, lookups: &[Lookup], may_be_stored: bool, is_last: bool) -> Role {
        let storing = self.storing();
        let finds_one = self.arrangement() == Arrangement::Least;
        let afterwards = if finds_one || must_search_again(self.rule, self.effects) {
            Afterwards::SearchAgain
        } else if is_last && self.can_finish(lookups) {
            Afterwards::Finish
        } else {
            Afterwards::GoOn
        };
        let may_be_removed = (may_be_stored || storing != Storing::Later) && self.effects.changes[self.id];
        Role::Kept { storing, may_be_removed, afterwards }
    }

    /// Whether the last partner is known when it comes. Propagation is left out, so that a rule
    /// which feeds itself for ever meets the limit on recursion before it has filled the memory.
    fn can_finish(&self, lookups: &[Lookup]) -> bool {
        let [first] = lookups else { return false };
        first.traversal == Traversal::Listed
            && first.next.iter().all(|next| next.traversal == Traversal::First)
            && !self.rule.is_propagation()
            && !self.findings.program.constraints[self.id].is_transient
            && !self.rule.body.last_posts.is_empty()
    }

    /// Whether the rule scans for one partner, and changes nothing but the active constraint.
    fn only_rewrites_itself(&self) -> bool {
        let [partner] = &self.rule.joins[self.occurrence.head].next[..] else { return false };
        let body = &self.rule.body;
        self.rule.heads.len() == 2
            && partner.key.is_empty()
            && self.findings.program.constraints[self.rule.heads[partner.head].constraint].order.is_none()
            && !self.rule.heads[partner.head].is_removed
            && !body.equates
            && body.last_posts == [self.id]
            && activated(self.findings.program, self.rule).eq([self.id])
    }

    /// `wants_all` is false once a firing would remove something that is matched already.
    fn lookups(&self, partners: &[Partner], wants_all: bool, shortcuts: Shortcuts) -> Vec<Lookup> {
        let lookup = |partner: &Partner| {
            let head = &self.rule.heads[partner.head];
            let indexes = &self.findings.indexes[head.constraint];
            let (index, key) = indexes::find(self.findings.program, indexes, self.rule, partner);
            // No body runs while matches are listed to be sorted.
            let is_sorted = self.arrangement() == Arrangement::Sorted;
            let traversal = match wants_all {
                false => Traversal::First,
                true if !is_sorted && self.may_disturb(partner.head) => Traversal::Listed,
                true => Traversal::InPlace,
            };
            let wants_all_below = wants_all && (is_sorted || !head.is_removed);
            let next = self.lookups(&partner.then.next, wants_all_below, Shortcuts::default());
            let may_find_many = indexes.may_find_many(&key);
            Lookup {
                head: partner.head,
                index,
                key,
                range: partner.range.clone(),
                traversal,
                may_find_many,
                shortcuts,
                filter: partner.then.filter,
                next,
            }
        };
        partners.iter().map(lookup).collect()
    }

    /// Whether a firing may change a partner's chain, other than by taking that very row out.
    fn may_disturb(&self, partner: usize) -> bool {
        let store = self.rule.heads[partner].constraint;
        let is_refilled = reuse::is_refilled(self.findings.program, self.findings.vacated, store);
        let mut heads = self.rule.heads.iter().enumerate();
        let removes_another = heads.any(|(other, head)| {
            head.constraint == store && head.is_removed && (other != partner || is_refilled)
        });
        let stores_active = store == self.id && self.storing() != Storing::Later;
        self.effects.changes[store] || removes_another || stores_active
    }
}
