//! Borrows a value that a guard only compares. It may be a field of a packed struct, which `&` refuses.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Member;

use super::expr::Scope;
use crate::analyse::Side;
use crate::checked::Rule;
use crate::emit::Emitter;
use crate::syntax::split_fields;

impl Emitter<'_> {
    /// Statements that declare `name` as a reference to a part of the guard.
    pub(super) fn declare_reference(&self, name: &TokenStream, rule: &Rule, side: Side<'_>) -> TokenStream {
        // Code that unwinds runs in a closure, which hands out a copy of the field but could not of its owner.
        let (root, fields) =
            if side.code.unwinds { (side.expr, Vec::new()) } else { split_fields(side.expr) };
        let root = Scope::guard(self, rule).part(root, side.code, None);
        if fields.is_empty() {
            return quote!(let #name = &(#root););
        }
        let field = self.borrow_field(name, &fields);
        quote! {
            let #name = &(#root);
            let #name = #field;
        }
    }

    /// A reference to what these fields lead to from the reference `root`.
    pub(super) fn borrow_field(&self, root: &TokenStream, fields: &[Member]) -> TokenStream {
        if fields.is_empty() {
            return quote!(&*#root);
        }
        let rt = &self.rt;
        let field = quote!((*#root) #(.#fields)*);
        quote!(&*#rt::FieldValue::new(&raw const #field, #field.__chr_read()))
    }
}
