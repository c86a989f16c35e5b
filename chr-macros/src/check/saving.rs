//! What a handler needs in order to be saved. Rustc checks the types.

use crate::checked::Handler;
use crate::diagnostics::Diagnostics;
use crate::outline::{Kind, Program};

/// Serde has no longer tuples.
const MOST_ARGUMENTS: usize = 16;

/// Reports what keeps the handler from being saved.
pub fn saving(handler: &Handler, program: &Program, diagnostics: &mut Diagnostics) {
    let Some(saving) = &handler.header.attributes.saving else { return };
    if let Some(lifetime) = handler.header.generics.lifetimes().next() {
        diagnostics
            .error(lifetime, "a handler that is saved cannot borrow, since a loaded one owns its data");
    }

    // Rustc would speak of lifetimes that are not general enough.
    let saved = handler.declarations.iter().filter(|it| program.constraints[it.id].is_saved());
    for column in saved.flat_map(|it| &it.columns).filter(|it| matches!(it.ty, syn::Type::Reference(_))) {
        diagnostics.error(
            &column.ty,
            "a reference cannot be loaded; give this argument an owned type, such as `String`",
        );
    }

    for rule in program.rules.iter().filter(|rule| rule.kind == Kind::Ordinary) {
        if !rule.is_propagation() || rule.is_named() || program.is_on_event(rule) {
            continue;
        }
        let why = "saved data records by that name what the rule has fired for";
        match handler.rules.iter().find(|own| program.is_own(rule.part) && own.number == rule.number) {
            Some(own) => diagnostics.error_at(
                own.span,
                format!("this `==>` rule needs a name, since {why}; write one after its body"),
            ),
            None => {
                let base = &program.parts[rule.part].name;
                let line = rule.line;
                diagnostics.error_at(
                    saving.span,
                    format!("the `==>` rule on line {line} of the base `{base}` needs a name, since {why}"),
                );
            }
        }
    }

    for constraint in
        program.constraints.iter().filter(|it| it.is_saved() && it.columns.len() > MOST_ARGUMENTS)
    {
        let name = &constraint.name;
        let own = handler.declarations.iter().find(|own| own.name == name);
        diagnostics.error_at(
            own.map_or(saving.span, |own| own.name.span()),
            format!("`{name}` has more than {MOST_ARGUMENTS} arguments, so it cannot be saved; put some in a struct"),
        );
    }
}
