//! Update in place: a row that a rule removes keeps its slot for one that the body posts.

use std::cmp::Reverse;

use super::effects::Effects;
use super::occurrences::Reachable;
use crate::outline::{ConstraintId, HeadSet, Program, Rule};

/// For each rule, the removed heads that keep their slots.
pub fn vacated_heads(program: &Program, reachable: &Reachable) -> Vec<HeadSet> {
    let of_rule = |(rule, effects): (&Rule, &Effects)| {
        let comes_back = |&id: &ConstraintId| {
            let constraint = &program.constraints[id];
            !program.has_plain_plan()
                && reachable.is_stored[id]
                && effects.posts[id]
                && !constraint.is_deferred()
                && constraint.order.is_none()
        };
        let constraints = rule.heads.iter().map(|head| head.constraint).filter(comes_back);
        constraints.filter_map(|id| most_like_the_post(rule, id)).collect()
    };
    program.rules.iter().zip(&reachable.effects).map(of_rule).collect()
}

pub fn is_refilled(program: &Program, vacated: &[HeadSet], id: ConstraintId) -> bool {
    let mut rules = program.rules.iter().zip(vacated);
    rules.any(|(rule, heads)| heads.iter().any(|head| rule.heads[head].constraint == id))
}

/// The removed head of a constraint that has most arguments in common with the body's post of it.
fn most_like_the_post(rule: &Rule, id: ConstraintId) -> Option<usize> {
    let post = rule.body.posts.iter().find(|post| post.constraint == id);
    let arguments = post.map_or(&[][..], |post| &post.arguments);
    let in_common = |head: usize| {
        let is_unchanged = |&column: &usize| {
            arguments[column].is_some() && arguments[column] == rule.variable_at(head, column)
        };
        (0..arguments.len()).filter(is_unchanged).count()
    };
    let removed = (0..rule.heads.len())
        .filter(|&head| rule.heads[head].is_removed && rule.heads[head].constraint == id);
    removed.max_by_key(|&head| (in_common(head), Reverse(head)))
}
