//! How the compiler learns what a macro cannot see: the truth of a `cfg`, and the bases.
//!
//! It expands to a call of itself, which rustc makes with one more answer in its input. For a base,
//! that call goes through a macro which each handler exports under the name of its struct, and
//! which adds the handler's [outline](crate::outline). The base's guards and bodies stay where
//! they were written, with their scope.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use nanoserde::{DeBin, SerBin};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::{LitBool, LitByteStr, PathArguments, Visibility, bracketed};

use crate::ast;
use crate::diagnostics::text;
use crate::outline::{Constraint, Context, Goal, Part, Program};

/// `[runtime] [truths] [outlines] handler`
pub struct Invocation {
    pub runtime: TokenStream,
    /// The truth of each different `cfg` so far, in the order in which they come.
    truths: Vec<bool>,
    /// The direct bases so far.
    bases: Vec<Program>,
    pub tokens: TokenStream,
}

impl Parse for Invocation {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let (runtime, written_truths, outlines);
        bracketed!(runtime in input);
        bracketed!(written_truths in input);
        bracketed!(outlines in input);
        let mut truths = Vec::new();
        while !written_truths.is_empty() {
            truths.push(written_truths.parse::<LitBool>()?.value);
        }
        let mut bases = Vec::new();
        while !outlines.is_empty() {
            let bytes = outlines.parse::<LitByteStr>()?.value();
            let base = Program::deserialize_bin(&bytes);
            bases
                .push(base.map_err(|_| outlines.error("a base was compiled by another version of chr-kit"))?);
        }
        Ok(Self { runtime: runtime.parse()?, truths, bases, tokens: input.parse()? })
    }
}

impl Invocation {
    /// The handler without the items whose `cfg` is false. If something is not known yet, the
    /// error is the code that asks for it.
    pub fn complete(&self, mut handler: ast::Handler) -> Result<ast::Handler, TokenStream> {
        let mut conditions: Vec<TokenStream> = Vec::new();
        let mut holds = |wanted: &[TokenStream]| {
            wanted.iter().all(|condition| {
                let known = conditions.iter().position(|other| text(other) == text(condition));
                let position = known.unwrap_or(conditions.len());
                if known.is_none() {
                    conditions.push(condition.clone());
                }
                self.truths.get(position) != Some(&false)
            })
        };
        if !holds(&handler.header.attributes.conditions) {
            return Err(TokenStream::new());
        }
        handler.constraints.retain(|constraint| holds(&constraint.attributes.conditions));
        handler.functions.retain(|function| holds(&function.attributes.conditions));
        handler.blocks.retain(|block| holds(&block.conditions));
        for block in &mut handler.blocks {
            block.rules.retain(|rule| holds(&rule.attributes.conditions));
        }

        if let Some(condition) = conditions.get(self.truths.len()) {
            return Err(self.ask_whether(condition));
        }
        match handler.header.bases.get(self.bases.len()) {
            Some(base) => Err(self.ask_for(base)),
            None => Ok(handler),
        }
    }

    fn ask_whether(&self, condition: &TokenStream) -> TokenStream {
        let Self { runtime, truths, tokens, .. } = self;
        quote! {
            #[cfg(#condition)]
            #runtime::__private::compile! { [#runtime] [#(#truths)* true] [] #tokens }
            #[cfg(not(#condition))]
            #runtime::__private::compile! { [#runtime] [#(#truths)* false] [] #tokens }
        }
    }

    fn ask_for(&self, base: &syn::Path) -> TokenStream {
        let Self { runtime, truths, tokens, .. } = self;
        let mut path = base.clone();
        let mut span = proc_macro2::Span::call_site();
        if let Some(last) = path.segments.last_mut() {
            last.arguments = PathArguments::None;
            span = last.ident.span();
        }
        let outlines = self.bases.iter().map(serialize);
        quote_spanned!(span=> #path! { [#runtime] [#(#truths)*] [#(#outlines)*] #tokens })
    }

    /// The bases in order, each once however often it is inherited, and then an empty part for the
    /// handler itself.
    pub fn program(&self, header: &ast::Header) -> Program {
        let mut program = Program::default();
        for (via, base) in self.bases.iter().enumerate() {
            inherit(&mut program, base, via);
        }
        let context = header.context.as_ref().map(|context| {
            let is_restricted = context.restriction.is_some();
            Context {
                name: context.name.to_string(),
                is_restricted,
                depth: program.context_chain(is_restricted).len(),
            }
        });
        program.parts.push(Part {
            number: identity(&header.name, &self.tokens.to_string()),
            name: header.name.to_string(),
            krate: this_crate(),
            context,
            has_plain_plan: header.attributes.plain_plan,
            is_saved: header.attributes.saving.is_some(),
            via: Vec::new(),
        });
        program
    }
}

/// Adds those parts of a direct base that the program does not have yet.
fn inherit(program: &mut Program, base: &Program, via: usize) {
    let first_new = program.parts.len();
    let mut part_ids = Vec::new();
    for part in &base.parts {
        let known = program.parts.iter().position(|other| other.number == part.number);
        let id = known.unwrap_or(program.parts.len());
        if known.is_none() {
            program.parts.push(Part { via: Vec::new(), ..part.clone() });
        }
        program.parts[id].via.push(via);
        part_ids.push(id);
    }
    let is_new = |part: usize| part_ids[part] >= first_new;

    let mut constraint_ids = Vec::new();
    for constraint in &base.constraints {
        let known = program.constraints.iter().position(|other| other.number == constraint.number);
        constraint_ids.push(known.unwrap_or(program.constraints.len()));
        if known.is_none() {
            let mut constraint = Constraint { part: part_ids[constraint.part], ..constraint.clone() };
            constraint.distinct.iter_mut().for_each(|distinct| distinct.of = constraint_ids[distinct.of]);
            program.constraints.push(constraint);
        }
    }
    for rule in base.rules.iter().filter(|rule| is_new(rule.part)) {
        let mut rule = rule.clone();
        rule.renumber(&part_ids, &constraint_ids);
        program.rules.push(rule);
    }
    for function in base.functions.iter().filter(|function| is_new(function.part)) {
        let mut function = function.clone();
        function.renumber(&part_ids, &constraint_ids);
        program.functions.push(function);
    }
    for goal in base.goals.iter().filter(|goal| is_new(goal.part)) {
        program.goals.push(Goal { part: part_ids[goal.part], ..goal.clone() });
    }
}

pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Stands for the crate that is being compiled. A package's program may have the name of its library.
fn this_crate() -> u64 {
    hash(
        ["CARGO_CRATE_NAME", "CARGO_BIN_NAME", "CARGO_PKG_VERSION"]
            .map(|variable| std::env::var(variable).ok()),
    )
}

fn identity(name: &Ident, text: &str) -> u64 {
    // A user's macro can write the same handler, from the same place, more than once.
    static COPIES: LazyLock<Mutex<HashMap<u64, u32>>> = LazyLock::new(Mutex::default);
    let place = hash((this_crate(), text, name.span().start().line));
    let mut copies = COPIES.lock().unwrap_or_else(PoisonError::into_inner);
    let copy = copies.entry(place).and_modify(|copy| *copy += 1).or_default();
    hash((place, *copy))
}

fn serialize(program: &Program) -> Literal {
    Literal::byte_string(&program.serialize_bin())
}

/// The macro that hands a handler's outline to an extension.
pub fn export(header: &ast::Header, program: &Program) -> TokenStream {
    let name = ast::struct_name(&header.name);
    let hidden = format_ident!("__chr_{:016x}", program.parts[program.own_part()].number);
    let visibility = &header.visibility;
    let exported = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let outline = serialize(program);
    quote! {
        #[doc(hidden)]
        #[allow(non_local_definitions, unused_macros)]
        #exported
        macro_rules! #hidden {
            ([$($runtime:tt)*] $truths:tt [$($outlines:tt)*] $($handler:tt)*) => {
                $($runtime)*::__private::compile! { [$($runtime)*] $truths [$($outlines)* #outline] $($handler)* }
            };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #hidden as #name;
    }
}
