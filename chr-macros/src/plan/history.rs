//! How each propagation rule fires only once for a tuple, with as little history as it can.

use super::effects::Effects;
use super::occurrences::Reachable;
use super::{History, Repetition, RuleId, WithoutHistory};
use crate::outline::{Program, Rule};

/// For each rule.
pub fn choose(program: &Program, reachable: &Reachable) -> Vec<Repetition> {
    (0..program.rules.len()).map(|rule| repetition(program, reachable, rule)).collect()
}

/// Whether a rule's own bodies can make matches for its active constraint that nothing else would
/// find. A new partner normally finds its own. A passive one does not, and nothing does when a
/// guard comes true because the context or a look-up has changed.
pub fn must_search_again(rule: &Rule, effects: &Effects) -> bool {
    let gains_passive = rule.heads.iter().any(|head| head.is_passive && effects.changes[head.constraint]);
    let loses_passive =
        rule.absences.iter().any(|it| it.freeing.is_none() && effects.changes[it.constraint()]);
    rule.heads.len() > 1 && (gains_passive || loses_passive || rule.guard.is_volatile())
}

fn repetition(program: &Program, reachable: &Reachable, id: RuleId) -> Repetition {
    let rule = &program.rules[id];
    if !rule.is_propagation() || rule.derives() {
        return Repetition { history: History::Never, without_history: WithoutHistory::Once };
    }
    let active_heads = reachable.active_heads(program, id);
    let mut woken: Vec<_> = active_heads.iter().map(|&head| rule.heads[head].constraint).collect();
    woken.retain(|&constraint| reachable.may_wake(program, constraint));
    woken.dedup();

    let can_be_audited = rule.heads.iter().all(|head| reachable.is_stored[head.constraint]);
    let always_needs_history = program.has_plain_plan()
        || must_search_again(rule, &reachable.effects[id])
        // A tuple may have been blocked when its newest constraint came.
        || rule.inner_rules().next().is_some()
        // A derived constraint is in the store before its turn.
        || (rule.heads.len() > 1 && program.has_derived_head(rule))
        // The newest constraint of a tuple may be the passive one.
        || (active_heads.len() > 1 && rule.has_passive_head())
        // Whether such a guard held cannot be told afterwards.
        || (rule.guard.is_volatile() && can_be_audited);
    let history = if always_needs_history {
        History::Always
    } else if woken.is_empty() {
        History::Never
    } else {
        History::IfWoken(woken)
    };
    let without_history = match active_heads[..] {
        [active] if meets_only_older_partners(program, reachable, rule, active) => {
            WithoutHistory::OnlyActiveHead(active)
        }
        [] | [_] => WithoutHistory::Once,
        _ => WithoutHistory::NewestFires,
    };
    Repetition { history, without_history }
}

/// Whether no partner can be stored while the constraint at this head is active.
fn meets_only_older_partners(program: &Program, reachable: &Reachable, rule: &Rule, active: usize) -> bool {
    let id = rule.heads[active].constraint;
    let mut kept = reachable.live(id).filter(|it| !program.rules[it.rule].heads[it.head].is_removed);
    let may_add_partner =
        |effects: &Effects| rule.heads.iter().any(|it| it.is_passive && effects.changes[it.constraint]);
    rule.has_passive_head() && !kept.any(|occurrence| may_add_partner(&reachable.effects[occurrence.rule]))
}
