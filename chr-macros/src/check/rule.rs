//! Checks one rule or goal, and keeps track of its variables.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse_quote;

use super::names::Names;
use super::{aggregates, derivations, values};
use crate::ast::{self, Declaration};
use crate::checked::{Absence, Aggregate, Goal, Origin, Rule, Variable};
use crate::diagnostics::{Diagnostics, Lint};
use crate::outline::{HeadSet, Kind, VariableId};
use crate::syntax::{patterns, types};

pub(super) struct Checker<'a> {
    pub names: &'a Names<'a>,
    declarations: &'a [Declaration],
    pub diagnostics: &'a mut Diagnostics,
    pub variables: Vec<Variable>,
    /// The variables that have a value here, innermost last.
    scope: Vec<VariableId>,
    /// The names in the rule's absent heads.
    pub absent_names: Vec<Ident>,
    pub aggregated_names: Vec<Ident>,
    pub in_guard: bool,
    /// It is in a guard, or in the condition of an `if`.
    pub is_asking: bool,
    /// Something is wrong, though it may have been reported elsewhere.
    pub failed: bool,
}

/// What is around the rules of one block.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub declarations: &'a [Declaration],
    pub names: &'a Names<'a>,
}

/// The names in a rule's absent heads, and those in its aggregates.
#[derive(Default)]
struct InnerNames {
    absent: Vec<Ident>,
    aggregated: Vec<Ident>,
}

/// `None` for a rule with an error. A goal with one keeps its name, and so its method. The inner rules
/// of a rule take the numbers after its own.
pub(super) fn check(
    mut written: ast::Rule,
    number: usize,
    block: Block<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Rule> {
    aggregates::bind_in_guard(&mut written, diagnostics)?;
    let absent = std::mem::take(&mut written.absent);
    let aggregates = std::mem::take(&mut written.aggregates);
    let names_in =
        |head: &ast::ConditionalHead| Vec::from_iter(head.head.patterns.iter().flat_map(patterns::names));
    let inner_names = InnerNames {
        absent: absent.iter().flat_map(names_in).collect(),
        aggregated: aggregates.iter().flat_map(|aggregate| names_in(&aggregate.members)).collect(),
    };

    let blockers: Vec<_> = absent.into_iter().map(|it| (it.head.passive, inner_rule(&written, it))).collect();
    let mut members = Vec::new();
    for ast::Aggregate { fold, span, item, members: head, .. } in aggregates {
        let is_passive = head.head.passive;
        let body = vec![ast::Goal::Let { pattern: parse_quote!(_), ty: None, value: item }];
        members.push((is_passive, fold, span, ast::Rule { body, ..inner_rule(&written, head) }));
    }

    let mut rule = check_alone(written, number, block, inner_names, diagnostics)?;
    for (is_passive, blocker) in blockers {
        let blocker = check_inner(blocker, &mut rule, block, diagnostics)?;
        rule.absences.push(Absence { is_passive, blocker });
    }
    for (is_passive, fold, span, members) in members {
        let members = check_inner(members, &mut rule, block, diagnostics)?;
        let members = Rule { kind: Kind::Members, valued_heads: HeadSet::of(rule.heads.len()), ..members };
        rule.aggregates.push(Aggregate { is_passive, fold, span, members });
    }

    let errors_before = diagnostics.errors.len();
    derivations::check(&mut rule, block.names.program, diagnostics);
    values::check(&rule, block.names.program, diagnostics);
    if diagnostics.errors.len() > errors_before && !rule.heads.is_empty() {
        return None;
    }
    Some(rule)
}

/// See [`Absence::blocker`].
fn inner_rule(rule: &ast::Rule, last: ast::ConditionalHead) -> ast::Rule {
    let heads = rule.heads.iter().cloned().chain([last.head]);
    ast::Rule {
        attributes: rule.attributes.clone(),
        name: rule.name.clone(),
        source: String::new(),
        guard: last.condition,
        heads: heads.map(|head| ast::Head { removed: false, passive: false, ..head }).collect(),
        absent: Vec::new(),
        aggregates: Vec::new(),
        body: Vec::new(),
        ..*rule
    }
}

/// Checks the next inner rule, and counts its mentions of the variables of the outer one.
fn check_inner(
    written: ast::Rule,
    outer: &mut Rule,
    block: Block<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Rule> {
    let number = outer.number + outer.with_inner_rules().count();
    let inner = check_alone(written, number, block, InnerNames::default(), diagnostics)?;
    for variable in outer.variables.iter_mut().filter(|variable| variable.origin == Origin::Head) {
        let twin = inner.head_variable(&variable.name).map(|id| &inner.variables[id]);
        variable.mentions += twin.map_or(0, |twin| twin.mentions - variable.sites.len());
    }
    Some(inner)
}

/// A function, as the rule whose guard is its body. After an error, that rule has no guard.
pub(super) fn function(written: &ast::Function, names: &Names<'_>, diagnostics: &mut Diagnostics) -> Rule {
    let syn::ItemFn { sig, block, .. } = &written.item;
    let errors_before = diagnostics.errors.len();
    let mut checker = Checker::new(Block { declarations: &[], names }, InnerNames::default(), diagnostics);
    for name in parameter_names(sig).concat() {
        checker.add(&name, Origin::Local);
    }
    checker.is_asking = true;
    let body = checker.code(syn::Expr::Block(syn::ExprBlock {
        attrs: Vec::new(),
        label: None,
        block: (**block).clone(),
    }));
    let Checker { variables, failed, .. } = checker;
    let is_sound = !failed && diagnostics.errors.len() == errors_before;
    Rule {
        number: 0,
        name: sig.ident.unraw().to_string(),
        ident: Some(sig.ident.clone()),
        forwarded: written.attributes.forwarded.clone(),
        allowed: written.attributes.allowed.clone(),
        span: sig.ident.span(),
        line: sig.ident.span().start().line,
        source: String::new(),
        variables,
        heads: Vec::new(),
        absences: Vec::new(),
        aggregates: Vec::new(),
        kind: Kind::Ordinary,
        valued_heads: HeadSet::default(),
        guard: Vec::from_iter(is_sound.then_some(Goal::Test(body))),
        body: Vec::new(),
    }
}

/// The names that each parameter binds.
pub(super) fn parameter_names(signature: &syn::Signature) -> Vec<Vec<Ident>> {
    let names = |input: &syn::FnArg| match input {
        syn::FnArg::Typed(typed) => patterns::names(&typed.pat),
        syn::FnArg::Receiver(_) => Vec::new(),
    };
    signature.inputs.iter().map(names).collect()
}

fn check_alone(
    written: ast::Rule,
    number: usize,
    block: Block<'_>,
    inner_names: InnerNames,
    diagnostics: &mut Diagnostics,
) -> Option<Rule> {
    let errors_before = diagnostics.errors.len();
    let mut checker = Checker::new(block, inner_names, diagnostics);
    let is_goal = written.heads.is_empty();
    if is_goal {
        // They are made in the order of their declaration, which is that of the answer.
        for declared in block.declarations.iter().filter(|declared| types::spelling(&declared.ty).is_var()) {
            checker.add(&declared.name, Origin::Fresh);
        }
    }
    let heads = checker.heads(written.heads);
    let guard = checker.condition(written.guard);
    checker.in_guard = false;
    let mut body = checker.body(written.body);

    let Checker { mut variables, failed, .. } = checker;
    if failed || diagnostics.errors.len() > errors_before {
        if !is_goal {
            return None;
        }
        variables.clear();
        body.clear();
    }
    let name = match &written.name {
        Some(name) => name.unraw().to_string(),
        None => format!("#{}", written.position),
    };
    if written.attributes.allowed.contains(&Lint::AmbiguousName) {
        variables.iter_mut().for_each(|variable| variable.may_be_variant = false);
    }
    Some(Rule {
        number,
        name,
        ident: written.name,
        forwarded: written.attributes.forwarded,
        allowed: written.attributes.allowed,
        span: written.span,
        line: written.line,
        source: written.source,
        variables,
        heads,
        absences: Vec::new(),
        aggregates: Vec::new(),
        kind: Kind::Ordinary,
        valued_heads: HeadSet::default(),
        guard,
        body,
    })
}

impl<'a> Checker<'a> {
    fn new(
        Block { declarations, names }: Block<'a>,
        inner_names: InnerNames,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            names,
            declarations,
            diagnostics,
            variables: Vec::new(),
            scope: Vec::new(),
            absent_names: inner_names.absent,
            aggregated_names: inner_names.aggregated,
            in_guard: true,
            is_asking: false,
            failed: false,
        }
    }

    /// The variable that a name, without `r#`, stands for here.
    pub fn find(&self, name: &str) -> Option<VariableId> {
        let innermost_first = self.scope.iter().rev().copied();
        let fresh = (0..self.variables.len()).filter(|&id| self.variables[id].origin == Origin::Fresh);
        innermost_first.chain(fresh).find(|&id| self.variables[id].name.unraw() == name)
    }

    pub fn find_ident(&self, name: &Ident) -> Option<VariableId> {
        self.find(&name.unraw().to_string())
    }

    pub fn declaration(&self, name: &Ident) -> Option<&Declaration> {
        self.declarations.iter().find(|declared| declared.name.unraw() == name.unraw())
    }

    pub fn add(&mut self, name: &Ident, origin: Origin) -> VariableId {
        let declared = match origin {
            Origin::Head | Origin::Fresh => self.declaration(name).map(|declared| declared.ty.clone()),
            Origin::Local => None,
        };
        let ty = declared.as_ref().filter(|_| origin == Origin::Fresh).map(types::name);
        let surroundings = self.names.surroundings;
        let may_be_variant = surroundings.has_unknown_variants
            && declared.is_none()
            && !surroundings.paths.contains_key(&name.to_string());
        let id = self.variables.len();
        self.variables.push(Variable {
            name: name.clone(),
            origin,
            declared,
            sites: Vec::new(),
            ty,
            mentions: 0,
            may_be_variant,
        });
        if origin != Origin::Fresh {
            self.scope.push(id);
        }
        id
    }

    /// The names that `check` binds are gone afterwards.
    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let checked = check(self);
        self.scope.truncate(outer);
        checked
    }
}
