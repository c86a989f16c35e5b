//! What `h.proof()` returns: a method for each derived constraint.

use proc_macro2::TokenStream;
use quote::quote;

use super::methods::Signature;
use crate::emit::Emitter;
use crate::emit::names::{self, number};
use crate::outline::ConstraintId;

impl Emitter<'_> {
    pub(super) fn proof_view(&self) -> Option<TokenStream> {
        self.derived().next()?;
        let methods = self.derived().filter_map(|id| self.proof_method(id));
        Some(self.engine_view("__Proofs", &quote!(), &methods.collect()))
    }

    fn proof_method(&self, id: ConstraintId) -> Option<TokenStream> {
        let Self { chr, rt, .. } = self;
        let visibility = self.visibility_of(id)?;
        let name = self.method_name(id);
        let row = self.row_type(id);
        let Signature { parameters, bounds, types } = self.signature_of(id, &row, true);
        let arguments = self.argument_names(id);
        let rules = self.rules_type();
        let find = names::find_equal(id);
        let store = number(id);
        Some(quote! {
            #[inline]
            #visibility fn #name<#parameters>(&self, #(#arguments: #types),*) -> #rt::Option<#chr::Proof> where #bounds {
                let __row = <#row as #rt::Wraps<(#(#types,)*)>>::wrap((#(#arguments,)*));
                #rt::prove(self.0, #store, <#rules>::#find(self.0, &__row)?)
            }
        })
    }

    /// Stands where the post of a derived constraint would, so that a call gets our message.
    pub(super) fn refused_post(&self, id: ConstraintId, visibility: &TokenStream) -> TokenStream {
        let Self { chr, rt, .. } = self;
        let name = self.method_name(id);
        let inputs =
            self.program.constraints[id].columns.iter().map(|_| quote!(_: impl ::core::marker::Sized));
        quote! {
            #[doc(hidden)]
            #visibility fn #name(&mut self, #(#inputs),*) -> #rt::Result<(), #chr::Error>
            where
                for<'any> &'any (): #rt::CannotBePosted,
            {
                ::core::unreachable!("nothing meets the bound")
            }
        }
    }
}
