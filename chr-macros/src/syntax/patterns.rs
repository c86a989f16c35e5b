//! The names in a pattern, and how deep it looks.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Pat, parse_quote};

/// One place at which a pattern binds a name.
pub struct Binding {
    pub name: Ident,
    /// How many constructors, tuples and slices are around it.
    pub nesting: u16,
}

/// The name that a pattern gives to all that it matches.
pub fn own_name(pattern: &Pat) -> Option<&Ident> {
    match pattern {
        Pat::Ident(binding) if binding.ident != "None" => Some(&binding.ident),
        _ => None,
    }
}

/// Whether a pattern is `_` or a name.
pub fn is_irrefutable(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(binding) => own_name(pattern).is_some() && binding.subpat.is_none(),
        other => matches!(other, Pat::Wild(_)),
    }
}

/// Whether a pattern is `name @ ..`.
pub fn is_named_rest(pattern: &Pat) -> bool {
    let Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }) = pattern else { return false };
    matches!(**inner, Pat::Rest(_))
}

/// The patterns for the fields or items of a value.
fn fields(pattern: &Pat) -> Vec<&Pat> {
    match pattern {
        Pat::Tuple(tuple) => tuple.elems.iter().collect(),
        Pat::TupleStruct(tuple) => tuple.elems.iter().collect(),
        Pat::Slice(slice) => slice.elems.iter().collect(),
        Pat::Struct(record) => record.fields.iter().map(|field| &*field.pat).collect(),
        _ => Vec::new(),
    }
}

/// The pattern inside one that takes no value apart.
fn wrapped(pattern: &Pat) -> Option<&Pat> {
    match pattern {
        Pat::Ident(binding) => binding.subpat.as_ref().map(|(_, inner)| &**inner),
        Pat::Guard(guarded) => Some(&guarded.pat),
        Pat::Paren(paren) => Some(&paren.pat),
        Pat::Reference(reference) => Some(&reference.pat),
        Pat::Type(typed) => Some(&typed.pat),
        _ => None,
    }
}

/// Where a pattern binds names. Of alternatives, a name counts as often as in the one that has it
/// most, and as deep as in the one that has it deepest.
pub fn bindings(pattern: &Pat) -> Vec<Binding> {
    let mut all = Vec::new();
    if let Pat::Or(alternatives) = pattern {
        for case in &alternatives.cases {
            add_alternative(&mut all, bindings(case));
        }
    }
    all.extend(own_name(pattern).map(|name| Binding { name: name.clone(), nesting: 0 }));
    all.extend(wrapped(pattern).into_iter().flat_map(bindings));
    for inner in fields(pattern).into_iter().flat_map(bindings) {
        all.push(Binding { nesting: inner.nesting + 1, ..inner });
    }
    all
}

fn add_alternative(all: &mut Vec<Binding>, case: Vec<Binding>) {
    let mut unpaired: Vec<usize> = (0..all.len()).collect();
    for binding in case {
        match unpaired.iter().position(|&place| all[place].name == binding.name) {
            Some(position) => {
                let twin = &mut all[unpaired.remove(position)];
                twin.nesting = twin.nesting.max(binding.nesting);
            }
            None => all.push(binding),
        }
    }
}

/// The names that a pattern binds.
pub fn names(pattern: &Pat) -> Vec<Ident> {
    bindings(pattern).into_iter().map(|binding| binding.name).collect()
}

/// A pattern and all those inside it.
pub fn subpatterns(whole: &Pat) -> Vec<&Pat> {
    struct Lister<'a>(Vec<&'a Pat>);
    impl<'a> Visit<'a> for Lister<'a> {
        fn visit_pat(&mut self, pattern: &'a Pat) {
            self.0.push(pattern);
            visit::visit_pat(self, pattern);
        }
    }
    let mut lister = Lister(Vec::new());
    lister.visit_pat(whole);
    lister.0
}

/// Whether a pattern has alternatives that bind names, and that one value might fit two of. A binding
/// inside that value can then change which is taken.
pub fn has_overlapping_alternatives(pattern: &Pat) -> bool {
    let variant = |case: &Pat| match case {
        Pat::TupleStruct(syn::PatTupleStruct { path, .. }) | Pat::Struct(syn::PatStruct { path, .. }) => {
            path.segments.last().map(|last| last.ident.to_string())
        }
        _ => None,
    };
    subpatterns(pattern).into_iter().any(|part| {
        let Pat::Or(alternatives) = part else { return false };
        let variants: std::collections::BTreeSet<_> = alternatives.cases.iter().filter_map(variant).collect();
        variants.len() < alternatives.cases.len() && !names(part).is_empty()
    })
}

/// How many layers of a value a pattern must see: none for a name, and one for `Cons(_, Tail)`.
pub fn layers(pattern: &Pat) -> u16 {
    if let Some(inner) = wrapped(pattern) {
        return layers(inner);
    }
    match pattern {
        _ if is_irrefutable(pattern) => 0,
        Pat::Rest(_) => 0,
        Pat::Or(alternatives) => alternatives.cases.iter().map(layers).max().unwrap_or(0),
        _ => 1 + fields(pattern).into_iter().map(layers).max().unwrap_or(0),
    }
}

/// What a pattern must look at to reach a name: for `T`, `Cons(1, T)` gives `Cons(_, end)`. `None`
/// if the name is not in it, is the rest of a slice, or is under `&` or `|`.
pub fn path_to(pattern: &Pat, name: &Ident, end: &Pat) -> Option<Pat> {
    if is_named_rest(pattern) {
        return None;
    }
    if own_name(pattern).is_some_and(|own| own.unraw() == name.unraw()) {
        return Some(end.clone());
    }
    let mut path = pattern.clone();
    let items = match &mut path {
        Pat::Ident(_) | Pat::Paren(_) => return path_to(wrapped(pattern)?, name, end),
        Pat::Struct(record) => {
            let leads_there =
                |field: &syn::FieldPat| Some((field.member.clone(), path_to(&field.pat, name, end)?));
            let (member, inner) = record.fields.iter().find_map(leads_there)?;
            let colon_token = Some(Default::default());
            let field = syn::FieldPat { attrs: Vec::new(), member, colon_token, pat: Box::new(inner) };
            record.fields = [field].into_iter().collect();
            record.rest = Some(syn::PatRest { attrs: Vec::new(), dot2_token: Default::default() });
            return Some(path);
        }
        Pat::Tuple(tuple) => &mut tuple.elems,
        Pat::TupleStruct(tuple) => &mut tuple.elems,
        Pat::Slice(slice) => &mut slice.elems,
        _ => return None,
    };
    let (chosen, inner) =
        items.iter().enumerate().find_map(|(at, item)| Some((at, path_to(item, name, end)?)))?;
    for item in items.iter_mut() {
        let is_rest = is_named_rest(item) || matches!(item, Pat::Rest(_));
        *item = if is_rest { parse_quote!(..) } else { parse_quote!(_) };
    }
    items[chosen] = inner;
    Some(path)
}
