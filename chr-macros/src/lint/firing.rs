//! Rules that never fire, or never stop.

use syn::Pat;

use crate::checked::{self, Code, Goal};
use crate::diagnostics::text;
use crate::outline::{ConstraintId, Head, Program, Rule};

/// A rule with more heads than this is not compared with later ones, which would take too long.
const MOST_HEADS_TO_COMPARE: usize = 4;

pub fn why_it_never_fires(program: &Program, rule: &Rule, earlier: &[Rule]) -> Option<String> {
    if rule.heads.iter().all(|head| head.is_passive) && !rule.can_be_freed() {
        return Some("every head is passive".to_owned());
    }
    let position = (0..earlier.len()).find(|&position| preempts(&earlier[..=position], rule))?;
    let first = &earlier[position];
    let place =
        if program.is_own(first.part) { format!("on line {}", first.line) } else { "of a base".to_owned() };
    Some(format!(
        "rule `{}` {place} always removes one of its heads first; put this one before it",
        first.name
    ))
}

/// Whether the last of some rules fires on some of a later rule's heads whenever that one could.
fn preempts(rules: &[Rule], later: &Rule) -> bool {
    let Some(first) = rules.last() else { return false };
    let is_unconditional = first.guard.is_empty && !first.is_propagation() && !first.has_passive_head();
    let is_small = first.heads.len() <= later.heads.len().min(MOST_HEADS_TO_COMPARE);
    if !is_unconditional || !is_small || !covers(first, later, &mut Vec::new()) {
        return false;
    }
    if later.heads.len() == 1 {
        return true;
    }
    // Another body can run while a partner has yet to reach `first`, or to be woken for it.
    let lingers = |head: &Head| {
        let keeps = |other: &Head| other.constraint == head.constraint && !other.is_removed;
        rules.iter().any(|rule| !rule.body.is_empty && rule.heads.iter().any(keeps))
    };
    let may_be_woken =
        first.heads.iter().flat_map(|head| &head.arguments).any(|argument| argument.wake.is_some());
    !first.heads.iter().any(lingers) && (first.heads.len() == later.heads.len() || !may_be_woken)
}

/// Whether each head of `general` can be given a head of `special` that it always matches.
fn covers(general: &Rule, special: &Rule, chosen: &mut Vec<usize>) -> bool {
    let Some(head) = general.heads.get(chosen.len()) else { return joins_hold(general, special, chosen) };
    for (candidate, other) in special.heads.iter().enumerate() {
        let mut pairs = head.arguments.iter().zip(&other.arguments);
        if chosen.contains(&candidate)
            || other.constraint != head.constraint
            || !pairs.all(|(a, b)| a.covers(b))
        {
            continue;
        }
        chosen.push(candidate);
        let is_covered = covers(general, special, chosen);
        chosen.pop();
        if is_covered {
            return true;
        }
    }
    false
}

/// Whether `special` has one variable wherever `general` has.
fn joins_hold(general: &Rule, special: &Rule, chosen: &[usize]) -> bool {
    general.shared_variables().all(|sites| {
        let mut images = sites.iter().map(|site| special.variable_at(chosen[site.head], site.column));
        let first = images.next().flatten();
        first.is_some() && images.all(|image| image == first)
    })
}

pub fn never_ends(rule: &checked::Rule, earlier: &[Rule]) -> bool {
    if !rule.is_unconditional() || rule.heads.iter().any(|head| head.is_passive) {
        return false;
    }
    let removed: Vec<usize> = (0..rule.heads.len()).filter(|&head| rule.heads[head].is_removed).collect();
    let changes_nothing = !removed.is_empty()
        && removed.len() == rule.body.len()
        && removed.iter().zip(&rule.body).all(|(&head, goal)| reposts(rule, head, goal));

    // With more in the body, an earlier rule might take the copy away.
    let can_be_removed = |constraint: ConstraintId| {
        earlier
            .iter()
            .flat_map(|other| &other.heads)
            .any(|head| head.constraint == constraint && head.is_removed)
    };
    let mut leading_posts = rule.body.iter().take_while(|goal| matches!(goal, Goal::Post { .. }));
    let loops_alone = matches!(&rule.heads[..], [head] if !can_be_removed(head.constraint))
        && leading_posts.any(|goal| reposts(rule, 0, goal));
    changes_nothing || loops_alone
}

/// Whether a goal posts a head again as it was.
fn reposts(rule: &checked::Rule, head: usize, goal: &Goal) -> bool {
    let Goal::Post { constraint, arguments, .. } = goal else { return false };
    let is_unchanged = |(column, argument): (usize, &Code)| match &rule.heads[head].patterns[column] {
        Pat::Lit(literal) => text(literal) == text(&argument.expr),
        _ => argument.bare().is_some_and(|id| rule.variable_at(head, column) == Some(id)),
    };
    *constraint == rule.heads[head].constraint && arguments.iter().enumerate().all(is_unchanged)
}
