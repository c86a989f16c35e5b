//! What `h.store()` and `h.lookup()` return: a struct with an iterator for each constraint.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Index;

use super::methods::Signature;
use crate::emit::{Emitter, Generics, item_of};
use crate::outline::ConstraintId;

impl Emitter<'_> {
    pub(super) fn store_view(&self) -> TokenStream {
        let listed = self.public().filter(|&id| !self.program.constraints[id].is_hidden);
        self.view("__Store", listed.map(|id| self.iterator(id, None)).collect())
    }

    pub(super) fn lookup_view(&self) -> TokenStream {
        let mut methods = TokenStream::new();
        for (id, constraint) in self.program.constraints.iter().enumerate() {
            // The module that declares a private constraint may still look it up.
            let is_visible = !constraint.is_private || self.program.is_own(constraint.part);
            if is_visible {
                methods.extend((0..constraint.keys.len()).map(|key| self.iterator(id, Some(key))));
            }
        }
        self.view("__Lookup", methods)
    }

    /// `__S` is the rules of this handler, or of one that extends it.
    fn view(&self, name: &str, methods: TokenStream) -> TokenStream {
        let Self { rt, visibility, .. } = self;
        let Generics { parameters, arguments, predicates, marker, .. } = &self.generics;
        let name = format_ident!("{name}");
        quote! {
            #visibility struct #name<#parameters __M>(__M, #marker) where #predicates;
            impl<#parameters __M> ::core::convert::From<__M> for #name<#arguments __M> where #predicates {
                #[inline]
                fn from(machine: __M) -> Self { Self(machine, ::core::marker::PhantomData) }
            }
            impl<'__store, #parameters __S: #rt::Rules> #name<#arguments &'__store #rt::Machine<__S>> where #predicates {
                #methods
            }
        }
    }

    /// Iterates over the rows of a constraint that have a key, or with no key over all.
    fn iterator(&self, id: ConstraintId, number: Option<usize>) -> TokenStream {
        let rt = &self.rt;
        let constraint = &self.program.constraints[id];
        let declared = number.map(|number| &constraint.keys[number]);
        let key = declared.map_or(&[][..], |key| &key.columns);
        let arguments = &self.generics.arguments;
        let row = self.row_type(id);
        let holds = self.holds(id);
        let holds_row = self.holds_row(id, &row);
        let Signature { parameters, bounds, types } = self.signature_of(id, &row, true);
        let visibility = (!constraint.is_private).then(|| quote!(pub));
        let mut name = self.method_name(id);
        if let Some(named) = declared.filter(|key| key.name.is_some()) {
            name = format_ident!("{}", constraint.lookup_name(named), span = name.span());
        }
        let item_type = item_of(types.iter().map(|ty| quote!(&'__store #ty)));
        let item = item_of((0..types.len()).map(Index::from).map(|column| quote!(&arguments.#column)));

        // The caller may give a key or a reference to one.
        let all_names = self.argument_names(id);
        let key_names: Vec<_> = key.iter().map(|&column| &all_names[column]).collect();
        let key_types: Vec<_> = key.iter().map(|&column| &types[column]).collect();
        let given: Vec<_> = key.iter().map(|column| format_ident!("Key{}", column + 1)).collect();
        let wanted = quote!((#(#rt::Borrow::<#key_types>::borrow(&#key_names),)*));
        let (keyed, rows) = if number.is_none() {
            (quote!(), quote!(#rt::Rows::rows(__rows)))
        } else {
            let rows = quote! {
                #rt::Rows::keyed(__rows, #number, <#row as #rt::Keyed<#number, _>>::code(#wanted, __bindings))
                    .filter(move |__row| <#row as #rt::Keyed<#number, _>>::has(*__row, #wanted, __bindings))
            };
            (quote!(#row: for<'__key> #rt::Keyed<#number, (#(&'__key #key_types,)*)>,), rows)
        };
        quote! {
            #[inline]
            #visibility fn #name<#parameters #(#given: #rt::Borrow<#key_types>),*>(&self, #(#key_names: #given),*)
                -> impl ::core::iter::Iterator<Item = #item_type> + use<'__store, #arguments __S, #parameters #(#given),*>
            where __S: #holds_row, #row: '__store, #(#types: '__store,)* #bounds #keyed {
                let __rows = <__S as #holds>::rows(&self.0.rules);
                let __bindings = &self.0.bindings;
                #rows.map(|row| {
                    let arguments: &(#(#types,)*) = #rt::Wraps::inner(row);
                    #item
                })
            }
        }
    }
}
