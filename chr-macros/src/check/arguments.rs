//! Mistakes in the arguments of a post, for which rustc would give several errors and no remedy.

use syn::punctuated::Punctuated;
use syn::{Expr, Token};

use super::rule::Checker;
use crate::diagnostics::text;
use crate::outline::TypeName;
use crate::syntax::{is_constructor, plain_call};

impl Checker<'_> {
    pub fn check_argument(&mut self, argument: &Expr, ty: &TypeName) {
        if matches!(argument, Expr::Infer(_)) && ty.is_standard_value() {
            let message =
                format!("`_` is a fresh logical variable, but this argument is a plain `{}`", ty.text);
            return self.diagnostics.error(argument, message);
        }
        let items = items_of(argument);
        let wants_variables = ["[Var<", "Vec<Var<"].iter().any(|start| ty.text.starts_with(start));
        let is_value = |item: &&Expr| {
            matches!(item, Expr::Lit(_)) || (self.variable(item).is_none() && is_constructor(item))
        };
        if (wants_variables || items.iter().any(makes_variable))
            && let Some(value) = items.iter().find(is_value)
        {
            let message = format!(
                "the items here are logical variables; for one that is bound, write `var({})`",
                text(value)
            );
            self.diagnostics.error(value, message);
        }
    }
}

/// The items of `[a, b]` or `vec![a, b]`.
fn items_of(expr: &Expr) -> Vec<Expr> {
    match expr {
        Expr::Array(array) => array.elems.iter().cloned().collect(),
        Expr::Macro(call) if call.mac.path.is_ident("vec") => {
            let items = call.mac.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
            items.into_iter().flatten().collect()
        }
        _ => Vec::new(),
    }
}

fn makes_variable(expr: &Expr) -> bool {
    matches!(expr, Expr::Infer(_))
        || plain_call(expr).is_some_and(|(name, arguments)| name == "fresh" && arguments.is_empty())
}
