//! The names in generated code that one part of it defines and another uses.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

use crate::outline::{Constraint, ConstraintId, HeadSet};
use crate::plan::RuleId;

/// A number that takes its type from where it stands.
pub fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

pub fn row_type(id: ConstraintId) -> Ident {
    format_ident!("__Row{id}")
}

/// The row that is matched to a head.
pub fn row(head: usize) -> Ident {
    format_ident!("row{head}")
}

/// The handle of the constraint at a head, unless that is the active one.
pub fn partner(head: usize) -> Ident {
    format_ident!("partner{head}")
}

/// An argument of a row, as a place.
pub fn argument(row: &impl ToTokens, column: usize) -> TokenStream {
    let column = syn::Index::from(column);
    quote!(#row.arguments.#column)
}

// The items of `__Code`. An extension calls these, so they go by the numbers of the outline.

pub fn column(constraint: &Constraint, column: usize) -> Ident {
    format_ident!("column_{:x}_{column}", constraint.number)
}

/// The `chr::Rule` that stands in a trace for a removal by no rule.
pub fn declaration(constraint: &Constraint) -> Ident {
    format_ident!("DECLARATION_{:x}", constraint.number)
}

/// It has the visibility of a restricted constraint, so rustc can tell who may use that.
pub fn permit(constraint: &Constraint, span: Span) -> Ident {
    format_ident!("constraint_{}", constraint.name, span = span)
}

pub fn function(name: &Ident) -> Ident {
    format_ident!("fn_{}", name, span = name.span())
}

pub fn rule(number: usize) -> Ident {
    format_ident!("rule_{number}")
}

pub fn goal(number: usize) -> Ident {
    format_ident!("goal_{number}")
}

/// The `chr::Rule` of a rule or a goal.
pub fn info(number: usize) -> Ident {
    format_ident!("RULE_{number}")
}

pub fn filter(number: usize, heads: HeadSet) -> Ident {
    format_ident!("filter_{number}_{}", heads.bits)
}

pub fn key(number: usize, key: usize) -> Ident {
    format_ident!("key_{number}_{key}")
}

pub fn projection(number: usize, key: usize) -> Ident {
    format_ident!("projection_{number}_{key}")
}

pub fn depth(number: usize, head: usize, column: usize) -> Ident {
    format_ident!("depth_{number}_{head}_{column}")
}

// The fields and functions of `__Rules`.

pub fn store(id: ConstraintId) -> Ident {
    format_ident!("store{id}")
}

pub fn history(rule: RuleId) -> Ident {
    format_ident!("history{rule}")
}

pub fn activate(id: ConstraintId) -> Ident {
    format_ident!("activate_{id}")
}

pub fn insert(id: ConstraintId) -> Ident {
    format_ident!("insert_{id}")
}

pub fn wakes(id: ConstraintId) -> Ident {
    format_ident!("wakes_{id}")
}

/// The variant for a constraint, in the enums of the agenda and of a loop.
pub fn variant(id: ConstraintId) -> Ident {
    format_ident!("C{id}")
}

/// What a loop is to activate next.
pub fn loop_type(position: usize) -> Ident {
    format_ident!("__Next{position}")
}

pub fn shared_lookup(number: usize) -> Ident {
    format_ident!("shared{number}")
}

pub fn limit(number: usize, limit: usize) -> Ident {
    format_ident!("limit_{number}_{limit}")
}

/// The queue of a rule's freed matches.
pub fn freed(rule: RuleId) -> Ident {
    format_ident!("freed{rule}")
}

/// The queue of the constraints of one store that may have ceased to block a match.
pub fn lapsed(id: ConstraintId) -> Ident {
    format_ident!("lapsed{id}")
}

pub fn free(id: ConstraintId) -> Ident {
    format_ident!("free_{id}")
}

pub fn find_blocker(rule: RuleId, absence: usize) -> Ident {
    format_ident!("find_blocker_{rule}_{absence}")
}

/// The changes to a watched constraint.
pub fn change_log(id: ConstraintId) -> Ident {
    format_ident!("change_log{id}")
}

/// When an equation last moved each row of a handler that is saved.
pub fn moves(id: ConstraintId) -> Ident {
    format_ident!("moves{id}")
}

/// Tells all that follows a store of a change to it.
pub fn announce(id: ConstraintId) -> Ident {
    format_ident!("announce_{id}")
}

pub fn find_equal(id: ConstraintId) -> Ident {
    format_ident!("find_equal_{id}")
}

/// Removes a stored constraint that no rule removes.
pub fn withdraw(id: ConstraintId) -> Ident {
    format_ident!("withdraw_{id}")
}

pub fn remove_equal(id: ConstraintId) -> Ident {
    format_ident!("remove_equal_{id}")
}

// Aggregates. The code of a rule knows one by the number of its inner rule.

pub fn item(number: usize) -> Ident {
    format_ident!("item_{number}")
}

pub fn is_in_group(number: usize) -> Ident {
    format_ident!("is_in_group_{number}")
}

pub fn are_in_one_group(number: usize) -> Ident {
    format_ident!("are_in_one_group_{number}")
}

pub fn code_of_member(number: usize) -> Ident {
    format_ident!("code_of_member_{number}")
}

pub fn code_of_match(number: usize) -> Ident {
    format_ident!("code_of_match_{number}")
}

// Derived constraints.

/// The list into which derivations post.
pub fn conclusions(id: ConstraintId) -> Ident {
    format_ident!("__conclusions{id}")
}

pub fn inputs(id: ConstraintId) -> Ident {
    format_ident!("inputs{id}")
}

pub fn frontier(id: ConstraintId) -> Ident {
    format_ident!("frontier{id}")
}
