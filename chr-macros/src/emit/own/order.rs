//! The order of a constraint with an `#[ordered]` argument, and the limits of its ranges.
//!
//! ```text
//! struct __Order0 { value: u64 }
//! impl Ordered for __Row0 { type Value = __Order0; … }
//! fn limit_2_0(machine, row0) -> Option<Option<__Order0>>   // `None` if no row can match
//! ```

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::pieces::{Operands, Piece};
use crate::analyse::comparisons;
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
        let [left, right] = [quote!(a), quote!(b)].map(|row| names::argument(&row, order.column));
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
                #[inline]
                fn compare_rows(a: &Self, b: &Self) -> #rt::Ordering { #compare(&#left, &#right) #direction }
            }
        })
    }

    pub(super) fn limit_function(&self, rule: &Rule, position: usize, limit: &Limit) -> TokenStream {
        let rt = &self.rt;
        let row = self.row_type(rule.heads[limit.target.head].constraint);
        let column = names::argument(&quote!(row), limit.target.column);
        let side = comparisons(&rule.guard[limit.conjunct])[limit.comparison].limit;
        let operands = Operands { conjunct: limit.conjunct, parts: vec![(format_ident!("known"), side)] };
        let piece = Piece { operands: Some(operands), ..Piece::new(rule, limit.heads, &limit.conjuncts) };
        let signature = self.signature(&piece, &names::limit(rule.number, position), &quote!());
        let result = quote! {
            let limit = #rt::Limit(#rt::Type::of_column(|row: &#row| &#column), known);
            #rt::Some(limit.column_value().map(#rt::Wraps::wrap))
        };
        let body = self.piece(piece, &result);
        quote!(#signature -> #rt::Option<#rt::Option<<#row as #rt::Ordered>::Value>> { #body })
    }
}
