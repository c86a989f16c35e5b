//! What `changes.added()` and `changes.removed()` return: a list for each watched constraint.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::methods::Signature;
use crate::emit::{Emitter, item_of, names};
use crate::outline::ConstraintId;

impl Emitter<'_> {
    pub(super) fn watched_view(&self) -> Option<TokenStream> {
        let Self { rt, visibility, generics, .. } = self;
        self.watched().next()?;
        let name = format_ident!("__Watched");
        let declared = generics.declare(&name);
        let ty = self.own_type(&name);
        let marker = &generics.marker;
        let lists: Vec<_> = self.watched().map(names::store).collect();
        let rows = self.watched().map(|id| self.row_type(id));
        let methods = self.watched().filter_map(|id| self.changed_rows(id));

        let inherent = generics.implement(ty.clone());
        let default = generics.implement(quote!(::core::default::Default for #ty));
        let listing = generics.implement(quote!(#rt::Listing for #ty));
        Some(quote! {
            #[derive(::core::clone::Clone)]
            #visibility struct #declared {
                #(#lists: ::std::vec::Vec<#rows>,)*
                marker: #marker,
            }

            #inherent {
                #(#methods)*
            }

            #default {
                fn default() -> Self {
                    Self { #(#lists: ::std::vec::Vec::new(),)* marker: ::core::marker::PhantomData }
                }
            }

            #listing {
                fn rows(listing: &Self) -> ::std::vec::Vec<&dyn #rt::Row> {
                    let mut rows = ::std::vec::Vec::<&dyn #rt::Row>::new();
                    #(listing.#lists.iter().for_each(|row| rows.push(row));)*
                    rows
                }
            }
        })
    }

    fn changed_rows(&self, id: ConstraintId) -> Option<TokenStream> {
        let visibility = self.visibility_of(id)?;
        let name = self.method_name(id);
        let list = names::store(id);
        let Signature { parameters, bounds, types } = self.signature_of(id, &self.row_type(id), true);
        let item_type = item_of(types.iter().map(|ty| quote!(&'__store #ty)));
        let items = self.items(&quote!(self.#list.iter()), &types);
        Some(quote! {
            #[inline]
            #visibility fn #name<'__store, #parameters>(&'__store self) -> impl ::core::iter::Iterator<Item = #item_type>
            where
                #(#types: '__store,)*
                #bounds
            {
                #items
            }
        })
    }
}
