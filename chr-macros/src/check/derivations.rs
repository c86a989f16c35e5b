//! Only a derivation posts a derived constraint, and nothing removes one.

use proc_macro2::Span;
use syn::Expr;
use syn::spanned::Spanned;

use crate::checked::{Goal, Rule, all_goals};
use crate::diagnostics::Diagnostics;
use crate::outline::{ConstraintId, HeadSet, Kind, Program};
use crate::syntax::diverges;

/// Finds out whether a rule is a derivation, and reports what keeps it from being one.
pub(super) fn check(rule: &mut Rule, program: &Program, diagnostics: &mut Diagnostics) {
    let is_derived = |id: ConstraintId| program.constraints[id].is_derived;
    if let Some(head) = rule.heads.iter().find(|head| head.is_removed && is_derived(head.constraint)) {
        let name = &program.constraints[head.constraint].name;
        let message = format!(
            "`{name}` is `#[derived]`, so no rule removes it; keep it with `==>` or before `&/&`, \
             and remove what it follows from"
        );
        return diagnostics.error_at(head.span, message);
    }

    let conclusion = all_goals(&rule.body).into_iter().find_map(|goal| match goal {
        Goal::Post { constraint, span, .. } if is_derived(*constraint) => Some((*constraint, *span)),
        _ => None,
    });
    let Some((conclusion, span)) = conclusion else { return };
    let name = &program.constraints[conclusion].name;
    if rule.heads.is_empty() || rule.heads.iter().any(|head| head.is_removed) {
        let message = format!(
            "`{name}` is `#[derived]`, so only a `==>` rule can post it; post another constraint here, \
             and derive `{name}` from that"
        );
        rule.body.clear();
        return diagnostics.error_at(span, message);
    }
    if let Some((span, problem)) = breach_in_heads(rule, program).or_else(|| breach_in(&rule.body, program)) {
        return diagnostics.error_at(span, format!("this rule derives `{name}`, so {problem}"));
    }

    rule.kind = Kind::Derivation;
    rule.valued_heads = HeadSet::all(rule.heads.len());
    for absence in &mut rule.absences {
        absence.blocker.valued_heads = HeadSet::all(absence.blocker.heads.len());
    }
}

fn breach_in_heads(rule: &Rule, program: &Program) -> Option<(Span, String)> {
    let last_head = |inner: &Rule| inner.heads[inner.heads.len() - 1].span;
    let ordinary = rule.heads.iter().filter(|head| head.is_passive).map(|head| head.span);
    let absent = rule.absences.iter().filter(|it| it.is_passive).map(|it| last_head(&it.blocker));
    let aggregated = rule.aggregates.iter().filter(|it| it.is_passive).map(|it| it.span);
    if let Some(span) = ordinary.chain(absent).chain(aggregated).next() {
        return Some((span, "it follows every change to its heads; drop the `#[passive]`".to_owned()));
    }
    let mut heads = rule.with_inner_rules().flat_map(|part| &part.heads);
    let event = heads.find(|head| program.constraints[head.constraint].is_transient)?;
    let problem = "it never sees an event, which is gone before it looks; let another rule post a \
                   constraint that stays";
    Some((event.span, problem.to_owned()))
}

/// The first goal that does more than to work out derived constraints.
fn breach_in(body: &[Goal], program: &Program) -> Option<(Span, String)> {
    let own_rule = "give that a `==>` rule of its own";
    body.iter().find_map(|goal| match goal {
        Goal::Post { constraint, span, .. } if !program.constraints[*constraint].is_derived => {
            let name = &program.constraints[*constraint].name;
            Some((*span, format!("it cannot post `{name}`, which is not `#[derived]`; {own_rule}")))
        }
        Goal::Test(code) if !is_unit(&code.expr) && !diverges(&code.expr) => {
            let problem =
                format!("its body only posts; move a test to the guard, and for an effect {own_rule}");
            Some((code.expr.span(), problem))
        }
        Goal::Equate(left, _) => {
            Some((left.expr.span(), "its body has no equation; to name a value, write `let`".to_owned()))
        }
        Goal::Choose { keyword, .. } | Goal::Either { keyword, .. } | Goal::Try { keyword, .. } => {
            Some((*keyword, format!("its body cannot choose or try; {own_rule}")))
        }
        Goal::If { then, otherwise, .. } => {
            breach_in(then, program).or_else(|| breach_in(otherwise, program))
        }
        _ => goal.blocks().into_iter().find_map(|block| breach_in(block, program)),
    })
}

fn is_unit(expr: &Expr) -> bool {
    matches!(expr, Expr::Tuple(tuple) if tuple.elems.is_empty())
}
