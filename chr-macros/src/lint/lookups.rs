//! A guard that waits for a look-up to find nothing waits for ever, since a removal wakes no rule.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::{BinOp, Expr, UnOp};

use crate::checked::{Goal, Rule};
use crate::diagnostics::{Diagnostics, Lint, text};
use crate::outline::{ConstraintId, Program};
use crate::syntax::plain_call;

pub fn stale(rule: &Rule, program: &Program, diagnostics: &mut Diagnostics) {
    let never_waits = |id: ConstraintId| {
        let is_swept =
            program.rules.iter().any(|other| other.removes_always() && other.heads[0].constraint == id);
        is_swept || program.constraints[id].is_transient
    };
    if rule.heads.iter().any(|head| never_waits(head.constraint)) {
        return;
    }
    let is_ever_removed = |id: ConstraintId| {
        program
            .rules
            .iter()
            .flat_map(|other| &other.heads)
            .any(|head| head.constraint == id && head.is_removed)
    };
    for conjunct in &rule.guard {
        let Some(method) = denied_lookup(conjunct) else { continue };
        let mut looked_up = conjunct.code().into_iter().flat_map(|code| code.lookups.clone());
        let has_method =
            |&id: &ConstraintId| program.constraints[id].key_called(&method.unraw().to_string()).is_some();
        if let Some(id) = looked_up.find(has_method).filter(|&id| is_ever_removed(id)) {
            let name = &program.constraints[id].name;
            let message = format!(
                "the rule is not tried again when the last such `{name}` is removed; \
                 write `!{name}(…)` among the heads"
            );
            diagnostics.warn(Lint::StaleLookup, &rule.allowed, method.span(), message);
        }
    }
}

/// The look-up in a conjunct which holds just when that finds nothing.
fn denied_lookup(conjunct: &Goal) -> Option<&Ident> {
    match conjunct {
        Goal::Let { pattern, value, .. } if text(pattern) == "None" => {
            ending_in(&value.expr, &["next", "find"])
        }
        Goal::Test(code) => match &code.expr {
            Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => ending_in(&not.expr, &["any", "is_some"]),
            Expr::Binary(test) if matches!(test.op, BinOp::Eq(_)) && text(&test.right) == "0" => {
                ending_in(&test.left, &["count"])
            }
            other => ending_in(other, &["is_none"]),
        },
        _ => None,
    }
}

/// The `name` of `lookup().name(…)….last(…)`.
fn ending_in<'a>(expr: &'a Expr, last: &[&str]) -> Option<&'a Ident> {
    let Expr::MethodCall(call) = expr else { return None };
    last.iter().find(|name| call.method == name)?;
    let mut call = call;
    while let Expr::MethodCall(inner) = &*call.receiver {
        call = inner;
    }
    plain_call(&call.receiver).filter(|(name, _)| *name == "lookup").map(|_| &call.method)
}
