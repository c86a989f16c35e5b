//! Matches the patterns of one head, a layer at a time, since any layer may be behind a variable or
//! a pointer. For `Cons(1, Tail)`:
//!
//! ```text
//! let part2 = Subject::new(part1, bindings, watching).enter()….enter().value?;
//! let Cons(ref part3, ref part4) = *part2 else { return None };
//! let part5 = Subject::new(part3, bindings, watching).enter()….enter().value?;
//! let 1 = *part5 else { return None };
//! ```

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Lit, Pat, Token};

use crate::emit::{Emitter, at, relocate};
use crate::outline::{Column, Spelling};
use crate::syntax::patterns::{self, is_named_rest, own_name};

/// How many variables and pointers, one inside the other, a pattern looks through.
pub const MOST_WRAPPERS: usize = 6;

/// A name in a pattern, and what it has matched.
#[derive(Clone)]
pub struct Found {
    pub name: Ident,
    /// The Rust variable with a reference to it.
    pub part: Ident,
    /// It is the rest of a slice.
    pub is_rest: bool,
}

pub struct Matching<'a> {
    emitter: &'a Emitter<'a>,
    /// An expression for the `&Bindings`.
    bindings: TokenStream,
    /// The names that the rule looks into, which must not hide a variable that is not watched.
    inspected: Vec<Ident>,
    /// It has rustc warn of such a variable in a field.
    pub warns: bool,
    /// It has rustc refuse a variable in the `inspected` names, and one that a pattern looks through.
    pub compares_values: bool,
    pub matches_values: bool,
    /// Statements that return `None` unless the patterns fit.
    pub statements: TokenStream,
    /// Each name of the present head, once.
    found: Vec<Found>,
    /// The present argument, and an expression that says whether its variables are watched.
    argument: Option<(Ident, TokenStream)>,
    temporaries: usize,
}

impl<'a> Matching<'a> {
    pub fn new(emitter: &'a Emitter<'a>, bindings: TokenStream, inspected: Vec<Ident>) -> Self {
        let statements = TokenStream::new();
        Self {
            emitter,
            bindings,
            inspected,
            warns: false,
            compares_values: false,
            matches_values: false,
            statements,
            found: Vec::new(),
            argument: None,
            temporaries: 0,
        }
    }

    /// Matches the argument at `place`.
    pub fn argument(&mut self, pattern: &Pat, place: &TokenStream, column: &Column) {
        let rt = &self.emitter.rt;
        let subject = self.temporary(pattern);
        self.statements.extend(quote!(let #subject = &#place;));
        let watching = quote!(#rt::Operand(#subject).watching());
        self.argument = column.may_hold_variables().then(|| (subject.clone(), watching));
        self.pattern(pattern, &subject, column.ty.spelling);
    }

    /// Ends a head, and returns its names.
    pub fn finish_head(&mut self) -> Vec<Found> {
        std::mem::take(&mut self.found)
    }

    /// Returns `None` unless a name has matched equal values.
    pub fn require_same(&mut self, first: &Found, again: &Found) {
        let span = at(again.name.span());
        let rt = self.emitter.rt_at(span);
        let bindings = relocate(&self.bindings, span);
        // The second side may be a vector for a slice, but not the other way round.
        let (left, right) = if again.is_rest { (again, first) } else { (first, again) };
        let left = relocate(&left.part, span);
        let right = relocate(&right.part, span);
        self.statements.extend(
            quote_spanned!(span=> if !#rt::Operand(#left).same(#right, #bindings) { return #rt::None; }),
        );
    }

    fn temporary(&mut self, pattern: &Pat) -> Ident {
        self.temporaries += 1;
        format_ident!("part{}", self.temporaries, span = at(pattern.span()))
    }

    fn watching(&self, span: Span, requires_value: bool) -> TokenStream {
        let rt = &self.emitter.rt;
        let watching = match &self.argument {
            Some(_) if requires_value => quote!(#rt::VALUED),
            Some((_, watching)) => watching.clone(),
            None => quote!(#rt::Watched),
        };
        relocate(&watching, span)
    }

    fn pattern(&mut self, pattern: &Pat, subject: &Ident, spelling: Spelling) {
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => {}
            Pat::Ident(binding) if own_name(pattern).is_some() => {
                self.bind(Found {
                    name: binding.ident.clone(),
                    part: subject.clone(),
                    is_rest: is_named_rest(pattern),
                });
                if let Some((_, inner)) = &binding.subpat {
                    self.pattern(inner, subject, spelling);
                }
            }
            Pat::Reference(reference) => {
                let inner = self.temporary(pattern);
                self.statements.extend(quote_spanned!(at(pattern.span())=> let #inner = &**#subject;));
                self.pattern(&reference.pat, &inner, Spelling::Other);
            }
            Pat::Or(alternatives) => self.alternatives(alternatives, subject, spelling),
            _ => self.layer(pattern, subject, spelling),
        }
    }

    fn known(&self, name: &Ident) -> Option<Found> {
        self.found.iter().find(|found| found.name.unraw() == name.unraw()).cloned()
    }

    fn is_inspected(&self, name: &Ident) -> bool {
        self.inspected.iter().any(|other| other.unraw() == name.unraw())
    }

    fn warn_if_hidden(&mut self, whole: &Ident, field: &Pat, part: &Ident) {
        let is_looked_into =
            patterns::layers(field) > 0 || own_name(field).is_some_and(|name| self.is_inspected(name));
        if self.warns && self.argument.is_some() && is_looked_into {
            let rt = &self.emitter.rt;
            let [whole, part] = [whole, part].map(|value| quote!(#rt::Type::of(#value)));
            self.statements.extend(self.emitter.hidden_variable_warning(&whole, &part, field.span()));
        }
    }

    fn bind(&mut self, found: Found) {
        if self.is_inspected(&found.name) && self.argument.is_some() {
            let span = at(found.name.span());
            let rt = self.emitter.rt_at(span);
            let part = relocate(&found.part, span);
            let watching = self.watching(span, self.compares_values);
            self.statements.extend(quote_spanned!(span=> #rt::Operand(#part).require_watching(#watching);));
        }
        match self.known(&found.name) {
            Some(first) => self.require_same(&first, &found),
            None => self.found.push(found),
        }
    }

    /// Each alternative is a closure that gives the new names. It compares those that come twice
    /// itself, so that the next one is tried if they differ.
    fn alternatives(&mut self, alternatives: &syn::PatOr, subject: &Ident, spelling: Spelling) {
        let rt = &self.emitter.rt;
        let whole = Pat::Or(alternatives.clone());
        let mut new_names = patterns::names(&whole);
        new_names.retain(|name| self.known(name).is_none());
        new_names.sort();
        new_names.dedup();

        let before = std::mem::take(&mut self.statements);
        let known_before = self.found.len();
        let mut attempts = Vec::new();
        let mut new = Vec::new();
        for case in &alternatives.cases {
            self.pattern(case, subject, spelling);
            new = new_names.iter().filter_map(|name| self.known(name)).collect();
            let statements = std::mem::take(&mut self.statements);
            let parts = new.iter().map(|found: &Found| &found.part);
            attempts.push(quote!(|| { #statements #rt::Some((#(#parts,)*)) }));
            self.found.truncate(known_before);
        }
        for found in &mut new {
            found.part = self.temporary(&whole);
        }
        let parts = new.iter().map(|found| &found.part);
        self.statements = quote!(#before let (#(#parts,)*) = #rt::None #(.or_else(#attempts))*?;);
        self.found.extend(new);
    }

    /// An expression for what is behind the subject's variables and pointers. It returns `None`
    /// at an unbound variable.
    pub fn look_through(&self, subject: &Ident, spelling: Spelling, span: Span) -> TokenStream {
        let wrappers = match spelling {
            Spelling::Primitive => return quote!(#subject),
            Spelling::VarOfPrimitive => 1,
            Spelling::Var | Spelling::Other => MOST_WRAPPERS,
        };
        let rt = self.emitter.rt_at(span);
        let bindings = &self.bindings;
        let watching = self.watching(span, self.matches_values);
        let steps = std::iter::repeat_n(quote_spanned!(span=> .enter()), wrappers);
        quote_spanned!(span=> #rt::Subject::new(#subject, #bindings, #watching) #(#steps)*.value?)
    }

    fn layer(&mut self, pattern: &Pat, subject: &Ident, spelling: Spelling) {
        let span = at(pattern.span());
        let rt = self.emitter.rt_at(span);
        let value = self.temporary(pattern);
        let seen = self.look_through(subject, spelling, span);
        let place = match pattern {
            _ if spelling == Spelling::Primitive => quote_spanned!(span=> *#value),
            Pat::Slice(_) => quote_spanned!(span=> #value[..]),
            Pat::Lit(literal) if matches!(literal.lit, Lit::Str(_) | Lit::ByteStr(_)) => {
                quote_spanned!(span=> &#value[..])
            }
            _ => quote_spanned!(span=> *#value),
        };
        let (shell, fields) = self.hollow_out(pattern);
        self.statements.extend(quote_spanned! {span=>
            let #value = #seen;
            let #shell = #place else { return #rt::None };
        });
        for (field, part) in &fields {
            self.warn_if_hidden(&value, field, part);
            self.pattern(field, part, Spelling::Other);
        }
    }

    /// The outermost layer of a pattern with a new name for each field, and those fields.
    fn hollow_out(&mut self, pattern: &Pat) -> (Pat, Vec<(Pat, Ident)>) {
        let mut shell = pattern.clone();
        let fields: Vec<&mut Pat> = match &mut shell {
            Pat::Tuple(tuple) => tuple.elems.iter_mut().collect(),
            Pat::TupleStruct(tuple) => tuple.elems.iter_mut().collect(),
            Pat::Slice(slice) => slice.elems.iter_mut().collect(),
            Pat::Struct(record) => {
                for field in &mut record.fields {
                    field.colon_token.get_or_insert(Token![:](at(pattern.span())));
                }
                record.fields.iter_mut().map(|field| &mut *field.pat).collect()
            }
            _ => Vec::new(),
        };
        let mut taken = Vec::new();
        for field in fields.into_iter().filter(|field| !matches!(field, Pat::Wild(_) | Pat::Rest(_))) {
            let name = self.temporary(field);
            let rest = is_named_rest(field).then(|| quote!(@ ..));
            let binding = Pat::Verbatim(quote_spanned!(name.span()=> ref #name #rest));
            taken.push((std::mem::replace(field, binding), name));
        }
        (shell, taken)
    }
}
