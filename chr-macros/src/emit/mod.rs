//! [`Plan`] → Rust. This stage makes no decisions.
//!
//! ```text
//! struct Leq { state: State<__Rules> }
//! const _: () = {
//!     struct __Row0 { … }       // own: the arguments of each of the handler's constraints
//!     impl __Code { … }         // own: its rules, which alone hold what the user wrote
//!     struct __Rules { … }      // engine: the stores, and the search for matches
//!     impl Leq { … }            // api: what the host calls
//! };
//! ```
//!
//! An extension emits an engine and an API for its bases too, and calls their rows and their code.

mod api;
mod contexts;
mod engine;
mod generics;
mod names;
mod own;

use std::cell::RefCell;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use crate::ast;
use crate::checked::Handler;
use crate::outline::{ConstraintId, PartId, Program};
use crate::plan::{IndexColumn, Plan, ProjectionId, View};
use generics::Generics;

pub fn handler(handler: &Handler, program: &Program, plan: &Plan, runtime: &TokenStream) -> TokenStream {
    let emitter = Emitter {
        handler,
        program,
        plan,
        chr: runtime,
        rt: quote!(#runtime::__private),
        name: ast::struct_name(&handler.header.name),
        visibility: &handler.header.visibility,
        generics: Generics::new(&handler.header.generics),
        shared_keys: RefCell::default(),
    };
    let rt = &emitter.rt;
    let declaration = emitter.declaration();
    let unit_modules = emitter.unit_modules();
    let allowed = allowances(&handler.header.attributes.forwarded);
    let imports = &handler.header.imports;
    let rows = emitter.rows();
    let code = emitter.code();
    let engine = emitter.engine();
    let api = emitter.api();
    quote! {
        #declaration
        #unit_modules
        #[allow(
            dead_code, irrefutable_let_patterns, non_snake_case, private_bounds, private_interfaces, unreachable_code,
            unreachable_patterns, unreachable_pub, unused_assignments, unused_braces, unused_labels, unused_mut,
            unused_parens, unused_variables, missing_debug_implementations, missing_docs,
            clippy::all, clippy::pedantic, clippy::nursery
        )]
        #allowed
        const _: () = {
            #[allow(unused_imports)]
            use #rt::fallbacks::*;
            #(#imports)*
            #rows
            #code
            #engine
            #api
        };
    }
}

struct Emitter<'a> {
    handler: &'a Handler,
    program: &'a Program,
    plan: &'a Plan,
    /// The runtime.
    chr: &'a TokenStream,
    /// Its module for generated code.
    rt: TokenStream,
    /// The handler's struct.
    name: Ident,
    visibility: &'a syn::Visibility,
    generics: Generics,
    /// The keys that the engine has needed so far. Each gets a function.
    shared_keys: RefCell<Vec<Vec<IndexColumn>>>,
}

impl Emitter<'_> {
    /// One of the handler's own types, with its generic arguments.
    fn own_type(&self, name: &Ident) -> TokenStream {
        let arguments = &self.generics.arguments;
        quote!(#name<#arguments>)
    }

    /// `#[inline]`, if the handler's engine is to be compiled where it is used.
    fn inline(&self) -> Option<TokenStream> {
        self.handler.header.attributes.inline.then(|| quote!(#[inline]))
    }

    fn rules_type(&self) -> TokenStream {
        self.own_type(&format_ident!("__Rules"))
    }

    /// The rules of one of the direct bases.
    fn base_rules(&self, via: usize) -> TokenStream {
        let chr = self.chr;
        let base = &self.handler.header.bases[via];
        quote!(<#base as #chr::Handler>::Rules)
    }

    /// The direct base through which a part comes, or `None` for the handler itself.
    fn via(&self, part: PartId) -> Option<usize> {
        self.program.parts[part].via.first().copied()
    }

    fn row_type(&self, id: ConstraintId) -> TokenStream {
        let id = self.program.origin(id);
        let Some(via) = self.via(self.program.constraints[id].part) else {
            return self.own_type(&names::row_type(id));
        };
        let base = self.base_rules(via);
        let holds = self.holds(id);
        quote!(<#base as #holds>::Row)
    }

    fn code_type(&self, part: PartId) -> TokenStream {
        match self.via(part) {
            Some(via) => self.inherited_code(part, via),
            None => self.own_type(&format_ident!("__Code")),
        }
    }

    fn inherited_code(&self, part: PartId, via: usize) -> TokenStream {
        let rt = &self.rt;
        let base = self.base_rules(via);
        let number = self.program.parts[part].number;
        quote!(<#base as #rt::Includes<#number>>::Code)
    }

    /// An item of a part's code, such as one of a rule's functions.
    fn code_item(&self, part: PartId, name: &Ident) -> TokenStream {
        let code = self.code_type(part);
        quote!(<#code>::#name)
    }

    /// An expression for the `Column` that hashes and watches a column.
    fn column(&self, view: View) -> TokenStream {
        let name = names::column(&self.program.constraints[view.constraint], view.column);
        let function = self.code_item(view.part, &name);
        quote!(#function())
    }

    /// Likewise for the `KeyColumn` that hashes a value inside a column.
    fn projection(&self, id: ProjectionId) -> TokenStream {
        let function = self.code_item(id.part, &names::projection(id.rule, id.key));
        quote!(#function())
    }

    fn key_column(&self, column: IndexColumn) -> TokenStream {
        column.projection.map_or_else(|| self.column(column.view), |id| self.projection(id))
    }

    /// The trait of the rules that have a constraint.
    fn holds(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let number = self.program.constraints[id].number;
        quote!(#rt::Holds<#number>)
    }

    /// The same as a bound, which also says what its row is.
    fn holds_row(&self, id: ConstraintId, row: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        let number = self.program.constraints[id].number;
        quote!(#rt::Holds<#number, Row = #row>)
    }

    /// A statement that adds the variables behind a reference to `roots`. `is_generic` if its type may have
    /// a parameter of the handler in it.
    fn reach(&self, reference: &TokenStream, is_generic: bool) -> TokenStream {
        let rt = &self.rt;
        let parameters = if is_generic { &self.generics.unsearchable[..] } else { &[] };
        quote!((&&&&#rt::Held(#reference)).__search(roots).or_keep_all(roots, &[#(#rt::TypeId::of::<#parameters>()),*]);)
    }

    /// [`Self::rt`], such that an error in an expression which starts with it points at `span`.
    fn rt_at(&self, span: Span) -> TokenStream {
        relocate(&self.rt, span)
    }
}

/// The `#[allow]`s among some attributes.
fn allowances(attributes: &[syn::Attribute]) -> TokenStream {
    let allowed = attributes.iter().filter(|attribute| attribute.path().is_ident("allow"));
    quote!(#(#allowed)*)
}

/// Code at this span has our hygiene, but its errors point at the user's token.
fn at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// The same tokens, whose errors point at `span`.
fn relocate(tokens: &impl quote::ToTokens, span: Span) -> TokenStream {
    let moved = tokens.to_token_stream().into_iter().map(|mut token| {
        token.set_span(token.span().located_at(span));
        token
    });
    moved.collect()
}

/// What the iterators yield for a row: one argument by itself, and otherwise a tuple.
fn item_of<T: quote::ToTokens>(arguments: impl IntoIterator<Item = T>) -> TokenStream {
    match &Vec::from_iter(arguments)[..] {
        [one] => quote!(#one),
        all => quote!((#(#all),*)),
    }
}

/// An unoptimised build would only get larger stack frames from it.
fn always_inline() -> TokenStream {
    quote!(#[cfg_attr(debug_assertions, inline)] #[cfg_attr(not(debug_assertions), inline(always))])
}
