//! Comparisons of a partner's column with what is known, which limit it to a range.

use syn::{BinOp, Expr, RangeLimits, UnOp};

use super::conjuncts::{Side, variable};
use super::progress::Progress;
use crate::checked::{Code, Goal};
use crate::outline::{Limit, Site};
use crate::syntax::without_parentheses;

/// `subject < limit`, or the like.
#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    pub subject: Side<'a>,
    pub limit: Side<'a>,
    /// The subject must be above the limit, and not below it.
    pub is_lower_limit: bool,
    pub is_strict: bool,
}

/// A comparison whose subject is a partner's column, and where it is in the guard.
#[derive(Clone, Copy)]
pub(super) struct Inequality<'a> {
    pub conjunct: usize,
    position: usize,
    pub comparison: Comparison<'a>,
}

/// What a conjunct says of the order of two values, if that is all it says. `A < B` is a comparison of
/// `A` and one of `B`.
pub fn comparisons(conjunct: &Goal) -> Vec<Comparison<'_>> {
    let Goal::Test(code) = conjunct else { return Vec::new() };
    let found = match without_parentheses(&code.expr) {
        Expr::MethodCall(call) => containment(code, call),
        Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => {
            let opposite = |it: Comparison<'_>| (!it.is_lower_limit, !it.is_strict);
            let mut denied = operator(code, &not.expr);
            for comparison in denied.iter_mut().flatten() {
                (comparison.is_lower_limit, comparison.is_strict) = opposite(*comparison);
            }
            denied
        }
        test => operator(code, test),
    };
    found.unwrap_or_default()
}

/// `A < B`, `A <= B`, `A > B` or `A >= B`.
fn operator<'a>(code: &'a Code, test: &'a Expr) -> Option<Vec<Comparison<'a>>> {
    let Expr::Binary(test) = without_parentheses(test) else { return None };
    let (is_left_above, is_strict) = match test.op {
        BinOp::Lt(_) => (false, true),
        BinOp::Le(_) => (false, false),
        BinOp::Gt(_) => (true, true),
        BinOp::Ge(_) => (true, false),
        _ => return None,
    };
    let [left, right] = [&*test.left, &*test.right].map(|expr| Side { expr, code });
    Some(vec![
        Comparison { subject: left, limit: right, is_lower_limit: is_left_above, is_strict },
        Comparison { subject: right, limit: left, is_lower_limit: !is_left_above, is_strict },
    ])
}

/// `(Low..High).contains(&A)`, with any form of range.
fn containment<'a>(code: &'a Code, call: &'a syn::ExprMethodCall) -> Option<Vec<Comparison<'a>>> {
    let Expr::Range(range) = without_parentheses(&call.receiver) else { return None };
    let Expr::Reference(item) = call.args.first().filter(|_| call.method == "contains")? else { return None };
    let subject = Side { expr: &item.expr, code };
    let comparison = |expr, is_lower_limit, is_strict| Comparison {
        subject,
        limit: Side { expr, code },
        is_lower_limit,
        is_strict,
    };
    let is_half_open = matches!(range.limits, RangeLimits::HalfOpen(_));
    let lower = range.start.as_deref().map(|start| comparison(start, true, false));
    let upper = range.end.as_deref().map(|end| comparison(end, false, is_half_open));
    Some(lower.into_iter().chain(upper).collect())
}

impl<'a> Progress<'a> {
    /// The limits of a column that can be worked out by now, in the order of the guard.
    pub fn inequalities(&self, target: Site) -> Vec<Inequality<'a>> {
        let Some(id) = self.rule.variable_at(target.head, target.column) else { return Vec::new() };
        if self.matched_site(id).is_some() || !self.rule.variables[id].is_read_at(target) {
            return Vec::new();
        }
        let mut found = Vec::new();
        // A limit is worked out only when some row is within those before it, so they protect it too.
        let mut settled = self.decided.clone();
        for (conjunct, goal) in self.guard.iter().enumerate() {
            let mut all = comparisons(goal).into_iter().enumerate().collect::<Vec<_>>();
            all.retain(|(_, it)| variable(self.rule, it.subject.expr, it.subject.code) == Some(id));
            let is_known =
                |limit: Side<'_>| !limit.code.is_volatile() && self.can_run(conjunct, limit, &settled);
            let is_whole_conjunct = !all.is_empty() && all.iter().all(|(_, it)| is_known(it.limit));
            for (position, comparison) in all.into_iter().filter(|(_, it)| is_known(it.limit)) {
                found.push(Inequality { conjunct, position, comparison });
            }
            if is_whole_conjunct {
                settled.push(conjunct);
            }
        }
        found
    }

    pub fn limit(&self, Inequality { conjunct, position, .. }: Inequality<'_>, target: Site) -> Limit {
        let conjuncts = self.decided_before(conjunct);
        Limit { heads: self.matched, conjuncts, target, conjunct, comparison: position }
    }
}
