//! [`ast`] → [`checked`]: resolves names and finds mistakes. A rule with an error is left out, and
//! the rest still compiles, so that one mistake gives one message.

mod aggregates;
mod arguments;
mod attributes;
mod bases;
mod code;
mod derivations;
mod distinct;
mod functions;
mod goals;
mod heads;
mod keys;
mod names;
mod rule;
mod saving;
mod strata;
mod values;

use syn::ext::IdentExt;

use crate::diagnostics::{Diagnostics, Lint};
use crate::outline::{self, Access, Column, Constraint, Deferral, Program};
use crate::syntax::surroundings::Surroundings;
use crate::syntax::types;
use crate::{ast, checked, link};
use names::{Broken, Names, Namespace};
pub use saving::saving;
pub use strata::stratification;

/// Checks the handler, and adds its constraints and goals to the program of its bases.
pub fn handler(
    written: ast::Handler,
    program: &mut Program,
    surroundings: &Surroundings,
    diagnostics: &mut Diagnostics,
) -> checked::Handler {
    let ast::Handler { mut header, constraints, mut functions, blocks } = written;
    bases::separate_names(program, &header, diagnostics);
    let rejected_contexts = bases::keep_contexts_in_line(program, &mut header, diagnostics);

    // Constraints and goals are both methods, so they share their names.
    let mut methods = bases::inherited_methods(program);
    let mut declarations = Vec::new();
    let mut broken = Vec::new();
    for ast::Constraint { mut attributes, name, columns } in constraints {
        attributes::drop_conflicts(&mut attributes, &name, diagnostics);
        if !methods.claim(&name, "a constraint", diagnostics) {
            broken
                .push(Broken { name: name.unraw().to_string(), arity: columns.map(|columns| columns.len()) });
            continue;
        }
        let Some(mut columns) = columns else {
            broken.push(Broken { name: name.unraw().to_string(), arity: None });
            continue;
        };
        let mut arguments = Namespace::default();
        for column in &mut columns {
            column.name.take_if(|name| !arguments.claim(name, "an argument", diagnostics));
        }
        keys::keep_one_order(&mut columns, diagnostics);
        let declaration = checked::Declaration { id: program.constraints.len(), name, attributes, columns };
        program.constraints.push(outline_constraint(&declaration, &header, program));
        declarations.push(declaration);
    }

    keys::check_names(&declarations, program, diagnostics);

    // Functions call each other, so what one reads may take several rounds to reach its callers.
    functions::declare(&mut functions, program, diagnostics);
    loop {
        let names = Names::new(program, surroundings, &broken, &rejected_contexts, &blocks);
        let outlines = functions::outlines(&functions, &names);
        if outlines == program.functions {
            break;
        }
        program.functions = outlines;
    }

    let names = Names::new(program, surroundings, &broken, &rejected_contexts, &blocks);
    let functions =
        functions.into_iter().map(|function| functions::check(function, &names, diagnostics)).collect();
    let all = check_blocks(blocks, &header, &names, &mut methods, diagnostics);
    let (goals, mut rules): (Vec<_>, Vec<_>) = all.into_iter().partition(|rule| rule.heads.is_empty());
    distinct::add_stores(&mut rules, program);
    let part = program.own_part();
    for goal in &goals {
        program.goals.push(outline::Goal { part, number: goal.number, name: goal.name.clone() });
    }
    checked::Handler { header, declarations, functions, rules, goals }
}

fn outline_constraint(
    declaration: &checked::Declaration,
    header: &ast::Header,
    program: &Program,
) -> Constraint {
    let checked::Declaration { name, attributes, columns, .. } = declaration;
    let part = program.own_part();
    let column = |column: &ast::Column| Column {
        name: column.name.as_ref().map(|name| name.unraw().to_string()),
        ty: types::name(&column.ty),
        is_plain: column.plain || column.order.is_some() || attributes.derived,
        is_generic: types::is_generic(&column.ty, &header.generics),
    };
    let unrestricted = if attributes.private { Access::Private } else { Access::Public };
    let deferral =
        Deferral { has_priority: attributes.priority.is_some(), has_once_per: attributes.once_per.is_some() };
    Constraint {
        part,
        number: link::hash((program.parts[part].number, name.to_string())),
        name: name.unraw().to_string(),
        line: name.span().start().line,
        columns: columns.iter().map(column).collect(),
        keys: keys::declared(columns),
        order: keys::order(columns),
        access: attributes.restriction.as_ref().and_then(names::access).unwrap_or(unrestricted),
        is_transient: attributes.transient,
        is_removable: attributes.removable,
        is_watched: attributes.watched,
        is_derived: attributes.derived,
        distinct: None,
        is_hidden: attributes.forwarded.iter().any(is_doc_hidden),
        deferral: attributes.deferred.then_some(deferral),
    }
}

fn is_doc_hidden(attribute: &syn::Attribute) -> bool {
    attribute.path().is_ident("doc")
        && attribute.parse_args::<syn::Ident>().is_ok_and(|word| word == "hidden")
}

/// The rules and the goals, in the order in which they were written.
fn check_blocks(
    blocks: Vec<ast::Block>,
    header: &ast::Header,
    names: &Names<'_>,
    methods: &mut Namespace,
    diagnostics: &mut Diagnostics,
) -> Vec<checked::Rule> {
    let allowed = &header.attributes.allowed;
    let mut all = Vec::new();
    let mut rule_names = Namespace::default();
    for ast::Block { mut variables, rules, .. } in blocks {
        let mut variable_names = Namespace::default();
        variables.retain(|variable| variable_names.claim(&variable.name, "a variable", diagnostics));
        let first = all.len();
        for mut written in rules {
            let is_goal = written.heads.is_empty();
            match &written.name {
                Some(name) if is_goal && !methods.claim(name, "a goal", diagnostics) => continue,
                Some(name) if !is_goal => _ = rule_names.claim(name, "a rule", diagnostics),
                _ => {}
            }
            written.attributes.allowed.extend(allowed);
            let number = all.iter().flat_map(checked::Rule::with_inner_rules).count();
            all.extend(rule::check(
                written,
                number,
                rule::Block { declarations: &variables, names },
                diagnostics,
            ));
        }
        warn_of_unused(&variables, &all[first..], allowed, diagnostics);
    }
    all
}

fn warn_of_unused(
    variables: &[ast::Declaration],
    rules: &[checked::Rule],
    allowed: &[Lint],
    diagnostics: &mut Diagnostics,
) {
    for ast::Declaration { name, allowed: allowed_here, .. } in variables {
        let mut used =
            rules.iter().flat_map(checked::Rule::with_inner_rules).flat_map(|rule| &rule.variables);
        let is_used = used.any(|used| used.name == *name);
        if !is_used && !name.to_string().starts_with('_') {
            let allowed = [allowed, allowed_here].concat();
            diagnostics.warn(
                Lint::UnusedVariable,
                &allowed,
                name.span(),
                format!("no rule here uses `{name}`"),
            );
        }
    }
}
