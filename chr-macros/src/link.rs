//! How an extension learns the rules of its bases.
//!
//! Beside its struct, each handler exports a macro of the same name. That macro calls the compiler
//! again, with the handler's source added to the input. The extension analyses that source but
//! never emits it: the base's guards and bodies stay where they were written, with their scope.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::{LitInt, LitStr, PathArguments, Visibility, bracketed, parenthesized};

use crate::ast;

/// One handler among those that make up a program.
#[derive(Clone)]
pub struct Source {
    pub id: u64,
    /// All the handlers that it extends, directly or not.
    pub ancestors: Vec<u64>,
    pub text: String,
    /// The direct base through which the program has it. The handler itself has none.
    pub via: Option<usize>,
}

pub struct Invocation {
    pub runtime: TokenStream,
    /// For each direct base so far, its sources.
    bases: Vec<Vec<Source>>,
    pub tokens: TokenStream,
}

impl Parse for Invocation {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let (runtime, known);
        bracketed!(runtime in input);
        bracketed!(known in input);
        let bases = repeated(&known, |known| {
            let base;
            parenthesized!(base in known);
            repeated(&base, Source::parse)
        })?;
        Ok(Self { runtime: runtime.parse()?, bases, tokens: input.parse()? })
    }
}

fn repeated<T>(input: ParseStream<'_>, item: fn(ParseStream<'_>) -> syn::Result<T>) -> syn::Result<Vec<T>> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| item(input))).collect()
}

impl Parse for Source {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let number = |input: ParseStream<'_>| input.parse::<LitInt>()?.base10_parse();
        let (id, ancestors);
        id = number(input)?;
        bracketed!(ancestors in input);
        Ok(Self {
            id,
            ancestors: repeated(&ancestors, number)?,
            text: input.parse::<LitStr>()?.value(),
            via: None,
        })
    }
}

impl ToTokens for Source {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { id, ancestors, text, .. } = self;
        tokens.extend(quote!(#id [#(#ancestors)*] #text));
    }
}

impl Invocation {
    pub fn ask_for_next_base(&self, handler: &ast::Handler) -> Option<TokenStream> {
        let mut path = handler.header.bases.get(self.bases.len())?.clone();
        let last = path.segments.last_mut()?;
        last.arguments = PathArguments::None;
        let span = last.ident.span();
        let Self { runtime, bases, tokens } = self;
        Some(quote_spanned!(span=> #path! { [#runtime] [#((#(#bases)*))*] #tokens }))
    }

    /// The bases in order, each once however often it is inherited, and then the handler itself.
    pub fn sources(&self, handler: &ast::Handler) -> Vec<Source> {
        let mut sources: Vec<Source> = Vec::new();
        for (via, base) in self.bases.iter().enumerate() {
            for source in base {
                if sources.iter().all(|known| known.id != source.id) {
                    sources.push(Source { via: Some(via), ..source.clone() });
                }
            }
        }
        let text = self.tokens.to_string();
        let ancestors = sources.iter().map(|source| source.id).collect();
        sources.push(Source { id: identity(&handler.header.name, &text), ancestors, text, via: None });
        sources
    }
}

pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn identity(name: &Ident, text: &str) -> u64 {
    // A user's macro can write the same handler, from the same place, more than once.
    static COPIES: LazyLock<Mutex<HashMap<u64, u32>>> = LazyLock::new(Mutex::default);
    let krate = ["CARGO_CRATE_NAME", "CARGO_PKG_VERSION"].map(|variable| std::env::var(variable).ok());
    let id = hash((krate, text, name.span().start().line));
    let mut copies = COPIES.lock().unwrap_or_else(PoisonError::into_inner);
    hash((id, *copies.entry(id).and_modify(|copy| *copy += 1).or_default()))
}

/// The macro that hands a handler's sources to an extension.
pub fn export<'a>(header: &ast::Header, id: u64, sources: impl Iterator<Item = &'a Source>) -> TokenStream {
    let (name, hidden) = (ast::struct_name(&header.name), format_ident!("__chr_{id:016x}"));
    let visibility = &header.visibility;
    let exported = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    quote! {
        #[doc(hidden)]
        #[allow(non_local_definitions, unused_macros)]
        #exported
        macro_rules! #hidden {
            ([$($runtime:tt)*] [$($known:tt)*] $($handler:tt)*) => {
                $($runtime)*::__private::compile! { [$($runtime)*] [$($known)* (#(#sources)*)] $($handler)* }
            };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #hidden as #name;
    }
}
