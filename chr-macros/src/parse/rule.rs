//! Rules, goals, and declarations of variables.

use proc_macro2::{Delimiter, Group, Ident, TokenTree};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Token, Type};

use super::attributes::{self, Place};
use super::cursor::{Cursor, inside};
use super::{Parser, body, shallow};
use crate::ast::{Attributes, Block, Declaration, Rule};
use crate::diagnostics::text;

/// Rust reads an arrow as two tokens, which a macro on the way may have set apart.
fn at_arrow(cursor: Cursor<'_>) -> bool {
    (cursor.at("<=") || cursor.at("==")) && cursor.after(2).at(">")
}

impl Parser<'_> {
    pub(super) fn rules(&mut self, mut cursor: Cursor<'_>, shared: &Attributes) -> Block {
        let mut block =
            Block { conditions: shared.conditions.clone(), variables: Vec::new(), rules: Vec::new() };
        while !cursor.is_empty() {
            if self.declaration(&mut cursor, shared, &mut block.variables) {
                continue;
            }
            let mut attributes = self.attributes(attributes::skip(&mut cursor), Place::Code("a rule"));
            attributes.allowed.extend(&shared.allowed);
            attributes.forwarded.extend(shared.forwarded.iter().cloned());
            self.rules += 1;
            match self.rule(&mut cursor, attributes) {
                Ok(rule) => block.rules.extend(rule),
                Err(error) => {
                    self.diagnostics.errors.push(error);
                    cursor.take_until(|at| at.at(";"));
                    cursor.take(1);
                }
            }
        }
        block
    }

    pub(super) fn goal(&mut self, attributes: Attributes, name: Ident, group: &Group) -> Block {
        let mut variables = Vec::new();
        let body = inside(group, |mut cursor| {
            while self.declaration(&mut cursor, &attributes, &mut variables) {}
            shallow(cursor).and_then(body::conjunction)
        });
        let body = self.diagnostics.take(body).unwrap_or_default();
        let conditions = attributes.conditions.clone();
        let goal = Rule {
            attributes,
            position: 0,
            span: name.span(),
            line: name.span().start().line,
            name: Some(name),
            source: source(&[group.clone().into()]),
            guard: Vec::new(),
            heads: Vec::new(),
            absent: Vec::new(),
            aggregates: Vec::new(),
            body,
        };
        Block { conditions, variables, rules: vec![goal] }
    }

    /// Reads `variable Type X, Y;` if that comes next.
    fn declaration(
        &mut self,
        cursor: &mut Cursor<'_>,
        shared: &Attributes,
        all: &mut Vec<Declaration>,
    ) -> bool {
        let mut ahead = *cursor;
        let attributes = attributes::skip(&mut ahead);
        let is_post =
            ahead.after(1).group(Delimiter::Parenthesis).is_some() && ahead.after(2).ident().is_none();
        if is_post || !ahead.eat_word("variable") {
            return false;
        }
        *cursor = ahead;
        let mut allowed = self.attributes(attributes, Place::Other("a variable")).allowed;
        allowed.extend(&shared.allowed);
        let line = cursor
            .take_until(|at| at.at(";") || at.at_braces() || at.at_word("if") || at.at_word("variable"));
        self.semicolon(cursor);
        let names = |input: ParseStream<'_>| Punctuated::<Ident, Token![,]>::parse_separated_nonempty(input);
        let rust_order =
            |input: ParseStream<'_>| Ok((names(input)?, input.parse::<Token![:]>()?, input.parse::<Type>()?));
        let declared = shallow(line).and_then(|line| match line.parse("a type", rust_order) {
            Ok((names, _, ty)) => {
                let message = format!("the type comes first: `variable {} {};`", text(&ty), text(&names));
                self.diagnostics.error(line.tokens(), message);
                Ok((ty, names))
            }
            Err(_) => line.parse("a type and names", |input| {
                let ty = input.parse()?;
                if !input.peek(syn::Ident) {
                    return line.error("write `variable Type X, Y;`");
                }
                Ok((ty, names(input)?))
            }),
        });
        if let Some((ty, names)) = self.diagnostics.take(declared) {
            all.extend(names.into_iter().map(|name| Declaration {
                allowed: allowed.clone(),
                name,
                ty: ty.clone(),
            }));
        }
        true
    }

    /// An `Err` leaves the cursor inside the rule. `None` is a whole rule with errors in it.
    fn rule(&mut self, cursor: &mut Cursor<'_>, attributes: Attributes) -> syn::Result<Option<Rule>> {
        if let Some(name) = cursor.ident().filter(|_| cursor.after(1).at("@")) {
            let message = format!("a rule's name comes last: `{{ … }} <=> {{ … }} {name};`");
            let written = cursor.take(2).tokens();
            if !cursor.at_braces() && !cursor.at_word("if") {
                return Err(syn::Error::new_spanned(written, message));
            }
            self.diagnostics.error(written, message);
        }
        let start = *cursor;
        let (guard, heads) = before_arrow(cursor)?;
        let arrow = cursor.take(3);
        let Some(body) = cursor.eat_group(Delimiter::Brace) else {
            return cursor.error("the body goes in braces: `{ a(X) && b(Y) }`");
        };
        let source = source(&start.rest[..start.rest.len() - cursor.rest.len()]);
        let starts_next = cursor.at_word("if") || cursor.at_word("variable") || cursor.after(1).at("@");
        let name = cursor.ident().filter(|_| !starts_next).inspect(|_| _ = cursor.take(1));
        if cursor.at("|") {
            return cursor.error(body::GUARD_FIRST);
        }
        self.semicolon(cursor);

        let guard = guard.map_or(Ok(Vec::new()), |guard| shallow(guard).and_then(body::guard));
        let guard = self.diagnostics.take(guard);
        let span = heads.span();
        let line = start.span().start().line;
        let heads = inside(heads, |cursor| self.heads(shallow(cursor)?, arrow, span));
        let heads = self.diagnostics.take(heads);
        let body = self.diagnostics.take(inside(body, |body| shallow(body).and_then(body::conjunction)));
        let (Some(guard), Some(heads), Some(body)) = (guard, heads, body) else { return Ok(None) };
        Ok(Some(Rule {
            attributes,
            name,
            position: self.rules,
            span,
            line,
            source,
            guard,
            heads: heads.ordinary,
            absent: heads.absent,
            aggregates: heads.aggregates,
            body,
        }))
    }
}

/// The guard and the heads. The cursor stops at the arrow.
fn before_arrow<'a>(cursor: &mut Cursor<'a>) -> syn::Result<(Option<Cursor<'a>>, &'a Group)> {
    let mut left = cursor.take_until(|at| at_arrow(at) || at.at(";"));
    if !at_arrow(*cursor) {
        return match left.find(Cursor::at_braces) {
            Some(heads) => left.after(heads + 1).error("expected `<=>` or `==>` after the heads"),
            None => left.error("expected a rule: `{ HEADS } <=> { BODY };`"),
        };
    }
    let mut guard = left.take(left.rest.len().saturating_sub(1));
    let Some(heads) = left.group(Delimiter::Brace) else {
        let at = if guard.is_empty() || guard.find(Cursor::at_braces).is_some() { left } else { guard };
        return at.error(if at.at("<") {
            "the arrows are `<=>` and `==>`"
        } else {
            "the heads go in braces: `{ a(X) && b(Y) }`"
        });
    };
    if guard.is_empty() {
        Ok((None, heads))
    } else if guard.eat_word("if") {
        Ok((Some(guard), heads))
    } else if guard.at_braces() && guard.rest.len() <= 4 && guard.find(|at| at.at("/")).is_some() {
        guard.after(1).error("kept and removed heads share their braces: `{ KEPT &/& REMOVED }`")
    } else {
        guard.error("a rule starts with `if GUARD` or with `{ HEADS }`")
    }
}

/// The text of a rule on one line, spaced as it was written.
fn source(tokens: &[TokenTree]) -> String {
    let mut text = String::new();
    for (position, token) in tokens.iter().enumerate() {
        let touches = position > 0 && tokens[position - 1].span().end() == token.span().start();
        text += if touches { "" } else { " " };
        let written = token
            .span()
            .source_text()
            .filter(|text| matches!(token, TokenTree::Group(_)) && !text.contains("//"));
        text += &written.unwrap_or_else(|| token.to_string());
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
