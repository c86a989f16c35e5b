//! The answer of a handler, as text.

use crate::machine::{Machine, Rules};
use crate::terms::Printer;

pub(crate) fn lines<S: Rules>(machine: &Machine<S>, with_private: bool) -> Vec<String> {
    let mut printer = Printer::new(&machine.bindings);
    let mut lines = Vec::new();
    for (var, name) in &machine.bindings.names {
        let (root, value) = machine.bindings.root(*var);
        match (value.debug(), printer.names[&root]) {
            (Some(value), _) => lines.push(format!("{name} = {}", printer.value(value))),
            (None, (oldest, other)) if oldest != var.index() => lines.push(format!("{name} = {other}")),
            (None, _) => {}
        }
    }
    let mut constraints = Vec::new();
    machine.rules.each(&mut |_, handle, row| {
        if with_private || !row.is_private() {
            constraints.push((handle.id, row.text(&mut printer)));
        }
    });
    constraints.sort_unstable();
    lines.extend(constraints.into_iter().map(|(_, line)| line));
    printer.define(&mut lines);
    lines
}
