//! [`Plan`] → Rust. This stage makes no decisions.
//!
//! A handler is one struct, and an anonymous `const` block with the rest: a *row* type for each
//! constraint (`rows`), the *code* of each rule, which alone holds what the user wrote (`rule`),
//! and the stores with the search for matches (`engine`, `matcher`). An extension emits the last
//! two for its bases' constraints too, and calls the bases' rows and code.

mod api;
mod body;
mod engine;
mod expr;
mod matcher;
mod pattern;
mod rows;
mod rule;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{GenericParam, Generics, Index, parse_quote};

use crate::plan::Plan;
use crate::program::{ConstraintId, Kind, Program};
use crate::{ast, link};

pub fn handler(program: &Program, plan: &Plan, runtime: &TokenStream) -> TokenStream {
    let emitter = Emitter::new(program, plan, runtime);
    let own = program.own();
    let (imports, rt) = (&own.header.imports, &emitter.rt);
    let allowed =
        own.header.attributes.forwarded.iter().filter(|attribute| attribute.path().is_ident("allow"));
    let (outside, methods) = (emitter.declaration(), emitter.api());
    let (rows, code, engine) = (emitter.rows(), emitter.code(), emitter.engine());
    let export = link::export(&own.header, own.source.id, program.parts.iter().map(|part| &part.source));
    quote! {
        #outside
        #export
        #[allow(
            dead_code, irrefutable_let_patterns, non_snake_case, private_bounds, private_interfaces, unreachable_code,
            unreachable_patterns, unreachable_pub, unused_assignments, unused_braces, unused_labels, unused_mut,
            unused_parens, unused_variables, missing_debug_implementations, missing_docs,
            clippy::all, clippy::pedantic, clippy::nursery
        )]
        #(#allowed)*
        const _: () = {
            #[allow(unused_imports)]
            use ::core::iter::{FromIterator as _, Iterator as _};
            #[allow(unused_imports)]
            use #rt::{AskPlain as _, AskTerm as _, Hashed as _, Owned as _, Plain as _, TellPlain as _, TellTerm as _, Unhashed as _};
            #(#imports)*
            #rows
            #code
            #engine
            #methods
        };
    }
}

struct Emitter<'a> {
    program: &'a Program,
    plan: &'a Plan,
    /// The runtime, and its module for generated code.
    chr: &'a TokenStream,
    rt: TokenStream,
    name: Ident,
    visibility: &'a syn::Visibility,
    generics: Generics,
    /// The generic parameters with their bounds, as arguments, and the `where` clause's
    /// predicates, each with a comma after it.
    parameters: TokenStream,
    arguments: TokenStream,
    predicates: TokenStream,
    /// A field that uses all of the type parameters.
    marker: TokenStream,
}

impl<'a> Emitter<'a> {
    fn new(program: &'a Program, plan: &'a Plan, chr: &'a TokenStream) -> Self {
        let header = &program.own().header;
        let mut generics = header.generics.clone();
        for parameter in generics.type_params_mut() {
            parameter.bounds.extend::<[syn::TypeParamBound; 3]>([
                parse_quote!(::core::clone::Clone),
                parse_quote!(::core::fmt::Debug),
                parse_quote!('static),
            ]);
        }
        let parameters = generics.params.iter().cloned().map(|mut parameter| {
            match &mut parameter {
                GenericParam::Type(ty) => (ty.eq_token, ty.default) = (None, None),
                GenericParam::Const(constant) => (constant.eq_token, constant.default) = (None, None),
                GenericParam::Lifetime(_) => {}
            }
            parameter
        });
        let names = generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(ty) => Some(&ty.ident),
            GenericParam::Const(constant) => Some(&constant.ident),
            GenericParam::Lifetime(_) => None,
        });
        let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let types = generics.type_params().map(|parameter| &parameter.ident);
        Self {
            program,
            plan,
            chr,
            rt: quote!(#chr::__private),
            name: ast::struct_name(&header.name),
            visibility: &header.visibility,
            parameters: quote!(#(#parameters,)*),
            arguments: quote!(#(#names,)*),
            predicates: quote!(#(#predicates,)*),
            marker: quote!(::core::marker::PhantomData<fn() -> (#(#types,)*)>),
            generics,
        }
    }

    /// One of the handler's own types, with its generic arguments.
    fn own_type(&self, name: &str) -> TokenStream {
        let (name, arguments) = (format_ident!("{name}"), &self.arguments);
        quote!(#name<#arguments>)
    }

    /// The rules of the direct base through which a part comes, or `None` for the handler itself.
    fn base_rules(&self, part: usize) -> Option<TokenStream> {
        let (base, chr) = (&self.program.own().header.bases[self.program.parts[part].source.via?], self.chr);
        Some(quote!(<#base as #chr::Handler>::Rules))
    }

    fn row_type(&self, id: ConstraintId) -> TokenStream {
        match self.base_rules(self.program.constraints[id].part) {
            Some(base) => {
                let holds = self.holds(id);
                quote!(<#base as #holds>::Row)
            }
            None => self.own_type(&format!("__Row{id}")),
        }
    }

    fn code_type(&self, part: usize) -> TokenStream {
        let (rt, id) = (&self.rt, self.program.parts[part].source.id);
        self.base_rules(part)
            .map_or_else(|| self.own_type("__Code"), |base| quote!(<#base as #rt::Includes<#id>>::Code))
    }

    fn context_type(&self) -> TokenStream {
        let rt = &self.rt;
        match self.program.parts.iter().position(|part| part.header.context.is_some()) {
            Some(part) => self
                .base_rules(part)
                .map_or_else(|| self.own_type("__Context"), |base| quote!(<#base as #rt::Rules>::Context)),
            None => quote!(()),
        }
    }

    fn holds(&self, id: ConstraintId) -> TokenStream {
        let (rt, number) = (&self.rt, self.program.constraints[id].number);
        quote!(#rt::Holds<#number>)
    }

    /// The bound on a handler's rules that has this very constraint.
    fn holds_row(&self, id: ConstraintId) -> TokenStream {
        let (rt, number, row) = (&self.rt, self.program.constraints[id].number, self.row_type(id));
        quote!(#rt::Holds<#number, Row = #row>)
    }

    /// Adds a value, given by reference, to `key`, as a column of this kind is hashed.
    fn hash(&self, kind: Kind, value: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        match kind {
            Kind::Scalar => quote!(key.plain(#value);),
            Kind::ScalarVar | Kind::TermVar => quote!(key.var(#value);),
            Kind::Flat | Kind::Unknown => quote!(#rt::Probe(#value).hash_into(&mut key);),
        }
    }

    /// The code of a key whose parts these statements add.
    fn key_code(&self, bindings: &TokenStream, parts: impl IntoIterator<Item = TokenStream>) -> TokenStream {
        let (rt, parts) = (&self.rt, parts.into_iter().collect::<TokenStream>());
        if parts.is_empty() {
            quote!(0)
        } else {
            quote!({ let mut key = #rt::Key::new(#bindings); #parts key.code() })
        }
    }

    /// Whether two references are to equal values.
    fn same(
        &self,
        kind: Kind,
        a: &TokenStream,
        b: &TokenStream,
        bindings: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let rt = self.rt_at(span);
        match kind {
            Kind::Scalar => quote_spanned!(at(span)=> (*#a == *#b)),
            Kind::ScalarVar | Kind::TermVar => {
                quote_spanned!(at(span)=> #rt::Bindings::same_var(#bindings, #a, #b))
            }
            Kind::Flat | Kind::Unknown => quote_spanned!(at(span)=> #rt::Probe(#a).same(#b, #bindings)),
        }
    }

    /// [`Self::rt`], such that an error in an expression which starts with it points at `span`.
    fn rt_at(&self, span: Span) -> TokenStream {
        relocate(self.rt.clone(), span)
    }
}

/// Code at this span has our hygiene, but its errors point at the user's token.
fn at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

fn relocate(tokens: TokenStream, span: Span) -> TokenStream {
    let moved = tokens.into_iter().map(|mut token| {
        token.set_span(token.span().located_at(span));
        token
    });
    moved.collect()
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// An argument of a row, as a place.
fn argument(row: &impl quote::ToTokens, column: usize) -> TokenStream {
    let column = Index::from(column);
    quote!(#row.arguments.#column)
}

/// Adds a column of a row to `key`.
fn hash_column(row: &TokenStream, column: usize) -> TokenStream {
    let method = format_ident!("hash{column}");
    quote!(#row.#method(&mut key);)
}

/// The row that is matched to a head.
fn row_name(head: usize) -> Ident {
    format_ident!("row{head}")
}
