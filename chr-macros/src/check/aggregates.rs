//! Makes the names in the patterns of a rule's aggregates those of `let`s in its guard.

use proc_macro2::Ident;
use quote::format_ident;
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{PatIdent, parse_quote};

use crate::ast::{ConditionalHead, Goal, Rule};
use crate::diagnostics::Diagnostics;
use crate::syntax::patterns;
use crate::syntax::walk::free_names;

/// The `let`s stand as late as they can, so that the conjuncts before them can still help to find partners.
/// `None` after an error.
pub(super) fn bind_in_guard(rule: &mut Rule, diagnostics: &mut Diagnostics) -> Option<()> {
    let in_heads: Vec<Ident> =
        rule.heads.iter().flat_map(|head| &head.patterns).flat_map(patterns::names).collect();
    let mut bound: Vec<Ident> = Vec::new();
    let mut conjuncts = Vec::new();
    for (position, aggregate) in rule.aggregates.iter().enumerate() {
        let mut own = patterns::names(&aggregate.pattern);
        own.retain(|name| !in_heads.contains(name) && !bound.contains(name));
        if let Some(name) = own.iter().find_map(|name| use_elsewhere(rule, position, name)) {
            let message = format!(
                "`{name}` is the value of an aggregate, which only the guard and the body see; \
                 derive a constraint with that value, and make it a head here"
            );
            diagnostics.error(name, message);
            return None;
        }

        let mut pattern = aggregate.pattern.clone();
        let mut renamer = Renamer { own: &own, position, repeated: Vec::new() };
        renamer.visit_pat_mut(&mut pattern);
        conjuncts.push(Goal::Aggregate { position, pattern, ty: aggregate.ty.clone(), span: aggregate.span });
        // A name that comes twice means equal.
        let equate = |(name, again): (Ident, Ident)| Goal::Equate(parse_quote!(#name), parse_quote!(#again));
        conjuncts.extend(renamer.repeated.into_iter().map(equate));
        bound.extend(own);
    }

    let mentions_one = |conjunct: &Goal| bound.iter().any(|name| mentions(conjunct, name));
    let place = rule.guard.iter().position(mentions_one).unwrap_or(rule.guard.len());
    rule.guard.splice(place..place, conjuncts);
    Some(())
}

/// Where an absent head, or another aggregate than the one at `position`, has this name.
fn use_elsewhere(rule: &Rule, position: usize, name: &Ident) -> Option<Ident> {
    let in_head = |inner: &ConditionalHead| {
        let in_patterns = inner.head.patterns.iter().flat_map(patterns::names).find(|other| other == name);
        let is_in_condition = inner.condition.iter().any(|conjunct| mentions(conjunct, name));
        in_patterns.or_else(|| is_in_condition.then(|| name.clone()))
    };
    let mut others = rule.aggregates.iter().enumerate().filter(|(other, _)| *other != position);
    rule.absent.iter().find_map(in_head).or_else(|| {
        others.find_map(|(_, other)| {
            let is_in_item = free_names(&other.item).contains(&name.unraw().to_string());
            in_head(&other.members).or_else(|| is_in_item.then(|| name.clone()))
        })
    })
}

fn mentions(conjunct: &Goal, name: &Ident) -> bool {
    let is_in = |expr| free_names(expr).contains(&name.unraw().to_string());
    match conjunct {
        Goal::Rust(expr) => is_in(expr),
        Goal::Equate(left, right) => is_in(left) || is_in(right),
        Goal::Let { pattern, value, .. } => is_in(value) || patterns::names(pattern).contains(name),
        _ => false,
    }
}

/// Gives a new name to each in a pattern that is not the pattern's `own`.
struct Renamer<'a> {
    own: &'a [Ident],
    position: usize,
    /// Each old name with its new one.
    repeated: Vec<(Ident, Ident)>,
}

impl VisitMut for Renamer<'_> {
    fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
        if binding.ident != "None" && !self.own.contains(&binding.ident) {
            let again = format_ident!("__{}_{}", binding.ident, self.position, span = binding.ident.span());
            let name = std::mem::replace(&mut binding.ident, again.clone());
            self.repeated.push((name, again));
        }
        visit_mut::visit_pat_ident_mut(self, binding);
    }
}
