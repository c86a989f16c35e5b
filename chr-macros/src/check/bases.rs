//! Each base has checked itself against its own bases, but not against its siblings.

use std::collections::HashMap;

use super::names::{Namespace, place};
use crate::ast::Header;
use crate::diagnostics::Diagnostics;
use crate::outline::{Access, PartId, Program};

/// Reports a name that two bases have, and hides the second of them.
pub(super) fn separate_names(program: &mut Program, header: &Header, diagnostics: &mut Diagnostics) {
    let visible: Vec<_> =
        program.constraint_ids().filter(|&id| program.is_visible(&program.constraints[id])).collect();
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
    for id in visible {
        if !is_first(&constraints[id].name, constraints[id].part) {
            constraints[id].access = Access::Private;
        }
    }
    goals.retain(|goal| is_first(&goal.name, goal.part));
}

/// The rules of a base rely on the place of its context in the chain, so two bases cannot both bring one
/// for the same place. Reports and removes each context from there on, and returns their names.
pub(super) fn keep_contexts_in_line(
    program: &mut Program,
    header: &mut Header,
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let mut rejected = Vec::new();
    for chain in [false, true].map(|is_restricted| program.context_chain(is_restricted)) {
        let depth = |part: PartId| program.parts[part].context.as_ref().map_or(0, |context| context.depth);
        let Some(misplaced) = (0..chain.len()).find(|&place| depth(chain[place]) != place) else { continue };
        let [first, second] =
            [chain[depth(chain[misplaced])], chain[misplaced]].map(|part| &program.parts[part]);
        let message = format!(
            "`{}` and `{}` both have a context, so no handler can extend both; let one extend the other",
            first.name, second.name
        );
        diagnostics.error(&header.bases[second.via[0]], message);
        for &part in &chain[misplaced..] {
            rejected.extend(program.parts[part].context.take().map(|context| context.name));
        }
    }
    if program.parts[program.own_part()].context.is_none() {
        header.context = None;
    }
    if !rejected.is_empty() {
        // Rules that use a context would only repeat the mistake.
        program.rules.retain(|rule| !rule.guard.uses_context && !rule.body.uses_context);
        program.functions.retain(|function| function.contexts.is_empty());
    }
    rejected
}

/// The names of the bases' posts and goals.
pub(super) fn inherited_methods(program: &Program) -> Namespace {
    let mut methods = Namespace::default();
    for constraint in program.constraints.iter().filter(|constraint| program.is_visible(constraint)) {
        methods.reserve(&constraint.name, format!("a constraint {}", place(program, constraint)));
    }
    for goal in &program.goals {
        methods.reserve(&goal.name, format!("a goal in `{}`", program.parts[goal.part].name));
    }
    methods
}
