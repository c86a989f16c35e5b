//! What a proof asks of the derivations. The functions are `#[inline]`, so they are compiled only for a program
//! that proves.

use proc_macro2::TokenStream;
use quote::quote;

use super::derivation::{Derivation, derive_from};
use crate::emit::Emitter;
use crate::emit::names::{self, number};
use crate::outline::ConstraintId;

impl Emitter<'_> {
    /// The items of `Rules` that concern derived constraints.
    pub(super) fn proof_items(&self) -> Option<TokenStream> {
        let rt = &self.rt;
        self.derived().next()?;
        let derived = self.derived().map(number);
        let distinct = || self.derived().filter(|&id| self.program.constraints[id].distinct.is_some());
        let distinct_numbers = distinct().map(number);
        let distinct_stores = distinct().map(names::store);

        let derivations: Vec<_> =
            self.plan.strata.iter().flat_map(|stratum| self.derivations_in(stratum)).collect();
        let reasons = derivations
            .iter()
            .flat_map(|it| it.rule.posted().into_iter().map(move |id| self.reasons(it, id)));
        let members = derivations.iter().filter_map(|derivation| self.members_arm(derivation));
        Some(quote! {
            const DERIVED: &'static [u32] = &[#(#derived),*];
            const DISTINCT: &'static [u32] = &[#(#distinct_numbers),*];

            #[inline]
            fn each_distinct(&self, visit: &mut dyn ::core::ops::FnMut(u32, #rt::Handle, &dyn #rt::Row)) {
                #(self.#distinct_stores.each(visit);)*
            }

            #[inline]
            fn each_reason(machine: &#rt::Machine<Self>, store: u32, visit: &mut dyn ::core::ops::FnMut(#rt::Handle, #rt::Reason<'_>)) {
                #(#reasons)*
            }

            #[inline]
            fn each_member(machine: &#rt::Machine<Self>, rule: usize, tuple: &[#rt::Handle], visit: &mut dyn ::core::ops::FnMut(u32, #rt::Handle)) {
                match rule { #(#members)* _ => {} }
            }
        })
    }

    /// Runs a derivation for every match, if `store` is that of one of its conclusions.
    fn reasons(&self, derivation: &Derivation<'_>, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let rule = derivation.id;
        let wanted = number(id);
        let first_store = names::store(derivation.rule.heads[0].constraint);
        let lists = derivation.lists();
        let function = derive_from(rule, 0);
        let [list, store, find] = [names::conclusions, names::store, names::find_equal].map(|name| name(id));
        quote! {
            if store == #wanted {
                for (handle, _) in machine.rules.#first_store.iter() {
                    #(let mut #lists = #rt::Conclusions::new(true);)*
                    if Self::#function(machine, #rt::Pass::WHOLE, handle, #(&mut #lists),*).is_err() { continue; }
                    let #rt::Ok(()) = #list.drain::<::core::convert::Infallible>(|row, rank, tuple| {
                        let is_founded = |it: &#rt::Handle| rank < #rt::Notes::note(&machine.rules.#store, it.slot).rank;
                        if let #rt::Some(conclusion) = Self::#find(machine, &row).filter(is_founded) {
                            visit(conclusion, #rt::Reason { rule: #rule, tuple, rank });
                        }
                        #rt::Ok(())
                    });
                }
            }
        }
    }

    fn members_arm(&self, derivation: &Derivation<'_>) -> Option<TokenStream> {
        let rule = derivation.id;
        self.aggregates_of(rule).next()?;
        let fetch = self.fetch_match(rule, &quote!(return));
        let arguments = self.match_of(rule).arguments;
        let functions = self.aggregates_of(rule).map(|id| id.name("each_member"));
        let stores = self.aggregates_of(rule).map(|id| number(self.aggregate(id).constraint()));
        Some(
            quote!(#rule => { #fetch #(Self::#functions(machine, #arguments, &mut |member, _| visit(#stores, member));)* }),
        )
    }
}
