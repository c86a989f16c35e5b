//! Questions about Rust's own syntax: expressions, patterns and types.

pub mod patterns;
pub mod types;
pub mod walk;

use proc_macro2::Ident;
use syn::Expr;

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
