//! [`checked`] → [`outline`]: all that can be said of a rule by reading it.

mod absences;
mod aggregates;
mod conjuncts;
pub mod equations;
pub mod inference;
mod joins;
mod keys;
pub mod places;
mod progress;
mod ranges;
mod totality;
pub mod waking;

use crate::checked::{self, Code, Goal, Handler, all_code, immediate_goals};
use crate::diagnostics::text;
use crate::outline::{
    self, Absence, Argument, Body, ConstraintId, Guard, Head, Kind, Post, Program, Shape, Site, VariableId,
    Wake,
};
use crate::syntax::patterns;
use absences::Searches;
pub use conjuncts::{Side, argument_of, equality, variable};
use joins::{Functions, Planner, UniqueKeys};
use progress::Subject;
pub use ranges::comparisons;

/// The outlines of the handler's own rules, and then of those that the compiler adds. `program` has those of its bases.
pub fn rules(handler: &Handler, program: &Program) -> Vec<outline::Rule> {
    let inherited = program.rules.iter().map(|rule| (rule.heads[0].constraint, rule.unique.clone()));
    let own = handler.rules.iter().map(|rule| (rule.heads[0].constraint, unique_columns(rule)));
    let unique_keys: Vec<_> = inherited.chain(own).filter_map(|(id, columns)| Some((id, columns?))).collect();
    let mut rules: Vec<_> = handler.rules.iter().map(|rule| outline(rule, program, &unique_keys)).collect();
    let copies: Vec<_> = rules.iter().flat_map(|rule| aggregates::copying_rules(rule, program)).collect();
    rules.extend(copies);
    rules
}

fn outline(rule: &checked::Rule, program: &Program, unique_keys: &UniqueKeys) -> outline::Rule {
    let places = places::places(rule);
    let subject = Subject { program, rule, places: &places, guard: &rule.guard, waits_for_guard: false };
    let mut planner = Planner::new(subject, unique_keys);
    let joins = (0..rule.heads.len()).map(|active| planner.join(active)).collect();
    let mut outline = outline::Rule { joins, ..without_joins(rule, program, planner.functions) };
    for position in 0..rule.absences.len() {
        add_absence(&mut outline, absence(rule, position, program, unique_keys));
    }
    let aggregate = |written| aggregates::outline(written, program, unique_keys);
    outline.aggregates = rule.aggregates.iter().map(aggregate).collect();
    outline
}

fn without_joins(rule: &checked::Rule, program: &Program, functions: Functions) -> outline::Rule {
    let Functions { filters, keys, limits } = functions;
    outline::Rule {
        part: program.own_part(),
        number: rule.number,
        name: rule.name.clone(),
        line: rule.line,
        heads: (0..rule.heads.len()).map(|position| head(rule, position, program)).collect(),
        absences: Vec::new(),
        aggregates: Vec::new(),
        kind: rule.kind,
        sites: rule.variables.iter().map(|variable| variable.sites.clone()).collect(),
        guard: guard(rule),
        body: body(rule, program),
        unique: unique_columns(rule),
        joins: Vec::new(),
        filters,
        keys,
        limits,
    }
}

fn absence(rule: &checked::Rule, position: usize, program: &Program, unique_keys: &UniqueKeys) -> Absence {
    let Searches { test, freeing, may_lapse, waits_for_guard, stoppers, functions } =
        absences::searches(program, rule, position, unique_keys);
    let blocker = without_joins(&rule.absences[position].blocker, program, functions);
    Absence { blocker, test, freeing, may_lapse, waits_for_guard, stoppers }
}

/// The condition of an absent head counts as a part of the rule's guard.
fn add_absence(rule: &mut outline::Rule, absence: Absence) {
    let blocker = &absence.blocker;
    rule.guard.is_empty = false;
    rule.guard.lookups.extend(&blocker.guard.lookups);
    rule.guard.uses_context |= blocker.guard.uses_context;
    rule.guard.equates |= blocker.guard.equates;
    if absence.may_lapse {
        let arguments = rule.heads.iter_mut().flat_map(|head| &mut head.arguments);
        let twins = blocker.heads.iter().flat_map(|head| &head.arguments);
        for (argument, _) in arguments.zip(twins).filter(|(_, twin)| twin.wake.is_some()) {
            argument.wake = Some(Wake { on_alias: true, layers: None, depends_on_types: false });
        }
    }
    rule.absences.push(absence);
}

fn head(rule: &checked::Rule, position: usize, program: &Program) -> Head {
    let checked::Head { constraint, ref patterns, is_removed, is_passive, .. } = rule.heads[position];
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
        uses_context: all_code(&rule.guard).any(Code::uses_context),
        equates: rule.guard.iter().any(|conjunct| matches!(conjunct, Goal::Equate(..)))
            || all_code(&rule.guard).any(|code| code.asks),
    }
}

fn body(rule: &checked::Rule, program: &Program) -> Body {
    let goals = immediate_goals(&rule.body);
    let mut posts = Vec::new();
    for goal in &goals {
        if let Goal::Post { constraint, arguments, .. } = goal {
            let arguments = arguments.iter().map(Code::bare).collect();
            posts.push(Post { constraint: *constraint, arguments });
        }
    }
    let needed = rule.needed_by_body();
    let moved = needed.iter().filter_map(|&id| rule.moved_from(id));
    let is_large_copy =
        |id: VariableId| rule.moved_from(id).is_none() && !rule.variables[id].spelling().is_small();
    Body {
        copies_large_values: needed.iter().copied().any(is_large_copy),
        is_empty: rule.body.is_empty(),
        is_failure: matches!(&rule.body[..], [Goal::Test(code)] if is_false(&code.expr)),
        posts,
        last_posts: if rule.kind == Kind::Ordinary { last_posts(&rule.body, program) } else { Vec::new() },
        lookups: goals.iter().flat_map(|goal| goal.code()).flat_map(|code| code.lookups.clone()).collect(),
        uses_context: all_code(&rule.body).any(Code::uses_context),
        equates: goals.iter().any(|goal| matches!(goal, Goal::Equate(..))),
        tries: goals.iter().any(|goal| matches!(goal, Goal::Try { .. })),
        consumed: moved.map(|site| site.head).collect(),
    }
}

fn is_false(expr: &syn::Expr) -> bool {
    matches!(expr, syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(truth), .. }) if !truth.value)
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
        Some(Goal::Try { then, otherwise, .. }) => {
            [last_posts(then, program), last_posts(otherwise, program)].concat()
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
    let always_removes = b.is_removed && rule.is_unconditional() && fits_anything(a) && fits_anything(b);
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
