//! The columns whose variables a stored constraint must hear of.

use super::occurrences::Reachable;
use super::{Indexes, Skipped, View, Watch};
use crate::outline::{Comparison, ConstraintId, Program, Rule};

/// A match between two variables that have become one has a constraint on each, so to wake one side is
/// enough. But a guard may have got one of them from a look-up or from the context. A plain plan relies
/// on neither.
fn needs_both_sides(program: &Program, rule: &Rule) -> bool {
    (rule.guard.equates && rule.guard.is_volatile()) || program.has_plain_plan()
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
            watch.as_root |= is_live && wake.on_alias && needs_both_sides(program, rule);
            watch.deepen(wake.layers);
            if wake.depends_on_types {
                watch.deeper_heads.push((occurrence.rule, occurrence.head));
            }
        }
    }
    // A constraint that may cease to block a match is looked at again when it moves.
    let absences = program.rules.iter().filter(|rule| !rule.derives()).flat_map(|rule| &rule.absences);
    for absence in absences.filter(|it| it.constraint() == id && it.may_lapse) {
        for (column, argument) in absence.blocker.heads[absence.head()].arguments.iter().enumerate() {
            let Some(wake) = argument.wake else { continue };
            let watch = watch_on(&mut watches, View::new(program, id, column, absence.blocker.part));
            watch.moves |= absence.freeing.is_some();
            // It is in no match, so the constraints on the other variable must find those.
            watch.as_passive |= wake.on_alias;
            watch.as_root |= wake.on_alias && needs_both_sides(program, &absence.blocker);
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
            if index.len() == 1 && column.comparison.suits_any_type() && !watch.as_root {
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
            as_root: false,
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
