//! What a function of a rule needs of the handler that runs it, which may be any extension.

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use crate::checked::{Goal, Rule, all_goals};
use crate::emit::{Emitter, names};
use crate::outline::{Access, ConstraintId, PartId};

/// The generic parameters of such a function.
pub struct Host {
    /// With their bounds. The first is `__S`, for the rules of that handler.
    pub parameters: TokenStream,
    pub names: Vec<TokenStream>,
}

impl Emitter<'_> {
    /// For a function that runs these conjunctions.
    pub(super) fn host(&self, conjunctions: &[&[Goal]]) -> Host {
        let rt = &self.rt;
        let goals: Vec<_> = conjunctions.iter().flat_map(|goals| all_goals(goals)).collect();
        let contexts: Vec<_> =
            goals.iter().flat_map(|goal| goal.code()).flat_map(|code| code.contexts.clone()).collect();
        let (chains, ends): (Vec<_>, Vec<_>) = self.chain_bounds(&contexts).into_iter().unzip();
        let chains = chains.first().map(|_| quote!(<#(#chains),*>));
        let used: BTreeSet<_> = goals.iter().flat_map(|goal| goal.constraints_used()).collect();
        let holds = used.into_iter().map(|id| self.holds_row(id, &self.row_type(id)));
        let lifetime = &self.generics.lifetime;
        let has_choice = goals.iter().any(|goal| goal.is_choice());
        let offers = has_choice.then(|| quote!(+ #rt::Offers<#lifetime>));
        Host {
            parameters: quote!(__S: #rt::Rules #chains #(+ #holds)* #offers #(, #ends)*),
            names: [quote!(__S)].into_iter().chain(ends).collect(),
        }
    }

    /// For each chain with a context that is used: how it starts, and a parameter for the rest of it.
    pub(super) fn chain_bounds(&self, used: &[PartId]) -> Vec<(TokenStream, TokenStream)> {
        let mut bounds = Vec::new();
        for (is_restricted, name) in
            [(false, format_ident!("Context")), (true, format_ident!("RestrictedContext"))]
        {
            let chain = self.program.context_chain(is_restricted);
            if let Some(last) = chain.iter().rposition(|part| used.contains(part)) {
                let end = format_ident!("__RestOf{name}");
                let ty = self.chain_type(&chain[..=last], &quote!(#end));
                bounds.push((quote!(#name = #ty), quote!(#end)));
            }
        }
        bounds
    }

    /// Statements that have rustc confirm that a rule may use the bases' `pub(super)` constraints.
    pub(super) fn permits(&self, rule: &Rule) -> TokenStream {
        let mut uses: Vec<(ConstraintId, Span)> =
            rule.heads.iter().map(|head| (head.constraint, head.span)).collect();
        for goal in all_goals(&rule.guard).into_iter().chain(all_goals(&rule.body)) {
            if let Goal::Post { constraint, span, .. } = goal {
                uses.push((*constraint, *span));
            }
        }
        uses.into_iter()
            .filter_map(|(id, span)| self.permit(id, span))
            .map(|permit| quote!(#permit;))
            .collect()
    }

    /// An expression that does that for one use of a constraint, if it needs it.
    pub(super) fn permit(&self, id: ConstraintId, span: Span) -> Option<TokenStream> {
        let constraint = &self.program.constraints[id];
        let row = self.row_type(id);
        let permit = (constraint.access == Access::Modules).then(|| names::permit(constraint, span))?;
        Some(quote!(<#row>::#permit()))
    }
}
