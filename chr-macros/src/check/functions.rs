//! Checks the handler's functions, and finds out what each reads.

use syn::ext::IdentExt;

use super::names::{Names, Namespace, access};
use super::rule::{self, parameter_names};
use crate::ast;
use crate::checked::{Function, Rule};
use crate::diagnostics::Diagnostics;
use crate::outline::{self, Access, Parameter, Program};
use crate::syntax::{plain_call, subexpressions};

/// A function that looks deeper than this into its arguments is taken to be recursive.
const MOST_LAYERS: u16 = 8;

const BUILT_INS: [&str; 6] = ["bound", "ground", "value", "fresh", "var", "lookup"];

/// Drops the functions whose names are taken, and adds the others to the program, as reading nothing so far.
pub(super) fn declare(
    functions: &mut Vec<ast::Function>,
    program: &mut Program,
    diagnostics: &mut Diagnostics,
) {
    let mut names = Namespace::default();
    BUILT_INS.iter().for_each(|name| names.reserve(name, "a built-in".to_owned()));
    for constraint in program.constraints.iter().filter(|constraint| program.is_visible(constraint)) {
        names.reserve(&constraint.name, "a constraint".to_owned());
    }
    functions.retain(|function| names.claim(&function.item.sig.ident, "a function", diagnostics));
    for ast::Function { item, .. } in functions {
        program.functions.push(outline::Function {
            part: program.own_part(),
            name: item.sig.ident.unraw().to_string(),
            access: access(&item.vis).unwrap_or(Access::Private),
            parameters: vec![Parameter::default(); item.sig.inputs.len()],
            layers: Some(0),
            lookups: Vec::new(),
            contexts: Vec::new(),
            waits: false,
            may_lapse: false,
            asks: false,
            borrows: crate::syntax::functions::may_return_borrow(&item.sig),
        });
    }
}

/// What each function reads, given what the program says so far of those that it calls.
pub(super) fn outlines(functions: &[ast::Function], names: &Names<'_>) -> Vec<outline::Function> {
    let inherited = names.program.functions.len() - functions.len();
    let mut outlines = names.program.functions.clone();
    for (outline, written) in outlines[inherited..].iter_mut().zip(functions) {
        learn_from(&rule::function(written, names, &mut Diagnostics::default()), written, outline);
    }
    outlines
}

fn learn_from(as_rule: &Rule, written: &ast::Function, outline: &mut outline::Function) {
    let Some(code) = as_rule.guard.first().map(|body| body.code()[0]) else { return };
    let mut ids = 0..;
    for (parameter, names) in outline.parameters.iter_mut().zip(parameter_names(&written.item.sig)) {
        for id in ids.by_ref().take(names.len()) {
            parameter.is_inspected |= code.inspects.contains(&id);
            parameter.is_compared |= code.compares.contains(&id);
        }
    }
    outline.layers = code.layers.filter(|&layers| layers <= MOST_LAYERS);
    outline.lookups = distinct(&code.lookups);
    outline.contexts = distinct(&code.contexts);
    outline.waits = code.waits;
    outline.may_lapse = code.may_lapse;
    outline.asks = code.asks;
}

fn distinct(ids: &[usize]) -> Vec<usize> {
    std::collections::BTreeSet::from_iter(ids).into_iter().copied().collect()
}

pub(super) fn check(written: ast::Function, names: &Names<'_>, diagnostics: &mut Diagnostics) -> Function {
    let mut as_rule = rule::function(&written, names, diagnostics);
    let body = as_rule.guard.iter().flat_map(|body| body.code());
    let mut calls =
        body.flat_map(|code| subexpressions(&code.expr)).filter_map(plain_call).map(|(name, _)| name);
    // A constraint may have the name of a built-in.
    if let Some(post) =
        calls.find(|name| names.is_constraint(name) && !BUILT_INS.iter().any(|it| *name == it))
    {
        diagnostics
            .error(post, format!("a function only reads, so it cannot post `{post}`; post it in a body"));
        as_rule.guard.clear();
    }
    Function { written, as_rule }
}
