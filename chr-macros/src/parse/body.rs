//! Guards and bodies: conjunctions, with control flow around them.

use proc_macro2::{Delimiter, Spacing, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::{Expr, Pat, Token};

use super::braces;
use super::cursor::{Cursor, inside};
use crate::ast::{Arm, Goal};

pub const GUARD_FIRST: &str = "a guard comes before the heads: `if GUARD { HEADS } <=> { BODY }`";

pub fn guard(cursor: Cursor<'_>) -> syn::Result<Vec<Goal>> {
    if cursor.is_empty() {
        return cursor.error("expected a guard after `if`");
    }
    match cursor.group(Delimiter::Parenthesis).filter(|_| cursor.rest.len() == 1) {
        Some(group) => inside(group, conjunction),
        None => conjunction(cursor),
    }
}

pub fn conjunction(mut cursor: Cursor<'_>) -> syn::Result<Vec<Goal>> {
    if let (Some(or), Some(_)) = (find_operator(cursor, "||"), find_operator(cursor, "&&")) {
        let message = "`||` beside `&&` needs parentheses: `(A || B) && C`, or `(A && B) || C`";
        return Err(syn::Error::new_spanned(cursor.after(or).take(2).tokens(), message));
    }
    let mut goals = Vec::new();
    while !cursor.is_empty() {
        let conjunct = cursor.take(find_operator(cursor, "&&").unwrap_or(usize::MAX));
        match conjunct.group(Delimiter::Parenthesis).filter(|_| conjunct.rest.len() == 1) {
            Some(group) if inside(group, |inner| find_operator(inner, "||").is_none()) => {
                goals.extend(inside(group, conjunction)?);
            }
            _ => goals.push(goal(conjunct)?),
        }
        if cursor.eat("&&") && cursor.is_empty() {
            return cursor.error("expected another conjunct after `&&`");
        }
    }
    Ok(goals)
}

/// The first binary operator of this spelling that is outside the head of an `if`, `match` or loop.
fn find_operator(cursor: Cursor<'_>, operator: &str) -> Option<usize> {
    let mut position = 0;
    while position < cursor.rest.len() {
        let at = cursor.after(position);
        if ["if", "match", "for", "while"].iter().any(|keyword| at.at_word(keyword)) {
            position += find_block(at.after(1)).map_or(0, |block| block + 1);
        } else if at.at(operator) && position > 0 && ends_operand(&cursor.rest[position - 1]) {
            return Some(position);
        }
        position += 1;
    }
    None
}

fn ends_operand(token: &TokenTree) -> bool {
    match token {
        TokenTree::Punct(punct) => matches!(punct.as_char(), '?' | '>') && punct.spacing() == Spacing::Alone,
        TokenTree::Ident(word) => word != "move" && word != "in",
        _ => true,
    }
}

/// The braces that end the head of an `if`, `match` or loop whose keyword has been read, as opposed to
/// those of a pattern or of an expression in that head.
fn find_block(cursor: Cursor<'_>) -> Option<usize> {
    let mut awaited = 0;
    for position in 0..cursor.rest.len() {
        let at = cursor.after(position);
        let next = at.after(1);
        let is_pattern = next.at_word("in") || (next.at("=") && !next.at("=="));
        let opens_block = ["else", "unsafe", "const", "loop"].iter().any(|word| at.at_word(word));
        if at.at_word("if") || at.at_word("match") || (opens_block && next.at_braces()) {
            awaited += 1;
        } else if at.at_braces() && !is_pattern {
            if awaited == 0 {
                return Some(position);
            }
            awaited -= 1;
        }
    }
    None
}

fn goal(cursor: Cursor<'_>) -> syn::Result<Goal> {
    let keyword = cursor.ident().map(|word| word.to_string()).unwrap_or_default();
    let control = match keyword.as_str() {
        "let" => return binding(cursor.after(1)),
        "if" => conditional,
        "match" => matching,
        "for" => repetition,
        "choose" if cursor.find(|at| at.at_word("in")).is_some() => repetition,
        "either" if cursor.after(1).at_braces() => either,
        "try" => trial,
        _ => return plain(cursor),
    };
    let mut rest = cursor;
    let goal = control(&mut rest).and_then(|goal| match rest.is_empty() {
        true => Ok(goal),
        false => rest.error("expected `&&` before the next conjunct"),
    });
    // Blocks of statements are no bodies, but they may well be Rust.
    goal.or_else(|error| match cursor.parse("an expression", Expr::parse) {
        Ok(Expr::TryBlock(_)) => Err(error),
        Ok(expr) if !rest.is_empty() || cursor.tokens().to_string().contains(';') => Ok(Goal::Rust(expr)),
        _ => Err(error),
    })
}

fn plain(cursor: Cursor<'_>) -> syn::Result<Goal> {
    if let Some(bar) = prolog_guard(cursor) {
        return cursor.after(bar).error(GUARD_FIRST);
    }
    let expr = cursor.parse("a conjunct", |input| {
        let expr = input.parse()?;
        match input {
            _ if input.peek(Token![,]) => Err(input.error("join conjuncts with `&&`, not with `,`")),
            _ if input.peek(Token![;]) => Err(input.error("join conjuncts with `&&`; they take no `;`")),
            _ if input.is_empty() => Ok(expr),
            _ => Err(input.error("expected `&&` before the next conjunct")),
        }
    })?;
    Ok(match expr {
        Expr::Assign(assign) => Goal::Equate(*assign.left, *assign.right),
        expr => Goal::Rust(expr),
    })
}

/// The `|` of `TEST | GOAL`, where it cannot well be a bitwise or.
fn prolog_guard(cursor: Cursor<'_>) -> Option<usize> {
    let bar = find_operator(cursor, "|")
        .filter(|&bar| !cursor.after(bar).at("||") && !cursor.after(bar).at("|="))?;
    let test = { cursor }.take(bar);
    let goal = cursor.after(bar + 1);
    let compares = ["<", ">", "==", "!="].iter().any(|operator| find_operator(test, operator).is_some());
    let shifts = ["<<", ">>"].iter().any(|operator| find_operator(test, operator).is_some());
    let is_test = compares && !shifts || test.at_word("ground") || test.at_word("bound");
    let next = goal.after(1);
    let is_call = next.group(Delimiter::Parenthesis).is_some() && !goal.at_word("value");
    let is_goal = ["true", "false", "fail"].iter().any(|word| goal.at_word(word))
        || goal.ident().is_some() && (is_call || next.at("=") && !next.at("=="));
    (is_test && is_goal).then_some(bar)
}

fn binding(cursor: Cursor<'_>) -> syn::Result<Goal> {
    cursor.parse("`let PATTERN = VALUE`", |input| {
        let pattern = Pat::parse_multi_with_leading_vert(input)?;
        let ty = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
        input.parse::<Token![=]>()?;
        let value = input.parse()?;
        if input.peek(Token![;]) || input.peek(Token![,]) {
            return Err(input.error("join conjuncts with `&&`, after a `let` too"));
        }
        Ok(Goal::Let { pattern, ty, value })
    })
}

/// The tokens between a keyword and its block.
fn head<'a>(cursor: &mut Cursor<'a>) -> Cursor<'a> {
    cursor.take(1);
    cursor.take(find_block(*cursor).unwrap_or(usize::MAX))
}

fn block(cursor: &mut Cursor<'_>) -> syn::Result<Vec<Goal>> {
    inside(braces(cursor, "this branch")?, conjunction)
}

fn conditional(cursor: &mut Cursor<'_>) -> syn::Result<Goal> {
    let keyword = cursor.span();
    let condition = guard(head(cursor))?;
    let then = block(cursor)?;
    let otherwise = if cursor.eat_word("else") { after_else(cursor)? } else { Vec::new() };
    Ok(Goal::If { keyword, condition, then, otherwise })
}

fn trial(cursor: &mut Cursor<'_>) -> syn::Result<Goal> {
    let keyword = cursor.take(1).span();
    let tried = block(cursor)?;
    let then = if cursor.eat_word("then") { block(cursor)? } else { Vec::new() };
    if !cursor.eat_word("else") {
        return cursor
            .error("`try` needs an `else`: `try { … } then { … } else { … }`, where `then` is optional");
    }
    Ok(Goal::Try { keyword, tried, then, otherwise: after_else(cursor)? })
}

fn after_else(cursor: &mut Cursor<'_>) -> syn::Result<Vec<Goal>> {
    if cursor.at_word("if") {
        Ok(vec![conditional(cursor)?])
    } else if cursor.at_word("try") {
        Ok(vec![trial(cursor)?])
    } else {
        block(cursor)
    }
}

fn matching(cursor: &mut Cursor<'_>) -> syn::Result<Goal> {
    let keyword = cursor.span();
    let value = head(cursor).parse("a value to match", Expr::parse)?;
    let arms = inside(braces(cursor, "the arms")?, |mut arms| {
        std::iter::from_fn(|| (!arms.is_empty()).then(|| arm(&mut arms))).collect::<syn::Result<_>>()
    })?;
    Ok(Goal::Match { keyword, value, arms })
}

fn arm(cursor: &mut Cursor<'_>) -> syn::Result<Arm> {
    let (pattern, guard) =
        cursor.take_until(|at| at.at("=>")).parse("a pattern", |input: ParseStream<'_>| {
            let pattern = Pat::parse_multi_with_leading_vert(input)?;
            Ok((pattern, input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?))
        })?;
    if !cursor.eat("=>") {
        return cursor.error("expected `=> { … }` after the pattern");
    }
    let body =
        if cursor.at_braces() { block(cursor)? } else { conjunction(cursor.take_until(|at| at.at(",")))? };
    cursor.eat(",");
    Ok(Arm { pattern, guard, body })
}

fn repetition(cursor: &mut Cursor<'_>) -> syn::Result<Goal> {
    let keyword = cursor.span();
    let choose = cursor.at_word("choose");
    let (pattern, items) = head(cursor).parse("`PATTERN in ITEMS`", |input| {
        let pattern = Pat::parse_multi_with_leading_vert(input)?;
        input.parse::<Token![in]>()?;
        Ok((pattern, input.parse()?))
    })?;
    Ok(Goal::For { keyword, pattern, items, body: block(cursor)?, choose })
}

fn either(cursor: &mut Cursor<'_>) -> syn::Result<Goal> {
    let keyword = cursor.take(1).span();
    let mut branches = vec![block(cursor)?];
    while cursor.eat_word("or") {
        branches.push(block(cursor)?);
    }
    if branches.len() == 1 {
        return cursor.error("expected `or { … }`: a choice has two or more branches");
    }
    Ok(Goal::Either { keyword, branches })
}
