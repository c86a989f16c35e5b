//! Tokens → [`ast`]. After an error the parser skips to the next item or rule.

mod aggregates;
mod attributes;
mod body;
mod cursor;
mod heads;
mod nesting;
mod rule;

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Generics, Path, Token, Type, Visibility};

use crate::ast::{self, Column, Constraint, Context, Function, Handler, Header};
use crate::diagnostics::{Diagnostics, nearest};
use attributes::Place;
use cursor::{Cursor, inside, trees};

const ITEMS: [&str; 7] = ["constraint", "rules", "goal", "fn", "use", "context", "trait"];

/// `None` if there is not even a name to give the struct.
pub fn handler(tokens: TokenStream, diagnostics: &mut Diagnostics) -> Option<Handler> {
    let tokens = trees(tokens);
    let mut cursor = Cursor::new(&tokens, tokens.first().map_or_else(Span::call_site, TokenTree::span));
    let written = cursor.take_until(Cursor::at_braces);
    let header = match nesting::too_deep(written.tokens()) {
        Some(span) => Err(syn::Error::new(span, nesting::TOO_DEEP)),
        None => header(written, diagnostics),
    };
    let header = diagnostics.take(header)?;
    let mut parser = Parser {
        handler: Handler { header, constraints: Vec::new(), functions: Vec::new(), blocks: Vec::new() },
        diagnostics,
        rules: 0,
    };
    match cursor.eat_group(Delimiter::Brace) {
        Some(items) => inside(items, |items| parser.items(items)),
        None => parser.diagnostics.error_at(cursor.span(), "expected `{ … }` with the constraints and rules"),
    }
    if !cursor.is_empty() {
        parser.diagnostics.error_at(cursor.span(), "`chr!` holds one handler; start another `chr!` for more");
    }
    Some(parser.handler)
}

fn header(mut cursor: Cursor<'_>, diagnostics: &mut Diagnostics) -> syn::Result<Header> {
    let attributes = attributes::read(attributes::skip(&mut cursor), Place::Handler, diagnostics);
    let Some(length) = cursor.find(|at| at.at_word("handler")) else {
        return cursor.error("expected `handler name { … }`");
    };
    let visibility = syn::parse2(cursor.take(length).tokens())?;
    cursor.take(1);
    let name = cursor.name("a handler")?;
    let rest = (!cursor.is_empty()).then(|| diagnostics.take(cursor.parse("the name", generics_and_bases)));
    let (generics, bases) = rest.flatten().unwrap_or_default();
    Ok(Header {
        attributes,
        visibility,
        name,
        generics,
        bases,
        imports: Vec::new(),
        context: None,
        family: None,
    })
}

fn generics_and_bases(input: ParseStream<'_>) -> syn::Result<(Generics, Vec<Path>)> {
    syn::custom_keyword!(extends);
    let mut generics: Generics = input.parse()?;
    if let Some(second) = generics.lifetimes().nth(1) {
        let message = "a handler takes one lifetime; use it for all that the handler borrows";
        return Err(syn::Error::new_spanned(second, message));
    }
    let mut bases = Vec::new();
    if input.parse::<Option<extends>>()?.is_some() {
        bases.extend(Punctuated::<Path, Token![,]>::parse_separated_nonempty(input)?);
    }
    for last in bases.iter_mut().filter_map(|base| base.segments.last_mut()) {
        last.ident = ast::struct_name(&last.ident);
    }
    generics.where_clause = input.parse()?;
    Ok((generics, bases))
}

struct Parser<'a> {
    handler: Handler,
    diagnostics: &'a mut Diagnostics,
    /// How many rules have been seen.
    rules: usize,
}

impl Parser<'_> {
    fn items(&mut self, mut cursor: Cursor<'_>) {
        while !cursor.is_empty() {
            let start = cursor.rest.len();
            if let Err(error) = self.item(&mut cursor) {
                self.diagnostics.errors.push(error);
                cursor.take(usize::from(cursor.rest.len() == start));
                cursor.take_until(|at| {
                    at.at("#") || at.at_word("pub") || ITEMS.iter().any(|item| at.at_word(item))
                });
            }
        }
    }

    fn item(&mut self, cursor: &mut Cursor<'_>) -> syn::Result<()> {
        let attributes = attributes::skip(cursor);
        let visibility = visibility(cursor)?;
        let restriction = matches!(visibility, Visibility::Restricted(_)).then(|| visibility.clone());
        let word = cursor.ident().map(|word| word.to_string()).unwrap_or_default();
        if !matches!(visibility, Visibility::Inherited)
            && !["constraint", "context", "fn"].contains(&word.as_str())
        {
            self.diagnostics.error(&visibility, "only a constraint, a context or a function takes `pub`");
        }
        match word.as_str() {
            "constraint" => self.constraint(attributes, restriction, cursor),
            "fn" => self.function(attributes, visibility, cursor),
            "rules" => {
                let attributes = self.attributes(attributes, Place::Code("`rules`"));
                cursor.take(1);
                let block = inside(braces(cursor, "the rules")?, |rules| self.rules(rules, &attributes));
                self.handler.blocks.push(block);
                Ok(())
            }
            "goal" => {
                let attributes = self.attributes(attributes, Place::Code("a goal"));
                cursor.take(1);
                let name = cursor.name("a goal")?;
                let block = self.goal(attributes, name, braces(cursor, "the goal's body")?);
                self.handler.blocks.push(block);
                Ok(())
            }
            "use" => {
                let path = self.statement(cursor)?.after(1);
                let tokens = [attributes.tokens(), quote::quote!(use), path.tokens(), quote::quote!(;)];
                path.parse("a path", |input| {
                    input.parse::<Option<Token![::]>>().and(input.parse::<syn::UseTree>())
                })?;
                self.handler.header.imports.push(syn::parse2(tokens.into_iter().collect())?);
                Ok(())
            }
            "context" => {
                self.attributes(attributes, Place::Other("a context"));
                let mut line = self.statement(cursor)?.after(1);
                let name = line.name("the context")?;
                if !line.eat(":") {
                    return line.error("write `context name: Type;`");
                }
                let context =
                    Context { name: name.clone(), ty: line.parse("a type", Type::parse)?, restriction };
                match self.handler.header.context.replace(context) {
                    Some(_) => {
                        Err(syn::Error::new(name.span(), "a handler has one context; make it a struct"))
                    }
                    None => Ok(()),
                }
            }
            "trait" => {
                let attributes = self.attributes(attributes, Place::Trait);
                let name: syn::Ident =
                    self.statement(cursor)?.after(1).parse("the trait's name", Parse::parse)?;
                match self.handler.header.family.replace((attributes, name.clone())) {
                    Some(_) => Err(syn::Error::new(name.span(), "a handler declares one trait")),
                    None => Ok(()),
                }
            }
            "class" | "import" => cursor.error(format!("write `use some::Path;` in place of `{word}`")),
            "variable" => cursor.error("`variable` goes at the top of `rules { … }` or of a goal"),
            _ if cursor.at_braces() || word == "if" => cursor.error("rules go inside `rules { … }`"),
            _ => match nearest(&word, ITEMS) {
                Some(item) => cursor.error(format!("a handler has no `{word}`; did you mean `{item}`?")),
                None => {
                    cursor.error("expected `constraint`, `rules`, `goal`, `fn`, `use`, `context` or `trait`")
                }
            },
        }
    }

    fn attributes(&mut self, written: Cursor<'_>, place: Place) -> ast::Attributes {
        attributes::read(written, place, self.diagnostics)
    }

    /// The tokens up to the next `;`, or up to the next item if that is missing.
    fn statement<'a>(&mut self, cursor: &mut Cursor<'a>) -> syn::Result<Cursor<'a>> {
        let next_item = |at: Cursor<'_>| {
            at.at("#")
                || at.at_word("pub")
                || ITEMS.iter().any(|item| at.at_word(item))
                    && (at.after(1).at_braces() || at.after(1).ident().is_some_and(|word| word != "as"))
        };
        let length = cursor.after(1).find(|at| at.at(";") || next_item(at));
        let statement = cursor.take(length.map_or(usize::MAX, |length| length + 1));
        self.semicolon(cursor);
        shallow(statement)
    }

    fn semicolon(&mut self, cursor: &mut Cursor<'_>) {
        if cursor.eat(".") {
            self.diagnostics.error_at(cursor.previous, "end this with `;`, not with `.`");
        } else if !cursor.eat(";") {
            self.diagnostics.error_at(cursor.previous, "expected `;` after this");
        }
    }

    fn function(
        &mut self,
        attributes: Cursor<'_>,
        vis: Visibility,
        cursor: &mut Cursor<'_>,
    ) -> syn::Result<()> {
        let attributes = self.attributes(attributes, Place::Function);
        let length = cursor.find(|at| at.at_braces() || at.at(";")).map_or(usize::MAX, |body| body + 1);
        let item = shallow(cursor.take(length))?.parse("a function", syn::ItemFn::parse)?;
        if let Some(receiver) = item.sig.receiver() {
            let message = "a function of a handler takes no `self`; it reads the handler as a guard does";
            return Err(syn::Error::new_spanned(receiver, message));
        }
        self.handler.functions.push(Function { attributes, item: syn::ItemFn { vis, ..item } });
        Ok(())
    }

    fn constraint(
        &mut self,
        attributes: Cursor<'_>,
        restriction: Option<Visibility>,
        cursor: &mut Cursor<'_>,
    ) -> syn::Result<()> {
        let mut attributes = self.attributes(shallow(attributes)?, Place::Constraint);
        match restriction {
            Some(restriction) if attributes.private => {
                self.diagnostics
                    .error(restriction, "this constraint is `#[private]` too; keep one of the two");
            }
            _ => attributes.restriction = restriction,
        }
        cursor.take(1);
        loop {
            let name = cursor.name("a constraint")?;
            let columns = match cursor.eat_group(Delimiter::Parenthesis) {
                Some(group) => inside(group, |columns| self.columns(columns)),
                None => {
                    cursor.take(if cursor.at("/") { 2 } else { 0 });
                    let message = format!(
                        "expected the types of the arguments: `{name}(u32, Var<i64>)`, or `{name}()` for none"
                    );
                    Err(syn::Error::new(name.span(), message))
                }
            };
            let columns = self.diagnostics.take(columns);
            self.handler.constraints.push(Constraint { attributes: attributes.clone(), name, columns });
            if !cursor.eat(",") {
                self.semicolon(cursor);
                return Ok(());
            }
            self.diagnostics
                .error_at(cursor.previous, "declare each constraint by itself: write `; constraint` here");
        }
    }

    fn columns(&mut self, cursor: Cursor<'_>) -> syn::Result<Vec<Column>> {
        if cursor.is_empty() {
            return Ok(Vec::new());
        }
        let column = |input: ParseStream<'_>| {
            let attributes = Attribute::parse_outer(input)?;
            if input.peek(Token![+]) || input.peek(Token![?]) || input.peek(Token![-]) {
                return Err(
                    input.error("arguments have no modes: write `i64` for `+int`, and `Var<i64>` for `?int`")
                );
            }
            let mut name = None;
            if input.peek2(Token![:]) && !input.peek2(Token![::]) {
                name = Some(input.parse()?);
                input.parse::<Token![:]>()?;
            }
            let ty: Type = input.parse()?;
            if input.peek(syn::Ident) {
                return Err(input.error("a name comes before its type: `name: Type`"));
            }
            Ok((attributes, name, ty))
        };
        let columns =
            shallow(cursor)?.parse("the arguments", |input| input.parse_terminated(column, Token![,]))?;
        let with_key = |(attributes, name, ty)| {
            let ast::Attributes { keys, order, plain, .. } =
                attributes::interpret(attributes, Place::Argument, self.diagnostics);
            Column { name, ty, keys, order, plain }
        };
        Ok(columns.into_iter().map(with_key).collect())
    }
}

fn visibility(cursor: &mut Cursor<'_>) -> syn::Result<Visibility> {
    if !cursor.at_word("pub") {
        return Ok(Visibility::Inherited);
    }
    let is_restricted = cursor.after(1).group(Delimiter::Parenthesis).is_some();
    cursor.take(1 + usize::from(is_restricted)).parse("`pub(crate)` or `pub(super)`", Visibility::parse)
}

fn braces<'a>(cursor: &mut Cursor<'a>, what: &str) -> syn::Result<&'a Group> {
    match cursor.eat_group(Delimiter::Brace) {
        Some(group) => Ok(group),
        None => cursor.error(format!("expected `{{ … }}` around {what}")),
    }
}

fn shallow(cursor: Cursor<'_>) -> syn::Result<Cursor<'_>> {
    match nesting::too_deep(cursor.tokens()) {
        Some(span) => Err(syn::Error::new(span, nesting::TOO_DEEP)),
        None => Ok(cursor),
    }
}
