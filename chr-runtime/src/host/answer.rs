//! The answer of a handler, as text.

use crate::machine::{Machine, Rules};
use crate::stores::Row;
use crate::terms::Printer;

/// The equations of the named variables, and then the constraints that are `wanted`, oldest first.
pub(super) fn lines<S: Rules>(machine: &Machine<S>, wanted: fn(&dyn Row) -> bool) -> Vec<String> {
    let mut printer = Printer::new(&machine.bindings);
    let mut lines = printer.equations();
    let mut constraints = Vec::new();
    machine.rules.each(&mut |_, handle, row| {
        if wanted(row) {
            constraints.push((handle.id, row.text(&mut printer)));
        }
    });
    constraints.sort_unstable();
    lines.extend(constraints.into_iter().map(|(_, line)| line));
    lines.extend(printer.definitions());
    lines
}
