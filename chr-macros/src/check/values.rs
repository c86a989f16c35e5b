//! A derivation and an aggregate are kept up to date as constraints come and go. So they may read nothing
//! else that can change: no logical variable, context or look-up.
//!
//! This finds what the spelling of a type shows. Rustc finds the variables that other types hide.

use syn::spanned::Spanned;

use crate::checked::{Rule, all_code};
use crate::diagnostics::Diagnostics;
use crate::outline::{Kind, Program};

pub(super) fn check(rule: &Rule, program: &Program, diagnostics: &mut Diagnostics) {
    let errors_before = diagnostics.errors.len();
    for part in rule.with_inner_rules().filter(|part| part.valued_heads.iter().next().is_some()) {
        let what = if part.kind == Kind::Members { "an aggregate" } else { "a derivation" };
        if diagnostics.errors.len() == errors_before {
            check_part(part, what, program, diagnostics);
        }
    }
}

fn check_part(rule: &Rule, what: &str, program: &Program, diagnostics: &mut Diagnostics) {
    let no_variable = format!(
        "{what} reads no logical variable; let an ordinary rule wait for the value, and post a constraint with it"
    );
    for head in rule.valued_heads.iter().map(|head| &rule.heads[head]) {
        for (pattern, column) in head.patterns.iter().zip(&program.constraints[head.constraint].columns) {
            if rule.reads(pattern) && column.ty.is_logical() {
                return diagnostics.error(pattern, no_variable);
            }
        }
    }

    for code in all_code(&rule.guard).chain(all_code(&rule.body)) {
        let message = if code.uses_context() {
            format!(
                "{what} cannot read the context, whose changes it would miss; keep that value in a constraint"
            )
        } else if !code.lookups.is_empty() {
            format!("{what} cannot use `lookup()`, whose changes it would miss; make that constraint a head")
        } else if !code.inspects.is_empty() || code.uses.iter().any(|&id| rule.variables[id].is_logical()) {
            no_variable.clone()
        } else {
            continue;
        };
        return diagnostics.error_at(code.expr.span(), message);
    }
}
