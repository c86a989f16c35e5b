//! Which parts of a guard cannot panic, and so may run before the conjuncts to their left.
//!
//! An operator may be the user's own, so it counts only between types of the standard library.

use syn::{BinOp, Expr, UnOp};

use super::conjuncts::{argument_of, variable};
use crate::checked::{Code, Goal, Rule};
use crate::syntax::without_parentheses;

pub(super) fn is_total_conjunct(rule: &Rule, conjunct: &Goal) -> bool {
    let test = if matches!(conjunct, Goal::Equate(..)) { is_standard } else { is_total };
    conjunct.code().into_iter().all(|code| test(rule, code, &code.expr))
}

/// `expr` is a part of `code`.
pub(super) fn is_total(rule: &Rule, code: &Code, expr: &Expr) -> bool {
    match without_parentheses(expr) {
        Expr::Path(_) => true,
        Expr::Field(field) => is_total(rule, code, &field.base),
        expr => match argument_of("value", expr) {
            Some(variable) => is_total(rule, code, variable),
            None => is_standard(rule, code, expr),
        },
    }
}

/// Whether an expression is total, and has a type of the standard library.
fn is_standard(rule: &Rule, code: &Code, expr: &Expr) -> bool {
    use BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
    let is_standard = |part| is_standard(rule, code, part);
    let is_total = |part| is_total(rule, code, part);
    match without_parentheses(expr) {
        Expr::Lit(_) => true,
        Expr::Path(_) => {
            let ty = variable(rule, expr, code).and_then(|id| rule.variables[id].ty.as_ref());
            ty.is_some_and(|ty| ty.is_standard())
        }
        Expr::Unary(unary) => match unary.op {
            UnOp::Not(_) => is_standard(&unary.expr),
            UnOp::Neg(_) => matches!(*unary.expr, Expr::Lit(_)),
            _ => false,
        },
        Expr::Binary(test) => match test.op {
            And(_) | Or(_) => is_total(&test.left) && is_total(&test.right),
            Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => {
                is_standard(&test.left) && is_standard(&test.right)
            }
            _ => false,
        },
        call => {
            let asks_about = argument_of("bound", call).or_else(|| argument_of("ground", call));
            asks_about.is_some_and(is_total) || argument_of("value", call).is_some_and(is_standard)
        }
    }
}
