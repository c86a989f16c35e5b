//! The order of a constraint with an `#[ordered]` argument, and the limits of its ranges.
//!
//! ```text
//! struct __Order0 { value: u64 }
//! impl Ordered for __Row0 { type Value = __Order0; … }
//! fn limit_2_0(machine, row0) -> Option<Option<__Order0>>   // the value at which a range starts
//! fn limit_2_1(machine, row0, candidate) -> Option<()>      // whether a row is before its end
//! ```

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::heads::Needs;
use crate::analyse::inequality;
use crate::checked::{Declaration, Rule};
use crate::emit::{Emitter, at, names};
use crate::outline::Limit;

impl Emitter<'_> {
    pub(super) fn ordered_impl(&self, declaration: &Declaration) -> Option<TokenStream> {
        let Self { rt, visibility, generics, .. } = self;
        let order = self.program.constraints[declaration.id].order?;
        let inner = &declaration.columns[order.column].ty;
        let name = format_ident!("__Order{}", declaration.id);
        let declared = generics.declare(&name);
        let marker = &generics.marker;
        let wrapper = self.own_type(&name);
        let wraps = self.wraps(&wrapper, &quote!(#inner), &quote!(value));
        let clone = generics.implement(quote!(::core::clone::Clone for #wrapper));
        let row = self.row_type(declaration.id);
        let ordered = generics.implement(quote!(#rt::Ordered for #row));

        let argument = names::argument(&quote!(self), order.column);
        let located = self.rt_at(inner.span());
        let copy = quote_spanned!(at(inner.span())=> #located::argument::<#inner>);
        let compare = quote_spanned!(at(inner.span())=> #located::order::<#inner>);
        let direction = order.is_descending.then(|| quote!(.reverse()));
        Some(quote! {
            #visibility struct #declared {
                value: #inner,
                marker: #marker,
            }
            #wraps
            #clone {
                fn clone(&self) -> Self { #rt::Wraps::wrap(#copy(&self.value)) }
            }
            #ordered {
                type Value = #wrapper;
                #[inline]
                fn value(&self) -> Self::Value { #rt::Wraps::wrap(#copy(&#argument)) }
                #[inline]
                fn compare(&self, other: &Self::Value) -> #rt::Ordering { #compare(&#argument, &other.value) #direction }
                #[inline]
                fn compare_values(a: &Self::Value, b: &Self::Value) -> #rt::Ordering {
                    #compare(&a.value, &b.value) #direction
                }
            }
        })
    }

    pub(super) fn limit_function(&self, rule: &Rule, position: usize, limit: &Limit) -> Option<TokenStream> {
        let rt = &self.rt;
        let name = names::limit(rule.number, position);
        let row = self.row_type(rule.heads[limit.target.head].constraint);
        let column = names::argument(&quote!(candidate), limit.target.column);
        let (sides, operator) = inequality(&rule.guard[limit.conjunct])?;
        let side = sides[usize::from(limit.is_right)];
        let declaration = self.declare_reference(&quote!(known), rule, side);
        let needs = Needs { names: side.code.uses.clone(), ..Needs::default() };
        let tests = self.tests(rule, limit.heads, &limit.conjuncts, needs);
        let comparison =
            if limit.is_right { quote!(#column #operator *known) } else { quote!(*known #operator #column) };
        if !limit.is_start {
            let signature = self.signature(rule, &name, limit.heads, &quote!(candidate: &#row));
            return Some(quote! {
                #[inline]
                #signature -> #rt::Option<()> { #tests #declaration (#comparison).then_some(()) }
            });
        }
        let signature = self.signature(rule, &name, limit.heads, &quote!());
        Some(quote! {
            #signature -> #rt::Option<#rt::Option<<#row as #rt::Ordered>::Value>> {
                #tests
                #declaration
                let _infer = |candidate: &#row| #comparison;
                let limit = #rt::Limit(#rt::Type::of_column(|candidate: &#row| &#column), known);
                #rt::Some(limit.column_value().map(#rt::Wraps::wrap))
            }
        })
    }
}
