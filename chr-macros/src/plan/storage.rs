//! The indexes of each store, the variables that it watches, and where a row is updated in place.

use std::cmp::Reverse;

use super::effects::Effects;
use super::{Plan, Watch};
use crate::program::{
    Code, ConstraintId, Goal, Kind, Program, Rule, Site, all_code, goals_within, is_irrefutable,
};

/// Watches the columns on whose variables a match can depend.
pub fn watch(program: &Program, plan: &mut Plan) {
    for (constraint, storage) in program.constraints.iter().zip(&mut plan.constraints) {
        let open = (0..constraint.columns.len())
            .filter(|&column| constraint.columns[column].kind.may_hold_variables());
        let watches = open.map(|column| {
            let needs = storage
                .live()
                .map(|(occurrence, _)| dependence(&program.rules[occurrence.rule], occurrence.head, column));
            let (on_value, on_alias) = needs.fold((false, false), |a, b| (a.0 || b.0, a.1 || b.1));
            Watch { column, on_value, on_alias, index: None }
        });
        storage.watches = watches.filter(|watch| watch.on_value).collect();
    }
}

pub fn wakes_both_sides(program: &Program) -> bool {
    program.rules.iter().any(|rule| {
        rule.heads.iter().enumerate().filter(|(_, it)| it.passive).any(|(head, passive)| {
            let columns = program.constraints[passive.constraint].columns.iter().enumerate();
            columns
                .filter(|(_, it)| it.kind.may_hold_variables())
                .any(|(column, _)| dependence(rule, head, column).1)
        })
    })
}

/// Whether a match can come of a variable in this column getting a value, and of its getting an alias.
fn dependence(rule: &Rule, head: usize, column: usize) -> (bool, bool) {
    let (mut on_value, mut on_alias) = (!is_irrefutable(&rule.heads[head].patterns[column]), false);
    for (id, variable) in rule.variables.iter().enumerate() {
        if variable.sites.iter().any(|site| (site.head, site.column) == (head, column)) {
            on_value |= all_code(&rule.guard).any(|code| code.uses.contains(&id));
            on_alias |=
                variable.sites.len() > 1 || all_code(&rule.guard).any(|code| code.handles.contains(&id));
        }
    }
    (on_value || on_alias, on_alias)
}

/// For each constraint that a body may post, itself or through other rules, the removed head that
/// is most like the post keeps its place.
pub fn reuse_places(program: &Program, plan: &mut Plan, effects: &[Effects]) {
    for ((rule, rule_plan), effects) in program.rules.iter().zip(&mut plan.rules).zip(effects) {
        for id in rule.heads.iter().map(|head| head.constraint) {
            let likeness = |&head: &usize| {
                let arguments = posts(rule)
                    .find(|(constraint, _)| *constraint == id)
                    .map_or(&[][..], |(_, arguments)| arguments);
                let is_unchanged = |(column, code): &(usize, &Code)| {
                    code.bare().is_some_and(|it| rule.variable_at(head, *column) == Some(it))
                };
                (arguments.iter().enumerate().filter(is_unchanged).count(), Reverse(head))
            };
            let removed = (0..rule.heads.len())
                .filter(|&head| rule.heads[head].removed && rule.heads[head].constraint == id);
            let comes_back =
                plan.constraints[id].stored && effects.posts[id] && !program.constraints[id].deferred;
            if let Some(head) = removed.max_by_key(likeness).filter(|_| comes_back) {
                rule_plan.vacates |= 1 << head;
                plan.constraints[id].refills = true;
            }
        }
    }
}

pub fn posts(rule: &Rule) -> impl Iterator<Item = (ConstraintId, &[Code])> {
    goals_within(&rule.body, |goal| !goal.is_choice()).into_iter().filter_map(|goal| match goal {
        Goal::Post { constraint, arguments, .. } => Some((*constraint, &arguments[..])),
        _ => None,
    })
}

/// The columns of `{ c(K, _) &/& c(K, _) } <=> …`, which leaves no two rows that agree on them.
fn unique_columns(rule: &Rule) -> Option<Vec<usize>> {
    let [a, b] = &rule.heads[..] else { return None };
    let plain = rule.heads.iter().all(|head| !head.passive && head.patterns.iter().all(is_irrefutable));
    if !plain || a.constraint != b.constraint || rule.is_propagation() || !rule.guard.is_empty() {
        return None;
    }
    let column = |sites: &[Site]| match sites {
        [first, second] if first.column == second.column => Some(first.column),
        _ => None,
    };
    rule.variables
        .iter()
        .filter(|variable| variable.sites.len() > 1)
        .map(|variable| column(&variable.sites))
        .collect()
}

/// Gives each look-up an index. One that knows a unique key uses just that, so indexes are shared.
pub fn index(program: &Program, plan: &mut Plan) {
    for rule in &program.rules {
        let unique = &mut plan.constraints[rule.heads[0].constraint].unique;
        *unique = unique.take().into_iter().chain(unique_columns(rule)).min_by_key(Vec::len);
    }
    let unique: Vec<_> = plan.constraints.iter().map(|storage| storage.unique.clone()).collect();
    let declared = program.constraints.iter().map(|constraint| constraint.key.clone());
    let mut indexes: Vec<Vec<Vec<usize>>> =
        declared.map(|key| if key.is_empty() { Vec::new() } else { vec![key] }).collect();
    for occurrence in plan.constraints.iter_mut().flat_map(|storage| &mut storage.occurrences) {
        let Ok(search) = &mut occurrence.search else { continue };
        for (lookup, step) in
            search.lookups.iter_mut().zip(&plan.rules[occurrence.rule].joins.from[occurrence.head].steps)
        {
            let partner = program.rules[occurrence.rule].heads[step.head].constraint;
            let known: Vec<usize> = step.key.iter().map(|(column, _)| *column).collect();
            let columns = unique[partner]
                .clone()
                .filter(|key| key.iter().all(|column| known.contains(column)))
                .unwrap_or(known);
            let indexes = &mut indexes[partner];
            lookup.index = indexes.iter().position(|index| *index == columns).unwrap_or_else(|| {
                indexes.push(columns);
                indexes.len() - 1
            });
        }
    }
    for ((constraint, storage), indexes) in program.constraints.iter().zip(&mut plan.constraints).zip(indexes)
    {
        // An index goes stale when a variable in it changes, so its columns are watched too.
        for &column in
            indexes.iter().flatten().filter(|&&column| constraint.columns[column].kind.may_hold_variables())
        {
            if storage.watches.iter().all(|watch| watch.column != column) {
                storage.watches.push(Watch { column, on_value: false, on_alias: false, index: None });
            }
        }
        storage.watches.retain(|_| storage.stored);
        for watch in storage
            .watches
            .iter_mut()
            .filter(|watch| constraint.columns[watch.column].kind == Kind::ScalarVar)
        {
            watch.index = indexes.iter().position(|index| *index == [watch.column]);
        }
        storage.indexes = indexes;
    }
}
