//! Comparisons of a partner's column with what is known, which limit it to a range.

use syn::{BinOp, Expr};

use super::conjuncts::{Side, is_total, variable};
use super::keys::Progress;
use crate::checked::Goal;
use crate::outline::{Limit, Site};

/// A conjunct `column < known`, or the like.
#[derive(Clone, Copy)]
pub(super) struct Inequality<'a> {
    pub conjunct: usize,
    known: Side<'a>,
    is_right: bool,
    /// The column must be above what is known, and not below it.
    pub is_lower_limit: bool,
    pub is_strict: bool,
}

/// The two sides and the operator of `<`, `<=`, `>` or `>=`.
pub fn inequality(conjunct: &Goal) -> Option<([Side<'_>; 2], &BinOp)> {
    let Goal::Test(code) = conjunct else { return None };
    let Expr::Binary(test) = &code.expr else { return None };
    let sides = [&*test.left, &*test.right].map(|expr| Side { expr, code });
    matches!(test.op, BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_)).then_some((sides, &test.op))
}

impl<'a> Progress<'a> {
    /// At most one lower and one upper limit of a column.
    pub fn inequalities(&self, target: Site) -> Vec<Inequality<'a>> {
        let mut found: Vec<Inequality<'a>> = Vec::new();
        for conjunct in 0..self.guard.len() {
            let Some(next) = self.inequality(conjunct, target) else { continue };
            // A limit is worked out only when some row is within the other.
            let is_settled =
                |earlier| self.decided.contains(&earlier) || found.iter().any(|it| it.conjunct == earlier);
            let may_run = is_total(next.known.expr) || (0..conjunct).all(is_settled);
            if may_run && found.iter().all(|other| other.is_lower_limit != next.is_lower_limit) {
                found.push(next);
            }
        }
        found
    }

    fn inequality(&self, conjunct: usize, target: Site) -> Option<Inequality<'a>> {
        let id = self.rule.variable_at(target.head, target.column).filter(|&id| !self.has_value(id))?;
        let ([left, right], operator) = inequality(&self.guard[conjunct])?;
        let is_column = |side: Side<'_>| variable(self.rule, side.expr, side.code) == Some(id);
        let is_right = is_column(left);
        let (column, known) = if is_right { (left, right) } else { (right, left) };
        let is_known =
            !known.code.is_volatile() && self.variables_in(known).iter().all(|&id| self.has_value(id));
        (is_column(column) && is_known).then_some(Inequality {
            conjunct,
            known,
            is_right,
            is_lower_limit: is_right == matches!(operator, BinOp::Gt(_) | BinOp::Ge(_)),
            is_strict: matches!(operator, BinOp::Lt(_) | BinOp::Gt(_)),
        })
    }

    /// Whether what is known is a whole argument of the column's own type.
    pub fn is_between_twins(&self, inequality: Inequality<'_>, target: Site) -> bool {
        let known = variable(self.rule, inequality.known.expr, inequality.known.code);
        known.is_some_and(|id| self.is_twin(id, target))
    }

    pub fn limit(&self, inequality: Inequality<'_>, target: Site, is_start: bool) -> Limit {
        let Inequality { conjunct, is_right, is_strict, .. } = inequality;
        let conjuncts = self.decided.iter().copied().filter(|&earlier| earlier < conjunct).collect();
        Limit { heads: self.matched, conjuncts, target, conjunct, is_right, is_strict, is_start }
    }
}
