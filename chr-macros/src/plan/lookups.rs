//! Short cuts for the first look-up of an occurrence.

use std::collections::BTreeMap;

use super::occurrences::is_looked_up;
use super::{KeySource, Occurrence, Plan, Search, storage};
use crate::program::{ConstraintId, Program};

/// A first look-up whose key is some arguments of the active constraint.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Probe {
    partner: ConstraintId,
    index: usize,
    arguments: Vec<usize>,
}

fn probe(program: &Program, plan: &Plan, occurrence: &Occurrence, search: &Search) -> Option<Probe> {
    let step = plan.rules[occurrence.rule].joins.from[occurrence.head].steps.first()?;
    let (partner, index) =
        (program.rules[occurrence.rule].heads[step.head].constraint, search.lookups[0].index);
    let key = step.key.iter().filter(|(column, _)| plan.constraints[partner].indexes[index].contains(column));
    let arguments = key.map(|(_, source)| match source {
        KeySource::Column(site) => Some(site.column),
        KeySource::Computed(_) => None,
    });
    let arguments: Vec<_> = arguments.collect::<Option<_>>()?;
    (!arguments.is_empty()).then_some(Probe { partner, index, arguments })
}

/// Whether the body posts the active constraint again, with a key that it has from this partner.
/// Propagation fans out, so it takes no one path.
fn walks(program: &Program, plan: &Plan, occurrence: &Occurrence, probe: &Probe) -> bool {
    let rule = &program.rules[occurrence.rule];
    let partner = plan.rules[occurrence.rule].joins.from[occurrence.head].steps[0].head;
    let is_from_partner = |id: usize| rule.variables[id].sites.iter().map(|site| site.head).eq([partner]);
    !rule.is_propagation()
        && storage::posts(rule).any(|(constraint, arguments)| {
            constraint == rule.heads[occurrence.head].constraint
                && probe.arguments.iter().all(|&column| arguments[column].bare().is_some_and(is_from_partner))
        })
}

/// An occurrence that removes the active constraint is passed only if it has changed nothing. So
/// the next one need not look up the same arguments in the same index again.
pub fn speed_up(program: &Program, plan: &mut Plan) {
    for id in 0..plan.constraints.len() {
        let (mut alike, mut changes) = (BTreeMap::<_, (Vec<usize>, bool)>::new(), 0);
        for (position, occurrence) in plan.constraints[id].occurrences.iter().enumerate() {
            let (Ok(search), rule) = (&occurrence.search, &program.rules[occurrence.rule]) else { continue };
            changes += usize::from(is_looked_up(rule, id));
            if let Some(probe) = probe(program, plan, occurrence, search).filter(|_| !search.repeats) {
                let is_walk = walks(program, plan, occurrence, &probe);
                let (positions, any_walks) = alike.entry((changes, probe)).or_default();
                positions.push(position);
                *any_walks |= is_walk;
            }
            changes += usize::from(!rule.heads[occurrence.head].removed);
        }
        let storage = &mut plan.constraints[id];
        for (positions, walks) in alike.into_values() {
            let shared = (positions.len() > 1).then_some(storage.shared_lookups);
            storage.shared_lookups += usize::from(shared.is_some());
            for position in positions {
                if let Ok(search) = &mut storage.occurrences[position].search {
                    (search.lookups[0].shared, search.lookups[0].walks) = (shared, walks);
                }
            }
        }
    }
}
