//! Matches a pattern one layer at a time, since any layer may be behind a variable or a pointer.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Lit, Pat, Token};

use super::{Emitter, at};
use crate::program::Kind;
use crate::walk::bindings;

/// Statements that return `None` unless the patterns fit.
pub struct Matching<'a> {
    emitter: &'a Emitter<'a>,
    pub statements: TokenStream,
    /// Each name in the patterns, with a reference to what it matched.
    pub found: Vec<(Ident, Ident)>,
    /// Whether the variables in this argument are watched. See `Probe::sight`.
    pub sight: TokenStream,
    temporaries: usize,
}

impl<'a> Matching<'a> {
    pub fn new(emitter: &'a Emitter<'a>) -> Self {
        Self {
            emitter,
            statements: TokenStream::new(),
            found: Vec::new(),
            sight: TokenStream::new(),
            temporaries: 0,
        }
    }

    pub fn temporary(&mut self, pattern: &Pat) -> Ident {
        self.temporaries += 1;
        format_ident!("part{}", self.temporaries, span = at(pattern.span()))
    }

    pub fn pattern(&mut self, pattern: &Pat, subject: &Ident, kind: Kind) {
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => {}
            Pat::Ident(binding) if binding.ident != "None" => {
                self.found.push((binding.ident.clone(), subject.clone()));
                binding.subpat.iter().for_each(|(_, inner)| self.pattern(inner, subject, kind));
            }
            Pat::Reference(reference) => {
                let inner = self.temporary(pattern);
                self.statements.extend(quote_spanned!(at(pattern.span())=> let #inner = &**#subject;));
                self.pattern(&reference.pat, &inner, Kind::Unknown);
            }
            Pat::Or(alternatives) => {
                self.alternatives(pattern, &alternatives.cases.iter().collect::<Vec<_>>(), subject, kind)
            }
            _ => self.layer(pattern, subject, kind),
        }
    }

    fn alternatives(&mut self, pattern: &Pat, cases: &[&Pat], subject: &Ident, kind: Kind) {
        let (rt, names) = (&self.emitter.rt, bindings(pattern));
        let outer = (std::mem::take(&mut self.statements), std::mem::take(&mut self.found));
        let mut attempts = Vec::new();
        for case in cases {
            self.pattern(case, subject, kind);
            let (statements, found) = (std::mem::take(&mut self.statements), std::mem::take(&mut self.found));
            let parts = names.iter().enumerate().filter_map(|(position, name)| {
                let earlier = names[..position].iter().filter(|other| *other == name).count();
                found.iter().filter(|(other, _)| other == name).take(earlier + 1).last().map(|(_, part)| part)
            });
            attempts.push(quote!(|| { #statements #rt::Some((#(#parts,)*)) }));
        }
        (self.statements, self.found) = outer;
        let parts: Vec<_> = names.iter().map(|_| self.temporary(pattern)).collect();
        self.statements.extend(quote!(let (#(#parts,)*) = #rt::None #(.or_else(#attempts))*?;));
        self.found.extend(names.into_iter().zip(parts));
    }

    fn layer(&mut self, pattern: &Pat, subject: &Ident, kind: Kind) {
        let (span, value) = (at(pattern.span()), self.temporary(pattern));
        let (rt, sight) = (self.emitter.rt_at(span), super::relocate(self.sight.clone(), span));
        let look = |subject| quote_spanned!(span=> #rt::Probe(#subject).look(&machine.bindings, #sight)?);
        let seen = match kind {
            Kind::Scalar => quote!(#subject),
            Kind::ScalarVar => quote_spanned!(span=> machine.bindings.value(#subject)?),
            _ => look(look(quote!(#subject))),
        };
        let (mut shell, mut inner) = (pattern.clone(), Vec::new());
        let parts: Vec<&mut Pat> = match &mut shell {
            Pat::Tuple(tuple) => tuple.elems.iter_mut().collect(),
            Pat::TupleStruct(tuple) => tuple.elems.iter_mut().collect(),
            Pat::Slice(slice) => slice.elems.iter_mut().collect(),
            Pat::Struct(record) => {
                record
                    .fields
                    .iter_mut()
                    .for_each(|field| _ = field.colon_token.get_or_insert(Token![:](span)));
                record.fields.iter_mut().map(|field| &mut *field.pat).collect()
            }
            _ => Vec::new(),
        };
        for part in parts.into_iter().filter(|part| !matches!(part, Pat::Wild(_) | Pat::Rest(_))) {
            let name = self.temporary(part);
            let is_rest = matches!(part, Pat::Ident(syn::PatIdent { subpat: Some((_, rest)), .. }) if matches!(**rest, Pat::Rest(_)));
            let rest = is_rest.then(|| quote_spanned!(span=> @ ..));
            inner.push((
                std::mem::replace(part, Pat::Verbatim(quote_spanned!(name.span()=> ref #name #rest))),
                name,
            ));
        }
        let place = match pattern {
            _ if matches!(kind, Kind::Scalar | Kind::ScalarVar) => quote_spanned!(span=> *#value),
            Pat::Slice(_) => quote_spanned!(span=> #value[..]),
            Pat::Lit(literal) if matches!(literal.lit, Lit::Str(_) | Lit::ByteStr(_)) => {
                quote_spanned!(span=> &#value[..])
            }
            _ => quote_spanned!(span=> *#value),
        };
        self.statements.extend(quote_spanned! {span=>
            let #value = #seen;
            let #shell = #place else { return #rt::None };
        });
        inner.iter().for_each(|(part, name)| self.pattern(part, name, Kind::Unknown));
    }
}
