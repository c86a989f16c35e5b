//! Parsers and rustc recurse on nested code, so nesting has a limit.

use proc_macro2::{Span, TokenStream, TokenTree};

/// A bracket counts 4, and an operator or a keyword that can chain counts 1.
const LIMIT: usize = 256;
const BRACKET: usize = 4;

pub const TOO_DEEP: &str = "this is nested too deeply: the limit is 64 brackets, or 256 operators in a chain; \
                            move part of it into a Rust function";

/// The first token that is past the limit.
pub fn too_deep(tokens: TokenStream) -> Option<Span> {
    let mut open = vec![(tokens, 0)];
    while let Some((tokens, base)) = open.pop() {
        let (mut chain, mut angles, mut bars, mut conjuncts) = (0, 0_usize, 0, 0);
        let mut previous = ' ';
        for token in tokens {
            let mut mark = ' ';
            match &token {
                TokenTree::Punct(punct) => mark = punct.as_char(),
                TokenTree::Ident(word) => {
                    let chains =
                        ["as", "else", "if", "match", "return", "break", "while", "for", "yield", "become"];
                    chain += usize::from(chains.iter().any(|keyword| word == keyword));
                }
                TokenTree::Group(group) => {
                    open.push((group.stream(), base + chain + BRACKET));
                    chain += usize::from(previous == ')');
                    mark = ')';
                }
                TokenTree::Literal(_) => {}
            }
            match (previous, mark) {
                (_, ';' | '#') => (chain, angles, bars, conjuncts) = (0, 0, 0, 0),
                // Commas end a chain, except between the arguments of a type or a closure.
                (_, ',') => (chain, conjuncts) = (chain.min(angles + bars), 0),
                // A conjunction is flat to us, but is a chain where it is part of a Rust expression.
                (' ' | ')', '&') => {
                    conjuncts += 1;
                    chain = chain.min(conjuncts / 4 + bars);
                }
                (_, ' ' | ')') => {}
                _ => chain += 1,
            }
            angles = (angles + usize::from(mark == '<')).saturating_sub(usize::from(mark == '>'));
            bars += usize::from(mark == '|' && previous != ' ' && previous != ')');
            if base + chain > LIMIT || conjuncts > 4 * LIMIT {
                return Some(token.span());
            }
            previous = mark;
        }
    }
    None
}
