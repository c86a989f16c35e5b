//! Finds the free names and the built-ins in a Rust expression, macro calls included, and lets a
//! [`Visitor`] replace them.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, PathArguments, Token};

use super::asks::ASK;
use super::{bare_name, patterns, plain_call};

#[derive(Clone, Copy, PartialEq)]
pub enum Builtin {
    Bound,
    Ground,
    Value,
    Fresh,
    Var,
    /// `chr::rank`, which as a path takes no name from the user.
    Rank,
    /// `chr::copy`
    Copy,
    /// `chr::variables`
    Variables,
    /// An `=` inside an expression.
    Ask,
}

/// A call of a built-in, or `lookup().name(…)`.
pub struct Call<'a> {
    pub name: &'a Ident,
    /// Its turbofish.
    pub generics: PathArguments,
    /// As written, and after the replacements.
    pub written: &'a [Expr],
    pub arguments: Vec<Expr>,
    /// The code around it may run many times or cannot `return`.
    pub in_closure: bool,
    /// An argument has a name that the expression itself binds.
    pub has_locals: bool,
    /// Its one argument has just been found to be bound, as in `if bound(x) { value(x) }`.
    pub is_on_bound: bool,
}

pub trait Visitor {
    fn name(&mut self, name: &Ident) -> Option<TokenStream>;

    /// A name in braces in a string in a macro call.
    fn captured(&mut self, _name: &str) {}

    /// A `_` that stands for a value.
    fn blank(&mut self, _span: Span) -> Option<TokenStream> {
        None
    }

    fn builtin(&mut self, builtin: Builtin, call: Call<'_>) -> Option<TokenStream>;

    fn lookup(&mut self, call: Call<'_>) -> Option<TokenStream>;

    /// How many arguments the handler's function of this name takes, if it has one.
    fn arity(&self, _name: &Ident) -> Option<usize> {
        None
    }

    /// A call of such a function.
    fn function(&mut self, _call: Call<'_>) -> Option<TokenStream> {
        None
    }
}

pub fn walk(expr: &mut Expr, visitor: &mut dyn Visitor) {
    Walker {
        visitor,
        locals: Vec::new(),
        local_uses: 0,
        closures: 0,
        known_bound: Vec::new(),
        is_in_place: false,
    }
    .visit_expr_mut(expr);
}

/// The names in an expression that it does not bind itself, without `r#`.
pub fn free_names(expr: &Expr) -> Vec<String> {
    let mut names = Names(Vec::new());
    walk(&mut expr.clone(), &mut names);
    names.0
}

/// The names that patterns inside an expression bind.
pub fn bound_names(expr: &Expr) -> Vec<Ident> {
    struct Lister(Vec<Ident>);
    impl syn::visit::Visit<'_> for Lister {
        fn visit_pat(&mut self, pattern: &Pat) {
            self.0.extend(patterns::names(pattern));
            if let Pat::Guard(guarded) = pattern {
                self.visit_expr(&guarded.guard);
            }
        }
    }
    let mut lister = Lister(Vec::new());
    syn::visit::Visit::visit_expr(&mut lister, expr);
    lister.0
}

/// An expression in which there is nothing to replace, ready to be emitted.
pub fn unchanged(expr: &Expr) -> Expr {
    let mut expr = expr.clone();
    walk(&mut expr, &mut Names(Vec::new()));
    expr
}

fn turbofish(function: &Expr) -> PathArguments {
    let Expr::Path(syn::ExprPath { path, .. }) = function else { return PathArguments::None };
    path.segments.last().map_or(PathArguments::None, |last| last.arguments.clone())
}

/// Collects names, and replaces none.
struct Names(Vec<String>);

impl Visitor for Names {
    fn name(&mut self, name: &Ident) -> Option<TokenStream> {
        self.0.push(name.unraw().to_string());
        None
    }

    fn captured(&mut self, name: &str) {
        self.0.push(name.to_owned());
    }

    fn builtin(&mut self, _: Builtin, call: Call<'_>) -> Option<TokenStream> {
        self.name(call.name)
    }

    fn lookup(&mut self, _: Call<'_>) -> Option<TokenStream> {
        None
    }
}

struct Walker<'a> {
    visitor: &'a mut dyn Visitor,
    locals: Vec<Ident>,
    local_uses: usize,
    closures: usize,
    known_bound: Vec<Ident>,
    /// It is on the left of an assignment.
    is_in_place: bool,
}

impl Walker<'_> {
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.locals.len();
        visit(self);
        self.locals.truncate(outer);
    }

    fn name(&mut self, name: &Ident) -> Option<TokenStream> {
        if self.locals.contains(name) {
            self.local_uses += 1;
            return None;
        }
        self.visitor.name(name)
    }

    fn builtin<'e>(&self, function: &'e Expr, arguments: usize) -> Option<(&'e Ident, Builtin)> {
        if let Expr::Path(syn::ExprPath { path, .. }) = function
            && let [library, name] = Vec::from_iter(&path.segments)[..]
        {
            let builtin = match (name.ident.to_string().as_str(), arguments) {
                ("rank", 1) => Builtin::Rank,
                ("copy", 2) => Builtin::Copy,
                ("variables", 1) => Builtin::Variables,
                _ => return None,
            };
            return (library.ident == "chr").then_some((&name.ident, builtin));
        }
        let name = bare_name(function)?;
        let builtin = match (name.to_string().as_str(), arguments) {
            ("bound", 1) => Builtin::Bound,
            ("ground", 1) => Builtin::Ground,
            ("value", 1) => Builtin::Value,
            ("fresh", 0) => Builtin::Fresh,
            ("var", 1) => Builtin::Var,
            (ASK, 2) => Builtin::Ask,
            _ => return None,
        };
        (!self.locals.contains(name)).then_some((name, builtin))
    }

    /// The handler's function that an expression names.
    fn function<'e>(&self, expr: &'e Expr) -> Option<&'e syn::PathSegment> {
        let Expr::Path(syn::ExprPath { qself: None, path, .. }) = expr else { return None };
        let only =
            path.segments.first().filter(|_| path.segments.len() == 1 && path.leading_colon.is_none())?;
        (!self.locals.contains(&only.ident) && self.visitor.arity(&only.ident).is_some()).then_some(only)
    }

    /// A function that is passed as a value, as a closure that calls it.
    fn function_as_closure(&mut self, function: &Expr, name: &Ident) -> Option<TokenStream> {
        let arguments: Vec<_> =
            (0..self.visitor.arity(name)?).map(|place| format_ident!("argument{place}")).collect();
        let mut closure: Expr = syn::parse2(quote!(|#(#arguments),*| #function(#(#arguments),*))).ok()?;
        self.visit_expr_mut(&mut closure);
        // Whether it is inlined is then up to the function. Only an argument can have an attribute.
        Some(quote!(::core::convert::identity(#[inline(always)] #closure)))
    }

    fn call<'c>(&mut self, name: &'c Ident, written: &'c [Expr]) -> Call<'c> {
        let mut arguments = written.to_vec();
        let before = self.local_uses;
        arguments.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
        let is_on_bound =
            matches!(written, [only] if bare_name(only).is_some_and(|it| self.known_bound.contains(it)));
        let has_locals = self.local_uses > before;
        Call {
            name,
            generics: PathArguments::None,
            written,
            arguments,
            in_closure: self.closures > 0,
            has_locals,
            is_on_bound,
        }
    }

    /// The `x` of a test `bound(x)`, if it is the same variable throughout an expression.
    fn tested_for_bound(&self, test: &Expr, whole: &Expr) -> Option<Ident> {
        let Expr::Call(call) = test else { return None };
        let (_, Builtin::Bound) = self.builtin(&call.func, call.args.len())? else { return None };
        let name = bare_name(&call.args[0])?;
        let may_change =
            bound_names(whole).contains(name) || whole.to_token_stream().to_string().contains("& mut");
        (!may_change).then(|| name.clone())
    }

    /// Visits `if bound(x) { … }` or `bound(x).then(…)`, and returns whether the expression is one of those.
    fn visit_under_bound(&mut self, expr: &mut Expr) -> bool {
        let test = match &*expr {
            Expr::If(choice) => &choice.cond,
            Expr::MethodCall(call) if call.method == "then" => &call.receiver,
            _ => return false,
        };
        let Some(name) = self.tested_for_bound(test, expr) else { return false };
        let knowing = |walker: &mut Self, visit: &mut dyn FnMut(&mut Self)| {
            walker.known_bound.push(name.clone());
            visit(walker);
            walker.known_bound.pop();
        };
        match expr {
            Expr::If(choice) => {
                self.visit_expr_mut(&mut choice.cond);
                knowing(self, &mut |walker| walker.visit_block_mut(&mut choice.then_branch));
                choice.else_branch.iter_mut().for_each(|(_, other)| self.visit_expr_mut(other));
            }
            _ => knowing(self, &mut |walker| visit_mut::visit_expr_mut(walker, expr)),
        }
        true
    }

    /// The arguments of a macro, where they are expressions as in `println!`, `vec!` or `matches!`.
    fn macro_arguments(&mut self, input: ParseStream<'_>, is_matches: bool) -> syn::Result<TokenStream> {
        if is_matches {
            let mut value = input.parse()?;
            input.parse::<Token![,]>()?;
            let pattern = Pat::parse_multi_with_leading_vert(input)?;
            let keyword: Option<Token![if]> = input.parse()?;
            let mut guard: Option<Expr> = keyword.map(|_| input.parse()).transpose()?;
            input.parse::<Option<Token![,]>>()?;
            self.visit_expr_mut(&mut value);
            self.scoped(|walker| {
                walker.locals.extend(patterns::names(&pattern));
                guard.iter_mut().for_each(|guard| walker.visit_expr_mut(guard));
            });
            return Ok(quote!(#value, #pattern #keyword #guard));
        }
        let mut arguments = Vec::new();
        while !input.is_empty() {
            let argument: Expr = input.parse()?;
            let separates = input.peek(Token![,]) || input.peek(Token![;]);
            if !separates && !input.is_empty() {
                return Err(input.error("not a list of expressions"));
            }
            arguments.push((argument, input.parse::<Option<TokenTree>>()?));
        }
        let mut tokens = TokenStream::new();
        for (mut argument, separator) in arguments {
            match &mut argument {
                Expr::Assign(named) => self.visit_expr_mut(&mut named.right),
                argument => self.visit_expr_mut(argument),
            }
            tokens.extend(quote!(#argument #separator));
        }
        Ok(tokens)
    }

    /// The arguments of any other macro, token by token.
    fn macro_tokens(&mut self, tokens: TokenStream) -> TokenStream {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is_mark = |position: usize, mark: char| match tokens.get(position) {
            Some(TokenTree::Punct(punct)) => punct.as_char() == mark,
            _ => false,
        };
        let mut result = TokenStream::new();
        let mut position = 0;
        while let Some(token) = tokens.get(position) {
            let behind = |count| position.wrapping_sub(count);
            let is_member = is_mark(behind(1), '.') && !is_mark(behind(2), '.')
                || is_mark(behind(1), ':') && is_mark(behind(2), ':');
            let replacement = match (token, tokens.get(position + 1)) {
                (TokenTree::Group(group), _) => {
                    let mut inner = Group::new(group.delimiter(), self.macro_tokens(group.stream()));
                    inner.set_span(group.span());
                    Some(inner.into_token_stream())
                }
                (TokenTree::Ident(_), _) if is_member || is_mark(position + 1, ':') => None,
                (TokenTree::Ident(name), Some(TokenTree::Group(group)))
                    if group.delimiter() == Delimiter::Parenthesis =>
                {
                    syn::parse2::<Expr>(quote!(#name #group)).ok().map(|mut call| {
                        position += 1;
                        self.visit_expr_mut(&mut call);
                        call.into_token_stream()
                    })
                }
                (TokenTree::Ident(name), _) => self.name(name),
                _ => None,
            };
            result.extend(replacement.unwrap_or_else(|| token.to_token_stream()));
            position += 1;
        }
        result
    }

    fn captures(&mut self, tokens: TokenStream) {
        for token in tokens {
            let Ok(literal) = syn::parse2::<syn::LitStr>(token.into()) else { continue };
            let text = literal.value().replace("{{", "");
            let inside = text.split('{').skip(1).filter_map(|rest| rest.split('}').next());
            for name in inside.flat_map(|format| format.split(|c: char| !c.is_alphanumeric() && c != '_')) {
                if !self.locals.iter().any(|local| local == name) {
                    self.visitor.captured(name);
                }
            }
        }
    }
}

impl VisitMut for Walker<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.visit_under_bound(expr) {
            return;
        }
        let list = |arguments: &Punctuated<Expr, Token![,]>| arguments.iter().cloned().collect::<Vec<_>>();
        let replacement = match &*expr {
            Expr::Path(_) => match self.function(expr) {
                Some(function) => self.function_as_closure(expr, &function.ident),
                None => bare_name(expr).and_then(|name| self.name(name)),
            },
            // Rustc forgets the invisible group around a macro's `$expr`, and with it the precedence.
            Expr::Group(group) if !matches!(*group.expr, Expr::Path(_) | Expr::Lit(_)) => {
                let mut inner = (*group.expr).clone();
                self.visit_expr_mut(&mut inner);
                Some(quote_spanned!(Span::call_site().located_at(group.group_token.span)=> (#inner)))
            }
            Expr::Infer(blank) if !self.is_in_place => self.visitor.blank(blank.underscore_token.span),
            Expr::Call(call) => {
                let written = list(&call.args);
                if let Some(function) = self.function(&call.func) {
                    let call =
                        Call { generics: turbofish(&call.func), ..self.call(&function.ident, &written) };
                    self.visitor.function(call)
                } else if let Some((name, builtin)) = self.builtin(&call.func, written.len()) {
                    let call = Call { generics: turbofish(&call.func), ..self.call(name, &written) };
                    self.visitor.builtin(builtin, call)
                } else {
                    return visit_mut::visit_expr_mut(self, expr);
                }
            }
            Expr::MethodCall(call)
                if plain_call(&call.receiver)
                    .is_some_and(|(name, arguments)| name == "lookup" && arguments.is_empty()) =>
            {
                let written = list(&call.args);
                let call = self.call(&call.method, &written);
                self.visitor.lookup(call)
            }
            _ => return visit_mut::visit_expr_mut(self, expr),
        };
        if let Some(tokens) = replacement {
            *expr = Expr::Verbatim(tokens);
        }
    }

    // A `_` that is assigned to, or is the length of an array, is Rust's.
    fn visit_expr_assign_mut(&mut self, assign: &mut syn::ExprAssign) {
        let outer = std::mem::replace(&mut self.is_in_place, true);
        self.visit_expr_mut(&mut assign.left);
        self.is_in_place = outer;
        self.visit_expr_mut(&mut assign.right);
    }

    fn visit_expr_repeat_mut(&mut self, array: &mut syn::ExprRepeat) {
        self.visit_expr_mut(&mut array.expr);
        if !matches!(*array.len, Expr::Infer(_)) {
            self.visit_expr_mut(&mut array.len);
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        self.visit_expr_mut(&mut field.expr);
        if matches!(field.expr, Expr::Verbatim(_)) {
            field.colon_token.get_or_insert(Token![:](Span::call_site()));
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        self.captures(call.tokens.clone());
        let is_matches = call.path.segments.last().is_some_and(|last| last.ident == "matches");
        let arguments =
            (|input: ParseStream<'_>| self.macro_arguments(input, is_matches)).parse2(call.tokens.clone());
        call.tokens = arguments.unwrap_or_else(|_| self.macro_tokens(call.tokens.clone()));
    }

    // A pattern brings its names into the scope around it, which each of these closes.
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        self.locals.extend(patterns::names(pattern));
        if let Pat::Guard(guarded) = pattern {
            self.visit_expr_mut(&mut guarded.guard);
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|walker| visit_mut::visit_block_mut(walker, block));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|walker| visit_mut::visit_arm_mut(walker, arm));
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut syn::ExprClosure) {
        self.closures += 1;
        self.scoped(|walker| visit_mut::visit_expr_closure_mut(walker, closure));
        self.closures -= 1;
    }

    fn visit_expr_while_mut(&mut self, repeat: &mut syn::ExprWhile) {
        self.scoped(|walker| visit_mut::visit_expr_while_mut(walker, repeat));
    }

    fn visit_expr_for_loop_mut(&mut self, repeat: &mut syn::ExprForLoop) {
        self.visit_expr_mut(&mut repeat.expr);
        self.scoped(|walker| {
            walker.visit_pat_mut(&mut repeat.pat);
            walker.visit_block_mut(&mut repeat.body);
        });
    }

    fn visit_expr_if_mut(&mut self, branch: &mut syn::ExprIf) {
        self.scoped(|walker| {
            walker.visit_expr_mut(&mut branch.cond);
            walker.visit_block_mut(&mut branch.then_branch);
        });
        branch.else_branch.iter_mut().for_each(|(_, otherwise)| self.visit_expr_mut(otherwise));
    }

    fn visit_expr_let_mut(&mut self, binding: &mut syn::ExprLet) {
        self.visit_expr_mut(&mut binding.expr);
        self.visit_pat_mut(&mut binding.pat);
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
}
