//! Which occurrences can fire, and what each must do around its body.

use super::effects::{self, Effects};
use super::{Lookup, Occurrence, Plan, Repetition, Search, Skipped, Storage, Traversal, storage};
use crate::diagnostics::text;
use crate::program::{ConstraintId, Program, Rule, Site, all_code, is_irrefutable};
use crate::walk::bindings;

/// In SWI-Prolog's order: rule by rule, the removed heads and then the kept ones.
pub fn list(program: &Program) -> Vec<Storage> {
    let mut all: Vec<Storage> =
        program.constraints.iter().map(|_| Storage { stored: true, ..Storage::default() }).collect();
    let mut gone = vec![false; all.len()];
    for (number, rule) in program.rules.iter().enumerate() {
        let mut order: Vec<usize> = (0..rule.heads.len()).collect();
        order.sort_by_key(|&head| !rule.heads[head].removed);
        let mut has_kept = Vec::new();
        for (position, &head) in order.iter().enumerate() {
            let constraint = rule.heads[head].constraint;
            let mirrors =
                |&earlier: &usize| !has_kept.contains(&constraint) && is_mirror(rule, earlier, head);
            let search = match () {
                () if rule.heads[head].passive => Err(Skipped::Passive),
                () if gone[constraint] => Err(Skipped::Unreachable),
                () if order[..position].iter().any(mirrors) => Err(Skipped::Symmetric),
                () => Ok(Search::default()),
            };
            has_kept.extend((search.is_ok() && !rule.heads[head].removed).then_some(constraint));
            all[constraint].occurrences.push(Occurrence { rule: number, head, search });
            gone[constraint] |= rule.removes_always();
        }
    }
    all
}

/// Whether `later` matches exactly when the removed head `earlier` does: swapping the two only
/// renames variables.
fn is_mirror(rule: &Rule, earlier: usize, later: usize) -> bool {
    let (a, b) = (&rule.heads[earlier], &rule.heads[later]);
    let alike =
        |(a, b)| is_irrefutable(a) && is_irrefutable(b) || bindings(a).is_empty() && text(a) == text(b);
    let swap = |site: &Site| Site {
        head: if site.head == earlier {
            later
        } else if site.head == later {
            earlier
        } else {
            site.head
        },
        ..*site
    };
    let joins = || rule.variables.iter().map(|variable| &variable.sites).filter(|sites| sites.len() > 1);
    a.removed
        && !a.passive
        && a.constraint == b.constraint
        && rule.guard.is_empty()
        && a.patterns.iter().zip(&b.patterns).all(alike)
        && joins().all(|sites| {
            joins().any(|image| {
                image.len() == sites.len() && sites.iter().all(|site| image.contains(&swap(site)))
            })
        })
}

/// Whether a guard looks the constraint up, so that it must be stored from the start.
pub fn is_looked_up(rule: &Rule, constraint: ConstraintId) -> bool {
    all_code(&rule.guard).any(|code| code.lookups.contains(&constraint))
}

/// Finds the constraints that are never stored, and drops the occurrences that need one as a
/// partner. Each round can hide more constraints from the bodies, and so lead to another.
pub fn prune(program: &Program, plan: &mut Plan) -> Vec<Effects> {
    loop {
        storage::watch(program, plan);
        let effects = effects::of_bodies(program, plan);
        for (id, storage) in plan.constraints.iter_mut().enumerate() {
            let rules =
                || storage.live().map(|(occurrence, _)| (occurrence, &program.rules[occurrence.rule]));
            let is_seen = rules().any(|(at, rule)| {
                is_looked_up(rule, id) || !rule.heads[at.head].removed && effects[at.rule].observes[id]
            });
            let stays = !rules().any(|(_, rule)| rule.removes_always());
            storage.stored = stays || is_seen;
        }
        let stored: Vec<bool> = plan.constraints.iter().map(|storage| storage.stored).collect();
        let mut changed = false;
        for occurrence in plan.constraints.iter_mut().flat_map(|storage| &mut storage.occurrences) {
            let mut heads = program.rules[occurrence.rule].heads.iter().enumerate();
            let missing =
                heads.find(|(head, partner)| *head != occurrence.head && !stored[partner.constraint]);
            if let (Ok(_), Some((_, partner))) = (&occurrence.search, missing) {
                occurrence.search = Err(Skipped::NeverStored(partner.constraint));
                changed = true;
            }
        }
        if !changed {
            return effects;
        }
    }
}

pub fn schedule(program: &Program, plan: &mut Plan, effects: &[Effects]) {
    let mut actives = vec![Vec::new(); program.rules.len()];
    for (occurrence, _) in plan.constraints.iter().flat_map(Storage::live) {
        actives[occurrence.rule].push(occurrence.head);
    }
    for (number, rule) in program.rules.iter().enumerate().filter(|(_, rule)| rule.is_propagation()) {
        let actives = &actives[number];
        let storages = || actives.iter().map(|&head| &plan.constraints[rule.heads[head].constraint]);
        let comes_again =
            storages().any(|storage| storage.stored && storage.wakes()) || repeats(rule, &effects[number]);
        plan.rules[number].repetition = match actives.len() {
            _ if comes_again => Repetition::History,
            0 | 1 => Repetition::Impossible,
            _ if rule.heads.iter().any(|head| head.passive) => Repetition::History,
            _ => Repetition::NewestFires,
        };
    }
    let refills: Vec<bool> = plan.constraints.iter().map(|storage| storage.refills).collect();
    for (id, storage) in plan.constraints.iter_mut().enumerate() {
        let mut may_be_stored = storage.stored && storage.wakes();
        for Occurrence { rule: number, head: active, search } in &mut storage.occurrences {
            let Ok(search) = search else { continue };
            let (rule, effects) = (&program.rules[*number], &effects[*number]);
            let kept = !rule.heads[*active].removed;
            let stores_first =
                kept && (effects.observes[id] || plan.rules[*number].repetition == Repetition::History);
            may_be_stored |= is_looked_up(rule, id);
            let mut iterates = kept;
            let lookups = plan.rules[*number].joins.from[*active].steps.iter().map(|step| {
                let partner = &rule.heads[step.head];
                let mut same_store =
                    rule.heads.iter().enumerate().filter(|(_, head)| head.constraint == partner.constraint);
                let disturbed = effects.changes[partner.constraint]
                    || stores_first && partner.constraint == id
                    || same_store.any(|(other, head)| {
                        head.removed && (other != step.head || refills[partner.constraint])
                    });
                let traversal = match iterates {
                    false => Traversal::First,
                    true if disturbed => Traversal::Listed,
                    true => Traversal::InPlace,
                };
                iterates &= !partner.removed;
                Lookup { index: 0, traversal, shared: None, walks: false }
            });
            let lookups = lookups.collect();
            let may_be_removed = (may_be_stored || stores_first) && effects.changes[id];
            *search = Search {
                lookups,
                may_be_stored,
                stores_first,
                may_be_removed,
                repeats: kept && repeats(rule, effects),
                ..Search::default()
            };
            may_be_stored |= stores_first;
        }
        storage.stored |= may_be_stored;
        let mut backwards = storage.occurrences.iter_mut().rev();
        if let Some((rule, search)) = backwards.find_map(|it| Some((it.rule, it.search.as_mut().ok()?))) {
            search.finishes = finishes(program, &program.rules[rule], search);
        }
    }
}

/// For the last occurrence. Propagation is left out, so that a rule which feeds itself for ever
/// meets the limit on recursion before it has filled the memory.
fn finishes(program: &Program, rule: &Rule, search: &Search) -> bool {
    let iterating = search.lookups.iter().map(|it| it.traversal).filter(|&it| it != Traversal::First);
    iterating.eq([Traversal::Listed])
        && !search.repeats
        && !rule.is_propagation()
        && !rule.last_posts(program).is_empty()
}

/// A new partner normally finds its own matches. A passive one does not, and nothing does when a
/// guard comes true because the context or a look-up has changed.
fn repeats(rule: &Rule, effects: &Effects) -> bool {
    let gains_passive = rule.heads.iter().any(|head| head.passive && effects.changes[head.constraint]);
    rule.heads.len() > 1 && (gains_passive || all_code(&rule.guard).any(|code| code.is_volatile()))
}
