//! What the host calls: the struct, its methods, and the views of its store.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::Index;

use super::rows::{argument_names, view};
use super::{Emitter, at};
use crate::check::types;
use crate::program::{Constraint, ConstraintId, Rule};

/// How a method spells the types of a constraint's arguments.
struct Signature {
    /// Type parameters and bounds that stand in for types which it cannot name.
    parameters: TokenStream,
    bounds: TokenStream,
    types: Vec<TokenStream>,
    /// What a post accepts.
    accepted: Vec<TokenStream>,
}

impl Emitter<'_> {
    /// The items that need a name outside the anonymous block.
    pub(super) fn declaration(&self) -> TokenStream {
        let Self { chr, name, visibility, generics, arguments, predicates, .. } = self;
        let header = &self.program.own().header;
        let attributes = &header.attributes.forwarded;
        let summary = format!("The handler `{}`.", header.name);
        let summary = attributes
            .iter()
            .all(|attribute| !attribute.path().is_ident("doc"))
            .then(|| quote!(#[doc = #summary]));
        let family = self.family();
        quote! {
            #(#attributes)*
            #summary
            #[allow(dead_code)]
            #visibility struct #name #generics where #predicates {
                state: #chr::State<<#name<#arguments> as #chr::Handler>::Rules>,
            }
            #family
        }
    }

    pub(super) fn api(&self) -> TokenStream {
        let Self { chr, rt, name, parameters, arguments, predicates, .. } = self;
        let (rules, context) = (self.own_type("__Rules"), self.context_type());
        let posts = self.public().map(|(id, constraint)| {
            self.post(id, constraint, &self.row_type(id), self.program.is_own(constraint.part), &quote!(pub))
        });
        let goals = self.program.goals.iter().map(|goal| self.goal(goal));
        let store = self
            .store_view("__Store", self.public().map(|(id, constraint)| self.iterator(id, constraint, &[])));
        let keyed = self.reachable().filter(|(_, constraint)| !constraint.key.is_empty());
        let lookup = self.store_view(
            "__Lookup",
            keyed.map(|(id, constraint)| self.iterator(id, constraint, &constraint.key)),
        );
        let implement =
            |what: TokenStream| quote!(impl<#parameters> #what for #name<#arguments> where #predicates);
        let [handler, deref, clone, default, display, debug] = [
            quote!(#chr::Handler),
            quote!(::core::ops::Deref),
            quote!(::core::clone::Clone),
            quote!(::core::default::Default),
            quote!(::core::fmt::Display),
            quote!(::core::fmt::Debug),
        ]
        .map(implement);
        quote! {
            impl<#parameters> #name<#arguments> where #predicates {
                #(#posts)*
                #(#goals)*
            }
            #handler {
                type Rules = #rules;
                fn from_state(state: #chr::State<#rules>) -> Self { Self { state } }
                #[inline]
                fn machine(handler: &mut Self) -> &mut #rt::Machine<#rules> { &mut handler.state.0 }
            }
            #deref {
                type Target = #chr::State<#rules>;
                #[inline]
                fn deref(&self) -> &Self::Target { &self.state }
            }
            #clone for<'any> #context: ::core::clone::Clone {
                fn clone(&self) -> Self { Self { state: ::core::clone::Clone::clone(&self.state) } }
            }
            #default for<'any> #context: ::core::default::Default {
                fn default() -> Self { <Self as #chr::Handler>::new() }
            }
            #display {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { ::core::fmt::Display::fmt(&self.state, f) }
            }
            #debug {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { ::core::fmt::Debug::fmt(&self.state, f) }
            }
            #store
            #lookup
        }
    }

    fn public(&self) -> impl Iterator<Item = (ConstraintId, &Constraint)> {
        self.program.constraints.iter().enumerate().filter(|(_, constraint)| !constraint.private)
    }

    /// The module that declares a private constraint may still look it up.
    fn reachable(&self) -> impl Iterator<Item = (ConstraintId, &Constraint)> {
        self.program
            .constraints
            .iter()
            .enumerate()
            .filter(|(_, constraint)| !constraint.private || self.program.is_own(constraint.part))
    }

    fn signature(&self, constraint: &Constraint, row: &TokenStream, in_scope: bool) -> Signature {
        let Self { chr, rt, .. } = self;
        let (mut parameters, mut types, mut accepted) = (Vec::new(), Vec::new(), Vec::new());
        for (position, column) in constraint.columns.iter().enumerate() {
            let value = types::value_type(&column.ty).unwrap_or(&column.ty);
            let is_scalar = types::kind(value) == crate::program::Kind::Scalar;
            let parameter = format_ident!("Arg{}", position + 1);
            let value = if in_scope || is_scalar { quote!(#value) } else { quote!(#parameter) };
            parameters.extend((!in_scope && !is_scalar).then_some(parameter));
            let written = &column.ty;
            types.push(match column.kind.is_var() {
                _ if in_scope => quote!(#written),
                true => quote!(#chr::Var<#value>),
                false => value.clone(),
            });
            accepted.push(if column.kind.is_var() { quote!(impl #chr::IntoVar<#value>) } else { value });
        }
        let bounds = (!parameters.is_empty())
            .then(|| quote!(#(#parameters: 'static,)* #row: #rt::Wraps<(#(#types,)*)>,));
        Signature { parameters: quote!(#(#parameters,)*), bounds: quote!(#bounds), types, accepted }
    }

    fn post(
        &self,
        id: ConstraintId,
        constraint: &Constraint,
        row: &TokenStream,
        in_scope: bool,
        visibility: &TokenStream,
    ) -> TokenStream {
        let Self { chr, rt, .. } = self;
        let Signature { parameters, bounds, types, accepted } = self.signature(constraint, row, in_scope);
        let (name, number, attributes) = (
            self.method_name(&constraint.name, constraint.part),
            self.program.constraints[id].number,
            self.docs(&constraint.forwarded, constraint.part),
        );
        let names = argument_names(constraint);
        let values = constraint.columns.iter().zip(&names).map(|(column, name)| {
            if column.kind.is_var() { quote!(__admit.var(#name)) } else { quote!(#name) }
        });
        let doc = format!("Posts `{}` and runs the rules to the end.", constraint.signature());
        quote! {
            #(#attributes)*
            #[doc = ""]
            #[doc = #doc]
            #[inline]
            #visibility fn #name<#parameters>(&mut self, #(#names: #accepted),*) -> #rt::Result<(), #chr::Error> where #bounds {
                <Self as #chr::Handler>::machine(self).post::<#number>(|__admit| <#row as #rt::Wraps<(#(#types,)*)>>::wrap((#(#values,)*)))
            }
        }
    }

    /// An inherited method has no place of its own in this handler, so it stands at the base.
    fn method_name(&self, name: &Ident, part: usize) -> Ident {
        let base = self.program.parts[part]
            .source
            .via
            .and_then(|via| self.program.own().header.bases[via].segments.last());
        let mut name = name.clone();
        name.set_span(base.map_or(name.span(), |base| at(base.ident.span())));
        name
    }

    /// A base's doc comments may link to names that are not in scope here.
    fn docs<'a>(&self, forwarded: &'a [syn::Attribute], part: usize) -> &'a [syn::Attribute] {
        if self.program.is_own(part) { forwarded } else { &[] }
    }

    fn goal(&self, goal: &Rule) -> TokenStream {
        let Self { chr, rt, .. } = self;
        let name = goal.ident.as_ref().map(|name| self.method_name(name, goal.part));
        let (attributes, run) = (self.docs(&goal.forwarded, goal.part), self.goal_function(goal));
        let doc = format!("Runs the goal `{}`.", goal.name);
        quote! {
            #(#attributes)*
            #[doc = ""]
            #[doc = #doc]
            pub fn #name(&mut self) -> #rt::Result<(), #chr::Error> {
                <Self as #chr::Handler>::machine(self).call(#run)
            }
        }
    }

    fn store_view(&self, name: &str, methods: impl Iterator<Item = TokenStream>) -> TokenStream {
        let Self { rt, visibility, parameters, arguments, predicates, marker, .. } = self;
        let name = format_ident!("{name}");
        let (generics, ty) = (quote!(<'a, __S: #rt::Rules, #parameters>), quote!(#name<'a, __S, #arguments>));
        quote! {
            #visibility struct #name #generics (&'a #rt::Machine<__S>, #marker) where #predicates;
            impl #generics ::core::convert::From<&'a #rt::Machine<__S>> for #ty where #predicates {
                #[inline]
                fn from(machine: &'a #rt::Machine<__S>) -> Self { Self(machine, ::core::marker::PhantomData) }
            }
            impl #generics #ty where #predicates {
                #(#methods)*
            }
        }
    }

    /// Iterates over all the rows of a constraint, or over those with a key.
    fn iterator(&self, id: ConstraintId, constraint: &Constraint, key: &[usize]) -> TokenStream {
        let Self { rt, arguments, .. } = self;
        let (row, holds, holds_row) = (self.row_type(id), self.holds(id), self.holds_row(id));
        let Signature { parameters, bounds, types, .. } =
            self.signature(constraint, &row, self.program.is_own(constraint.part));
        let (name, all_names) =
            (self.method_name(&constraint.name, constraint.part), argument_names(constraint));
        let item = view(types.iter().map(|ty| quote!(&'a #ty)));
        let fields = view((0..types.len()).map(Index::from).map(|column| quote!(&arguments.#column)));
        let (names, key_types): (Vec<_>, Vec<_>) =
            key.iter().map(|&column| (&all_names[column], &types[column])).unzip();
        let borrowed: Vec<_> = key.iter().map(|column| format_ident!("Key{}", column + 1)).collect();
        let keyed = (!key.is_empty()).then(|| quote!(#row: for<'key> #rt::Keyed<(#(&'key #key_types,)*)>,));
        let wanted = quote!((#(#rt::Borrow::<#key_types>::borrow(&#names),)*));
        let visibility = (!constraint.private).then(|| quote!(pub));
        let rows = match keyed {
            None => quote!(#rt::Rows::rows(__rows)),
            Some(_) => quote! {
                #rt::Rows::keyed(__rows, <#row as #rt::Keyed<_>>::code(#wanted, __bindings))
                    .filter(move |__row| #rt::Keyed::has(*__row, #wanted, __bindings))
            },
        };
        quote! {
            #[inline]
            #visibility fn #name<#parameters #(#borrowed: #rt::Borrow<#key_types>),*>(&self, #(#names: #borrowed),*)
                -> impl ::core::iter::Iterator<Item = #item> + use<'a, __S, #arguments #parameters #(#borrowed),*>
            where __S: #holds_row, #bounds #keyed {
                let (__rows, __bindings) = (<__S as #holds>::rows(&self.0.rules), &self.0.bindings);
                #rows.map(|row| {
                    let arguments: &(#(#types,)*) = #rt::Wraps::inner(row);
                    #fields
                })
            }
        }
    }

    /// The trait that `trait Name;` declares: this handler's own posts, for any that has them.
    fn family(&self) -> Option<TokenStream> {
        let Self { chr, rt, name, visibility, parameters, arguments, predicates, .. } = self;
        let header = &self.program.own().header;
        let (attributes, family) = header.family.as_ref()?;
        let attributes = &attributes.forwarded;
        let row = |id| {
            let holds = self.holds(id);
            quote!(<<#name<#arguments> as #chr::Handler>::Rules as #holds>::Row)
        };
        let own = || self.reachable().filter(|(_, constraint)| self.program.is_own(constraint.part));
        let bounds = own().map(|(id, constraint)| {
            let (number, row) = (constraint.number, row(id));
            quote!(#rt::Holds<#number, Row = #row>)
        });
        let handler = quote!(#chr::Handler<Rules: #rt::Rules #(+ #bounds)*>);
        let public = own().filter(|(_, constraint)| !constraint.private);
        let posts = public.map(|(id, constraint)| {
            self.post(id, constraint, &row(id), header.imports.is_empty(), &quote!())
        });
        Some(quote! {
            #(#attributes)*
            #[allow(dead_code, private_bounds, private_interfaces, clippy::all, clippy::pedantic)]
            #visibility trait #family<#parameters>: #handler where #predicates {
                #(#posts)*
            }
            impl<__H: #handler, #parameters> #family<#arguments> for __H where #predicates {}
        })
    }
}
