//! Warnings. Each is given only where it is certain: a false alarm is a bug.

use std::collections::{HashMap, HashSet};

use syn::Pat;

use crate::diagnostics::{Diagnostics, Lint, text};
use crate::program::{
    self, ConstraintId, Goal, Head, Origin, Program, Rule, Site, VariableId, is_irrefutable,
};

pub fn all(program: &Program, diagnostics: &mut Diagnostics) {
    // For each constraint, the rules so far that have it as a head.
    let mut earlier: Vec<Vec<&Rule>> = vec![Vec::new(); program.constraints.len()];
    for rule in &program.rules {
        if program.is_own(rule.part) {
            singletons(rule, diagnostics);
            let mut warn = |lint, message| diagnostics.warn(lint, &rule.allowed, rule.span, message);
            if rule.heads.iter().all(|head| head.passive) {
                warn(Lint::NeverFires, "this rule can never fire: every head is passive".to_owned());
            } else if let Some(first) = preempted_by(program, rule, &earlier) {
                let place = if program.is_own(first.part) {
                    format!("on line {}", first.line)
                } else {
                    "of a base".to_owned()
                };
                let name = &first.name;
                warn(
                    Lint::NeverFires,
                    format!(
                        "this rule can never fire: rule `{name}` {place} always removes one of its heads first; put this one before it"
                    ),
                );
            } else if never_ends(rule, &earlier) {
                warn(
                    Lint::NeverEnds,
                    "this rule never ends: it has no guard, and posts its own head again unchanged"
                        .to_owned(),
                );
            }
        }
        rule.heads.iter().for_each(|head| earlier[head.constraint].push(rule));
    }
    unused_constraints(program, diagnostics);
}

fn singletons(rule: &Rule, diagnostics: &mut Diagnostics) {
    for variable in rule.variables.iter().filter(|variable| variable.mentions == 1) {
        let name = &variable.name;
        let help = match variable.origin {
            _ if name.to_string().starts_with('_') => continue,
            Origin::Head => format!("if that is meant, write `_` or `_{name}`"),
            Origin::Fresh => "if that is meant, write `fresh()`".to_owned(),
            Origin::Local => continue,
        };
        diagnostics.warn(
            Lint::SingletonVariable,
            &rule.allowed,
            name.span(),
            format!("`{name}` is used only once; {help}"),
        );
    }
}

fn unused_constraints(program: &Program, diagnostics: &mut Diagnostics) {
    let mut used = HashSet::new();
    for rule in program.rules.iter().chain(&program.goals) {
        used.extend(rule.heads.iter().map(|head| head.constraint));
        used.extend(
            program::all_code(&rule.guard)
                .chain(program::all_code(&rule.body))
                .flat_map(|code| &code.lookups),
        );
        used.extend(program::goals_within(&rule.body, |_| true).into_iter().filter_map(posted));
    }
    for (id, constraint) in program.constraints.iter().enumerate() {
        if constraint.private && program.is_own(constraint.part) && !used.contains(&id) {
            let allowed = [&constraint.allowed[..], &program.own().header.attributes.allowed].concat();
            let message = format!("`{}` is private, and no rule or goal uses it", constraint.name);
            diagnostics.warn(Lint::UnusedConstraint, &allowed, constraint.name.span(), message);
        }
    }
}

fn posted(goal: &Goal) -> Option<ConstraintId> {
    match goal {
        Goal::Post { constraint, .. } => Some(*constraint),
        _ => None,
    }
}

/// An earlier rule that fires on some of this one's heads whenever this one could.
fn preempted_by<'a>(program: &Program, rule: &Rule, earlier: &[Vec<&'a Rule>]) -> Option<&'a Rule> {
    let preempts = |first: &&Rule| {
        let unconditional =
            first.guard.is_empty() && !first.is_propagation() && first.heads.iter().all(|head| !head.passive);
        // Another body can run while a partner has yet to reach `first`, or to be woken for it.
        let runs_before = |other: &&Rule| {
            (other.part, other.number) <= (first.part, first.number) && !other.body.is_empty()
        };
        let lingers = |head: &Head| {
            let keeps =
                |other: &&Rule| other.heads.iter().any(|it| it.constraint == head.constraint && !it.removed);
            earlier[head.constraint].iter().copied().filter(runs_before).any(|other| keeps(&other))
        };
        let awaits_binding = || {
            let open = |site: &Site| program.column(first, *site).kind.may_hold_variables();
            let joins = first
                .variables
                .iter()
                .any(|variable| variable.sites.len() > 1 && variable.sites.iter().any(open));
            let sites = first.heads.iter().enumerate().flat_map(|(head, it)| {
                (0..it.patterns.len()).map(move |column| Site { head, column, whole: true })
            });
            joins
                || sites
                    .filter(open)
                    .any(|site| !is_irrefutable(&first.heads[site.head].patterns[site.column]))
        };
        unconditional
            && first.heads.len() <= rule.heads.len().min(4)
            && covers(first, rule, &mut Vec::new())
            && (rule.heads.len() == 1
                || !first.heads.iter().any(lingers)
                    && (first.heads.len() == rule.heads.len() || !awaits_binding()))
    };
    rule.heads.iter().flat_map(|head| &earlier[head.constraint]).copied().find(preempts)
}

/// Whether each head of `general` can be given a head of `special` that it always matches.
fn covers(general: &Rule, special: &Rule, chosen: &mut Vec<usize>) -> bool {
    let Some(head) = general.heads.get(chosen.len()) else { return joins_hold(general, special, chosen) };
    (0..special.heads.len()).any(|candidate| {
        let other = &special.heads[candidate];
        let fits = |(a, b): (&Pat, &Pat)| {
            is_irrefutable(a) || crate::walk::bindings(a).is_empty() && text(a) == text(b)
        };
        if chosen.contains(&candidate)
            || other.constraint != head.constraint
            || !head.patterns.iter().zip(&other.patterns).all(fits)
        {
            return false;
        }
        chosen.push(candidate);
        let covered = covers(general, special, chosen);
        chosen.pop();
        covered
    })
}

fn joins_hold(general: &Rule, special: &Rule, chosen: &[usize]) -> bool {
    let mut images: HashMap<VariableId, Option<VariableId>> = HashMap::new();
    general.variables.iter().enumerate().filter(|(_, variable)| variable.sites.len() > 1).all(
        |(id, variable)| {
            variable.sites.iter().all(|site| {
                let image = special.variable_at(chosen[site.head], site.column);
                image.is_some() && *images.entry(id).or_insert(image) == image
            })
        },
    )
}

fn never_ends(rule: &Rule, earlier: &[Vec<&Rule>]) -> bool {
    let reposts = |head: usize, goal: &Goal| {
        let Goal::Post { constraint, arguments, .. } = goal else { return false };
        let same = |(column, argument): (usize, &program::Code)| match &rule.heads[head].patterns[column] {
            Pat::Lit(literal) => text(literal) == text(&argument.expr),
            _ => argument.bare().is_some_and(|id| rule.variable_at(head, column) == Some(id)),
        };
        *constraint == rule.heads[head].constraint && arguments.iter().enumerate().all(same)
    };
    let removed: Vec<usize> = (0..rule.heads.len()).filter(|&head| rule.heads[head].removed).collect();
    let changes_nothing = !removed.is_empty()
        && removed.len() == rule.body.len()
        && removed.iter().zip(&rule.body).all(|(&head, goal)| reposts(head, goal));
    // With more in the body, an earlier rule might take the copy away.
    let is_safe = |constraint: ConstraintId| {
        earlier[constraint]
            .iter()
            .all(|other| other.heads.iter().all(|it| it.constraint != constraint || !it.removed))
    };
    let mut leading_posts = rule.body.iter().take_while(|goal| posted(goal).is_some());
    let loops_alone = matches!(&rule.heads[..], [head] if is_safe(head.constraint))
        && leading_posts.any(|goal| reposts(0, goal));
    rule.guard.is_empty() && rule.heads.iter().all(|head| !head.passive) && (changes_nothing || loops_alone)
}
