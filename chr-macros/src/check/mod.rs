//! [`ast`] → [`Program`]: resolves names and finds mistakes. A rule with an error is left out, and
//! the rest still compiles, so that one mistake gives one message.

mod code;
mod lints;
mod rule;
pub mod types;

use std::collections::{HashMap, HashSet};

use proc_macro2::Ident;
use syn::ext::IdentExt;

use crate::diagnostics::{Diagnostics, Lint, count, nearest};
use crate::link::{self, Source};
use crate::program::{Column, Constraint, ConstraintId, Goal, Kind, Part, Program, all_code};
use crate::{ast, parse};

pub fn program(mut sources: Vec<Source>, handler: ast::Handler, diagnostics: &mut Diagnostics) -> Program {
    let mut program =
        Program { parts: Vec::new(), constraints: Vec::new(), rules: Vec::new(), goals: Vec::new() };
    let own = sources.pop();
    for source in sources {
        // A base has reported its own mistakes.
        let muted = &mut Diagnostics::default();
        if let Some(base) = source.text.parse().ok().and_then(|tokens| parse::handler(tokens, muted)) {
            add_part(&mut program, source, base, muted);
        }
    }
    if let Some(source) = own {
        add_part(&mut program, source, handler, diagnostics);
    }
    clashes_between_bases(&mut program, diagnostics);
    lints::all(&program, diagnostics);
    program
}

/// The names that the rules of one handler can see.
struct Names<'a> {
    program: &'a Program,
    constraints: HashMap<String, ConstraintId>,
    /// Constraints whose declaration has an error.
    broken: HashSet<String>,
    context: Option<Ident>,
    /// The variables of all its rules.
    variables: HashSet<String>,
}

impl Names<'_> {
    fn is_constraint(&self, name: &Ident) -> bool {
        let name = name.unraw().to_string();
        self.constraints.contains_key(&name) || self.broken.contains(&name)
    }

    /// The constraint of this name, if `arity` gives it `given` arguments.
    fn constraint(
        &self,
        name: &Ident,
        given: usize,
        by_key: bool,
        diagnostics: &mut Diagnostics,
    ) -> Option<ConstraintId> {
        let Some(&id) = self.constraints.get(&name.unraw().to_string()) else {
            if !self.is_constraint(name) {
                diagnostics.error(name, self.undeclared(name));
            }
            return None;
        };
        let constraint = &self.program.constraints[id];
        let declared = format!(
            "`{}` is declared {}",
            constraint.signature(),
            place(self.program, constraint.part, &constraint.name)
        );
        let expected = if by_key { constraint.key.len() } else { constraint.columns.len() };
        let problem = match by_key {
            true if expected == 0 => {
                format!("`{name}` has no key to look it up by; mark an argument `#[key]`")
            }
            _ if given == expected => return Some(id),
            true => format!("the key of `{name}` has {}, not {given}", count(expected, "argument")),
            false => format!("`{name}` takes {}, not {given}", count(expected, "argument")),
        };
        diagnostics.error(name, format!("{problem}\n{declared}"));
        None
    }

    fn undeclared(&self, name: &Ident) -> String {
        if let Some(hidden) = self.program.constraints.iter().find(|constraint| constraint.name == *name) {
            return format!("`{name}` is private to `{}`", self.program.parts[hidden.part].header.name);
        }
        let mut known: Vec<&str> = self.constraints.keys().map(String::as_str).collect();
        known.sort_unstable();
        match nearest(&name.to_string(), known) {
            Some(near) => format!("there is no constraint `{name}`; did you mean `{near}`?"),
            None => format!("there is no constraint `{name}`; declare it with `constraint {name}(…);`"),
        }
    }
}

/// Where something was declared, for a message about the newest part.
fn place(program: &Program, part: usize, name: &Ident) -> String {
    if program.is_own(part) {
        format!("on line {}", name.span().start().line)
    } else {
        format!("in `{}`", program.parts[part].header.name)
    }
}

fn add_part(program: &mut Program, source: Source, handler: ast::Handler, diagnostics: &mut Diagnostics) {
    let (part, id) = (program.parts.len(), source.id);
    let inherits: Vec<bool> =
        program.parts.iter().map(|base| source.ancestors.contains(&base.source.id)).collect();
    let allowed = handler.header.attributes.allowed.clone();
    program.parts.push(Part { source, header: handler.header });

    // Constraints and goals are both methods, so they share their names.
    let inherited = program.constraints.iter().enumerate().filter(|(_, it)| inherits[it.part] && !it.private);
    let mut constraints: HashMap<_, _> =
        inherited.map(|(id, it)| (it.name.unraw().to_string(), id)).collect();
    let mut methods: HashMap<String, String> = HashMap::new();
    for constraint in constraints.values().map(|&id| &program.constraints[id]) {
        methods.insert(
            constraint.name.unraw().to_string(),
            format!("a constraint {}", place(program, constraint.part, &constraint.name)),
        );
    }
    for goal in program.goals.iter().filter(|goal| inherits[goal.part]) {
        methods.insert(goal.name.clone(), format!("a goal in `{}`", program.parts[goal.part].header.name));
    }
    let mut broken = HashSet::new();
    for ast::Constraint { attributes, name, columns } in handler.constraints {
        if !claim(&mut methods, &name, "a constraint", diagnostics) {
            continue;
        }
        match columns {
            Some(columns) => {
                constraints.insert(name.unraw().to_string(), program.constraints.len());
                program.constraints.push(constraint(part, id, name, attributes, columns, diagnostics));
            }
            None => _ = broken.insert(name.unraw().to_string()),
        }
    }

    let family = program.parts.iter().enumerate().filter(|(other, _)| *other == part || inherits[*other]);
    let context =
        family.filter_map(|(_, part)| part.header.context.as_ref()).map(|(name, _)| name.clone()).next();
    let variables = handler.blocks.iter().flat_map(rule::variable_names).collect();
    let names = Names { program, constraints, broken, context, variables };
    let (mut checked, mut rule_names) = (Vec::new(), HashMap::new());
    for block in handler.blocks {
        let mut declared = HashMap::new();
        let mut variables = block.variables;
        variables.retain(|variable| claim(&mut declared, &variable.name, "a variable", diagnostics));
        let first = checked.len();
        for mut written in block.rules {
            let is_goal = written.heads.is_empty();
            let (taken, what) = if is_goal { (&mut methods, "a goal") } else { (&mut rule_names, "a rule") };
            if written.name.as_ref().is_none_or(|name| claim(taken, name, what, diagnostics)) || !is_goal {
                written.attributes.allowed.extend(&allowed);
                checked.extend(rule::check(written, part, checked.len(), &variables, &names, diagnostics));
            }
        }
        for variable in &variables {
            let mut all = checked[first..].iter().flat_map(|rule| &rule.variables);
            if !all.any(|used| used.name == variable.name) && !variable.name.to_string().starts_with('_') {
                let allowed = [&allowed[..], &variable.allowed].concat();
                diagnostics.warn(
                    Lint::UnusedVariable,
                    &allowed,
                    variable.name.span(),
                    format!("no rule here uses `{}`", variable.name),
                );
            }
        }
    }
    for rule in checked {
        if rule.heads.is_empty() { &mut program.goals } else { &mut program.rules }.push(rule);
    }
}

/// Takes a name, or reports who has it.
fn claim(
    taken: &mut HashMap<String, String>,
    name: &Ident,
    what: &str,
    diagnostics: &mut Diagnostics,
) -> bool {
    let key = name.unraw().to_string();
    if let Some(owner) = taken.get(&key) {
        diagnostics.error(name, format!("`{name}` is already the name of {owner}; rename one of them"));
        return false;
    }
    taken.insert(key, format!("{what} on line {}", name.span().start().line));
    true
}

fn constraint(
    part: usize,
    handler: u64,
    name: Ident,
    attributes: ast::Attributes,
    mut columns: Vec<ast::Column>,
    diagnostics: &mut Diagnostics,
) -> Constraint {
    let mut taken = HashMap::new();
    for column in &mut columns {
        column.name = column.name.take().filter(|name| claim(&mut taken, name, "an argument", diagnostics));
    }
    let key = (0..columns.len()).filter(|&column| columns[column].key).collect();
    let columns = columns.into_iter().map(|ast::Column { name, ty, plain, .. }| {
        let kind = types::kind(&ty);
        Column { name, kind: if plain && kind == Kind::Unknown { Kind::Flat } else { kind }, ty, plain }
    });
    let ast::Attributes { forwarded, allowed, private, deferred, priority, once_per, .. } = attributes;
    let number = link::hash((handler, name.to_string()));
    Constraint {
        part,
        number,
        name,
        forwarded,
        allowed,
        columns: columns.collect(),
        key,
        private,
        deferred,
        priority,
        once_per,
    }
}

/// Each base has checked itself against its own bases, but not against its siblings.
fn clashes_between_bases(program: &mut Program, diagnostics: &mut Diagnostics) {
    let Program { parts, constraints, goals, .. } = program;
    let Some(own) = parts.last() else { return };
    let mut owners = HashMap::new();
    let mut is_free = |name: String, part: usize| {
        let (first, Some(via)) = (*owners.entry(name.clone()).or_insert(part), parts[part].source.via) else {
            return true;
        };
        if first != part {
            let (a, b) = (&parts[first].header.name, &parts[part].header.name);
            diagnostics.error(
                &own.header.bases[via],
                format!("`{a}` and `{b}` both have `{name}`, so no handler can extend both"),
            );
        }
        first == part
    };
    for constraint in constraints.iter_mut().filter(|constraint| !constraint.private) {
        constraint.private = !is_free(constraint.name.unraw().to_string(), constraint.part);
    }
    goals.retain(|goal| is_free(goal.name.clone(), goal.part));

    let mut with_context = parts.iter().filter(|part| part.header.context.is_some());
    if let (Some(first), Some(second)) = (with_context.next(), with_context.next()) {
        let message = format!(
            "`{}` has a context already, and a handler with its bases has only one",
            first.header.name
        );
        match (second.source.via, &second.header.context) {
            (Some(via), _) => diagnostics.error(&own.header.bases[via], message),
            (None, context) => diagnostics.error(context.as_ref().map(|(name, _)| name), message),
        }
        // Rules that use the second context would only repeat the mistake.
        program
            .rules
            .retain(|rule| all_code(&rule.guard).chain(all_code(&rule.body)).all(|code| !code.uses_context));
        program
            .parts
            .iter_mut()
            .filter(|part| part.header.context.is_some())
            .skip(1)
            .for_each(|part| part.header.context = None);
    }
}

fn is_true(goal: &Goal) -> bool {
    matches!(goal, Goal::Test(code) if matches!(&code.expr, syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(truth), .. }) if truth.value))
}
