//! Names that are not used, or that may not mean what the user thinks.

use crate::ast::struct_name;
use crate::checked::{Declaration, Goal, Handler, Origin, Rule, Variable, all_goals};
use crate::diagnostics::{Diagnostics, Lint};
use crate::outline::Program;
use crate::syntax::surroundings::Surroundings;

pub fn variables(rule: &Rule, surroundings: &Surroundings, diagnostics: &mut Diagnostics) {
    let inner = rule.inner_rules().flat_map(|inner| &inner.variables);
    let only_inner = inner.filter(|variable| rule.head_variable(&variable.name).is_none());
    for variable in rule.variables.iter().chain(only_inner) {
        if let Some(message) = ambiguity(variable, surroundings) {
            diagnostics.warn(Lint::AmbiguousName, &rule.allowed, variable.name.span(), message);
        } else if let Some(message) = singleton(variable) {
            diagnostics.warn(Lint::SingletonVariable, &rule.allowed, variable.name.span(), message);
        }
    }
}

fn ambiguity(variable: &Variable, surroundings: &Surroundings) -> Option<String> {
    let name = &variable.name;
    if variable.origin != Origin::Head || variable.declared.is_some() {
        return None;
    }
    let remedy = match surroundings.paths.get(&name.to_string())? {
        Some(path) => format!("write `{path}`"),
        None => "compare with it in the guard".to_owned(),
    };
    Some(format!(
        "`{name}` is a rule variable here, and matches anything; for the `{name}` that is in scope, {remedy}"
    ))
}

fn singleton(variable: &Variable) -> Option<String> {
    let name = &variable.name;
    let help = match variable.origin {
        _ if variable.mentions > 1 || name.to_string().starts_with('_') => return None,
        Origin::Head if variable.may_be_variant => {
            "a variant needs its path; for any value, write `_`".to_owned()
        }
        Origin::Head => format!("if that is meant, write `_` or `_{name}`"),
        Origin::Fresh => "if that is meant, write `_` or `fresh()`".to_owned(),
        Origin::Local => return None,
    };
    Some(format!("`{name}` is used only once; {help}"))
}

pub fn constraints(handler: &Handler, program: &Program, diagnostics: &mut Diagnostics) {
    let mut used = Vec::new();
    for rule in handler.all_rules().chain(handler.functions.iter().map(|function| &function.as_rule)) {
        used.extend(rule.heads.iter().map(|head| program.origin(head.constraint)));
        let goals = all_goals(&rule.guard).into_iter().chain(all_goals(&rule.body));
        used.extend(goals.flat_map(Goal::constraints_used));
    }
    for Declaration { id, name, attributes, .. } in &handler.declarations {
        let allowed = [&attributes.allowed[..], &handler.header.attributes.allowed].concat();
        if attributes.private && !used.contains(id) {
            let message = format!("`{name}` is private, and no rule or goal uses it");
            diagnostics.warn(Lint::UnusedConstraint, &allowed, name.span(), message);
        } else if !attributes.private && name == "new" {
            let handler = struct_name(&handler.header.name);
            let message = format!(
                "`{handler}::new` now posts this constraint; rename it, or make a handler with `{handler}::default()`"
            );
            diagnostics.warn(Lint::HiddenConstructor, &allowed, name.span(), message);
        }
    }
}
