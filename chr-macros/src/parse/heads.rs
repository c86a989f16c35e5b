//! The heads of a rule.

use proc_macro2::{Delimiter, Span};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Pat, Token};

use super::attributes::{self, Place};
use super::cursor::{Cursor, inside};
use super::{Parser, aggregates, body};
use crate::ast::{Aggregate, ConditionalHead, Head};

/// Sets of heads are bit masks.
const MAX_HEADS: usize = 32;

const NEEDS_ORDINARY_HEAD: &str =
    "an absent head needs an ordinary one beside it, on the same side of any `&/&`: `{ a(X) && !b(X) }`";

const AGGREGATE_NEEDS_ORDINARY_HEAD: &str = "an aggregate needs an ordinary head beside it, on the same side of any \
                                             `&/&`: `{ a(X) && let N = count(b(X, _)) }`";

#[derive(Default)]
pub struct Heads {
    pub ordinary: Vec<Head>,
    pub absent: Vec<ConditionalHead>,
    pub aggregates: Vec<Aggregate>,
}

fn at_divider(cursor: Cursor<'_>) -> bool {
    cursor.at("&") && cursor.after(1).at("/") && cursor.after(2).at("&")
}

impl Parser<'_> {
    pub(super) fn heads(
        &mut self,
        mut cursor: Cursor<'_>,
        arrow: Cursor<'_>,
        span: Span,
    ) -> syn::Result<Heads> {
        if cursor.is_empty() {
            let message = "a rule needs a head; for a body that you run yourself, write a `goal`";
            return Err(syn::Error::new(span, message));
        }
        let mut heads = Heads::default();
        self.side(&mut cursor, &mut heads)?;
        let mut first_removed = if arrow.at("<=") { 0 } else { heads.ordinary.len() };
        if !cursor.is_empty() {
            let divider = cursor.take(3).tokens();
            if arrow.at("==") {
                let message =
                    "`==>` keeps every head; write `<=>` to remove those after `&/&`, or `&&` to keep them";
                return Err(syn::Error::new_spanned(divider, message));
            }
            first_removed = heads.ordinary.len();
            self.side(&mut cursor, &mut heads)?;
        }
        if !cursor.is_empty() {
            let message = "a rule has one `&/&`: kept heads before it, removed heads after it";
            return Err(syn::Error::new_spanned(cursor.take(3).tokens(), message));
        }
        heads.ordinary[first_removed..].iter_mut().for_each(|head| head.removed = true);
        Ok(heads)
    }

    /// Reads heads up to the end, or up to a `&/&`.
    fn side(&mut self, cursor: &mut Cursor<'_>, heads: &mut Heads) -> syn::Result<()> {
        let start = *cursor;
        let ordinary_before = heads.ordinary.len();
        loop {
            if heads.ordinary.len() + heads.absent.len() + heads.aggregates.len() == MAX_HEADS {
                return cursor.error(format!("a rule has at most {MAX_HEADS} heads"));
            }
            let passive = self.attributes(attributes::skip(cursor), Place::Head).passive;
            if cursor.eat("!") {
                heads.absent.push(absent_head(cursor, passive)?);
            } else if cursor.eat_word("let") {
                let written = cursor.take_until(|at| at.at("&&") || at_divider(at));
                heads.aggregates.push(aggregates::aggregate(written, passive)?);
            } else {
                heads.ordinary.push(head(cursor, passive)?);
            }
            if cursor.is_empty() || at_divider(*cursor) {
                return match heads.ordinary.len() > ordinary_before {
                    true => Ok(()),
                    false if start.at_word("let") => start.error(AGGREGATE_NEEDS_ORDINARY_HEAD),
                    false => start.error(NEEDS_ORDINARY_HEAD),
                };
            }
            if !cursor.eat("&&") {
                return cursor.error(missing_conjunction(*cursor));
            }
        }
    }
}

fn missing_conjunction(cursor: Cursor<'_>) -> &'static str {
    if cursor.at(",") {
        "join heads with `&&`, not with `,`"
    } else if cursor.at_word("if") {
        "a condition goes inside its absent head, as `!(b(Y) if Y > X)`, or in the guard"
    } else if cursor.at("/") || cursor.at("&") || cursor.ident().is_some() {
        "write `&/&` between kept and removed heads (Rust cannot read `\\`), or `&&` to join heads"
    } else if cursor.at("#") {
        "write `#[passive]` before the head"
    } else {
        "expected `&&` or `&/&` between heads"
    }
}

/// What follows the `!`.
fn absent_head(cursor: &mut Cursor<'_>, passive: bool) -> syn::Result<ConditionalHead> {
    if cursor.at("#") {
        return cursor.error("write `#[passive]` before the `!`");
    }
    let Some(group) = cursor.eat_group(Delimiter::Parenthesis) else {
        return Ok(ConditionalHead { head: head(cursor, passive)?, condition: Vec::new() });
    };
    let if_several = "an absent head is one constraint, as `!b(X)` or `!(b(Y) if Y > X)`; \
                      to deny several together, let another rule post one constraint for them";
    inside(group, |cursor| conditional_head(cursor, passive, if_several))
}

/// Reads all that is left. `if_several` is the message for more than a head and its condition.
pub(super) fn conditional_head(
    mut cursor: Cursor<'_>,
    passive: bool,
    if_several: &str,
) -> syn::Result<ConditionalHead> {
    let head = head(&mut cursor, passive)?;
    let condition = if cursor.is_empty() {
        Vec::new()
    } else if cursor.eat_word("if") {
        body::guard(cursor)?
    } else {
        return cursor.error(if_several);
    };
    Ok(ConditionalHead { head, condition })
}

fn head(cursor: &mut Cursor<'_>, passive: bool) -> syn::Result<Head> {
    let name = cursor.name("a constraint")?;
    if ["<", ">", "=", "!", "%", "+", "-", "*", "."].iter().any(|operator| cursor.at(operator)) {
        return Err(syn::Error::new(name.span(), "a test goes in the guard: `if TEST { HEADS }`"));
    }
    let Some(arguments) = cursor.eat_group(Delimiter::Parenthesis) else {
        let message = match cursor.ident() {
            Some(absent) if name == "not" => format!("an absent head is written `!{absent}(…)`"),
            _ => format!("a head is a constraint with its arguments: `{name}(X)`, or `{name}()` for none"),
        };
        return Err(syn::Error::new(name.span(), message));
    };
    let patterns = inside(arguments, |cursor| {
        let list = |input: ParseStream<'_>| input.parse_terminated(pattern, Token![,]);
        if cursor.is_empty() { Ok(Punctuated::new()) } else { cursor.parse("the patterns", list) }
    })?;
    Ok(Head { name, patterns: patterns.into_iter().collect(), removed: false, passive })
}

fn pattern(input: ParseStream<'_>) -> syn::Result<Pat> {
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    if input.is_empty() || input.peek(Token![,]) {
        return Ok(pattern);
    }
    Err(input.error("the arguments of a head are patterns; compute in the guard: `if N == M + 1 { … }`"))
}
