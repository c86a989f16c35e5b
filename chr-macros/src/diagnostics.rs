//! Errors and warnings, gathered so that one build reports them all.

use std::fmt::Display;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

#[derive(Clone, Copy, PartialEq)]
pub enum Lint {
    SingletonVariable,
    UnusedVariable,
    UnusedConstraint,
    NeverFires,
    NeverEnds,
    AmbiguousName,
    StaleLookup,
    HiddenConstructor,
    HiddenVariable,
    ContextEquation,
}

impl Lint {
    const ALL: [Self; 10] = [
        Self::SingletonVariable,
        Self::UnusedVariable,
        Self::UnusedConstraint,
        Self::NeverFires,
        Self::NeverEnds,
        Self::AmbiguousName,
        Self::StaleLookup,
        Self::HiddenConstructor,
        Self::HiddenVariable,
        Self::ContextEquation,
    ];

    pub fn named(name: &Ident) -> Option<Self> {
        Self::ALL.into_iter().find(|lint| name == lint.name())
    }

    fn name(self) -> &'static str {
        match self {
            Self::SingletonVariable => "singleton_variable",
            Self::UnusedVariable => "unused_variable",
            Self::UnusedConstraint => "unused_constraint",
            Self::NeverFires => "never_fires",
            Self::NeverEnds => "never_ends",
            Self::AmbiguousName => "ambiguous_name",
            Self::StaleLookup => "stale_lookup",
            Self::HiddenConstructor => "hidden_constructor",
            Self::HiddenVariable => "hidden_variable",
            Self::ContextEquation => "context_equation",
        }
    }
}

#[derive(Default)]
pub struct Diagnostics {
    pub errors: Vec<syn::Error>,
    pub warnings: Vec<(Lint, Span, String)>,
}

impl Diagnostics {
    pub fn error(&mut self, at: impl ToTokens, message: impl Display) {
        self.errors.push(syn::Error::new_spanned(at, message));
    }

    pub fn error_at(&mut self, span: Span, message: impl Display) {
        self.errors.push(syn::Error::new(span, message));
    }

    /// Keeps the error, if there is one.
    pub fn take<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    pub fn warn(&mut self, lint: Lint, allowed: &[Lint], span: Span, message: impl Display) {
        if !allowed.contains(&lint) {
            self.warnings.push((lint, span, message.to_string()));
        }
    }

    /// Warnings wait until there are no errors, since a rule with an error is left out of the
    /// analyses that they come from.
    pub fn into_tokens(self) -> TokenStream {
        if self.errors.is_empty() {
            self.warnings.iter().map(|(lint, span, message)| warning(*lint, *span, message)).collect()
        } else {
            self.errors.iter().map(syn::Error::to_compile_error).collect()
        }
    }
}

/// Stable Rust lets a macro warn in one way only: by using something deprecated.
fn warning(lint: Lint, span: Span, message: &str) -> TokenStream {
    let note = format!("{message}\nto keep it as it is, write `#[allow({})]`", lint.name());
    let declared = Ident::new(lint.name(), Span::call_site());
    let used = Ident::new(lint.name(), span);
    quote! {
        const _: () = {
            #[deprecated(note = #note)]
            #[allow(non_upper_case_globals)]
            const #declared: () = ();
            #used
        };
    }
}

/// The candidate that a mistyped name most likely means.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let distance = |candidate: &str| strsim::osa_distance(&name.to_lowercase(), &candidate.to_lowercase());
    let best = candidates.into_iter().min_by_key(|candidate| distance(candidate))?;
    (distance(best) <= name.len().div_ceil(3) && distance(best) < name.len()).then_some(best)
}

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Rust as a person would write it, near enough for a message or a doc comment.
pub fn text(tokens: impl ToTokens) -> String {
    let mut text = tokens.to_token_stream().to_string();
    for (loose, tight) in
        [(" < ", "<"), (" <", "<"), ("< ", "<"), (" >", ">"), (" ,", ","), (" :: ", "::"), ("& ", "&")]
    {
        text = text.replace(loose, tight);
    }
    text
}
