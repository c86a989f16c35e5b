//! Keeps an aggregate of a derivation from costing a step for each constraint that asks for its value.
//!
//! In `{ sale(G, _) && let T = sum(A for sale(G, A)) } ==> { total(G, T) }`, all the sales of a group give one
//! total. So the head is matched against a derived store of the compiler's own, with one `sale` for each `G`.

use proc_macro2::Ident;

use crate::checked::Rule;
use crate::link;
use crate::outline::{Access, Constraint, Distinct, Kind, Program};
use crate::syntax::patterns;

pub(super) fn add_stores(rules: &mut [Rule], program: &mut Program) {
    for rule in rules.iter_mut().filter(|rule| rule.kind == Kind::Derivation && !rule.aggregates.is_empty()) {
        for head in 0..rule.heads.len() {
            let Some(columns) = columns_read(rule, head, program) else { continue };
            let of = rule.heads[head].constraint;
            let part = program.own_part();
            program.constraints.push(Constraint {
                part,
                number: link::hash((program.parts[part].number, rule.number, head)),
                name: format!("distinct {}", program.constraints[of].name),
                keys: Vec::new(),
                order: None,
                access: Access::Private,
                is_removable: false,
                is_watched: false,
                is_derived: true,
                distinct: Some(Distinct { of, columns }),
                deferral: None,
                ..program.constraints[of].clone()
            });
            let id = program.constraints.len() - 1;
            rule.heads[head].constraint = id;
            rule.inner_rules_mut().for_each(|inner| inner.heads[head].constraint = id);
        }
    }
}

/// `None` unless the rule leaves a column of the head unread, and the others are sure to be comparable.
fn columns_read(rule: &Rule, head: usize, program: &Program) -> Option<Vec<usize>> {
    let id = rule.heads[head].constraint;
    let absent = rule.absences.iter().filter_map(|absence| absence.blocker.heads.last());
    // A constraint fills one head only, so with two heads it matters how many there are.
    if rule.heads.iter().chain(absent).filter(|other| other.constraint == id).count() > 1 {
        return None;
    }

    let is_key = |name: &Ident| {
        rule.aggregates
            .iter()
            .any(|it| it.members.head_variable(name).is_some_and(|id| it.key().contains(&id)))
    };
    let patterns = &rule.heads[head].patterns;
    let read: Vec<usize> = (0..patterns.len()).filter(|&column| rule.reads(&patterns[column])).collect();
    let is_comparable = |&column: &usize| {
        program.constraints[id].columns[column].ty.has_exact_equality()
            || patterns::own_name(&patterns[column]).is_some_and(is_key)
    };
    (read.len() < patterns.len() && read.iter().all(is_comparable)).then_some(read)
}
