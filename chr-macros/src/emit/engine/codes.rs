//! The code of a key in an index. All that hash the same columns share a function:
//!
//! ```text
//! fn code_0(bindings, row0: &__Row3, row1: &__Row1) -> u32 {
//!     let mut key = Key::new(bindings);
//!     __Code::column_…_0().hash(row0, &mut key);
//!     __Code::column_…_2().hash(row1, &mut key);
//!     key.code()
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::emit::{Emitter, names};
use crate::outline::Comparison;
use crate::plan::IndexColumn;

fn code_function(position: usize) -> Ident {
    format_ident!("code_{position}")
}

impl Emitter<'_> {
    /// The code of a row in one of its indexes.
    pub(super) fn index_code(&self, index: &[IndexColumn], row: &TokenStream) -> TokenStream {
        self.code_in(&quote!(&machine.bindings), index, row)
    }

    /// The same, where there is no `machine`.
    pub(super) fn code_in(
        &self,
        bindings: &TokenStream,
        index: &[IndexColumn],
        row: &TokenStream,
    ) -> TokenStream {
        self.code_call(bindings, index, &vec![row.clone(); index.len()])
    }

    /// The code of some columns, each of its own row.
    pub(super) fn code_of(&self, columns: &[IndexColumn], rows: &[TokenStream]) -> TokenStream {
        self.code_call(&quote!(&machine.bindings), columns, rows)
    }

    fn code_call(
        &self,
        bindings: &TokenStream,
        columns: &[IndexColumn],
        rows: &[TokenStream],
    ) -> TokenStream {
        if columns.is_empty() {
            return quote!(0);
        }
        let mut shared = self.shared_keys.borrow_mut();
        let position = shared.iter().position(|other| other == columns).unwrap_or_else(|| {
            shared.push(columns.to_vec());
            shared.len() - 1
        });
        let function = code_function(position);
        quote!(Self::#function(#bindings, #(#rows),*))
    }

    /// The functions that [`code_of`](Self::code_of) has called so far.
    pub(super) fn code_functions(&self) -> TokenStream {
        let rt = &self.rt;
        let mut functions = TokenStream::new();
        for (position, columns) in self.shared_keys.borrow().iter().enumerate() {
            let name = code_function(position);
            let rows: Vec<_> = (0..columns.len()).map(names::row).map(|row| quote!(#row)).collect();
            let types = columns.iter().map(|column| self.row_type(column.view.constraint));
            let parts = columns.iter().zip(&rows).map(|(&column, row)| self.add_column(column, row));
            // One column is often its own code. Beside hashing several, a call costs little.
            let inline = if columns.len() == 1 { Some(quote!(#[inline(always)])) } else { self.inline() };
            functions.extend(quote! {
                #inline
                fn #name(bindings: &#rt::Bindings, #(#rows: &#types),*) -> u32 {
                    let mut key = #rt::Key::new(bindings);
                    #(#parts)*
                    key.code()
                }
            });
        }
        functions
    }

    /// A statement that adds a column of a row to `key`.
    pub(super) fn add_column(&self, column: IndexColumn, row: &TokenStream) -> TokenStream {
        let hashed = self.key_column(column);
        let method = match column.comparison {
            Comparison::Equal => quote!(hash),
            Comparison::Operator => quote!(hash_for_operator),
            Comparison::Arithmetic => quote!(hash_if_integer),
            Comparison::Constant => quote!(hash_for_constants),
        };
        quote!(#hashed.#method(#row, &mut key);)
    }
}
