//! Questions about Rust's own syntax: expressions, patterns and types.

pub mod asks;
pub mod patterns;
pub mod surroundings;
pub mod types;
pub mod walk;

use proc_macro2::Ident;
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
