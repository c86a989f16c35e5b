//! The names by which the code of a rule gets the value of an aggregate.

use proc_macro2::{Ident, Span};
use quote::format_ident;
use syn::{Expr, parse_quote_spanned};

/// The value as the engine has it.
pub fn raw_value(position: usize) -> Ident {
    format_ident!("__value{position}")
}

/// The closure that gives that its type.
pub fn reader(position: usize) -> Ident {
    format_ident!("__read{position}")
}

/// An error in it points at `span`.
pub fn value_of(position: usize, span: Span) -> Expr {
    let span = Span::call_site().located_at(span);
    let [mut read, mut value] = [reader(position), raw_value(position)];
    read.set_span(span);
    value.set_span(span);
    parse_quote_spanned!(span=> #read(#value))
}
