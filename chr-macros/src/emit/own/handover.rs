//! How what the heads and the guard have bound reaches the body, which outlives the rows.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;

use super::expr::Scope;
use super::heads::source;
use super::unreached::unreached;
use crate::analyse::inference::{body_shares_lets, is_open_let};
use crate::checked::{Goal, Origin, Rule};
use crate::emit::{Emitter, at, names, relocate};
use crate::outline::VariableId;

#[derive(Default)]
pub struct Handover {
    pub guard: TokenStream,
    /// Before the closure: copies of what the body needs.
    pub copies: TokenStream,
    /// Inside it: their names again.
    pub rebindings: TokenStream,
}

impl Handover {
    pub fn new(emitter: &Emitter<'_>, rule: &Rule) -> Self {
        let mut handover = Self::default();
        let needed = rule.needed_by_body();
        for &id in needed.iter().filter(|&&id| rule.variables[id].origin == Origin::Head) {
            handover.head_variable(emitter, rule, id);
        }
        let is_evaluated_again = |conjunct: &Goal| {
            !conjunct.is_captured() && conjunct.binds().iter().any(|id| needed.contains(id))
        };
        // The two evaluations of a `let` have one type if each has all the uses of the other.
        let needs_whole_rule = body_shares_lets(rule)
            && rule.guard.iter().any(|it| is_evaluated_again(it) && is_open_let(rule, it));
        for (position, conjunct) in rule.guard.iter().enumerate() {
            handover.guard.extend(Scope::guard(emitter, rule).require(conjunct));
            if is_evaluated_again(conjunct) {
                handover.rebindings.extend(Scope::body(emitter, rule).require(conjunct));
                continue;
            }
            if needs_whole_rule {
                handover.rebindings.extend(emitter.unreached_conjunct_with_let(rule, conjunct));
            }
            for &id in conjunct.binds().iter().filter(|id| needed.contains(id)) {
                handover.captured(rule, position, id, needs_whole_rule);
            }
        }
        if needs_whole_rule {
            handover.guard.extend(emitter.unreached_body(rule));
        }
        handover
    }

    fn head_variable(&mut self, emitter: &Emitter<'_>, rule: &Rule, id: VariableId) {
        if let Some(site) = rule.moved_from(id) {
            let name = &rule.variables[id].name;
            let argument = names::argument(&names::row(site.head), site.column);
            self.rebindings.extend(quote!(let mut #name = #argument;));
        } else {
            self.copies.extend(emitter.copy_for_body(rule, id));
            self.rebindings.extend(emitter.name_copy(rule, id));
        }
    }

    /// A variable of the `let` at this place in the guard, which is evaluated only once.
    fn captured(&mut self, rule: &Rule, position: usize, id: VariableId, has_unreached_twin: bool) {
        let name = &rule.variables[id].name;
        let source = source(id);
        let mut later = rule.guard[position + 1..].iter().flat_map(|conjunct| conjunct.binds());
        if later.any(|&other| rule.variables[other].name.unraw() == name.unraw()) {
            // By the end of the guard, the name stands for something else.
            self.guard
                .extend(quote_spanned!(at(name.span())=> let #source = ::core::clone::Clone::clone(&#name);));
        } else {
            self.copies.extend(quote!(let #source = #name;));
        }
        if has_unreached_twin {
            self.rebindings.extend(unreached(&quote!(#name = #source;)));
        }
        self.rebindings.extend(quote!(let #name = #source;));
    }
}

impl Emitter<'_> {
    /// Makes the [`source`] of a head's variable a copy.
    pub(super) fn copy_for_body(&self, rule: &Rule, id: VariableId) -> TokenStream {
        let span = rule.variables[id].name.span();
        let rt = self.rt_at(span);
        let source = relocate(&source(id), span);
        quote_spanned!(at(span)=> let #source = #rt::ToOwned::to_owned(#source);)
    }

    /// Gives that copy the variable's name.
    pub(super) fn name_copy(&self, rule: &Rule, id: VariableId) -> TokenStream {
        let name = &rule.variables[id].name;
        let source = relocate(&source(id), name.span());
        if Scope::body(self, rule).is_reference(id) {
            quote!(#[allow(bindings_with_variant_name)] let #name = &#source;)
        } else if rule.owns(id) {
            quote!(let mut #name = #source;)
        } else {
            quote!(#[allow(bindings_with_variant_name)] let #name = #source;)
        }
    }
}
