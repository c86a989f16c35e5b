//! The code that needs the handler's scope: its types, and all the Rust that the user wrote.
//!
//! ```text
//! impl __Code {
//!     fn column_…_0() -> impl Column<__Row0>               // hashes and watches a column
//!     fn rule_0(machine, row0, row1) -> Option<impl FnOnce> // tests everything, returns the body
//!     fn filter_0_1(machine, row0) -> Option<()>            // these only help to reach it sooner
//!     fn key_0_0(machine, row0, key) -> Option<()>
//! }
//! ```

mod aggregates;
mod body;
mod bounds;
mod choice;
mod constructors;
mod expr;
mod function;
mod handover;
mod heads;
mod keys;
mod members;
mod order;
mod pattern;
mod pieces;
mod projections;
mod rows;
mod rule;
mod unreached;
mod warnings;

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Emitter, names};
use crate::checked::Origin;
use crate::plan::View;

impl Emitter<'_> {
    pub(super) fn code(&self) -> TokenStream {
        let Self { visibility, generics, .. } = self;
        let super::Generics { parameters, predicates, marker, .. } = generics;
        let implementation = generics.implement(self.code_type(self.program.own_part()));
        let shadows = self.shadows();
        let columns = self.own_views().into_iter().map(|view| self.column_function(view));
        let outlines = self.program.rules.iter().filter(|rule| self.program.is_own(rule.part));
        let rules = self.handler.rules.iter().zip(outlines).map(|(rule, outline)| self.rule(rule, outline));
        let goals = self.handler.goals.iter().map(|goal| self.goal_function(goal));
        let functions = self.handler.functions.iter().map(|function| self.function(function));
        let declarations = self.handler.declarations.iter().filter_map(|it| self.declaration_info(it));
        quote! {
            #visibility struct __Code<#parameters>(#marker) where #predicates;
            const _: () = {
                #shadows
                #implementation {
                    #(#columns)*
                    #(#declarations)*
                    #(#functions)*
                    #(#rules)*
                    #(#goals)*
                }
            };
        }
    }

    /// A bare name in a head is a variable even where a constant has that name. Rust lets a binding
    /// shadow a function, but not a constant; so a function shadows the constant first.
    fn shadows(&self) -> TokenStream {
        let mut names = BTreeSet::new();
        for rule in self.handler.all_rules() {
            let variables = rule.variables.iter().filter(|variable| variable.origin != Origin::Local);
            names.extend(variables.map(|variable| variable.name.to_string()));
        }
        let names = names.iter().filter(|name| name.starts_with(char::is_uppercase));
        let names = names.map(|name| format_ident!("{name}"));
        quote!(#(fn #names() {})*)
    }

    /// The columns of the handler's own constraints, and the generic ones that its rules match.
    fn own_views(&self) -> Vec<View> {
        let part = self.program.own_part();
        let is_matched =
            |id| self.handler.all_rules().flat_map(|rule| &rule.heads).any(|head| head.constraint == id);
        let mut views = Vec::new();
        for (id, constraint) in self.program.constraints.iter().enumerate() {
            if constraint.part == part || is_matched(id) {
                views.extend(
                    (0..constraint.columns.len()).map(|column| View::new(self.program, id, column, part)),
                );
            }
        }
        views.retain(|view| view.part == part);
        // A store of distinct rows has the columns of another.
        views.sort_by_key(|view| (view.constraint, view.column));
        views.dedup();
        views
    }

    fn column_function(&self, View { constraint, column, .. }: View) -> TokenStream {
        let rt = &self.rt;
        let name = names::column(&self.program.constraints[constraint], column);
        let row = self.row_type(constraint);
        let value = names::argument(&quote!(row), column);
        quote! {
            #[inline(always)]
            pub fn #name() -> impl #rt::Column<#row> {
                let get: for<'__row> fn(&'__row #row) -> &'__row _ = |row| &#value;
                #rt::Type::of_column(get).equality().column(get)
            }
        }
    }
}
