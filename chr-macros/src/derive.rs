//! `#[derive(Term)]`. For `enum List { Nil, Cons(u64, Var<List>) }`, each method is like this one:
//!
//! ```text
//! fn visit(&self, __visit: &mut impl FnMut(RawVar)) {
//!     match *self {
//!         Self::Nil {} => {}
//!         Self::Cons { 0: ref __left0, 1: ref __left1 } => {
//!             Operand(__left0).visit(__visit);
//!             Operand(__left1).visit(__visit);
//!         }
//!     }
//! }
//! ```
//!
//! A derive has no hygiene, so each name that it binds starts with `__`, and hides none of the user's.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Data, DeriveInput, Expr, Fields, GenericParam, Path, Type, parse_quote};

use crate::diagnostics::text;

/// What `#[term(…)]` says.
struct Settings {
    library: Path,
    /// The function that gives the structure, if the fields do not.
    by: Option<Expr>,
}

/// A struct, or a variant of an enum.
struct Variant<'a> {
    path: TokenStream,
    /// `None` for a struct.
    name: Option<&'a Ident>,
    fields: &'a Fields,
}

/// The bodies of the methods of `Structure`.
struct Methods {
    zip: TokenStream,
    visit: TokenStream,
    reach: TokenStream,
    hash_into: TokenStream,
    holds_variables: TokenStream,
}

pub fn term(mut input: DeriveInput) -> syn::Result<TokenStream> {
    let Settings { library: chr, by } = settings(&input)?;
    let rt = quote!(#chr::__private);
    let variants = variants(&input)?;
    let methods = match &by {
        Some(function) if is_packed(&input) => by_function(function, None, &input.ident, &rt),
        Some(function) => by_function(function, Some(&variants), &input.ident, &rt),
        None => by_fields(&variants, &input.ident, &rt),
    };
    let Methods { zip, visit, reach, hash_into, holds_variables } = methods;
    let units = by.is_none().then(|| units(&variants, &rt));

    let replace = (!is_packed(&input)).then(|| replace_variables(&variants, &rt));
    let variable_fields = variable_fields(&variants, &input.generics);
    let shared = shared(&mut input, &chr);
    for parameter in input.generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(#chr::Term));
    }
    let name = &input.ident;
    let allowed = input.attrs.iter().filter(|attribute| attribute.path().is_ident("allow"));
    let (parameters, arguments, predicates) = input.generics.split_for_impl();
    let has_variables = variable_fields.iter().map(|(variant, field, ty)| {
        let mut generics = input.generics.clone();
        generics.make_where_clause().predicates.push(parse_quote!(for<'__any> #ty: #rt::IsVariable));
        // A struct may go by any name.
        let variant = variant.map_or_else(
            || {
                generics.params.push(parse_quote!(const __VARIANT: u64));
                quote!(__VARIANT)
            },
            |number| quote!(#number),
        );
        let (parameters, _, predicates) = generics.split_for_impl();
        quote!(impl #parameters #rt::HasVariable<#variant, #field> for #name #arguments #predicates {})
    });
    Ok(quote! {
        #[allow(private_bounds, unreachable_patterns, unused_imports, unused_variables, clippy::all, clippy::pedantic)]
        #(#allowed)*
        const _: () = {
            use #rt::fallbacks::*;
            impl #parameters #chr::Term for #name #arguments #predicates {
                type Shared = #shared;
                #units
                #replace
            }

            #(#has_variables)*
            impl #parameters #rt::Structure for #name #arguments #predicates {
                #[inline]
                fn zip(&self, __other: &Self, __pairs: &mut #rt::Pairs<'_>) -> bool { #zip }
                #[inline]
                fn visit(&self, __visit: &mut (impl ::core::ops::FnMut(#rt::RawVar) + ?::core::marker::Sized)) {
                    if #rt::holds_variables::<Self>() { #visit }
                }
                #[inline]
                fn reach(&self, __roots: &mut #rt::Roots) { #reach }
                #[inline]
                fn hash_into(&self, __key: &mut #rt::Key<'_>) { #hash_into }
                #[inline]
                fn holds_variables(__patience: u32) -> bool { __patience == 0 || #holds_variables }
            }
        };
    })
}

fn settings(input: &DeriveInput) -> syn::Result<Settings> {
    let mut settings = Settings { library: parse_quote!(::chr), by: None };
    for attribute in input.attrs.iter().filter(|attribute| attribute.path().is_ident("term")) {
        attribute.parse_nested_meta(|meta| {
            if meta.path.is_ident("crate") {
                settings.library = meta.value()?.parse()?;
            } else if meta.path.is_ident("by") {
                settings.by = Some(meta.value()?.parse()?);
            } else {
                return Err(meta.error("write `#[term(crate = path)]` or `#[term(by = function)]`"));
            }
            Ok(())
        })?;
    }
    Ok(settings)
}

fn variants(input: &DeriveInput) -> syn::Result<Vec<Variant<'_>>> {
    if let Some(lifetime) = input.generics.lifetimes().next() {
        return Err(syn::Error::new_spanned(lifetime, "a `Term` owns its data, so it takes no lifetime"));
    }
    match &input.data {
        Data::Struct(record) => Ok(vec![Variant { path: quote!(Self), name: None, fields: &record.fields }]),
        Data::Enum(choices) => {
            let variants = choices.variants.iter();
            Ok(variants
                .map(|syn::Variant { ident, fields, .. }| Variant {
                    path: quote!(Self::#ident),
                    name: Some(ident),
                    fields,
                })
                .collect())
        }
        Data::Union(union) => {
            Err(syn::Error::new_spanned(union.union_token, "a union cannot be a `Term`; use an enum"))
        }
    }
}

impl Variant<'_> {
    /// A name for each field, at which an error points to the field's type.
    fn names(&self, side: &str) -> Vec<Ident> {
        let name = |(position, field): (usize, &syn::Field)| {
            format_ident!("__{side}{position}", span = Span::call_site().located_at(field.ty.span()))
        };
        self.fields.iter().enumerate().map(name).collect()
    }

    fn pattern(&self, names: &[Ident]) -> TokenStream {
        let path = &self.path;
        let members = self.fields.members();
        quote!(#path { #(#members: ref #names),* })
    }
}

fn by_fields(variants: &[Variant<'_>], name: &Ident, rt: &TokenStream) -> Methods {
    let mut zips = Vec::new();
    let mut visits = Vec::new();
    let mut hashes = Vec::new();
    for (position, variant) in variants.iter().enumerate() {
        let left = variant.names("left");
        let right = variant.names("right");
        let this = variant.pattern(&left);
        let other = variant.pattern(&right);
        let tests =
            left.iter().zip(&right).map(|(a, b)| quote_spanned!(a.span()=> Operand(#a).zip(#b, __pairs)));
        zips.push(quote!(#this => match *__other { #other => true #(&& #tests)*, _ => false },));
        visits.push(quote!(#this => { #(#rt::Operand(#left).visit(__visit);)* }));
        hashes.push(quote!(#this => { __key.plain(&#position); #(#rt::Type::of(#left).equality().add_to(__key, #left);)* }));
    }
    let types =
        variants.iter().flat_map(|variant| variant.fields).map(|field| without_recursion(&field.ty, name));
    Methods {
        zip: quote!(use #rt::Operand; match *self { #(#zips)* }),
        visit: quote!(match *self { #(#visits)* }),
        reach: reach_fields(variants, true, rt),
        hash_into: quote!(match *self { #(#hashes)* }),
        holds_variables: quote!(false #(|| #rt::Type::<#types>::NEW.holds_variables(__patience - 1))*),
    }
}

/// The methods that keep the variants with no fields out of the heap.
fn units(variants: &[Variant<'_>], rt: &TokenStream) -> TokenStream {
    let units = variants.iter().enumerate().filter(|(_, variant)| variant.fields.is_empty());
    let (positions, paths): (Vec<_>, Vec<_>) = units.map(|(position, unit)| (position, &unit.path)).unzip();
    quote! {
        #[inline]
        fn as_unit(&self) -> #rt::Option<&'static #rt::Unit> {
            match *self {
                #(#paths {} => #rt::Some(const {
                    &#rt::Unit { position: #positions, debug: |__f| ::core::fmt::Debug::fmt(&#paths {}, __f) }
                }),)*
                _ => #rt::None,
            }
        }
        #[inline]
        fn from_unit(__position: usize) -> #rt::Option<&'static Self> {
            match __position {
                #(#positions => #rt::Some(const { &#paths {} }),)*
                _ => #rt::None,
            }
        }
    }
}

fn replace_variables(variants: &[Variant<'_>], rt: &TokenStream) -> TokenStream {
    let arms = variants.iter().map(|variant| {
        let path = &variant.path;
        let members = variant.fields.members();
        let names = variant.names("field");
        quote!(#path { #(#members: ref mut #names),* } => {
            #((&&&&#rt::Replaced::of(&*#names)).__replacer()(#names, __replace);)*
        })
    });
    quote! {
        #[inline]
        fn replace_variables(&mut self, __replace: #rt::Replacement<'_>) { match *self { #(#arms)* } }
    }
}

/// How a rule's constructor and the derive both know a variant or a field.
pub fn number_of(name: &impl quote::ToTokens) -> u64 {
    crate::link::hash(text(name).trim_start_matches("r#"))
}

/// The numbers of each variant and field that may be a variable, with its type. A bare parameter is left out,
/// since Rust may not know it yet when it meets the constructor.
fn variable_fields(variants: &[Variant<'_>], generics: &syn::Generics) -> Vec<(Option<u64>, u64, Type)> {
    let may_be_variable = |mut ty: &Type| {
        while let Type::Group(group) = ty {
            ty = &group.elem;
        }
        let Type::Path(syn::TypePath { qself: None, path, .. }) = ty else { return false };
        let is_parameter = generics.type_params().any(|parameter| path.segments[0].ident == parameter.ident);
        !is_parameter && !crate::syntax::types::name(ty).is_standard_value()
    };
    let mut all = Vec::new();
    for variant in variants {
        let fields =
            variant.fields.members().zip(variant.fields).filter(|(_, field)| may_be_variable(&field.ty));
        all.extend(
            fields.map(|(member, field)| (variant.name.map(number_of), number_of(&member), field.ty.clone())),
        );
    }
    all
}

/// Searches each field for a collection, whether or not it is a term. `warns` of one that cannot be searched.
fn reach_fields(variants: &[Variant<'_>], warns: bool, rt: &TokenStream) -> TokenStream {
    let arms = variants.iter().map(|variant| {
        let names = variant.names("field");
        let pattern = variant.pattern(&names);
        // Rustc gives no warning for a method that has the span of a derive.
        let warnings = variant.fields.iter().map(|field| Ident::new("or_warn", field.ty.span()));
        let warnings = warnings.map(|warn| warns.then(|| quote!(.#warn(__roots))));
        quote!(#pattern => { #((&&&&#rt::Held(#names)).__search(__roots) #warnings;)* })
    });
    quote!(match *self { #(#arms)* })
}

/// The function says how the type unifies, and may leave out a field that holds variables. So those are
/// sought in the `variants` too, unless the fields cannot be borrowed.
fn by_function(function: &Expr, variants: Option<&[Variant<'_>]>, name: &Ident, rt: &TokenStream) -> Methods {
    let structure = quote!((#function)(self));
    let visit_fields = variants.map(|variants| visit_flat_fields(variants, name, rt));
    let reach_fields = match variants {
        Some(variants) => reach_fields(variants, false, rt),
        None => quote!((&&#rt::Held(self)).__search(__roots);),
    };
    Methods {
        zip: quote!(#rt::Structure::zip(&#structure, &(#function)(__other), __pairs)),
        visit: quote!(#rt::Structure::visit(&#structure, __visit); #visit_fields),
        reach: quote!(if __roots.add_structure(&#structure) { #reach_fields }),
        hash_into: quote!(#rt::Structure::hash_into(&#structure, __key)),
        holds_variables: quote!(true),
    }
}

/// Visits the fields that do not nest the type in itself. To visit those a second time would double
/// the work at each level.
fn visit_flat_fields(variants: &[Variant<'_>], name: &Ident, rt: &TokenStream) -> TokenStream {
    let is_flat = |field: &syn::Field| text(without_recursion(&field.ty, name)) == text(&field.ty);
    let arms = variants.iter().map(|variant| {
        let names = variant.names("field");
        let pattern = variant.pattern(&names);
        let flat = names.iter().zip(variant.fields).filter(|(_, field)| is_flat(field)).map(|(name, _)| name);
        quote!(#pattern => { #(#rt::Operand(#flat).visit(__visit);)* })
    });
    quote!(match *self { #(#arms)* })
}

fn is_packed(input: &DeriveInput) -> bool {
    input
        .attrs
        .iter()
        .any(|attribute| attribute.path().is_ident("repr") && text(attribute).contains("packed"))
}

/// A type holds variables through `Box<Self>` only if it does otherwise, so this puts `()` for
/// `Self` in the standard containers. Rustc still says what the result means.
fn without_recursion(ty: &Type, name: &Ident) -> Type {
    struct Cutter<'a>(&'a Ident);
    impl VisitMut for Cutter<'_> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            if let Type::Path(syn::TypePath { qself, path, .. }) = ty {
                let is_container = |name: &&str| path.segments.last().is_some_and(|last| last.ident == name);
                if qself.is_none() && (path.is_ident("Self") || path.is_ident(self.0)) {
                    *ty = parse_quote!(());
                } else if !["Box", "Rc", "Arc", "Vec", "VecDeque", "Option", "BTreeMap"]
                    .iter()
                    .any(is_container)
                {
                    return;
                }
            }
            visit_mut::visit_type_mut(self, ty);
        }
    }
    let mut ty = ty.clone();
    Cutter(name).visit_type_mut(&mut ty);
    ty
}

/// The type's `Term::Shared`. Rustc can tell for a type with no parameters. Another one follows its
/// arguments, unless their bounds rule that out; then it asks them to be `Send + Sync`.
fn shared(input: &mut DeriveInput, chr: &Path) -> TokenStream {
    let name = &input.ident;
    let rt = quote!(#chr::__private);
    if input.generics.params.is_empty() {
        return quote!(<#rt::IfShared<{ #rt::Threads::<#name>::SHARED }> as #rt::Sharing<Self>>::Shared);
    }
    if names_an_rc(&input.data) {
        return quote!(());
    }
    let generics = &mut input.generics;
    if generics.where_clause.is_some() || generics.type_params().any(|parameter| !parameter.bounds.is_empty())
    {
        for parameter in generics.type_params_mut() {
            parameter.bounds.push(parse_quote!(::core::marker::Send));
            parameter.bounds.push(parse_quote!(::core::marker::Sync));
        }
        return quote!(Self);
    }
    let arguments = generics.params.iter().map(|parameter| match parameter {
        GenericParam::Type(syn::TypeParam { ident, .. }) => quote!(<#ident as #chr::Term>::Shared),
        GenericParam::Const(syn::ConstParam { ident, .. }) => quote!(#ident),
        GenericParam::Lifetime(lifetime) => quote!(#lifetime),
    });
    quote!(#name<#(#arguments),*>)
}

/// Rustc cannot be asked this of a generic type. It does refuse one that hides its `Rc`.
fn names_an_rc(data: &Data) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_path_segment(&mut self, segment: &syn::PathSegment) {
            self.0 |= segment.ident == "Rc";
            syn::visit::visit_path_segment(self, segment);
        }
    }
    let mut finder = Finder(false);
    finder.visit_data(data);
    finder.0
}
