//! `Serialize` and `Deserialize` for the handler.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use crate::emit::{Emitter, at, relocate};

impl Emitter<'_> {
    pub(super) fn serde_impls(&self) -> Option<TokenStream> {
        let saving = self.handler.header.attributes.saving.as_ref()?;
        let rt = &self.rt;
        let crate::emit::Generics { parameters, predicates, .. } = &self.generics;
        let handler = self.own_type(&self.name);
        let rules = self.rules_type();

        // As serde's own derive does.
        let type_parameters = self.handler.header.generics.type_params().map(|parameter| &parameter.ident);
        let parameter_bounds = quote!(#(#type_parameters: #rt::Savable,)*);

        // Only `check_types` proves these, so that a type which cannot be saved is one error.
        let types = self.saved_types();
        let bounds = quote!(#parameter_bounds #(for<'any> #types: #rt::Savable,)*);
        let checks = types.iter().map(|ty| {
            let rt = self.rt_at(ty.span());
            quote_spanned!(at(ty.span())=> #rt::is_savable::<#ty>();)
        });

        let saved = self.saved_impl(&bounds);
        let if_serde = relocate(&quote!(#rt::if_serde!), saving.span);
        let imported = saving.paths.iter().filter_map(syn::Path::get_ident);
        Some(quote_spanned! {at(saving.span)=>
            #if_serde {
                // This uses the user's import of the two names, if there is one, so that it draws no warning.
                #[allow(unused_imports)]
                mod __derived {
                    use super::*;
                    use #rt::serde_names::*;
                    #(use self::#imported as _;)*
                }

                fn check_types<#parameters>() where #predicates #parameter_bounds { #(#checks)* }

                #saved

                impl<#parameters> #rt::serde::Serialize for #handler where #predicates #bounds {
                    fn serialize<__W: #rt::serde::Serializer>(&self, writer: __W) -> #rt::Result<__W::Ok, __W::Error> {
                        #rt::save::<#rules, __W>(&self.state, writer)
                    }
                }

                impl<'__de, #parameters> #rt::serde::Deserialize<'__de> for #handler where #predicates #bounds {
                    fn deserialize<__R: #rt::serde::Deserializer<'__de>>(reader: __R) -> #rt::Result<Self, __R::Error> {
                        #rt::load::<#rules, __R>(reader).map(|state| Self { state })
                    }
                }
            }
        })
    }

    /// Those that the handler itself declares.
    fn saved_types(&self) -> Vec<&syn::Type> {
        let declarations =
            self.handler.declarations.iter().filter(|it| self.program.constraints[it.id].is_saved());
        let arguments = declarations.flat_map(|it| &it.columns).map(|column| &column.ty);
        arguments.chain(self.handler.header.context.iter().map(|context| &context.ty)).collect()
    }
}
