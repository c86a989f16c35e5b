//! What can be told from the spelling of a type. Rustc checks the rest.

use syn::{GenericArgument, PathArguments, Type};

use crate::program::Kind;

const SCALARS: [&str; 14] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize", "bool", "char"];
const OTHER_LEAVES: [&str; 4] = ["f32", "f64", "String", "str"];
const CONTAINERS: [&str; 6] = ["Vec", "Option", "Box", "Rc", "Arc", "Var"];

fn peel(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => peel(&group.elem),
        Type::Paren(paren) => peel(&paren.elem),
        _ => ty,
    }
}

/// The last name in a path, and its argument if it has just one.
fn named(ty: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(syn::TypePath { qself: None, path }) = peel(ty) else { return None };
    let last = path.segments.last()?;
    match &last.arguments {
        PathArguments::None => Some((last.ident.to_string(), None)),
        PathArguments::AngleBracketed(list) => match list.args.iter().collect::<Vec<_>>()[..] {
            [GenericArgument::Type(argument)] => Some((last.ident.to_string(), Some(argument))),
            _ => None,
        },
        PathArguments::Parenthesized(_) => None,
    }
}

/// The `T` of a `Var<T>`.
pub fn value_type(ty: &Type) -> Option<&Type> {
    named(ty).filter(|(name, _)| name == "Var")?.1
}

/// One spelling for a type that is made of standard types alone, and so can be no alias.
pub fn standard(ty: &Type) -> Option<String> {
    match peel(ty) {
        Type::Tuple(tuple) => {
            Some(format!("({})", tuple.elems.iter().map(standard).collect::<Option<Vec<_>>>()?.join(", ")))
        }
        Type::Slice(slice) => Some(format!("[{}]", standard(&slice.elem)?)),
        Type::Reference(reference) => Some(format!("&{}", standard(&reference.elem)?)),
        ty => match named(ty)? {
            (name, None) => (SCALARS.contains(&&*name) || OTHER_LEAVES.contains(&&*name)).then_some(name),
            (name, Some(item)) => {
                CONTAINERS.contains(&&*name).then_some(format!("{name}<{}>", standard(item)?))
            }
        },
    }
}

pub fn kind(ty: &Type) -> Kind {
    match (value_type(ty), standard(ty)) {
        (Some(value), _) if kind(value) == Kind::Scalar => Kind::ScalarVar,
        (Some(_), _) => Kind::TermVar,
        (None, Some(name)) if SCALARS.contains(&&*name) => Kind::Scalar,
        (None, Some(name)) if !name.contains("Var<") => Kind::Flat,
        (None, _) => Kind::Unknown,
    }
}

/// Whether two types cannot be the same, whatever the names in them stand for.
pub fn differ(a: &Type, b: &Type) -> bool {
    let is_value_of = |var, value| {
        value_type(var)
            .is_some_and(|inner| crate::diagnostics::text(inner) == crate::diagnostics::text(value))
    };
    match (standard(a), standard(b)) {
        (Some(a), Some(b)) => a != b,
        _ => {
            is_value_of(a, b)
                || is_value_of(b, a)
                || [(a, b), (b, a)].iter().any(|(a, b)| kind(a).is_var() && !kind(b).may_hold_variables())
        }
    }
}
