//! Which parts of a rule may get their types from another part.
//!
//! The variables of the heads have the types of the arguments. So one conjunct can depend on another, or
//! on the body, only through the variables of a `let`.

use syn::Expr;

use super::conjuncts::argument_of;
use super::places::Place;
use crate::checked::{Code, Goal, Origin, Rule, all_uses};
use crate::outline::VariableId;
use crate::syntax::{patterns, types, without_parentheses};

/// Whether a part of some code has its type by itself: it is a place in a head, or the value of one.
pub fn is_closed(rule: &Rule, code: &Code, part: &Expr) -> bool {
    let part = without_parentheses(part);
    Place::read(rule, argument_of("value", part).unwrap_or(part), code).is_some()
}

/// Whether a conjunct is a `let` whose type may come from a later use.
pub fn is_open_let(rule: &Rule, conjunct: &Goal) -> bool {
    let Goal::Let { ty, value, .. } = conjunct else { return false };
    let has_whole_type = ty.as_ref().is_some_and(|ty| !types::has_gap(ty));
    !has_whole_type && !is_closed(rule, value, &value.expr)
}

/// Whether a conjunct binds or uses the variable of a `let`.
pub fn mentions_let(rule: &Rule, conjunct: &Goal) -> bool {
    let mut uses = all_uses(std::slice::from_ref(conjunct));
    !conjunct.binds().is_empty() || uses.any(|id| rule.variables[id].origin == Origin::Local)
}

/// Whether code that runs only some conjuncts, and maybe a part of one more, needs the others for its types.
pub fn lets_matter(rule: &Rule, conjuncts: &[usize], in_part: Option<usize>) -> bool {
    let is_bound =
        |id: VariableId| conjuncts.iter().any(|&conjunct| rule.guard[conjunct].binds().contains(&id));
    let mut uses = in_part.into_iter().flat_map(|conjunct| all_uses(&rule.guard[conjunct..=conjunct]));
    conjuncts.iter().any(|&conjunct| is_open_let(rule, &rule.guard[conjunct]))
        || uses.any(|id| rule.variables[id].origin == Origin::Local && !is_bound(id))
}

/// Whether the body uses a `let` of the guard, and gives that the type which it has in the guard. It does not
/// for the rest of a slice, which it has as a `Vec`.
pub fn body_shares_lets(rule: &Rule) -> bool {
    let patterns = rule.heads.iter().flat_map(|head| &head.patterns).flat_map(patterns::subpatterns);
    let rests = patterns.filter(|pattern| patterns::is_named_rest(pattern)).filter_map(patterns::own_name);
    let rests: Vec<_> = rests.filter_map(|name| rule.head_variable(name)).collect();
    let lets = || rule.guard.iter().filter(|conjunct| !conjunct.binds().is_empty());
    let uses_rest = lets().flat_map(Goal::code).any(|code| code.uses.iter().any(|id| rests.contains(id)));
    !uses_rest && all_uses(&rule.body).any(|id| lets().any(|conjunct| conjunct.binds().contains(&id)))
}
