//! A struct for the arguments of each constraint, and one for the context.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Index};

use super::{Emitter, argument, at};
use crate::check::types;
use crate::program::{Constraint, ConstraintId, Kind};

impl Emitter<'_> {
    pub(super) fn rows(&self) -> TokenStream {
        let own = self
            .program
            .constraints
            .iter()
            .enumerate()
            .filter(|(_, constraint)| self.program.is_own(constraint.part));
        own.map(|(id, constraint)| self.row(id, constraint)).chain(self.context()).collect()
    }

    fn row(&self, id: ConstraintId, constraint: &Constraint) -> TokenStream {
        let Self { rt, visibility, parameters, predicates, marker, .. } = self;
        let (name, ty) = (format_ident!("__Row{id}"), self.row_type(id));
        let (text, private) = (constraint.name.unraw().to_string(), constraint.private);
        let types: Vec<_> = constraint.columns.iter().map(|column| &column.ty).collect();
        let names = argument_names(constraint);
        let (mut clones, mut shown, mut variables, mut checks) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (position, column) in constraint.columns.iter().enumerate() {
            let (span, index) =
                (at(column.ty.span()), Index { index: position as u32, span: at(column.ty.span()) });
            let rt = self.rt_at(span);
            let ty = &column.ty;
            clones.push(quote_spanned!(span=> #rt::argument::<#ty>(&self.arguments.#index)));
            shown.push(quote_spanned!(span=> visit(&self.arguments.#index);));
            variables.extend(
                column
                    .kind
                    .may_hold_variables()
                    .then(|| quote_spanned!(span=> #rt::Probe(&self.arguments.#index).visit(visit);)),
            );
            checks.extend(column.plain.then(|| quote_spanned!(span=> #rt::is_plain::<#ty>();)));
            checks.extend(
                types::value_type(&column.ty).map(|value| quote_spanned!(span=> #rt::is_term::<#value>();)),
            );
        }
        let columns = constraint
            .columns
            .iter()
            .enumerate()
            .map(|(position, column)| self.column(position, column.kind));
        let new = Ident::new("new", at(constraint.name.span()));
        let wraps = self.wraps(&ty, &quote!((#(#types,)*)), &quote!(arguments));
        let (keyed, deferral) = (self.keyed(id, constraint), self.deferral(constraint));
        quote! {
            #visibility struct #name<#parameters> where #predicates {
                pub arguments: (#(#types,)*),
                marker: #marker,
            }
            impl<#parameters> #ty where #predicates {
                #[inline]
                pub fn #new(#(#names: #types),*) -> Self {
                    #(#checks)*
                    Self { arguments: (#(#names,)*), marker: ::core::marker::PhantomData }
                }
                #(#columns)*
                #deferral
            }
            impl<#parameters> ::core::clone::Clone for #ty where #predicates {
                #[inline]
                fn clone(&self) -> Self {
                    Self::new(#(#clones),*)
                }
            }
            impl<#parameters> #rt::Row for #ty where #predicates {
                fn name(&self) -> &'static str { #text }
                fn is_private(&self) -> bool { #private }
                fn arguments(&self, visit: &mut dyn ::core::ops::FnMut(&dyn ::core::fmt::Debug)) { #(#shown)* }
                #[inline]
                fn variables(&self, visit: &mut dyn ::core::ops::FnMut(#rt::RawVar)) { #(#variables)* }
            }
            #wraps
            #keyed
        }
    }

    /// The search reaches a column only through these, since its type may be private to a base.
    fn column(&self, position: usize, kind: Kind) -> TokenStream {
        let (rt, value) = (&self.rt, argument(&quote!(self), position));
        let (hash, variables) = (format_ident!("hash{position}"), format_ident!("variables{position}"));
        let add = self.hash(kind, &quote!(&#value));
        let variables = match kind {
            Kind::Scalar | Kind::Flat => quote!(),
            Kind::ScalarVar | Kind::TermVar => {
                quote!(#[inline] pub fn #variables(&self) -> [#rt::RawVar; 1] { [#rt::raw(#value)] })
            }
            Kind::Unknown => quote! {
                #[inline]
                pub fn #variables(&self) -> #rt::Variables {
                    let mut variables = #rt::Variables::new();
                    #rt::Probe(&#value).visit(&mut |var| variables.push(var));
                    variables
                }
            },
        };
        quote!(#[inline(always)] pub fn #hash(&self, mut key: &mut #rt::Key<'_>) { #add } #variables)
    }

    fn wraps(&self, outer: &TokenStream, inner: &TokenStream, field: &TokenStream) -> TokenStream {
        let Self { rt, parameters, predicates, .. } = self;
        quote! {
            impl<#parameters> #rt::Wraps<#inner> for #outer where #predicates {
                #[inline]
                fn wrap(#field: #inner) -> Self { Self { #field, marker: ::core::marker::PhantomData } }
                #[inline]
                fn inner(&self) -> &#inner { &self.#field }
                #[inline]
                fn inner_mut(&mut self) -> &mut #inner { &mut self.#field }
            }
        }
    }

    /// The settings of `#[deferred]`, as methods.
    fn deferral(&self, constraint: &Constraint) -> TokenStream {
        let method = |signature: TokenStream, setting: &Expr, value: TokenStream| {
            let text = quote!(#setting).to_string();
            let bindings = constraint.columns.iter().enumerate().filter_map(|(position, column)| {
                let (name, value) = (column.name.as_ref()?, argument(&quote!(self), position));
                let is_used =
                    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| name.unraw() == word);
                is_used.then(|| quote!(let #name = ::core::clone::Clone::clone(&#value);))
            });
            quote!(#[inline] pub fn #signature { #(#bindings)* #value })
        };
        let priority = constraint.priority.iter().map(|priority| {
            let rt = self.rt_at(priority.span());
            method(
                quote!(priority(&self) -> i128),
                priority,
                quote_spanned!(at(priority.span())=> #rt::Priority::rank(#priority)),
            )
        });
        priority
            .chain(
                constraint
                    .once_per
                    .iter()
                    .map(|key| method(quote!(once_per(&self) -> u32), key, quote!(#key))),
            )
            .collect()
    }

    fn keyed(&self, id: ConstraintId, constraint: &Constraint) -> Option<TokenStream> {
        let Self { rt, parameters, predicates, .. } = self;
        constraint.key.first()?;
        let parts = || {
            constraint
                .key
                .iter()
                .enumerate()
                .map(|(position, &column)| (Index::from(position), column, &constraint.columns[column]))
        };
        let types = parts().map(|(.., column)| &column.ty);
        let (row, key) = (self.row_type(id), quote!((#(&'key #types,)*)));
        let code = self.key_code(
            &quote!(bindings),
            parts().map(|(part, _, column)| self.hash(column.kind, &quote!(wanted.#part))),
        );
        let tests = parts().map(|(part, position, column)| {
            let value = argument(&quote!(self), position);
            self.same(
                column.kind,
                &quote!(wanted.#part),
                &quote!(&#value),
                &quote!(bindings),
                column.ty.span(),
            )
        });
        Some(quote! {
            impl<'key, #parameters> #rt::Keyed<#key> for #row where #predicates {
                #[inline(always)]
                fn code(wanted: #key, bindings: &#rt::Bindings) -> u32 { #code }
                #[inline(always)]
                fn has(&self, wanted: #key, bindings: &#rt::Bindings) -> bool { #(#tests)&&* }
            }
        })
    }

    /// `for<'any>` lets a bound be false, so that a context need not be `Clone` or `Default`.
    fn context(&self) -> Option<TokenStream> {
        let Self { rt, visibility, parameters, predicates, marker, .. } = self;
        let (_, inner) = self.program.own().header.context.as_ref()?;
        let ty = self.context_type();
        let wraps = self.wraps(&ty, &quote!(#inner), &quote!(value));
        Some(quote! {
            #visibility struct __Context<#parameters> where #predicates {
                pub value: #inner,
                marker: #marker,
            }
            #wraps
            impl<#parameters> ::core::clone::Clone for #ty where #predicates for<'any> #inner: ::core::clone::Clone {
                fn clone(&self) -> Self { #rt::Wraps::wrap(::core::clone::Clone::clone(&self.value)) }
            }
            impl<#parameters> ::core::default::Default for #ty where #predicates for<'any> #inner: ::core::default::Default {
                fn default() -> Self { #rt::Wraps::wrap(::core::default::Default::default()) }
            }
        })
    }
}

pub fn argument_names(constraint: &Constraint) -> Vec<Ident> {
    let name = |(position, column): (usize, &crate::program::Column)| {
        let mut name = column.name.clone().unwrap_or_else(|| format_ident!("arg{}", position + 1));
        name.set_span(at(column.name.as_ref().map_or_else(|| column.ty.span(), Ident::span)));
        name
    };
    constraint.columns.iter().enumerate().map(name).collect()
}

/// What the iterators yield for a row: references to its arguments.
pub fn view<T: quote::ToTokens>(items: impl IntoIterator<Item = T>) -> TokenStream {
    match &items.into_iter().collect::<Vec<_>>()[..] {
        [one] => quote!(#one),
        items => quote!((#(#items),*)),
    }
}
