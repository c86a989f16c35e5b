//! The indexes of each store.

use super::occurrences::Reachable;
use super::{IndexColumn, Indexes, ProjectionId, View, searches};
use crate::outline::{ConstraintId, KeyPart, KeySource, Partner, Program, Rule};

/// For each constraint, an index for each declared key and for each way in which it is sought.
pub fn choose(program: &Program, reachable: &Reachable) -> Vec<Indexes> {
    let mut all: Vec<Indexes> = program.constraint_ids().map(|id| declared(program, id)).collect();
    let mut joins = Vec::new();
    for occurrence in program.constraint_ids().flat_map(|id| reachable.live(id)) {
        let rule = &program.rules[occurrence.rule];
        joins.push((rule, &rule.joins[occurrence.head]));
    }
    joins.extend(program.rules.iter().flat_map(searches::joins));
    for (rule, join) in joins {
        for partner in join.partners() {
            let indexes = &mut all[rule.heads[partner.head].constraint];
            let wanted = columns(program, rule, partner.head, &useful_key(indexes, partner));
            add(indexes, wanted);
        }
    }
    all
}

fn declared(program: &Program, id: ConstraintId) -> Indexes {
    let constraint = &program.constraints[id];
    let column = |&column: &usize| IndexColumn::declared(program, id, column);
    let own_rules = program.rules.iter().filter(|rule| rule.heads[0].constraint == id);
    let mut indexes = Indexes {
        all: constraint.keys.iter().map(|key| key.columns.iter().map(column).collect()).collect(),
        unique: own_rules.filter_map(|rule| rule.unique.clone()).min_by_key(Vec::len),
        whole: None,
    };
    if constraint.is_removable || constraint.is_derived {
        indexes.whole = Some(add(&mut indexes, IndexColumn::whole_row(program, id)));
    }
    indexes
}

/// The place of an index, which is added if it is new.
fn add(indexes: &mut Indexes, wanted: Vec<IndexColumn>) -> usize {
    indexes.all.iter().position(|index| *index == wanted).unwrap_or_else(|| {
        indexes.all.push(wanted);
        indexes.all.len() - 1
    })
}

/// The index that [`choose`] has made for a partner, and the key to look up in it.
pub fn find(program: &Program, indexes: &Indexes, rule: &Rule, partner: &Partner) -> (usize, Vec<KeyPart>) {
    let key = useful_key(indexes, partner);
    let wanted = columns(program, rule, partner.head, &key);
    let index = indexes.all.iter().position(|index| *index == wanted);
    (index.expect("each partner of a live occurrence has its index"), key)
}

/// A look-up that knows a unique key uses just that, so that indexes are shared.
fn useful_key(indexes: &Indexes, partner: &Partner) -> Vec<KeyPart> {
    let mut key = partner.key.clone();
    // The index for `==` may turn out to leave its column out.
    let is_known = |&column: &usize| {
        key.iter().any(|part| part.column == column && part.is_whole && part.comparison.suits_any_type())
    };
    if let Some(unique) = indexes.unique.as_ref().filter(|unique| unique.iter().all(is_known)) {
        key.retain(|part| unique.contains(&part.column));
    }
    key
}

fn columns(program: &Program, rule: &Rule, head: usize, key: &[KeyPart]) -> Vec<IndexColumn> {
    let column = |part: &KeyPart| IndexColumn {
        view: View::new(program, rule.heads[head].constraint, part.column, rule.part),
        projection: projection(program, rule, part),
        comparison: part.comparison,
    };
    key.iter().map(column).collect()
}

/// The rules of a part that look for the same value inside a column share one name for it, and so an index.
fn projection(program: &Program, rule: &Rule, part: &KeyPart) -> Option<ProjectionId> {
    let KeySource::Function(key) = part.source else { return None };
    let function = &rule.keys[key];
    let wanted = function.projection.as_ref()?;
    let wanted_column = (rule.heads[function.target.head].constraint, function.target.column);
    let mut all = ProjectionId::all(program).into_iter();
    let first = all.find(|(id, column, other)| {
        id.part == rule.part && *column == wanted_column && other.text == wanted.text
    });
    first.map(|(id, ..)| id)
}
