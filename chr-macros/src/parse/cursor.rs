//! Reads a run of tokens. Unlike `syn`'s parser it can skip ahead, and so go on after an error.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub rest: &'a [TokenTree],
    /// Where to report that something is missing: the last token read.
    pub previous: Span,
}

pub fn trees(tokens: TokenStream) -> Vec<TokenTree> {
    tokens.into_iter().collect()
}

impl<'a> Cursor<'a> {
    pub fn new(rest: &'a [TokenTree], previous: Span) -> Self {
        Self { rest, previous }
    }

    pub fn is_empty(self) -> bool {
        self.rest.is_empty()
    }

    /// The next token, or the last if there is none.
    pub fn span(self) -> Span {
        self.rest.first().map_or(self.previous, TokenTree::span)
    }

    pub fn error<T>(self, message: impl std::fmt::Display) -> syn::Result<T> {
        Err(syn::Error::new(self.span(), message))
    }

    pub fn tokens(self) -> TokenStream {
        self.rest.iter().cloned().collect()
    }

    /// Splits off the next `count` tokens, or as many as there are.
    pub fn take(&mut self, count: usize) -> Self {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        let taken = Self { rest: taken, previous: self.previous };
        self.rest = rest;
        self.previous = match taken.rest.last() {
            Some(TokenTree::Group(group)) => group.span_close(),
            Some(token) => token.span(),
            None => self.previous,
        };
        taken
    }

    pub fn after(mut self, count: usize) -> Self {
        self.take(count);
        self
    }

    /// How far it is to the first place where a test holds.
    pub fn find(self, test: impl Fn(Self) -> bool) -> Option<usize> {
        (0..self.rest.len()).find(|&count| test(self.after(count)))
    }

    pub fn take_until(&mut self, test: impl Fn(Self) -> bool) -> Self {
        self.take(self.find(test).unwrap_or(usize::MAX))
    }

    /// Whether these punctuation marks come next, with no space between them.
    pub fn at(self, marks: &str) -> bool {
        marks.chars().enumerate().all(|(position, mark)| {
            matches!(self.rest.get(position), Some(TokenTree::Punct(punct)) if punct.as_char() == mark
                && (position + 1 == marks.len() || punct.spacing() == Spacing::Joint))
        })
    }

    pub fn eat(&mut self, marks: &str) -> bool {
        self.at(marks) && !self.take(marks.len()).is_empty()
    }

    pub fn ident(self) -> Option<Ident> {
        match self.rest.first()? {
            TokenTree::Ident(ident) => Some(ident.clone()),
            _ => None,
        }
    }

    pub fn at_word(self, word: &str) -> bool {
        matches!(self.rest.first(), Some(TokenTree::Ident(ident)) if ident == word)
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && !self.take(1).is_empty()
    }

    /// A name that is no Rust keyword.
    pub fn name(&mut self, of: &str) -> syn::Result<Ident> {
        match self.ident() {
            Some(ident) if ident == "_" => self.error(format!("expected the name of {of}")),
            Some(ident) => syn::parse2(self.take(1).tokens()).map_err(|_| {
                syn::Error::new(ident.span(), format!("`{ident}` is a Rust keyword, so it cannot name {of}"))
            }),
            None => self.error(format!("expected the name of {of}")),
        }
    }

    pub fn group(self, delimiter: Delimiter) -> Option<&'a Group> {
        match self.rest.first()? {
            TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
            _ => None,
        }
    }

    pub fn at_braces(self) -> bool {
        self.group(Delimiter::Brace).is_some()
    }

    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<&'a Group> {
        self.group(delimiter).inspect(|_| _ = self.take(1))
    }

    /// Reads all that is left with one of `syn`'s parsers.
    pub fn parse<T>(
        self,
        what: &str,
        parser: impl FnOnce(ParseStream<'_>) -> syn::Result<T>,
    ) -> syn::Result<T> {
        if self.is_empty() {
            return self.error(format!("expected {what} after this"));
        }
        // Within a group, `syn` reports an early end at the group and not at the whole macro.
        let mut group = Group::new(Delimiter::Parenthesis, self.tokens());
        group.set_span(self.after(usize::MAX).previous);
        let whole = |input: ParseStream<'_>| {
            let inner;
            syn::parenthesized!(inner in input);
            let value = parser(&inner)?;
            if inner.is_empty() {
                Ok(value)
            } else {
                Err(inner.error(format!("unexpected token after {what}")))
            }
        };
        whole.parse2(TokenTree::Group(group).into())
    }
}

/// Reads the inside of a group.
pub fn inside<T>(group: &Group, read: impl FnOnce(Cursor<'_>) -> T) -> T {
    read(Cursor::new(&trees(group.stream()), group.span_open()))
}
