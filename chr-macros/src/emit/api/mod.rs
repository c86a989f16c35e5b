//! What the host calls: the struct, its traits, its methods, and the views of its store.

mod changes;
mod keys;
mod methods;
mod proofs;
mod removals;
mod saving;
mod views;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Emitter, Generics};
use crate::diagnostics::Lint;
use crate::outline::{Access, PartId};
use crate::syntax::types;

impl Emitter<'_> {
    /// The items that need a name outside the anonymous block.
    pub(super) fn declaration(&self) -> TokenStream {
        let Self { chr, name, visibility, .. } = self;
        let Generics { declared, predicates, .. } = &self.generics;
        let header = &self.handler.header;
        let attributes = &header.attributes.forwarded;
        let is_documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
        let summary = format!("The handler `{}`.", header.name);
        let summary = (!is_documented).then(|| quote!(#[doc = #summary]));
        let handler = self.own_type(name);
        let family = self.family();
        quote! {
            #(#attributes)*
            #summary
            #[allow(dead_code)]
            #visibility struct #name #declared where #predicates {
                state: #chr::State<<#handler as #chr::Handler>::Rules>,
            }
            #family
        }
    }

    pub(super) fn api(&self) -> TokenStream {
        let inherent = self.generics.implement(self.own_type(&self.name));
        let is_layer = self.handler.header.attributes.layer;
        let posts =
            self.program.constraint_ids().filter(|_| !is_layer).filter_map(|id| self.inherent_post(id));
        let numbers = is_layer.then(|| self.constraint_numbers());
        let goals = self.program.goals.iter().map(|goal| self.goal_method(goal));
        let collection = self.collection_warning();
        let handler = self.handler_impls();
        let standard = self.standard_impls();
        let store = self.store_view();
        let lookup = self.lookup_view();
        let restricted = self.restricted_view();
        let removals = self.removal_view();
        let changes = self.watched_view();
        let proofs = self.proof_view();
        let serde = self.serde_impls();
        quote! {
            #inherent {
                #(#posts)*
                #(#goals)*
                #collection
                #numbers
            }
            #handler
            #standard
            #store
            #lookup
            #restricted
            #removals
            #changes
            #proofs
            #serde
        }
    }

    /// A `collect_garbage` that hides the trait's with a warning, if an argument has a type parameter
    /// that it cannot search.
    fn collection_warning(&self) -> Option<TokenStream> {
        const SAY_NOTHING_OF_VARIABLES: [&str; 10] = [
            "Clone",
            "Copy",
            "Debug",
            "Default",
            "Display",
            "Hash",
            "PartialEq",
            "PartialOrd",
            "Send",
            "Sync",
        ];
        let header = &self.handler.header;
        let is_argument = |parameter: &syn::Ident| {
            let mut columns = self.handler.declarations.iter().flat_map(|declaration| &declaration.columns);
            columns.any(|column| types::mentions(&column.ty, parameter))
        };
        let has_no_other_bound = |parameter: &syn::Ident| {
            let bounds = types::bounds_of(&header.generics, parameter);
            bounds.iter().all(|bound| SAY_NOTHING_OF_VARIABLES.contains(&bound.as_str()))
        };
        let parameter =
            self.generics.unsearchable.iter().find(|it| is_argument(it) && has_no_other_bound(it))?;
        let constraints = self.program.constraints.iter().map(|constraint| &constraint.name);
        let mut methods = constraints.chain(self.program.goals.iter().map(|goal| &goal.name));
        if header.attributes.allowed.contains(&Lint::HiddenVariable)
            || methods.any(|name| name == "collect_garbage")
        {
            return None;
        }
        let chr = self.chr;
        let note = format!(
            "a `{parameter}` may hide a variable, so unless it is a number or a string, a collection frees none \
             while one is stored; declare the handler with `{parameter}: Term` or `{parameter}: Eq`\n\
             to keep it as it is, write `#[allow(hidden_variable)]` on the handler"
        );
        Some(quote! {
            #[doc(hidden)]
            #[deprecated(note = #note)]
            pub fn collect_garbage(&mut self, keep: &impl #chr::Term) { <Self as #chr::Handler>::collect_garbage(self, keep) }
        })
    }

    /// For a layer: a constant `DOM` with the number of `dom`, and so on, by which a witness knows them.
    fn constraint_numbers(&self) -> TokenStream {
        let own =
            self.handler.declarations.iter().map(|declaration| &self.program.constraints[declaration.id]);
        let constants = own.map(|constraint| {
            let name = format_ident!("{}", constraint.name.to_uppercase());
            let number = constraint.number;
            quote!(pub(crate) const #name: u64 = #number;)
        });
        constants.collect()
    }

    /// `impl … trait for Handler where …`
    fn implement_for_handler(&self, path: TokenStream) -> TokenStream {
        let handler = self.own_type(&self.name);
        self.generics.implement(quote!(#path for #handler))
    }

    fn handler_impls(&self) -> TokenStream {
        let chr = self.chr;
        let rules = self.rules_type();
        let handler = self.implement_for_handler(quote!(#chr::Handler));
        let deref = self.implement_for_handler(quote!(::core::ops::Deref));
        let deref_mut = self.implement_for_handler(quote!(::core::ops::DerefMut));
        quote! {
            #handler {
                type Rules = #rules;
                fn from_state(state: #chr::State<#rules>) -> Self { Self { state } }
                #[inline]
                fn state_mut(handler: &mut Self) -> &mut #chr::State<#rules> { &mut handler.state }
            }
            #deref_mut {
                #[inline]
                fn deref_mut(&mut self) -> &mut Self::Target { &mut self.state }
            }
            #deref {
                type Target = #chr::State<#rules>;
                #[inline]
                fn deref(&self) -> &Self::Target { &self.state }
            }
        }
    }

    /// They are `#[inline]` so that a program which does not use them does not compile them.
    fn standard_impls(&self) -> TokenStream {
        let chr = self.chr;
        let context = self.chain_type(&self.program.context_chain(false), &quote!(()));
        let clone = self.implement_for_handler(quote!(::core::clone::Clone));
        let default = self.implement_for_handler(quote!(::core::default::Default));
        let formats = [quote!(::core::fmt::Display), quote!(::core::fmt::Debug)].map(|format| {
            let implementation = self.implement_for_handler(format.clone());
            quote! {
                #implementation {
                    #[inline]
                    fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { #format::fmt(&self.state, f) }
                }
            }
        });
        quote! {
            #clone for<'any> #context: ::core::clone::Clone {
                #[inline]
                fn clone(&self) -> Self { Self { state: ::core::clone::Clone::clone(&self.state) } }
            }
            #default for<'any> #context: ::core::default::Default {
                #[inline]
                fn default() -> Self { <Self as #chr::Handler>::new() }
            }
            #(#formats)*
        }
    }

    /// The trait that `trait Name;` declares: this handler's posts, for any that has them.
    fn family(&self) -> Option<TokenStream> {
        let Self { chr, rt, visibility, .. } = self;
        let Generics { parameters, arguments, predicates, .. } = &self.generics;
        let header = &self.handler.header;
        let (attributes, family) = header.family.as_ref()?;
        let is_included = |part: PartId| attributes.with_bases || self.program.is_own(part);
        let attributes = &attributes.forwarded;
        let this = self.own_type(&self.name);
        // The names of rows and wrappers are inside the anonymous block, and so are the imports.
        let rules = quote!(<#this as #chr::Handler>::Rules);

        let mut bounds = Vec::new();
        let mut posts = Vec::new();
        for (id, constraint) in
            self.program.constraints.iter().enumerate().filter(|(_, it)| is_included(it.part))
        {
            let holds = self.holds(id);
            let row = quote!(<#rules as #holds>::Row);
            bounds.push(self.holds_row(id, &row));
            if constraint.access == Access::Public && !constraint.is_derived {
                posts.push(self.post(id, &row, header.imports.is_empty(), &quote!(), None));
            }
        }
        for part in self.program.context_chain(true).into_iter().filter(|&part| is_included(part)) {
            let has_context = self.has_context(part, None);
            bounds.push(self.has_context(part, Some(&quote!(<#rules as #has_context>::Wrapper))));
        }
        let handler = quote!(#chr::Handler<Rules: #rt::Rules #(+ #bounds)*>);
        Some(quote! {
            #(#attributes)*
            #[allow(dead_code, private_bounds, private_interfaces, clippy::all, clippy::pedantic)]
            #visibility trait #family<#parameters>: #handler where #predicates {
                #(#posts)*
            }
            impl<#parameters __H: #handler> #family<#arguments> for __H where #predicates {}
        })
    }
}
