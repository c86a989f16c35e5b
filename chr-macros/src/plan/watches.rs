//! The columns whose variables a stored constraint must hear of.

use super::occurrences::Reachable;
use super::{Indexes, Skipped, View, Watch};
use crate::outline::{Comparison, ConstraintId, Program};

/// A match between two variables that have become one has a constraint on each, unless the guard
/// got one of them from a look-up or from the context.
pub fn wakes_both_sides(program: &Program) -> bool {
    program.rules.iter().any(|rule| rule.guard.equates && rule.guard.is_volatile())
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
    // An index goes stale when a variable in it changes.
    for (position, index) in indexes.all.iter().enumerate() {
        for column in index.iter().filter(|column| column.view.may_hold_variables(program)) {
            let watch = watch_on(&mut watches, column.view);
            watch.moves = true;
            watch.deepen((column.comparison == Comparison::Constant).then_some(1));
            if index.len() == 1 && column.comparison != Comparison::Operator {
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
