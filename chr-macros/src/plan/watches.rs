//! The columns whose variables a stored constraint must hear of.

use super::occurrences::Reachable;
use super::{Indexes, Skipped, View, Watch};
use crate::outline::{Comparison, ConstraintId, Program, Rule};

/// A match between two variables that have become one has a constraint on each, unless the guard
/// got one of them from a look-up or from the context. And an absent head's constraint is in no match.
pub fn wakes_both_sides(program: &Program) -> bool {
    let has_outsider = |rule: &Rule| rule.guard.equates && rule.guard.is_volatile();
    program
        .rules
        .iter()
        .any(|rule| has_outsider(rule) || rule.absences.iter().any(|absence| absence.may_lapse))
}

pub fn choose(program: &Program, reachable: &Reachable, id: ConstraintId, indexes: &Indexes) -> Vec<Watch> {
    let mut watches = Vec::new();
    for occurrence in &reachable.occurrences[id] {
        let rule = &program.rules[occurrence.rule];
        for (column, argument) in rule.heads[occurrence.head].arguments.iter().enumerate() {
            let Some(wake) = argument.wake else { continue };
            let is_live = occurrence.skipped.is_none();
            let is_passive = occurrence.skipped == Some(Skipped::Passive) && wake.on_alias;
            if !is_live && !is_passive {
                continue;
            }
            let watch = watch_on(&mut watches, View::new(program, id, column, rule.part));
            watch.on_value |= is_live;
            watch.on_alias |= is_live && wake.on_alias;
            watch.as_passive |= is_passive;
            watch.deepen(wake.layers);
            if wake.depends_on_types {
                watch.deeper_heads.push((occurrence.rule, occurrence.head));
            }
        }
    }
    // A constraint that may cease to block a match is looked at again when it moves.
    let absences = program.rules.iter().flat_map(|rule| &rule.absences);
    for absence in absences.filter(|it| it.constraint() == id && it.may_lapse && it.freeing.is_some()) {
        let arguments = absence.blocker.heads[absence.head()].arguments.iter().enumerate();
        for (column, _) in arguments.filter(|(_, argument)| argument.wake.is_some()) {
            let watch = watch_on(&mut watches, View::new(program, id, column, absence.blocker.part));
            watch.moves = true;
            watch.deepen(None);
        }
    }
    // An index goes stale when a variable in it changes.
    for (position, index) in indexes.all.iter().enumerate() {
        for column in index.iter().filter(|column| column.view.may_hold_variables(program)) {
            let watch = watch_on(&mut watches, column.view);
            watch.moves = true;
            if let Some(projection) = column.projection {
                watch.projections.push(projection);
                continue;
            }
            watch.deepen((column.comparison == Comparison::Constant).then_some(1));
            if index.len() == 1 && column.comparison.suits_any_type() {
                watch.index.get_or_insert(position);
            }
        }
    }
    watches.sort_by_key(|watch| watch.view.column);
    watches
}

fn watch_on(watches: &mut Vec<Watch>, view: View) -> &mut Watch {
    let position = watches.iter().position(|watch| watch.view == view).unwrap_or(watches.len());
    if position == watches.len() {
        watches.push(Watch {
            view,
            on_value: false,
            on_alias: false,
            as_passive: false,
            moves: false,
            layers: Some(0),
            deeper_heads: Vec::new(),
            projections: Vec::new(),
            index: None,
        });
    }
    &mut watches[position]
}

impl Watch {
    fn deepen(&mut self, layers: Option<u16>) {
        self.layers = self.layers.zip(layers).map(|(own, more)| own.max(more));
    }
}
