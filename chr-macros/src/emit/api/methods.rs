//! The methods that post a constraint or run a goal.
//!
//! ```text
//! pub fn leq(&mut self, arg1: impl IntoArgument<Var<i64>>, arg2: u32) -> Result<(), Error> {
//!     Handler::machine(self).post::<NUMBER>(|admission| Some(Wraps::wrap((admission.argument(arg1)?, arg2))))
//! }
//! ```

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::spanned::Spanned;

use crate::checked::Declaration;
use crate::emit::{Emitter, at, names};
use crate::outline::{Access, ConstraintId, Goal, PartId, Spelling};

/// How a method spells the types of a constraint's arguments.
pub(super) struct Signature {
    /// Type parameters that stand in for the types which it cannot name.
    pub parameters: TokenStream,
    /// The bounds from which Rust infers those.
    pub bounds: TokenStream,
    pub types: Vec<TokenStream>,
}

/// How a method takes all the arguments of a constraint.
pub(super) struct GivenRow {
    pub inputs: TokenStream,
    /// A closure that makes a row of them, if their variables are the handler's.
    pub admit: TokenStream,
}

impl Emitter<'_> {
    /// `None` for a base's constraint.
    pub(in crate::emit) fn own_declaration(&self, id: ConstraintId) -> Option<&Declaration> {
        self.handler.declarations.iter().find(|declaration| declaration.id == id)
    }

    /// A base's method has no place of its own in this handler, so its errors point at the base.
    fn inherited_span(&self, part: PartId) -> Span {
        let base = self.via(part).and_then(|via| self.handler.header.bases[via].segments.last());
        base.map_or_else(Span::call_site, |base| at(base.ident.span()))
    }

    pub(super) fn method_name(&self, id: ConstraintId) -> Ident {
        let constraint = &self.program.constraints[id];
        match self.own_declaration(id) {
            Some(declaration) => declaration.name.clone(),
            None => Ident::new_raw(&constraint.name, self.inherited_span(constraint.part)),
        }
    }

    pub(in crate::emit) fn argument_names(&self, id: ConstraintId) -> Vec<Ident> {
        let mut all = Vec::new();
        for (position, column) in self.program.constraints[id].columns.iter().enumerate() {
            let written = self.own_declaration(id).map(|declaration| &declaration.columns[position]);
            let span =
                written.map(|written| written.name.as_ref().map_or_else(|| written.ty.span(), Ident::span));
            let span = span.map_or_else(Span::call_site, at);
            all.push(match &column.name {
                Some(name) => Ident::new_raw(name, span),
                None => format_ident!("arg{}", position + 1, span = span),
            });
        }
        all
    }

    /// `is_in_scope` says whether the types mean here what they meant in their declaration.
    pub(super) fn signature_of(&self, id: ConstraintId, row: &TokenStream, is_in_scope: bool) -> Signature {
        let rt = &self.rt;
        let declaration = self.own_declaration(id).filter(|_| is_in_scope);
        let mut parameters = Vec::new();
        let mut types = Vec::new();
        for (position, column) in self.program.constraints[id].columns.iter().enumerate() {
            types.push(if let Some(declaration) = declaration {
                let ty = &declaration.columns[position].ty;
                quote!(#ty)
            } else if column.ty.spelling == Spelling::Primitive {
                let primitive = format_ident!("{}", column.ty.text);
                quote!(#primitive)
            } else {
                let parameter = format_ident!("Arg{}", position + 1);
                parameters.push(parameter.clone());
                quote!(#parameter)
            });
        }
        let bounds = (!parameters.is_empty()).then(|| quote!(#row: #rt::Wraps<(#(#types,)*)>,));
        Signature { parameters: quote!(#(#parameters,)*), bounds: quote!(#bounds), types }
    }

    /// The visibility of the methods for a constraint. `None` if the host has none.
    pub(super) fn visibility_of(&self, id: ConstraintId) -> Option<TokenStream> {
        let constraint = &self.program.constraints[id];
        if let Some(restriction) =
            self.own_declaration(id).and_then(|own| own.attributes.restriction.as_ref())
        {
            return Some(quote!(#restriction));
        }
        match constraint.access {
            Access::Public => Some(quote!(pub)),
            Access::Crate if self.program.is_visible(constraint) => Some(quote!(pub(crate))),
            // A base's `pub(super)` means something else here.
            Access::Crate | Access::Modules | Access::Private => None,
        }
    }

    pub(super) fn inherent_post(&self, id: ConstraintId) -> Option<TokenStream> {
        let visibility = self.visibility_of(id)?;
        Some(match self.program.constraints[id].is_derived {
            true => self.refused_post(id, &visibility),
            false => self.post(id, &self.row_type(id), true, &visibility, None),
        })
    }

    /// A method of a handler, or else of a view of the machine of the rules `__S`, which needs this bound.
    pub(super) fn post(
        &self,
        id: ConstraintId,
        row: &TokenStream,
        is_in_scope: bool,
        visibility: &TokenStream,
        view_bound: Option<TokenStream>,
    ) -> TokenStream {
        let Self { chr, rt, .. } = self;
        let constraint = &self.program.constraints[id];
        let Signature { parameters, bounds, types } = self.signature_of(id, row, is_in_scope);
        let GivenRow { inputs, admit } = self.given_row(id, row, &types);

        // A base's doc comments may link to names that are not in scope here.
        let attributes =
            self.own_declaration(id).map_or(&[][..], |declaration| &declaration.attributes.forwarded);
        let summary = format!("Posts `{}` and runs the rules to the end.", constraint.signature());
        let hidden = (constraint.is_hidden && attributes.is_empty()).then(|| quote!(#[doc(hidden)]));
        let name = self.method_name(id);
        let number = constraint.number;
        let machine = if view_bound.is_some() {
            quote!(self.0)
        } else {
            quote!(<Self as #chr::Handler>::machine(self))
        };
        quote! {
            #(#attributes)*
            #hidden
            #[doc = ""]
            #[doc = #summary]
            #[inline]
            #visibility fn #name<#parameters>(&mut self, #inputs) -> #rt::Result<(), #chr::Error> where #bounds #view_bound {
                #machine.post::<#number>(#admit)
            }
        }
    }

    pub(super) fn given_row(&self, id: ConstraintId, row: &TokenStream, types: &[TokenStream]) -> GivenRow {
        let Self { chr, rt, .. } = self;
        let columns = &self.program.constraints[id].columns;
        let mut inputs = Vec::new();
        let mut values = Vec::new();
        for ((name, ty), column) in self.argument_names(id).iter().zip(types).zip(columns) {
            if column.ty.spelling.is_var() {
                inputs.push(quote!(#name: impl #chr::IntoArgument<#ty>));
                values.push(quote!(__admission.argument(#name)?));
            } else {
                inputs.push(quote!(#name: #ty));
                values.push(quote!(#name));
            }
        }
        GivenRow {
            inputs: quote!(#(#inputs),*),
            admit: quote!(|__admission| #rt::Some(<#row as #rt::Wraps<(#(#types,)*)>>::wrap((#(#values,)*)))),
        }
    }

    pub(super) fn goal_method(&self, goal: &Goal) -> TokenStream {
        let Self { chr, rt, .. } = self;
        let own =
            self.handler.goals.iter().find(|own| self.program.is_own(goal.part) && own.number == goal.number);
        let attributes = own.map_or(&[][..], |own| &own.forwarded);
        let name = own.and_then(|own| own.ident.clone());
        let name = name.unwrap_or_else(|| Ident::new_raw(&goal.name, self.inherited_span(goal.part)));
        let summary = format!("Runs the goal `{}`.", goal.name);
        let run = self.code_item(goal.part, &names::goal(goal.number));
        quote! {
            #(#attributes)*
            #[doc = ""]
            #[doc = #summary]
            #[inline]
            pub fn #name(&mut self) -> #rt::Result<(), #chr::Error> {
                <Self as #chr::Handler>::machine(self).call(#run)
            }
        }
    }
}
