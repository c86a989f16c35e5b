//! Which occurrences can fire, and which constraints can be met in the store.

use super::effects::{self, Effects};
use super::{Occurrence, RuleId, Skipped, live, may_wake};
use crate::outline::{ConstraintId, Program, Rule, Site};

pub struct Reachable {
    /// For each constraint, in the order in which it tries them.
    pub occurrences: Vec<Vec<Occurrence>>,
    /// For each constraint, whether anything can find it in the store.
    pub is_stored: Vec<bool>,
    /// For each rule, what its body can do.
    pub effects: Vec<Effects>,
}

impl Reachable {
    pub fn live(&self, id: ConstraintId) -> impl Iterator<Item = &Occurrence> {
        live(&self.occurrences[id])
    }

    /// Whether a stored constraint may become active again.
    pub fn may_wake(&self, program: &Program, id: ConstraintId) -> bool {
        self.is_stored[id] && may_wake(program, &self.occurrences[id])
    }

    /// The heads of a rule at which it is tried.
    pub fn active_heads(&self, program: &Program, rule: RuleId) -> Vec<usize> {
        let heads = &program.rules[rule].heads;
        let is_active =
            |&head: &usize| self.live(heads[head].constraint).any(|it| it.rule == rule && it.head == head);
        (0..heads.len()).filter(is_active).collect()
    }
}

/// An occurrence that needs a partner which is never stored is skipped. That can hide more
/// constraints from the bodies, so each round may lead to another.
pub fn reachable(program: &Program) -> Reachable {
    let mut occurrences = list(program);
    let mut is_stored = vec![true; program.constraints.len()];
    loop {
        let effects = effects::of_bodies(program, &occurrences, &is_stored);
        for id in program.constraint_ids() {
            is_stored[id] = program.is_stored_at_once(id)
                || program.may_be_loaded(id)
                || can_be_met(program, id, &occurrences[id], &effects);
        }
        let mut has_changed = false;
        for occurrence in occurrences.iter_mut().flatten().filter(|it| it.skipped.is_none()) {
            let heads = program.rules[occurrence.rule].heads.iter().enumerate();
            let mut partners =
                heads.filter(|(head, _)| *head != occurrence.head).map(|(_, it)| it.constraint);
            occurrence.skipped = partners.find(|&partner| !is_stored[partner]).map(Skipped::NeverStored);
            has_changed |= occurrence.skipped.is_some();
        }
        if !has_changed {
            return Reachable { occurrences, is_stored, effects };
        }
    }
}

/// Whether a constraint outlasts its occurrences, or something can see it while it is active.
fn can_be_met(program: &Program, id: ConstraintId, occurrences: &[Occurrence], effects: &[Effects]) -> bool {
    let is_seen = |occurrence: &Occurrence| {
        let rule = &program.rules[occurrence.rule];
        let is_kept = !rule.heads[occurrence.head].is_removed;
        rule.guard.lookups.contains(&id) || (is_kept && effects[occurrence.rule].observes[id])
    };
    let is_always_removed = program.constraints[id].is_transient
        || live(occurrences).any(|it| program.rules[it.rule].removes_always());
    !is_always_removed || live(occurrences).any(is_seen)
}

/// In SWI-Prolog's order: rule by rule, the removed heads and then the kept ones.
fn list(program: &Program) -> Vec<Vec<Occurrence>> {
    let mut all = vec![Vec::new(); program.constraints.len()];
    let mut is_gone = vec![false; program.constraints.len()];
    for (number, rule) in program.rules.iter().enumerate().filter(|(_, rule)| !rule.derives()) {
        let mut order: Vec<usize> = (0..rule.heads.len()).collect();
        order.sort_by_key(|&head| !rule.heads[head].is_removed);
        // After a kept head has run a body, what an earlier head failed to find may be there.
        let mut may_have_fired = Vec::new();
        for (position, &head) in order.iter().enumerate() {
            let constraint = rule.heads[head].constraint;
            let has_mirror = order[..position].iter().any(|&earlier| is_mirror(rule, earlier, head));
            let skipped = if rule.heads[head].is_passive {
                Some(Skipped::Passive)
            } else if program.has_plain_plan() {
                None
            } else if is_gone[constraint] {
                Some(Skipped::Unreachable)
            } else if has_mirror && !may_have_fired.contains(&constraint) {
                Some(Skipped::Symmetric)
            } else {
                None
            };
            if skipped.is_none() && !rule.heads[head].is_removed {
                may_have_fired.push(constraint);
            }
            all[constraint].push(Occurrence { rule: number, head, skipped });
            is_gone[constraint] |= rule.removes_always();
        }
    }
    all
}

/// Whether `later` matches exactly when the removed head `earlier` does: swapping the two only
/// renames variables.
fn is_mirror(rule: &Rule, earlier: usize, later: usize) -> bool {
    let a = &rule.heads[earlier];
    let b = &rule.heads[later];
    if !a.is_removed || a.is_passive || a.constraint != b.constraint || !rule.guard.is_empty {
        return false;
    }
    let swap = |site: &Site| match site.head {
        head if head == earlier => Site { head: later, ..*site },
        head if head == later => Site { head: earlier, ..*site },
        _ => *site,
    };
    let has_image = |sites: &Vec<Site>| {
        let is_image = |image: &Vec<Site>| {
            image.len() == sites.len() && sites.iter().all(|it| image.contains(&swap(it)))
        };
        rule.shared_variables().any(is_image)
    };
    let are_alike = a.arguments.iter().zip(&b.arguments).all(|(a, b)| a.covers(b) && b.covers(a));
    are_alike && rule.shared_variables().all(has_image)
}
