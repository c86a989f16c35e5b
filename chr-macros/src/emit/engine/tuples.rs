//! The code for functions that take a whole match: `partner0, row0, partner1, row1`, or `[partner0, partner1]`.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::{Emitter, names};
use crate::plan::RuleId;

/// Each is for the ordinary heads of one rule.
pub struct Match {
    /// The declarations of a handle and a row for each.
    pub parameters: TokenStream,
    pub arguments: TokenStream,
    pub rows: TokenStream,
    /// The array of the handles, and its type.
    pub tuple: TokenStream,
    pub tuple_type: TokenStream,
    /// A closure that tells whether all the constraints of a tuple are still stored.
    pub is_alive: TokenStream,
}

impl Emitter<'_> {
    pub(super) fn match_of(&self, rule: RuleId) -> Match {
        let rt = &self.rt;
        let heads = &self.program.rules[rule].heads;
        let count = heads.len();
        let positions = 0..count;
        let handles: Vec<_> = (0..count).map(names::partner).collect();
        let rows: Vec<_> = (0..count).map(names::row).collect();
        let types = heads.iter().map(|head| self.row_type(head.constraint));
        let stores = heads.iter().map(|head| names::store(head.constraint));
        Match {
            parameters: quote!(#(#handles: #rt::Handle, #rows: &#types),*),
            arguments: quote!(#(#handles, #rows),*),
            rows: quote!(#(#rows),*),
            tuple: quote!([#(#handles),*]),
            tuple_type: quote!([#rt::Handle; #count]),
            is_alive: quote!(|tuple| #(machine.rules.#stores.holds(tuple[#positions]))&&*),
        }
    }

    /// Binds the handles and the rows of `tuple`, or runs `otherwise` if one is gone.
    pub(super) fn fetch_match(&self, rule: RuleId, otherwise: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        let mut statements = TokenStream::new();
        for (position, head) in self.program.rules[rule].heads.iter().enumerate() {
            let handle = names::partner(position);
            let row = names::row(position);
            let store = names::store(head.constraint);
            statements.extend(quote! {
                let #handle = tuple[#position];
                let #rt::Some(#row) = machine.rules.#store.get(#handle) else { #otherwise };
            });
        }
        statements
    }
}
