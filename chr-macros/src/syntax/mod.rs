//! Questions about Rust's own syntax: expressions, patterns and types.

pub mod aggregates;
pub mod asks;
pub mod functions;
pub mod patterns;
pub mod surroundings;
pub mod types;
pub mod walk;

use proc_macro2::Ident;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Member};

/// The name that an expression consists of.
pub fn bare_name(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        Expr::Group(group) => bare_name(&group.expr),
        _ => None,
    }
}

/// The name and the arguments of `name(…)`.
pub fn plain_call(expr: &Expr) -> Option<(&Ident, Vec<&Expr>)> {
    match expr {
        Expr::Call(call) => Some((bare_name(&call.func)?, call.args.iter().collect())),
        Expr::Group(group) => plain_call(&group.expr),
        _ => None,
    }
}

/// The `f(x)` and the `[a, b]` of `f(x).a.b`.
pub fn split_fields(expr: &Expr) -> (&Expr, Vec<Member>) {
    match expr {
        Expr::Field(field) => {
            let (root, mut fields) = split_fields(&field.base);
            fields.push(field.member.clone());
            (root, fields)
        }
        Expr::Paren(inner) => split_fields(&inner.expr),
        Expr::Group(inner) => split_fields(&inner.expr),
        _ => (expr, Vec::new()),
    }
}

/// Whether an expression looks like a variant or a struct: `Cell::Null`, `Some(1)`, `Point { x }`.
pub fn is_constructor(expr: &Expr) -> bool {
    let is_capitalised =
        |name: String| name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
    match expr {
        Expr::Path(path) => {
            path.path.segments.last().is_some_and(|last| is_capitalised(last.ident.to_string()))
        }
        Expr::Call(call) => is_constructor(&call.func),
        Expr::Struct(_) => true,
        _ => false,
    }
}

pub fn without_parentheses(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => without_parentheses(&inner.expr),
        Expr::Group(inner) => without_parentheses(&inner.expr),
        _ => expr,
    }
}

/// An expression and all those inside it, each before its parts.
pub fn subexpressions(whole: &Expr) -> Vec<&Expr> {
    struct Lister<'a>(Vec<&'a Expr>);
    impl<'a> Visit<'a> for Lister<'a> {
        fn visit_expr(&mut self, expr: &'a Expr) {
            self.0.push(expr);
            visit::visit_expr(self, expr);
        }
    }
    let mut lister = Lister(Vec::new());
    lister.visit_expr(whole);
    lister.0
}

/// A copy of an expression in which some of its parts, known by their addresses, are replaced.
pub fn with_replacements(whole: &Expr, replacements: &[(&Expr, Expr)]) -> Expr {
    /// For each subexpression in turn, what takes its place.
    struct Replacer(std::vec::IntoIter<Option<Expr>>);
    impl VisitMut for Replacer {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            let replacement = self.0.next().flatten();
            visit_mut::visit_expr_mut(self, expr);
            if let Some(replacement) = replacement {
                *expr = replacement;
            }
        }
    }
    let replacement_of = |expr: &Expr| {
        replacements.iter().find(|(part, _)| std::ptr::eq(*part, expr)).map(|(_, new)| new.clone())
    };
    let in_turn: Vec<_> = subexpressions(whole).into_iter().map(replacement_of).collect();
    let mut copy = whole.clone();
    Replacer(in_turn.into_iter()).visit_expr_mut(&mut copy);
    copy
}

/// The variable that a place is a part of.
pub fn root_of_place(place: &Expr) -> Option<&Ident> {
    match place {
        Expr::Field(field) => root_of_place(&field.base),
        Expr::Index(index) => root_of_place(&index.expr),
        Expr::Paren(inner) => root_of_place(&inner.expr),
        Expr::Unary(inner) => root_of_place(&inner.expr),
        _ => bare_name(place),
    }
}

/// Whether an expression is `panic!(…)` or the like.
pub fn diverges(expr: &Expr) -> bool {
    let Expr::Macro(call) = expr else { return false };
    ["panic", "unreachable", "todo", "unimplemented"].iter().any(|name| call.mac.path.is_ident(name))
}
