//! Finds a value inside an argument, for an index on it. For the `X` of `Name(X)`:
//!
//! ```text
//! Projection::new(1, |bindings, row: &__Row0, key| {
//!     let Name(ref part3) = *… else { return None };
//!     let value = &*part3;
//!     Some(hash_projected(Type::of(value).equality(), value, key))
//! })
//! ```

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote;

use super::pattern::Matching;
use crate::analyse::places::{Place, places};
use crate::checked::Rule;
use crate::emit::{Emitter, allowances, names};
use crate::outline::{KeyFunction, Projection, Site};
use crate::syntax::patterns;

impl Emitter<'_> {
    /// The function through which an engine gets the projection of a key, if that has one.
    pub(super) fn projection_function(
        &self,
        rule: &Rule,
        key: usize,
        function: &KeyFunction,
    ) -> Option<TokenStream> {
        let projection = self.new_projection(rule, function.target, function.projection.as_ref()?);
        let rt = &self.rt;
        let allowed = allowances(&rule.forwarded);
        let name = names::projection(rule.number, key);
        let row = self.row_type(rule.heads[function.target.head].constraint);
        Some(quote!(#allowed #[inline(always)] pub fn #name() -> impl #rt::KeyColumn<#row> { #projection }))
    }

    /// An expression for the runtime's `Projection`.
    pub(super) fn new_projection(&self, rule: &Rule, site: Site, projection: &Projection) -> TokenStream {
        let Place { variable, fields } = places(rule).swap_remove(projection.place);
        let name = &rule.variables[variable].name;
        let head = &rule.heads[site.head];
        let path = patterns::path_to(&head.patterns[site.column], name, &parse_quote!(#name));
        let path = path.expect("a projection is only made where there is a path");

        let mut matching = Matching::new(self, quote!(bindings), Vec::new());
        let column = &self.program.constraints[head.constraint].columns[site.column];
        matching.argument(&path, &names::argument(&quote!(row), site.column), column);
        let part = matching.finish_head().remove(0).part;
        let statements = &matching.statements;
        let value = self.borrow_field(&quote!(#part), &fields);

        let rt = &self.rt;
        let row = self.row_type(head.constraint);
        let layers = patterns::layers(&path);
        quote!(#rt::Projection::<#row, _>::new(#layers, |bindings, row, key| {
            #statements
            let value = #value;
            #rt::Some(#rt::hash_projected(#rt::Type::of(value).equality(), value, key))
        }))
    }
}
