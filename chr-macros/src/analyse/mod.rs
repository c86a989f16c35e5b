//! [`checked`] → [`outline`]: all that can be said of a rule by reading it.

mod joins;
mod keys;
pub mod waking;

use crate::checked::{self, Goal, Handler, all_code, immediate_goals};
use crate::diagnostics::text;
use crate::outline::{self, Argument, Body, ConstraintId, Guard, Head, Post, Program, Shape, Site};
use crate::syntax::patterns;
pub use keys::equality;

/// The outlines of the handler's own rules. `program` has those of its bases.
pub fn rules(handler: &Handler, program: &Program) -> Vec<outline::Rule> {
    let inherited = program.rules.iter().map(|rule| (rule.heads[0].constraint, rule.unique.clone()));
    let own = handler.rules.iter().map(|rule| (rule.heads[0].constraint, unique_columns(rule)));
    let unique_keys: Vec<_> = inherited.chain(own).filter_map(|(id, columns)| Some((id, columns?))).collect();
    handler.rules.iter().map(|rule| outline(rule, program, &unique_keys)).collect()
}

fn outline(
    rule: &checked::Rule,
    program: &Program,
    unique_keys: &[(ConstraintId, Vec<usize>)],
) -> outline::Rule {
    let joins::Joins { joins, filters, keys } = joins::choose(rule, program, unique_keys);
    outline::Rule {
        part: program.own_part(),
        number: rule.number,
        name: rule.name.clone(),
        line: rule.line,
        heads: (0..rule.heads.len()).map(|position| head(rule, position, program)).collect(),
        sites: rule.variables.iter().map(|variable| variable.sites.clone()).collect(),
        guard: guard(rule),
        body: body(rule, program),
        unique: unique_columns(rule),
        joins,
        filters,
        keys,
    }
}

fn head(rule: &checked::Rule, position: usize, program: &Program) -> Head {
    let checked::Head { constraint, ref patterns, is_removed, is_passive } = rule.heads[position];
    let mut arguments = Vec::new();
    for (pattern, column) in patterns.iter().zip(&program.constraints[constraint].columns) {
        let shape = if patterns::is_irrefutable(pattern) {
            Shape::Any
        } else if patterns::names(pattern).is_empty() {
            Shape::Constant
        } else {
            Shape::Other
        };
        let wake = if column.may_hold_variables() { waking::wake(rule, pattern) } else { None };
        arguments.push(Argument { text: text(pattern), shape, wake });
    }
    Head { constraint, is_removed, is_passive, arguments }
}

fn guard(rule: &checked::Rule) -> Guard {
    Guard {
        is_empty: rule.guard.is_empty(),
        lookups: all_code(&rule.guard).flat_map(|code| code.lookups.clone()).collect(),
        uses_context: all_code(&rule.guard).any(|code| code.uses_context),
        equates: rule.guard.iter().any(|conjunct| matches!(conjunct, Goal::Equate(..))),
    }
}

fn body(rule: &checked::Rule, program: &Program) -> Body {
    let goals = immediate_goals(&rule.body);
    let mut posts = Vec::new();
    for goal in &goals {
        if let Goal::Post { constraint, arguments, .. } = goal {
            let arguments = arguments.iter().map(checked::Code::bare).collect();
            posts.push(Post { constraint: *constraint, arguments });
        }
    }
    let moved = rule.needed_by_body().into_iter().filter_map(|id| rule.moved_from(id));
    Body {
        is_empty: rule.body.is_empty(),
        posts,
        last_posts: last_posts(&rule.body, program),
        lookups: goals.iter().flat_map(|goal| goal.code()).flat_map(|code| code.lookups.clone()).collect(),
        uses_context: all_code(&rule.body).any(|code| code.uses_context),
        equates: goals.iter().any(|goal| matches!(goal, Goal::Equate(..))),
        consumed: moved.map(|site| site.head).collect(),
    }
}

/// The constraints that a body may post last, deferred ones aside.
fn last_posts(body: &[Goal], program: &Program) -> Vec<ConstraintId> {
    let mut posts = match body.last() {
        Some(Goal::Post { constraint, .. }) if !program.constraints[*constraint].is_deferred() => {
            vec![*constraint]
        }
        Some(goal @ (Goal::If { .. } | Goal::Match { .. })) => {
            goal.blocks().into_iter().flat_map(|block| last_posts(block, program)).collect()
        }
        _ => Vec::new(),
    };
    posts.sort_unstable();
    posts.dedup();
    posts
}

/// The columns of `{ c(K, _) &/& c(K, _) } <=> …`, which leaves no two rows that agree on them.
fn unique_columns(rule: &checked::Rule) -> Option<Vec<usize>> {
    let [a, b] = &rule.heads[..] else { return None };
    let fits_anything =
        |head: &checked::Head| !head.is_passive && head.patterns.iter().all(patterns::is_irrefutable);
    let always_removes = b.is_removed && rule.guard.is_empty() && fits_anything(a) && fits_anything(b);
    if a.constraint != b.constraint || !always_removes {
        return None;
    }
    let column = |sites: &Vec<Site>| match sites[..] {
        [first, second] if first.column == second.column => Some(first.column),
        _ => None,
    };
    let shared = rule.variables.iter().map(|variable| &variable.sites).filter(|sites| sites.len() > 1);
    shared.map(column).collect()
}
