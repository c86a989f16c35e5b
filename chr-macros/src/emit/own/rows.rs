//! A struct for the arguments of each constraint.
//!
//! ```text
//! struct __Row0 { arguments: (u32, String) }
//! impl __Row0 { fn new(from: u32, label: String) -> Self }
//! impl Clone, Row, Wraps<(u32, String)>, Keyed<0, (&u32,)> for __Row0
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Index};

use crate::checked::Declaration;
use crate::emit::{Emitter, at, names};
use crate::outline::{Access, Constraint};
use crate::syntax::walk::{free_names, unchanged};

impl Emitter<'_> {
    pub(in crate::emit) fn rows(&self) -> TokenStream {
        let mut code = TokenStream::new();
        for declaration in &self.handler.declarations {
            let constraint = &self.program.constraints[declaration.id];
            code.extend(RowType { emitter: self, declaration, constraint }.emit());
            code.extend(self.ordered_impl(declaration));
        }
        for aggregate in self.handler.rules.iter().flat_map(|rule| &rule.aggregates) {
            code.extend(self.accumulator_impl(aggregate));
        }
        code.extend(self.context_wrapper());
        code
    }

    /// Lets an extension reach the one field of a struct without naming its type.
    pub(in crate::emit) fn wraps(
        &self,
        outer: &TokenStream,
        inner: &TokenStream,
        field: &TokenStream,
    ) -> TokenStream {
        let rt = &self.rt;
        let implementation = self.generics.implement(quote!(#rt::Wraps<#inner> for #outer));
        quote! {
            #implementation {
                #[inline]
                fn wrap(#field: #inner) -> Self { Self { #field, marker: ::core::marker::PhantomData } }
                #[inline]
                fn inner(&self) -> &#inner { &self.#field }
                #[inline]
                fn inner_mut(&mut self) -> &mut #inner { &mut self.#field }
            }
        }
    }
}

struct RowType<'a> {
    emitter: &'a Emitter<'a>,
    declaration: &'a Declaration,
    constraint: &'a Constraint,
}

impl RowType<'_> {
    fn emit(&self) -> TokenStream {
        let Emitter { visibility, generics, .. } = self.emitter;
        let declared = generics.declare(&names::row_type(self.declaration.id));
        let marker = &generics.marker;
        let types = self.declaration.columns.iter().map(|column| &column.ty);
        let arguments = quote!((#(#types,)*));
        let inherent = generics.implement(self.ty());
        let new = self.constructor();
        let permit = self.declaration.attributes.restriction.as_ref().map(|restriction| {
            let name = names::permit(self.constraint, self.declaration.name.span());
            quote!(#restriction fn #name() {})
        });
        let settings = self.deferral_settings();
        let comparison = self.comparison_check();
        let clone = self.clone_impl();
        let row = self.row_impl();
        let wraps = self.emitter.wraps(&self.ty(), &arguments, &quote!(arguments));
        let keyed = (0..self.constraint.keys.len()).map(|key| self.keyed_impl(key));
        quote! {
            #visibility struct #declared {
                pub arguments: #arguments,
                marker: #marker,
            }
            #inherent {
                #new
                #permit
                #settings
                #comparison
            }
            #clone
            #row
            #wraps
            #(#keyed)*
        }
    }

    fn ty(&self) -> TokenStream {
        self.emitter.row_type(self.declaration.id)
    }

    /// The code that `make` gives for each column. It gets the runtime's path, the column's type,
    /// and a reference to the argument, all such that an error points at the type.
    fn for_columns(&self, make: impl Fn(&ColumnCode<'_>) -> TokenStream) -> Vec<TokenStream> {
        let mut code = Vec::new();
        for (position, column) in self.declaration.columns.iter().enumerate() {
            let span = at(column.ty.span());
            let index = Index { index: position as u32, span };
            let value = quote_spanned!(span=> &self.arguments.#index);
            code.push(make(&ColumnCode {
                position,
                span,
                rt: self.emitter.rt_at(span),
                ty: &column.ty,
                value,
            }));
        }
        code
    }

    fn constructor(&self) -> TokenStream {
        // An error in a post's arguments shows the constraint's declaration.
        let new = Ident::new("new", at(self.declaration.name.span()));
        let names = self.emitter.argument_names(self.declaration.id);
        let types = self.declaration.columns.iter().map(|column| &column.ty);
        let checks = self.for_columns(|ColumnCode { position, span, rt, ty, .. }| {
            let column = &self.constraint.columns[*position];
            let plain = self.declaration.columns[*position]
                .plain
                .then(|| quote_spanned!(*span=> #rt::is_plain::<#ty>();));
            let is_var = column.ty.spelling.is_var();
            let variable = is_var.then(|| quote_spanned!(*span=> #rt::Type::<#ty>::NEW.check_variable();));
            let derived =
                self.constraint.is_derived.then(|| quote_spanned!(*span=> #rt::is_conclusion::<#ty>();));
            quote!(#plain #variable #derived)
        });
        quote! {
            #[inline]
            pub fn #new(#(#names: #types),*) -> Self {
                #(#checks)*
                Self { arguments: (#(#names,)*), marker: ::core::marker::PhantomData }
            }
        }
    }

    /// Has rustc confirm that the host can name a removable constraint. With a named key it always can.
    fn comparison_check(&self) -> Option<TokenStream> {
        let Constraint { is_removable, keys, .. } = self.constraint;
        if !is_removable || keys.iter().any(|key| key.name.is_some()) {
            return None;
        }
        let rt = &self.emitter.rt;
        let tests = self.for_columns(
            |ColumnCode { span, rt, value, .. }| quote_spanned!(*span=> #rt::Operand(#value).same(#value, bindings);),
        );
        Some(quote!(fn can_be_compared(&self, bindings: &#rt::Bindings) { #(#tests)* }))
    }

    fn clone_impl(&self) -> TokenStream {
        let ty = self.ty();
        let implementation = self.emitter.generics.implement(quote!(::core::clone::Clone for #ty));
        let clones = self.for_columns(
            |ColumnCode { span, rt, ty, value, .. }| quote_spanned!(*span=> #rt::argument::<#ty>(#value)),
        );
        quote! {
            #implementation {
                #[inline]
                fn clone(&self) -> Self { Self::new(#(#clones),*) }
            }
        }
    }

    fn row_impl(&self) -> TokenStream {
        let rt = &self.emitter.rt;
        let ty = self.ty();
        let implementation = self.emitter.generics.implement(quote!(#rt::Row for #ty));
        let Constraint { name, access, columns, .. } = self.constraint;
        let is_private = *access != Access::Public;
        let arguments =
            self.for_columns(|ColumnCode { span, value, .. }| quote_spanned!(*span=> visit(#value);));
        let variables = self.for_columns(|ColumnCode { position, value, .. }| {
            match columns[*position].may_hold_variables() {
                true => quote!(#rt::Operand(#value).visit(visit);),
                false => quote!(),
            }
        });
        let reaches = self.for_columns(|ColumnCode { position, value, .. }| {
            let column = &columns[*position];
            let holds_none = self.declaration.columns[*position].plain || column.ty.is_standard_value();
            if holds_none { quote!() } else { self.emitter.reach(value, column.is_generic) }
        });
        quote! {
            #implementation {
                fn name(&self) -> &'static str { #name }
                fn is_private(&self) -> bool { #is_private }
                fn arguments(&self, visit: &mut dyn ::core::ops::FnMut(&dyn ::core::fmt::Debug)) { #(#arguments)* }
                #[inline]
                fn variables(&self, visit: &mut dyn ::core::ops::FnMut(#rt::RawVar)) { #(#variables)* }
                fn reach(&self, roots: &mut #rt::Roots) { #(#reaches)* }
            }
        }
    }

    fn keyed_impl(&self, number: usize) -> TokenStream {
        let Emitter { rt, generics, .. } = self.emitter;
        let crate::emit::Generics { parameters, predicates, .. } = generics;
        let mut types = Vec::new();
        let mut hashes = Vec::new();
        let mut tests = Vec::new();
        let mut visits = Vec::new();
        for (part, &column) in self.constraint.keys[number].columns.iter().enumerate() {
            let ty = &self.declaration.columns[column].ty;
            let part = Index::from(part);
            let value = names::argument(&quote!(self), column);
            let located = self.emitter.rt_at(ty.span());
            types.push(ty);
            visits.push(quote!(#rt::Operand(wanted.#part).visit(visit);));
            hashes.push(quote!(#rt::Type::of(wanted.#part).equality().add_to(&mut key, wanted.#part);));
            tests.push(
                quote_spanned!(at(ty.span())=> #located::Operand(wanted.#part).same(&#value, bindings)),
            );
        }
        let key = quote!((#(&'__key #types,)*));
        let row = self.ty();
        quote! {
            impl<'__key, #parameters> #rt::Keyed<#number, #key> for #row where #predicates {
                #[inline(always)]
                fn code(wanted: #key, bindings: &#rt::Bindings) -> u32 {
                    let mut key = #rt::Key::new(bindings);
                    #(#hashes)*
                    key.code()
                }
                #[inline(always)]
                fn has(&self, wanted: #key, bindings: &#rt::Bindings) -> bool { #(#tests &&)* true }
                #[inline]
                fn variables(wanted: #key, visit: &mut dyn ::core::ops::FnMut(#rt::RawVar)) { #(#visits)* }
            }
        }
    }

    /// The settings of `#[deferred]`, as methods.
    fn deferral_settings(&self) -> TokenStream {
        let mut methods = TokenStream::new();
        if let Some(priority) = &self.declaration.attributes.priority {
            let arguments = self.arguments_in(priority);
            let rt = self.emitter.rt_at(priority.span());
            let value = unchanged(priority);
            let rank = quote_spanned!(at(priority.span())=> #rt::Priority::rank(#value));
            methods.extend(quote!(#[inline] pub fn priority(&self) -> i128 { #arguments #rank }));
        }
        if let Some(once_per) = &self.declaration.attributes.once_per {
            let arguments = self.arguments_in(once_per);
            let once_per = unchanged(once_per);
            methods.extend(quote!(#[inline] pub fn once_per(&self) -> u32 { #arguments #once_per }));
        }
        methods
    }

    /// Binds the arguments that a setting names.
    fn arguments_in(&self, setting: &Expr) -> TokenStream {
        let used = free_names(setting);
        let mut bindings = TokenStream::new();
        for (position, column) in self.declaration.columns.iter().enumerate() {
            if let Some(name) = column.name.as_ref().filter(|name| used.contains(&name.unraw().to_string())) {
                let value = names::argument(&quote!(self), position);
                bindings.extend(quote!(let #name = ::core::clone::Clone::clone(&#value);));
            }
        }
        bindings
    }
}

/// See [`RowType::for_columns`].
struct ColumnCode<'a> {
    position: usize,
    span: proc_macro2::Span,
    rt: TokenStream,
    ty: &'a syn::Type,
    value: TokenStream,
}
