//! Resolves the names in one Rust expression.

use proc_macro2::{Ident, TokenStream};
use syn::Expr;
use syn::ext::IdentExt;

use super::rule::Checker;
use super::types;
use crate::program::{Code, Origin, VariableId};
use crate::walk::{self, Builtin, Call, Visitor};

impl Checker<'_> {
    pub(super) fn code(&mut self, expr: Expr) -> Code {
        self.operators(&expr);
        let mut copy = expr.clone();
        let code = Code {
            expr,
            uses: Vec::new(),
            handles: Vec::new(),
            inspects: Vec::new(),
            lookups: Vec::new(),
            uses_context: false,
            unwinds: false,
        };
        let mut resolver = Resolver { checker: self, code, inspects_all: false };
        walk::walk(&mut copy, &mut resolver);
        let Resolver { mut code, inspects_all, .. } = resolver;
        if inspects_all {
            code.inspects.clone_from(&code.uses);
        }
        code
    }

    /// Rustc would refuse a `Var` as an operand too, but could not say what to write.
    fn operators(&mut self, expr: &Expr) {
        let (left, right, operator) = match expr {
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Unary(syn::ExprUnary { expr, .. }) => {
                return self.operators(expr);
            }
            Expr::Binary(binary) => (&*binary.left, &*binary.right, binary.op),
            _ => return,
        };
        let is_var = |name: &&Ident| {
            self.find(&name.unraw().to_string()).is_some_and(|id| self.variables[id].kind.is_var())
        };
        // Beside anything else, the operator may be one that a library defines on variables.
        let is_number = |side: &Expr| {
            let variable = walk::bare_name(side).and_then(|name| self.find(&name.unraw().to_string()));
            matches!(side, Expr::Lit(_)) || variable.is_some_and(|id| self.variables[id].kind.is_copy())
        };
        let both_numbers = is_number(left) && is_number(right);
        match ([left, right].map(|side| walk::bare_name(side).filter(is_var)), operator) {
            ([Some(a), Some(b)], syn::BinOp::Eq(_)) => {
                self.diagnostics
                    .error(operator, format!("`{a}` and `{b}` are logical variables; write `{a} = {b}`"));
            }
            ([Some(name), _] | [_, Some(name)], _) if both_numbers => {
                self.diagnostics.error(
                    name,
                    format!("`{name}` is a logical variable; for its value, write `value({name})`"),
                );
            }
            _ => [left, right].into_iter().for_each(|side| self.operators(side)),
        }
    }
}

struct Resolver<'a, 'b> {
    checker: &'a mut Checker<'b>,
    code: Code,
    inspects_all: bool,
}

impl Resolver<'_, '_> {
    fn mention(&mut self, id: VariableId) {
        self.checker.variables[id].mentions += 1;
        self.code.uses.push(id);
        self.code.handles.push(id);
    }

    fn variables_in(&self, expr: &Expr) -> Vec<VariableId> {
        fn names(tokens: TokenStream) -> Vec<String> {
            let inside = |token| match token {
                proc_macro2::TokenTree::Group(group) => names(group.stream()),
                other => vec![other.to_string()],
            };
            tokens.into_iter().flat_map(inside).collect()
        }
        names(quote::quote!(#expr)).iter().filter_map(|name| self.checker.find(name)).collect()
    }
}

impl Visitor for Resolver<'_, '_> {
    fn name(&mut self, name: &Ident) -> Option<TokenStream> {
        let (checker, text) = (&mut *self.checker, name.unraw().to_string());
        let declared = checker.declaration(&text).map(|declared| types::kind(&declared.ty));
        let problem = match (checker.find(&text), declared) {
            (Some(id), _) => {
                self.mention(id);
                return None;
            }
            (None, Some(kind)) if kind.is_var() && !checker.in_guard => {
                let id = checker.add(name, Origin::Fresh);
                self.mention(id);
                return None;
            }
            (None, Some(kind)) if kind.is_var() => {
                format!("no head binds `{name}`, so it is fresh in the body, and a guard cannot ask about it")
            }
            (None, Some(_)) => format!("`{name}` has no value yet; give it one first, with `{name} = …`"),
            _ if checker.names.context.as_ref() == Some(name) => {
                self.code.uses_context = true;
                return None;
            }
            // Any other name may be a constant or a function around the handler.
            _ if text.starts_with(char::is_uppercase) && checker.names.variables.contains(&text) => format!(
                "`{name}` has no value in this rule; bind it in a head or with `let`, or declare `variable Var<…> {name};` for a fresh one"
            ),
            _ => return None,
        };
        if !checker
            .diagnostics
            .errors
            .last()
            .is_some_and(|last| checker.failed && last.to_string() == problem)
        {
            checker.diagnostics.error(name, problem);
        }
        checker.failed = true;
        None
    }

    fn captured(&mut self, name: &str) {
        if let Some(id) = self.checker.find(name) {
            self.mention(id);
        }
    }

    fn builtin(&mut self, builtin: Builtin, call: Call<'_>) -> Option<TokenStream> {
        if matches!(builtin, Builtin::Fresh | Builtin::Var) {
            if self.checker.in_guard {
                let message = format!(
                    "a guard only asks, so it cannot make a variable; move `{}` to the body",
                    call.name
                );
                self.checker.diagnostics.error(call.name, message);
            }
            return None;
        }
        let inspected = self.variables_in(&call.written[0]);
        if let (Some(name), [id]) = (walk::bare_name(&call.written[0]), &inspected[..])
            && !call.has_locals
        {
            self.code.handles.pop_if(|last| last == id);
            if builtin != Builtin::Ground && !self.checker.variables[*id].kind.may_hold_variables() {
                let message =
                    format!("`{name}` is a plain value, not a `Var`, so it needs no `{}`", call.name);
                self.checker.diagnostics.error(name, message);
            }
        }
        self.code.inspects.extend(inspected);
        self.code.unwinds |= builtin == Builtin::Value && call.in_closure;
        self.inspects_all |= call.has_locals;
        None
    }

    fn lookup(&mut self, call: Call<'_>) -> Option<TokenStream> {
        let found =
            self.checker.names.constraint(call.name, call.written.len(), true, self.checker.diagnostics);
        self.checker.failed |= found.is_none();
        self.code.lookups.extend(found);
        None
    }
}
