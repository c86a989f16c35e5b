//! Each base has checked itself against its own bases, but not against its siblings.

use std::collections::HashMap;

use super::names::{Namespace, place};
use crate::ast::Header;
use crate::diagnostics::Diagnostics;
use crate::outline::{PartId, Program};

/// Reports a name that two bases have, and hides the second of them.
pub(super) fn separate_names(program: &mut Program, header: &Header, diagnostics: &mut Diagnostics) {
    let Program { parts, constraints, goals, .. } = program;
    let mut owners = HashMap::new();
    let mut is_first = |name: &str, part: PartId| {
        let first = *owners.entry(name.to_owned()).or_insert(part);
        if first != part {
            let message = format!(
                "`{}` and `{}` both have `{name}`, so no handler can extend both",
                parts[first].name, parts[part].name
            );
            diagnostics.error(&header.bases[parts[part].via[0]], message);
        }
        first == part
    };
    for constraint in constraints.iter_mut().filter(|constraint| !constraint.is_private) {
        constraint.is_private = !is_first(&constraint.name, constraint.part);
    }
    goals.retain(|goal| is_first(&goal.name, goal.part));
}

/// Reports and removes each context after the first, and returns their names.
pub(super) fn keep_one_context(
    program: &mut Program,
    header: &mut Header,
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let Some(first) = program.context_part() else { return Vec::new() };
    let owner = &program.parts[first].name;
    let message = format!("`{owner}` has a context already, and a handler with its bases has only one");
    let mut rejected = Vec::new();
    for part in &mut program.parts[first + 1..] {
        let Some(name) = part.context.take() else { continue };
        rejected.push(name);
        match part.via.first() {
            Some(&via) => diagnostics.error(&header.bases[via], &message),
            None => diagnostics.error(header.context.take().map(|(name, _)| name), &message),
        }
    }
    if !rejected.is_empty() {
        // Rules that use a context would only repeat the mistake.
        program.rules.retain(|rule| !rule.guard.uses_context && !rule.body.uses_context);
    }
    rejected
}

/// The names of the bases' posts and goals.
pub(super) fn inherited_methods(program: &Program) -> Namespace {
    let mut methods = Namespace::default();
    for constraint in program.constraints.iter().filter(|constraint| !constraint.is_private) {
        methods.reserve(&constraint.name, format!("a constraint {}", place(program, constraint)));
    }
    for goal in &program.goals {
        methods.reserve(&goal.name, format!("a goal in `{}`", program.parts[goal.part].name));
    }
    methods
}
