//! What the syntax of a type shows. What the type means is for rustc to say.

use syn::visit::{self, Visit};
use syn::{GenericArgument, GenericParam, Generics, PathArguments, Type};

use crate::diagnostics::text;
use crate::outline::{Spelling, TypeName};

const PRIMITIVES: [&str; 16] = [
    "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize", "f32", "f64",
    "bool", "char",
];
const STRINGS: [&str; 2] = ["String", "str"];
const CONTAINERS: [&str; 6] = ["Vec", "Option", "Box", "Rc", "Arc", "Var"];

pub fn name(ty: &Type) -> TypeName {
    TypeName {
        text: text(ty),
        spelling: spelling(ty),
        value: value_type(ty).map(text),
        standard: standard(ty),
    }
}

fn peel(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => peel(&group.elem),
        Type::Paren(paren) => peel(&paren.elem),
        _ => ty,
    }
}

fn path(ty: &Type) -> Option<&syn::Path> {
    match peel(ty) {
        Type::Path(syn::TypePath { qself: None, path, .. }) => Some(path),
        _ => None,
    }
}

/// The last name in a path, and its argument if it has just one.
fn last_segment(ty: &Type) -> Option<(String, Option<&Type>)> {
    let last = path(ty)?.segments.last()?;
    match &last.arguments {
        PathArguments::None => Some((last.ident.to_string(), None)),
        PathArguments::AngleBracketed(list) => match Vec::from_iter(&list.args)[..] {
            [GenericArgument::Type(argument)] => Some((last.ident.to_string(), Some(argument))),
            _ => None,
        },
        PathArguments::Parenthesized(_) => None,
    }
}

/// The `T` of a type that is spelled `Var<T>`.
fn value_type(ty: &Type) -> Option<&Type> {
    let (name, argument) = last_segment(ty)?;
    argument.filter(|_| name == "Var")
}

fn is_primitive(ty: &Type) -> bool {
    path(ty).is_some_and(|path| PRIMITIVES.iter().any(|name| path.is_ident(name)))
}

pub fn spelling(ty: &Type) -> Spelling {
    match value_type(ty) {
        Some(value) if is_primitive(value) => Spelling::VarOfPrimitive,
        Some(_) => Spelling::Var,
        None if is_primitive(ty) => Spelling::Primitive,
        None => Spelling::Other,
    }
}

/// One spelling for a type that is made of the prelude's names alone.
fn standard(ty: &Type) -> Option<String> {
    match peel(ty) {
        Type::Tuple(tuple) => {
            let items: Option<Vec<_>> = tuple.elems.iter().map(standard).collect();
            Some(format!("({})", items?.join(", ")))
        }
        Type::Slice(slice) => Some(format!("[{}]", standard(&slice.elem)?)),
        Type::Reference(reference) => Some(format!("&{}", standard(&reference.elem)?)),
        _ if path(ty)?.segments.len() > 1 => None,
        _ => match last_segment(ty)? {
            (name, None) if is_primitive(ty) || STRINGS.contains(&name.as_str()) => Some(name),
            (name, Some(item)) if CONTAINERS.contains(&name.as_str()) => {
                Some(format!("{name}<{}>", standard(item)?))
            }
            _ => None,
        },
    }
}

/// Whether a type may depend on one of these generic parameters.
pub fn is_generic(ty: &Type, generics: &Generics) -> bool {
    struct Finder<'a> {
        generics: &'a Generics,
        found: bool,
    }
    impl Visit<'_> for Finder<'_> {
        fn visit_ident(&mut self, name: &syn::Ident) {
            self.found |= self.generics.params.iter().any(|parameter| match parameter {
                GenericParam::Type(parameter) => parameter.ident == *name,
                GenericParam::Const(parameter) => parameter.ident == *name,
                GenericParam::Lifetime(_) => false,
            });
        }

        fn visit_macro(&mut self, _: &syn::Macro) {
            self.found |= !self.generics.params.is_empty();
        }
    }
    let mut finder = Finder { generics, found: false };
    finder.visit_type(ty);
    finder.found
}

fn has_word(ty: &Type, word: &str) -> bool {
    text(ty).split(|c: char| !c.is_alphanumeric() && c != '_').any(|other| other == word)
}

pub fn mentions(ty: &Type, name: &syn::Ident) -> bool {
    has_word(ty, &name.to_string())
}

/// Whether a type may leave a part of itself to be inferred, as one that a macro writes may.
pub fn has_gap(ty: &Type) -> bool {
    has_word(ty, "_") || text(ty).contains('!')
}

/// Whether a type has a reference, a lifetime or a gap in it, so that its value may borrow.
pub fn may_borrow(ty: &Type) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_type(&mut self, ty: &Type) {
            self.0 |= matches!(ty, Type::Infer(_) | Type::Macro(_));
            self.0 |= matches!(ty, Type::Reference(reference) if reference.lifetime.is_none());
            visit::visit_type(self, ty);
        }

        fn visit_lifetime(&mut self, lifetime: &syn::Lifetime) {
            self.0 |= lifetime.ident != "static";
        }
    }
    let mut finder = Finder(false);
    finder.visit_type(ty);
    finder.0
}

/// The names of the traits that bound a type parameter.
pub fn bounds_of(generics: &Generics, name: &syn::Ident) -> Vec<String> {
    let parameters = generics.type_params().filter(|parameter| parameter.ident == *name);
    let mut bounds: Vec<_> = parameters.flat_map(|parameter| &parameter.bounds).collect();
    for predicate in generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
        if let syn::WherePredicate::Type(predicate) = predicate
            && path(&predicate.bounded_ty).is_some_and(|path| path.is_ident(name))
        {
            bounds.extend(&predicate.bounds);
        }
    }
    let trait_name = |bound: &syn::TypeParamBound| match bound {
        syn::TypeParamBound::Trait(bound) => bound.path.segments.last().map(|last| last.ident.to_string()),
        _ => None,
    };
    bounds.into_iter().filter_map(trait_name).collect()
}
