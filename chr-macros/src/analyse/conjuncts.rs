//! The forms in a guard that can help to find a partner.

use syn::ext::IdentExt;
use syn::{BinOp, Expr};

use crate::checked::{Code, Goal, Rule};
use crate::outline::VariableId;
use crate::syntax::{bare_name, plain_call, split_fields, without_parentheses};

/// One side of an equality, with the expression that it is a part of.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub expr: &'a Expr,
    pub code: &'a Code,
}

/// The two sides of `=` or `==`.
pub fn equality(conjunct: &Goal) -> Option<[Side<'_>; 2]> {
    match conjunct {
        Goal::Equate(left, right) => Some([left, right].map(|code| Side { expr: &code.expr, code })),
        Goal::Test(code @ Code { expr: Expr::Binary(test), .. }) if matches!(test.op, BinOp::Eq(_)) => {
            Some([&*test.left, &*test.right].map(|expr| Side { expr, code }))
        }
        _ => None,
    }
}

/// Whether an expression is in an element of a field, like `A.route[0]`. In a packed struct, that
/// can be compared but not borrowed.
pub(super) fn is_in_element_of_field(expr: &Expr) -> bool {
    let (Expr::Index(element), _) = split_fields(expr) else { return false };
    let (_, fields) = split_fields(&element.expr);
    !fields.is_empty() || is_in_element_of_field(&element.expr)
}

/// The `X` of `builtin(X)`.
pub fn argument_of<'a>(builtin: &str, expr: &'a Expr) -> Option<&'a Expr> {
    match plain_call(expr)? {
        (name, arguments) if name == builtin && arguments.len() == 1 => Some(arguments[0]),
        _ => None,
    }
}

/// The variable that a part of some code consists of.
pub fn variable(rule: &Rule, part: &Expr, code: &Code) -> Option<VariableId> {
    let name = bare_name(without_parentheses(part))?.unraw();
    code.uses.iter().copied().find(|&id| rule.variables[id].name.unraw() == name)
}
