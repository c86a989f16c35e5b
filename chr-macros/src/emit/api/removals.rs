//! What `h.remove()` returns: a method for each removable constraint, and for each of its named keys.

use proc_macro2::TokenStream;
use quote::quote;

use super::keys::GivenKey;
use super::methods::{GivenRow, Signature};
use crate::emit::{Emitter, names};
use crate::outline::ConstraintId;

impl Emitter<'_> {
    pub(in crate::emit) fn removable(&self) -> impl Iterator<Item = ConstraintId> {
        let has_index = |&id: &ConstraintId| self.plan.constraints[id].indexes.whole.is_some();
        self.program
            .constraint_ids()
            .filter(|&id| self.program.constraints[id].is_removable)
            .filter(has_index)
    }

    pub(super) fn removal_view(&self) -> Option<TokenStream> {
        self.removable().next()?;
        let mut methods = TokenStream::new();
        for id in self.removable() {
            let Some(visibility) = self.visibility_of(id) else { continue };
            methods.extend(self.removal_of_equal(id, &visibility));
            let keys = self.program.constraints[id].keys.iter().enumerate();
            for (number, _) in keys.filter(|(_, key)| key.name.is_some()) {
                methods.extend(self.removal_by_key(id, number, &visibility));
            }
        }
        Some(self.engine_view("__Remove", &quote!(mut), &methods))
    }

    fn removal_of_equal(&self, id: ConstraintId, visibility: &TokenStream) -> TokenStream {
        let Self { chr, rt, .. } = self;
        let row = self.row_type(id);
        let Signature { parameters, bounds, types } = self.signature_of(id, &row, true);
        let GivenRow { inputs, admit } = self.given_row(id, &row, &types);
        let name = self.method_name(id);
        let number = self.program.constraints[id].number;
        let rules = self.rules_type();
        let remove = names::remove_equal(id);
        quote! {
            #[inline]
            #visibility fn #name<#parameters>(&mut self, #inputs) -> #rt::Result<bool, #chr::Error> where #bounds {
                self.0.remove_equal::<#number>(#admit, <#rules>::#remove)
            }
        }
    }

    fn removal_by_key(&self, id: ConstraintId, number: usize, visibility: &TokenStream) -> TokenStream {
        let Self { chr, rt, .. } = self;
        let row = self.row_type(id);
        let Signature { parameters, bounds, types } = self.signature_of(id, &row, true);
        let GivenKey { method, parameters: key_parameters, inputs, bounds: key_bounds, value, .. } =
            self.given_key(id, Some(number), &types);
        let keyed = quote!(<#row as #rt::Keyed<#number, _>>);
        let rules = self.rules_type();
        let store = names::store(id);
        let withdraw = names::withdraw(id);
        let are_in_order = match self.program.constraints[id].order {
            Some(_) => quote!(false),
            None => self.keeps_ages_in_order(id),
        };
        quote! {
            #[inline]
            #visibility fn #method<#parameters #key_parameters>(&mut self, #inputs) -> #rt::Result<bool, #chr::Error>
            where
                #bounds
                #key_bounds
            {
                let __key = #value;
                self.0.remove(|machine| {
                    machine.admit_variables(|visit| #keyed::variables(__key, visit))?;
                    let candidates = machine.rules.#store.chain(#number, #keyed::code(__key, &machine.bindings));
                    let found = candidates.filter(|(_, row)| #keyed::has(*row, __key, &machine.bindings));
                    let #rt::Some(handle) = #rt::oldest(found, #are_in_order) else { return #rt::Ok(false) };
                    <#rules>::#withdraw(machine, handle).map(|()| true)
                })
            }
        }
    }
}
