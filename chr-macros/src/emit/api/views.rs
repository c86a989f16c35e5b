//! What `h.store()`, `h.lookup()` and `h.restricted()` return: a struct with a method for each constraint.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::Index;

use super::keys::GivenKey;
use super::methods::Signature;
use crate::ast::Context;
use crate::emit::{Emitter, Generics, item_of};
use crate::outline::ConstraintId;

impl Emitter<'_> {
    /// The constraints that the views have. A layer leaves its bases' to them.
    fn viewed(&self) -> impl Iterator<Item = ConstraintId> {
        let is_layer = self.handler.header.attributes.layer;
        self.program
            .constraint_ids()
            .filter(move |&id| !is_layer || self.program.is_own(self.program.constraints[id].part))
    }

    pub(super) fn store_view(&self) -> TokenStream {
        let listed = self.viewed().filter(|&id| !self.program.constraints[id].is_hidden);
        let methods = listed.filter_map(|id| Some(self.iterator(id, None, &self.visibility_of(id)?)));
        self.view("__Store", &quote!(), &methods.collect())
    }

    pub(super) fn lookup_view(&self) -> TokenStream {
        let mut methods = self.context_method(&quote!(), &quote!(find));
        for id in self.viewed() {
            let constraint = &self.program.constraints[id];
            // The module that declares a private constraint may still look it up.
            let private = self.program.is_own(constraint.part).then(|| quote!());
            if let Some(visibility) = self.visibility_of(id).or(private) {
                methods
                    .extend((0..constraint.keys.len()).map(|key| self.iterator(id, Some(key), &visibility)));
            }
        }
        self.view("__Lookup", &quote!(), &methods)
    }

    pub(super) fn restricted_view(&self) -> TokenStream {
        let mut methods = self.context_method(&quote!(mut), &quote!(find_mut));
        for declaration in self.handler.declarations.iter().filter(|it| !it.attributes.derived) {
            let Some(restriction) = &declaration.attributes.restriction else { continue };
            let row = self.row_type(declaration.id);
            let holds = self.holds_row(declaration.id, &row);
            methods.extend(self.post(
                declaration.id,
                &row,
                true,
                &quote!(#restriction),
                Some(quote!(__S: #holds)),
            ));
        }
        methods.extend(self.witness_method());
        self.view("__Restricted", &quote!(mut), &methods)
    }

    /// The bound under which `__S` has the handler's own context.
    fn has_own_context(&self) -> TokenStream {
        let part = self.program.own_part();
        self.has_context(part, Some(&self.wrapper_type(part)))
    }

    /// A restricted context is reached through the views, by its name.
    fn context_method(&self, mutability: &TokenStream, find: &TokenStream) -> TokenStream {
        let Some(Context { name, ty, restriction: Some(restriction) }) = &self.handler.header.context else {
            return TokenStream::new();
        };
        let bound = self.has_own_context();
        let has_context = self.has_context(self.program.own_part(), None);
        quote! {
            #[inline]
            #restriction fn #name(self) -> &'__store #mutability #ty where __S: #bound {
                &#mutability <__S as #has_context>::#find(&#mutability self.0.contexts).value
            }
        }
    }

    /// For a layer: makes its context the machine's witness, or leaves the machine with none.
    fn witness_method(&self) -> Option<TokenStream> {
        let rt = &self.rt;
        let header = &self.handler.header;
        let ty = &header.context.as_ref().filter(|_| header.attributes.layer)?.ty;
        let bound = self.has_own_context();
        let has_context = self.has_context(self.program.own_part(), None);
        Some(quote! {
            pub(crate) fn set_witness(self, is_on: bool) where __S: #bound, for<'any> #ty: #rt::Witness {
                self.0.set_witness(if is_on {
                    #rt::Some(|contexts| &mut <__S as #has_context>::find_mut(contexts).value)
                } else {
                    #rt::None
                });
            }
        })
    }

    /// `__S` is the rules of this handler, or of one that extends it.
    fn view(&self, name: &str, mutability: &TokenStream, methods: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        let Generics { parameters, arguments, predicates, .. } = &self.generics;
        let name = format_ident!("{name}");
        let declaration = self.view_struct(&name);
        quote! {
            #declaration

            impl<'__store, #parameters __S: #rt::Rules> #name<#arguments &'__store #mutability #rt::Machine<__S>>
            where
                #predicates
            {
                #methods
            }
        }
    }

    /// A view whose methods call the handler's own engine.
    pub(super) fn engine_view(
        &self,
        name: &str,
        mutability: &TokenStream,
        methods: &TokenStream,
    ) -> TokenStream {
        let rt = &self.rt;
        let Generics { parameters, arguments, predicates, .. } = &self.generics;
        let name = format_ident!("{name}");
        let declaration = self.view_struct(&name);
        let rules = self.rules_type();
        quote! {
            #declaration

            impl<'__store, #parameters> #name<#arguments &'__store #mutability #rt::Machine<#rules>>
            where
                #predicates
            {
                #methods
            }
        }
    }

    fn view_struct(&self, name: &Ident) -> TokenStream {
        let visibility = self.visibility;
        let Generics { parameters, arguments, predicates, marker, .. } = &self.generics;
        quote! {
            #visibility struct #name<#parameters __M>(__M, #marker) where #predicates;

            impl<#parameters __M> ::core::convert::From<__M> for #name<#arguments __M> where #predicates {
                #[inline]
                fn from(machine: __M) -> Self {
                    Self(machine, ::core::marker::PhantomData)
                }
            }
        }
    }

    /// Turns `rows`, which iterates over references to rows, into what the host gets.
    pub(super) fn items(&self, rows: &TokenStream, types: &[TokenStream]) -> TokenStream {
        let rt = &self.rt;
        let item = item_of((0..types.len()).map(Index::from).map(|column| quote!(&arguments.#column)));
        quote! {
            #rows.map(|row| {
                let arguments: &(#(#types,)*) = #rt::Wraps::inner(row);
                #item
            })
        }
    }

    /// Iterates over the rows of a constraint that have a key, or with no key over all.
    fn iterator(&self, id: ConstraintId, number: Option<usize>, visibility: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        let arguments = &self.generics.arguments;
        let row = self.row_type(id);
        let holds = self.holds(id);
        let holds_row = self.holds_row(id, &row);
        let Signature { parameters, bounds, types } = self.signature_of(id, &row, true);
        let GivenKey { method, parameters: key_parameters, captures, inputs, bounds: key_bounds, value } =
            self.given_key(id, number, &types);

        let rows = match number {
            None => quote!(#rt::Rows::rows(__rows)),
            Some(number) => quote! {
                #rt::Rows::keyed(__rows, #number, <#row as #rt::Keyed<#number, _>>::code(#value, __bindings))
                    .filter(move |__row| <#row as #rt::Keyed<#number, _>>::has(*__row, #value, __bindings))
            },
        };
        let items = self.items(&rows, &types);
        let item_type = item_of(types.iter().map(|ty| quote!(&'__store #ty)));
        quote! {
            #[inline]
            #visibility fn #method<#parameters #key_parameters>(&self, #inputs)
                -> impl ::core::iter::Iterator<Item = #item_type> + use<'__store, #arguments __S, #parameters #captures>
            where
                __S: #holds_row,
                #row: '__store,
                #(#types: '__store,)*
                #bounds
                #key_bounds
            {
                let __rows = <__S as #holds>::rows(&self.0.rules);
                let __bindings = &self.0.bindings;
                #items
            }
        }
    }
}
