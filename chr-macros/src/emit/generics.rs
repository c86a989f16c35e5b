//! The generic parameters of a handler, which each of its types has too.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{GenericParam, parse_quote};

use crate::syntax::types::bounds_of;

/// Each list has a comma after each item, and a lifetime first.
pub(super) struct Generics {
    /// As the struct declares them, with their defaults.
    pub declared: syn::Generics,
    /// With their bounds.
    pub parameters: TokenStream,
    pub arguments: TokenStream,
    /// Those of the `where` clause.
    pub predicates: TokenStream,
    /// The type of a field that uses all the parameters.
    pub marker: TokenStream,
    /// The type parameters that are not known to be `Term` or `Eq`, so that a collection cannot search them.
    pub unsearchable: Vec<syn::Ident>,
    /// For how long the handler may borrow.
    pub lifetime: syn::Lifetime,
}

impl Generics {
    pub fn new(written: &syn::Generics) -> Self {
        let mut declared = written.clone();
        for parameter in declared.type_params_mut() {
            parameter.bounds.push(parse_quote!(::core::clone::Clone));
            parameter.bounds.push(parse_quote!(::core::fmt::Debug));
            parameter.bounds.push(parse_quote!('static));
        }
        let mut parameters = TokenStream::new();
        let mut arguments = TokenStream::new();
        for parameter in &declared.params {
            match parameter {
                GenericParam::Type(syn::TypeParam { ident, bounds, .. }) => {
                    parameters.extend(quote!(#ident: #bounds,));
                    arguments.extend(quote!(#ident,));
                }
                GenericParam::Const(syn::ConstParam { ident, ty, .. }) => {
                    parameters.extend(quote!(const #ident: #ty,));
                    arguments.extend(quote!(#ident,));
                }
                GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => {
                    parameters = quote!(#lifetime, #parameters);
                    arguments = quote!(#lifetime, #arguments);
                }
            }
        }
        let predicates = declared.where_clause.iter().flat_map(|clause| &clause.predicates);
        let predicates = quote!(#(#predicates,)*);
        let types = declared.type_params().map(|parameter| &parameter.ident);
        let lifetime =
            declared.lifetimes().next().map_or_else(|| parse_quote!('static), |it| it.lifetime.clone());
        let marker = quote!(::core::marker::PhantomData<fn() -> (&#lifetime (), #(#types,)*)>);
        let is_searchable = |name: &syn::Ident| {
            bounds_of(written, name).iter().any(|bound| ["Term", "Eq", "Ord"].contains(&bound.as_str()))
        };
        let names = written.type_params().map(|parameter| parameter.ident.clone());
        let unsearchable = names.filter(|name| !is_searchable(name)).collect();
        Self { declared, parameters, arguments, predicates, marker, unsearchable, lifetime }
    }

    /// `impl<…> what where …`, to which more predicates may be added.
    pub fn implement(&self, what: TokenStream) -> TokenStream {
        let Self { parameters, predicates, .. } = self;
        quote!(impl<#parameters> #what where #predicates)
    }

    /// `name<…> where …`, for the declaration of a type.
    pub fn declare(&self, name: &syn::Ident) -> TokenStream {
        let Self { parameters, predicates, .. } = self;
        quote!(#name<#parameters> where #predicates)
    }
}
