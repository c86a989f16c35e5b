//! `#[derive(Term)]`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields, GenericParam, Path, parse_quote};

use crate::check::types;

pub fn term(mut input: DeriveInput) -> syn::Result<TokenStream> {
    let chr = library(&input)?;
    let rt = quote!(#chr::__private);
    let variants: Vec<(TokenStream, &Fields)> = match &input.data {
        Data::Struct(record) => vec![(quote!(Self), &record.fields)],
        Data::Enum(choices) => choices
            .variants
            .iter()
            .map(|syn::Variant { ident, fields, .. }| (quote!(Self::#ident), fields))
            .collect(),
        Data::Union(union) => {
            return Err(syn::Error::new_spanned(
                union.union_token,
                "a union cannot be a `Term`; use an enum",
            ));
        }
    };
    if let Some(lifetime) = input.generics.lifetimes().next() {
        return Err(syn::Error::new_spanned(lifetime, "a `Term` owns its data, so it takes no lifetime"));
    }
    let (mut zips, mut visits, mut hashes) = (Vec::new(), Vec::new(), Vec::new());
    for (position, (path, fields)) in variants.iter().enumerate() {
        let members: Vec<_> = fields.members().collect();
        let span = |field: &syn::Field| Span::call_site().located_at(field.ty.span());
        let names = |side| {
            fields
                .iter()
                .enumerate()
                .map(|(position, field)| format_ident!("__{side}{position}", span = span(field)))
                .collect::<Vec<_>>()
        };
        let (left, right) = (names("left"), names("right"));
        let tests = left.iter().zip(&right).map(|(a, b)| quote_spanned!(a.span()=> Probe(#a).zip(#b, pairs)));
        let pattern = quote!(#path { #(#members: ref #left),* });
        zips.push(quote!(#pattern => match *other { #path { #(#members: ref #right),* } => true #(&& #tests)*, _ => false },));
        visits.push(quote!(#pattern => { #(Probe(#left).visit(visit);)* }));
        hashes.push(quote!(#pattern => { key.plain(&#position); #(Probe(#left).hash_into(key);)* }));
    }
    let all_fields = || variants.iter().flat_map(|(_, fields)| fields.iter());
    let flat = all_fields().all(|field| !types::kind(&field.ty).may_hold_variables());
    let has_rc = all_fields().any(|syn::Field { ty, .. }| {
        quote!(#ty).to_string().split(|c: char| !c.is_alphanumeric()).any(|word| word == "Rc")
    });
    let shared = shared(&mut input, has_rc, &chr);
    input.generics.type_params_mut().for_each(|parameter| parameter.bounds.push(parse_quote!(#chr::Term)));
    let (name, (parameters, arguments, predicates)) = (&input.ident, input.generics.split_for_impl());
    Ok(quote! {
        #[allow(unreachable_patterns, unused_imports, unused_variables, clippy::all, clippy::pedantic)]
        const _: () = {
            use #rt::{Hashed as _, Plain as _, Unhashed as _, Unshared as _};
            impl #parameters #chr::Term for #name #arguments #predicates {
                type Shared = #shared;
                const FLAT: bool = #flat;
                fn zip(&self, other: &Self, pairs: &mut #rt::Pairs) -> bool {
                    use #rt::Probe;
                    match *self { #(#zips)* }
                }
                fn visit(&self, visit: &mut dyn ::core::ops::FnMut(#rt::RawVar)) {
                    use #rt::Probe;
                    match *self { #(#visits)* }
                }
                fn hash_into(&self, key: &mut #rt::Key<'_>) {
                    use #rt::Probe;
                    match *self { #(#hashes)* }
                }
            }
        };
    })
}

fn library(input: &DeriveInput) -> syn::Result<Path> {
    let mut library = parse_quote!(::chr);
    for attribute in input.attrs.iter().filter(|attribute| attribute.path().is_ident("term")) {
        attribute.parse_nested_meta(|meta| match meta.path.is_ident("crate") {
            true => meta.value()?.parse().map(|path| library = path),
            false => Err(meta.error("write `#[term(crate = path)]`")),
        })?;
    }
    Ok(library)
}

/// The type's `Term::Shared`. Rustc can tell for a type with no parameters. Another one follows its
/// arguments, unless their bounds rule that out; then it asks them to be `Send + Sync`.
fn shared(input: &mut DeriveInput, has_rc: bool, chr: &Path) -> TokenStream {
    let (name, generics) = (&input.ident, &mut input.generics);
    if generics.params.is_empty() {
        return quote!(<#chr::__private::IfShared<{ #chr::__private::Threads::<#name>::SHARED }> as #chr::__private::Sharing<Self>>::Shared);
    }
    if has_rc {
        return quote!(());
    }
    if generics.where_clause.is_some() || generics.type_params().any(|parameter| !parameter.bounds.is_empty())
    {
        let threads: [syn::TypeParamBound; 2] =
            [parse_quote!(::core::marker::Send), parse_quote!(::core::marker::Sync)];
        generics.type_params_mut().for_each(|parameter| parameter.bounds.extend(threads.clone()));
        return quote!(Self);
    }
    let arguments = generics.params.iter().map(|parameter| match parameter {
        GenericParam::Type(syn::TypeParam { ident, .. }) => quote!(<#ident as #chr::Term>::Shared),
        GenericParam::Const(syn::ConstParam { ident, .. }) => quote!(#ident),
        GenericParam::Lifetime(lifetime) => quote!(#lifetime),
    });
    quote!(#name<#(#arguments),*>)
}
