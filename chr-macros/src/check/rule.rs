//! Checks one rule or goal.

use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, parse_quote};

use super::{Names, is_true, types};
use crate::ast::{self, Declaration};
use crate::diagnostics::{Diagnostics, text};
use crate::program::{Arm, Goal, Head, Kind, Origin, Rule, Site, Variable, VariableId};
use crate::walk::{bare_name, bindings, plain_call};

pub struct Checker<'a> {
    pub(super) names: &'a Names<'a>,
    pub(super) declarations: &'a [Declaration],
    pub(super) diagnostics: &'a mut Diagnostics,
    pub(super) variables: Vec<Variable>,
    /// The variables that have a value here, innermost last.
    pub(super) scope: Vec<VariableId>,
    pub(super) in_guard: bool,
    /// Something is wrong, though it may have been reported elsewhere.
    pub(super) failed: bool,
}

/// The names that a block declares, or that its heads bind.
pub fn variable_names(block: &ast::Block) -> Vec<String> {
    let patterns = block.rules.iter().flat_map(|rule| &rule.heads).flat_map(|head| &head.patterns);
    let declared = block.variables.iter().map(|variable| variable.name.clone());
    patterns.flat_map(bindings).chain(declared).map(|name| name.to_string()).collect()
}

/// A goal with an error keeps its name, and so its method.
pub(super) fn check(
    written: ast::Rule,
    part: usize,
    number: usize,
    declarations: &[Declaration],
    names: &Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Rule> {
    let errors = diagnostics.errors.len();
    let (variables, scope) = (Vec::new(), Vec::new());
    let mut checker =
        Checker { names, declarations, diagnostics, variables, scope, in_guard: true, failed: false };
    let is_goal = written.heads.is_empty();
    if is_goal {
        // They are made in the order of their declaration, which is that of the answer.
        let logical = declarations.iter().filter(|declared| types::kind(&declared.ty).is_var());
        logical.for_each(|declared| _ = checker.add(&declared.name, Origin::Fresh));
    }
    let heads = checker.heads(written.heads);
    let guard = checker.goals(written.guard, true);
    checker.in_guard = false;
    let mut body = checker.goals(written.body, false);
    let Checker { mut variables, failed, .. } = checker;
    if failed || diagnostics.errors.len() > errors {
        if !is_goal {
            return None;
        }
        (variables, body) = (Vec::new(), Vec::new());
    }
    let ast::Rule { attributes, name: ident, position, span, line, source, .. } = written;
    let name = ident.as_ref().map_or_else(|| format!("#{position}"), |name| name.unraw().to_string());
    let (forwarded, allowed) = (attributes.forwarded, attributes.allowed);
    Some(Rule {
        part,
        number,
        name,
        ident,
        forwarded,
        allowed,
        span,
        line,
        source,
        variables,
        heads,
        guard,
        body,
    })
}

impl Checker<'_> {
    pub(super) fn find(&self, name: &str) -> Option<VariableId> {
        let fresh = (0..self.variables.len()).filter(|&id| self.variables[id].origin == Origin::Fresh);
        self.scope.iter().rev().copied().chain(fresh).find(|&id| self.variables[id].name.unraw() == name)
    }

    pub(super) fn declaration(&self, name: &str) -> Option<&Declaration> {
        self.declarations.iter().find(|declared| declared.name.unraw() == name)
    }

    pub(super) fn add(&mut self, name: &Ident, origin: Origin) -> VariableId {
        let declared = self.declaration(&name.unraw().to_string()).filter(|_| origin != Origin::Local);
        let declared = declared.map(|declared| declared.ty.clone());
        let kind = declared.as_ref().filter(|_| origin == Origin::Fresh).map_or(Kind::Unknown, types::kind);
        self.variables.push(Variable {
            name: name.clone(),
            origin,
            declared,
            sites: Vec::new(),
            kind,
            mentions: 0,
        });
        if origin != Origin::Fresh {
            self.scope.push(self.variables.len() - 1);
        }
        self.variables.len() - 1
    }

    fn heads(&mut self, written: Vec<ast::Head>) -> Vec<Head> {
        let mut heads = Vec::new();
        let mut typed: Vec<(VariableId, &syn::Type, Ident)> = Vec::new();
        for (head, ast::Head { name, mut patterns, removed, passive }) in written.into_iter().enumerate() {
            let constraint = self.names.constraint(&name, patterns.len(), false, self.diagnostics);
            for (column, pattern) in patterns.iter_mut().enumerate() {
                if matches!(pattern, Pat::Rest(_)) {
                    self.diagnostics.error(
                        &pattern,
                        "a head has a pattern for each argument; write `_` for one that does not matter",
                    );
                }
                HeadPattern(self.diagnostics).visit_pat_mut(pattern);
                for (position, variable) in bindings(pattern).iter().enumerate() {
                    let id = self
                        .find(&variable.unraw().to_string())
                        .unwrap_or_else(|| self.add(variable, Origin::Head));
                    let whole = position == 0 && matches!(pattern, Pat::Ident(_));
                    self.variables[id].sites.push(Site { head, column, whole });
                    self.variables[id].mentions += 1;
                    if let Some(constraint) = constraint.filter(|_| whole) {
                        let column = &self.names.program.constraints[constraint].columns[column];
                        self.variables[id].kind = column.kind;
                        let earlier = typed.iter().find(|(other, ..)| *other == id);
                        self.check_type(
                            variable,
                            id,
                            (&column.ty, &name),
                            earlier.map(|(_, ty, name)| (*ty, name)),
                        );
                        typed.push((id, &column.ty, name.clone()));
                    }
                }
            }
            self.failed |= constraint.is_none();
            heads.extend(constraint.map(|constraint| Head { constraint, patterns, removed, passive }));
        }
        heads
    }

    fn check_type(
        &mut self,
        name: &Ident,
        id: VariableId,
        (ty, head): (&syn::Type, &Ident),
        earlier: Option<(&syn::Type, &Ident)>,
    ) {
        let here = text(ty);
        let message = match (earlier, &self.variables[id].declared) {
            (Some((other, first)), _) if types::differ(ty, other) => {
                let help = match types::kind(ty).is_var() == types::kind(other).is_var() {
                    true => "use two names",
                    false => "use two names, and join them with `=` in the guard",
                };
                format!("`{name}` is `{}` in `{first}`, but `{here}` here; {help}", text(other))
            }
            (None, Some(declared)) if types::differ(ty, declared) => {
                format!(
                    "`{name}` is declared as `{}`, but this argument of `{head}` is `{here}`",
                    text(declared)
                )
            }
            _ => return,
        };
        self.diagnostics.error(name, message);
    }

    /// `asks` is for a guard or the condition of an `if`.
    fn goals(&mut self, written: Vec<ast::Goal>, asks: bool) -> Vec<Goal> {
        written.into_iter().filter_map(|goal| self.goal(goal, asks)).filter(|goal| !is_true(goal)).collect()
    }

    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let checked = check(self);
        self.scope.truncate(outer);
        checked
    }

    fn block(&mut self, pattern: Option<&Pat>, written: Vec<ast::Goal>) -> Vec<Goal> {
        self.scoped(|checker| {
            pattern.into_iter().for_each(|pattern| _ = checker.bind(pattern));
            checker.goals(written, false)
        })
    }

    fn bind(&mut self, pattern: &Pat) -> Vec<VariableId> {
        bindings(pattern).iter().map(|name| self.add(name, Origin::Local)).collect()
    }

    fn goal(&mut self, written: ast::Goal, asks: bool) -> Option<Goal> {
        use ast::Goal as Written;
        let first = self.variables.len();
        let locals = |checker: &Self| {
            (first..checker.variables.len())
                .filter(|&id| checker.variables[id].origin == Origin::Local)
                .collect()
        };
        Some(match written {
            Written::Rust(expr) => return self.rust(expr, asks),
            Written::Equate(left, right) => {
                match bare_name(&left).and_then(|name| Some((name, self.awaits_value(name)?))) {
                    Some((name, ty)) => {
                        return self.goal(
                            Written::Let { pattern: parse_quote!(#name), ty: Some(ty), value: right },
                            asks,
                        );
                    }
                    None => Goal::Equate(self.code(left), self.code(right)),
                }
            }
            Written::Let { pattern, ty, value } => {
                Goal::Let { value: self.code(value), binds: self.bind(&pattern), pattern, ty }
            }
            Written::If { keyword, .. }
            | Written::Match { keyword, .. }
            | Written::For { keyword, .. }
            | Written::Either { keyword, .. }
                if asks =>
            {
                return self.reject(
                    keyword,
                    "a guard only asks; for a Rust `if` or `match` that gives a `bool`, add braces around it",
                );
            }
            Written::If { condition, then, otherwise, .. } => {
                let (condition, then) =
                    self.scoped(|checker| (checker.goals(condition, true), checker.goals(then, false)));
                Goal::If { condition, then, otherwise: self.block(None, otherwise) }
            }
            Written::Match { keyword, value, arms } => {
                let value = self.code(value);
                let arm = |ast::Arm { pattern, guard, body }| {
                    self.scoped(|checker| {
                        checker.bind(&pattern);
                        Arm {
                            guard: guard.map(|guard| checker.code(guard)),
                            body: checker.goals(body, false),
                            pattern,
                        }
                    })
                };
                Goal::Match { keyword, value, arms: arms.into_iter().map(arm).collect() }
            }
            Written::For { keyword, pattern, items, body, choose } => {
                let (items, body) = (self.code(items), self.block(Some(&pattern), body));
                if choose {
                    Goal::Choose { keyword, pattern, items, body, locals: locals(self) }
                } else {
                    Goal::For { pattern, items, body }
                }
            }
            Written::Either { keyword, branches } => Goal::Either {
                keyword,
                branches: branches.into_iter().map(|branch| self.block(None, branch)).collect(),
                locals: locals(self),
            },
        })
    }

    /// The type of a variable that is declared as plain and has no value yet.
    fn awaits_value(&self, name: &Ident) -> Option<syn::Type> {
        let name = name.unraw().to_string();
        let declared = self.declaration(&name).filter(|declared| !types::kind(&declared.ty).is_var())?;
        self.find(&name).is_none().then(|| declared.ty.clone())
    }

    fn rust(&mut self, expr: Expr, asks: bool) -> Option<Goal> {
        if bare_name(&expr).is_some_and(|name| name == "fail") && self.find("fail").is_none() {
            return self.reject(syn::spanned::Spanned::span(&expr), "to fail, write `false`");
        }
        let is_post =
            |name: &Ident| self.names.is_constraint(name) && !(asks && (name == "bound" || name == "ground"));
        match (plain_call(&expr), operands(&expr).into_iter().filter_map(plain_call).find(|(name, _)| is_post(name))) {
            (_, Some((name, _))) if asks => {
                self.reject(name.span(), &format!("a guard only asks, so it cannot post `{name}`; to require one in the store, make it a head"))
            }
            (Some((name, arguments)), Some(_)) => {
                let constraint = self.names.constraint(name, arguments.len(), false, self.diagnostics);
                let arguments = arguments.into_iter().map(|argument| self.code(argument.clone())).collect();
                self.failed |= constraint.is_none();
                Some(Goal::Post { constraint: constraint?, span: name.span(), arguments })
            }
            (None, Some((name, _))) => {
                self.reject(name.span(), &format!("posting `{name}` has no truth value; for alternatives, write `either {{ … }} or {{ … }}`"))
            }
            _ => Some(Goal::Test(self.code(expr))),
        }
    }

    fn reject(&mut self, span: Span, message: &str) -> Option<Goal> {
        self.diagnostics.error_at(span, message);
        None
    }
}

/// What a Boolean expression is made of.
fn operands(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Paren(inner) => operands(&inner.expr),
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Not(_), expr, .. }) => operands(expr),
        Expr::Binary(syn::ExprBinary { op: syn::BinOp::Or(_) | syn::BinOp::And(_), left, right, .. }) => {
            [operands(left), operands(right)].concat()
        }
        _ => vec![expr],
    }
}

/// Drops the parentheses from a pattern of a head, and refuses what a head cannot match.
struct HeadPattern<'a>(&'a mut Diagnostics);

impl VisitMut for HeadPattern<'_> {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        while let Pat::Paren(inner) = pattern {
            *pattern = (*inner.pat).clone();
        }
        match pattern {
            Pat::Ident(syn::PatIdent { by_ref: Some(keyword), .. }) => {
                self.0.error(keyword, "a rule variable reads as a value; drop the `ref`, and write `&X` where you need a reference");
            }
            Pat::Macro(_) | Pat::Verbatim(_) => {
                self.0.error(&pattern, "a head cannot see inside this pattern; test it in the guard")
            }
            Pat::Or(alternatives) => {
                let names = |case| {
                    bindings(case).iter().map(Ident::to_string).collect::<std::collections::BTreeSet<_>>()
                };
                if let Some(odd) =
                    alternatives.cases.iter().find(|case| names(case) != names(&alternatives.cases[0]))
                {
                    self.0.error(odd, "each alternative of a pattern must bind the same variables");
                }
            }
            _ => {}
        }
        visit_mut::visit_pat_mut(self, pattern);
    }
}
