//! Short cuts for the first look-up of an occurrence.

use super::findings::Findings;
use super::history::must_search_again;
use super::{Occurrence, Shortcuts, indexes};
use crate::outline::{ConstraintId, Rule};

/// A first look-up whose key is some arguments of the active constraint.
#[derive(PartialEq)]
struct FirstLookup {
    partner: ConstraintId,
    index: usize,
    arguments: Vec<usize>,
    /// How often a store may have changed since the constraint became active.
    changes_before: usize,
}

/// For each live occurrence. One that removes the active constraint is passed only if it has
/// changed nothing. So the next need not look up the same arguments in the same index again.
pub fn shortcuts(findings: &Findings<'_>, id: ConstraintId) -> Vec<Shortcuts> {
    let occurrences: Vec<_> = findings.reachable.live(id).collect();
    let mut lookups = Vec::new();
    let mut changes = 0;
    for occurrence in &occurrences {
        let rule = &findings.program.rules[occurrence.rule];
        // The constraint is stored for such a guard.
        changes += usize::from(rule.guard.lookups.contains(&id));
        lookups.push(first_lookup(findings, occurrence, changes));
        changes += usize::from(!rule.heads[occurrence.head].is_removed);
    }

    let shortcuts_for = |lookup: &FirstLookup| {
        let alike: Vec<usize> =
            (0..lookups.len()).filter(|&other| lookups[other].as_ref() == Some(lookup)).collect();
        let follows_links = |&position: &usize| {
            let Occurrence { rule, head, .. } = *occurrences[position];
            follows_links(&findings.program.rules[rule], head, lookup)
        };
        Shortcuts {
            shared: (alike.len() > 1).then_some(alike[0]),
            is_predicted: alike.iter().any(follows_links),
        }
    };
    lookups.iter().map(|lookup| lookup.as_ref().map(shortcuts_for).unwrap_or_default()).collect()
}

fn first_lookup(
    findings: &Findings<'_>,
    occurrence: &Occurrence,
    changes_before: usize,
) -> Option<FirstLookup> {
    let rule = &findings.program.rules[occurrence.rule];
    let [first] = &rule.joins[occurrence.head].next[..] else { return None };
    let is_kept = !rule.heads[occurrence.head].is_removed;
    if is_kept && must_search_again(rule, &findings.reachable.effects[occurrence.rule]) {
        return None;
    }
    let partner = rule.heads[first.head].constraint;
    if !findings.program.ordered_partners(rule, occurrence.head).is_empty() {
        return None;
    }
    let (index, key) = indexes::find(findings.program, &findings.indexes[partner], rule, first);
    let arguments: Vec<usize> = key.iter().map(|part| Some(part.argument?.column)).collect::<Option<_>>()?;
    (!arguments.is_empty()).then_some(FirstLookup { partner, index, arguments, changes_before })
}

/// Whether the body posts the active constraint again, with a key that it has from this partner.
/// Propagation fans out, so it takes no one path.
fn follows_links(rule: &Rule, active: usize, lookup: &FirstLookup) -> bool {
    let partner = rule.joins[active].next[0].head;
    let is_from_partner =
        |variable: usize| matches!(rule.sites[variable][..], [site] if site.head == partner);
    let mut reposts = rule.body.posts.iter().filter(|post| post.constraint == rule.heads[active].constraint);
    !rule.is_propagation()
        && reposts.any(|post| {
            lookup.arguments.iter().all(|&column| post.arguments[column].is_some_and(is_from_partner))
        })
}
