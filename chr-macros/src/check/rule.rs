//! Checks one rule or goal, and keeps track of its variables.

use proc_macro2::Ident;
use syn::ext::IdentExt;

use super::names::Names;
use crate::ast::{self, Declaration};
use crate::checked::{Origin, Rule, Variable};
use crate::diagnostics::Diagnostics;
use crate::outline::VariableId;
use crate::syntax::types;

pub(super) struct Checker<'a> {
    pub names: &'a Names<'a>,
    declarations: &'a [Declaration],
    pub diagnostics: &'a mut Diagnostics,
    pub variables: Vec<Variable>,
    /// The variables that have a value here, innermost last.
    scope: Vec<VariableId>,
    pub in_guard: bool,
    /// Something is wrong, though it may have been reported elsewhere.
    pub failed: bool,
}

/// `None` for a rule with an error. A goal with one keeps its name, and so its method.
pub(super) fn check(
    written: ast::Rule,
    number: usize,
    declarations: &[Declaration],
    names: &Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Rule> {
    let errors_before = diagnostics.errors.len();
    let mut checker = Checker {
        names,
        declarations,
        diagnostics,
        variables: Vec::new(),
        scope: Vec::new(),
        in_guard: true,
        failed: false,
    };
    let is_goal = written.heads.is_empty();
    if is_goal {
        // They are made in the order of their declaration, which is that of the answer.
        for declared in declarations.iter().filter(|declared| types::spelling(&declared.ty).is_var()) {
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
        guard,
        body,
    })
}

impl Checker<'_> {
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
        let id = self.variables.len();
        self.variables.push(Variable {
            name: name.clone(),
            origin,
            declared,
            sites: Vec::new(),
            ty,
            mentions: 0,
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
