//! How a method takes a key from the host.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::emit::Emitter;
use crate::outline::ConstraintId;

/// Each list has a comma after each item.
pub(super) struct GivenKey {
    pub method: Ident,
    /// The generic parameters, with their bounds.
    pub parameters: TokenStream,
    /// Their names.
    pub captures: TokenStream,
    pub inputs: TokenStream,
    pub bounds: TokenStream,
    /// An expression for the tuple of references that `Keyed` takes.
    pub value: TokenStream,
}

impl Emitter<'_> {
    /// For one of a constraint's keys, or for none. `types` are those of all its arguments.
    pub(super) fn given_key(
        &self,
        id: ConstraintId,
        number: Option<usize>,
        types: &[TokenStream],
    ) -> GivenKey {
        let Self { chr, rt, .. } = self;
        let constraint = &self.program.constraints[id];
        let key = number.map(|number| &constraint.keys[number]);
        let columns = key.map_or(&[][..], |key| &key.columns);
        let mut method = self.method_name(id);
        if let Some(named) = key.filter(|key| key.name.is_some()) {
            method = format_ident!("{}", constraint.lookup_name(named), span = method.span());
        }

        let all_names = self.argument_names(id);
        let names: Vec<_> = columns.iter().map(|&column| &all_names[column]).collect();
        let types: Vec<_> = columns.iter().map(|&column| &types[column]).collect();
        let given: Vec<_> = columns.iter().map(|column| format_ident!("Key{}", column + 1)).collect();
        let forms: Vec<_> = columns.iter().map(|column| format_ident!("Form{}", column + 1)).collect();
        let row = self.row_type(id);
        let keyed =
            number.map(|number| quote!(#row: for<'__key> #rt::Keyed<#number, (#(&'__key #types,)*)>,));
        GivenKey {
            method,
            parameters: quote!(#(#given: #chr::KeyFor<#types, #forms>, #forms,)*),
            captures: quote!(#(#given, #forms,)*),
            inputs: quote!(#(#names: #given,)*),
            bounds: quote!(#(#types: ::core::clone::Clone,)* #keyed),
            value: quote!((#(&*#chr::KeyFor::<#types, #forms>::as_key(&#names),)*)),
        }
    }
}
