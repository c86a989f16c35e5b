//! Lets a `T` stand for a `Var<T>` in the constructors that a body posts, equates or names with `let`.
//! `generated/constructors.rs` in the runtime shows the code.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Member};

use super::expr::Scope;
use crate::analyse::argument_of;
use crate::checked::{Code, Goal, Variable, all_goals};
use crate::derive::number_of;
use crate::emit::{at, relocate};
use crate::outline::Kind;
use crate::syntax::{bare_name, is_constructor, plain_call};

/// As many as the runtime has a method for.
const MOST_FIELDS: usize = 12;

/// The terms of one goal.
pub struct Terms<'a> {
    scope: Scope<'a>,
    /// Making a variable needs the bindings, which something else may have borrowed.
    can_make_variables: bool,
    /// These come before the goal.
    pub declarations: Vec<TokenStream>,
}

impl<'a> Terms<'a> {
    pub fn new(scope: Scope<'a>, goal: &Goal) -> Self {
        let keeps_borrow = |code: &Code| code.borrows || (code.unwinds && !code.lookups.is_empty());
        let goals = scope.rule.guard.iter().chain(all_goals(&scope.rule.body));
        let binders =
            goals.filter(|goal| matches!(goal, Goal::Let { .. } | Goal::Match { .. } | Goal::For { .. }));
        let is_borrowed = binders.flat_map(Goal::code).any(keeps_borrow)
            || goal.code().iter().any(|code| code.borrows || !code.lookups.is_empty());
        let can_make_variables = !is_borrowed && scope.rule.kind != Kind::Derivation;
        Self { scope, can_make_variables, declarations: Vec::new() }
    }

    /// [`Scope::code`] for a term.
    pub fn code(&mut self, code: &Code) -> TokenStream {
        if code.unwinds || !self.can_make_variables {
            return self.scope.code(code);
        }
        Builder { scope: self.scope, code, declarations: &mut self.declarations }.term(&code.expr)
    }
}

struct Builder<'a> {
    scope: Scope<'a>,
    code: &'a Code,
    declarations: &'a mut Vec<TokenStream>,
}

impl Builder<'_> {
    fn term(&mut self, expr: &Expr) -> TokenStream {
        let span = at(expr.span());
        match expr {
            Expr::Call(call) if argument_of("var", expr).is_some() => {
                let rt = self.scope.emitter.rt_at(span);
                let value = self.term(&call.args[0]);
                quote_spanned!(span=> #rt::constant(#value, &mut machine.bindings))
            }
            Expr::Call(call) => match self.constructor(&call.func) {
                Some(variant) if call.args.len() <= MOST_FIELDS => self.call(variant, call),
                _ => self.leaf(expr),
            },
            Expr::Struct(record) if record.qself.is_none() && record.dot2_token.is_none() => {
                self.record(record)
            }
            Expr::Array(array) => {
                let items: Vec<_> = array.elems.iter().map(|item| self.term(item)).collect();
                quote_spanned!(array.bracket_token.span.join()=> [#(#items),*])
            }
            Expr::Tuple(tuple) => {
                let items: Vec<_> = tuple.elems.iter().map(|item| self.term(item)).collect();
                quote_spanned!(tuple.paren_token.span.join()=> (#(#items,)*))
            }
            _ => self.leaf(expr),
        }
    }

    fn leaf(&self, expr: &Expr) -> TokenStream {
        self.scope.unguarded_part(expr, self.code)
    }

    fn is_function(&self, name: &Ident) -> bool {
        self.scope.emitter.program.function_called(&name.to_string()).is_some()
    }

    /// The last name in a path, if that looks like a variant or a struct.
    fn constructor<'e>(&self, function: &'e Expr) -> Option<&'e Ident> {
        let Expr::Path(path) = function else { return None };
        let name = &path.path.segments.last()?.ident;
        let is_ours =
            bare_name(function).is_some_and(|name| self.is_function(name) || self.variable(name).is_some());
        (name.to_string().starts_with(char::is_uppercase) && !is_ours).then_some(name)
    }

    fn variable(&self, name: &Ident) -> Option<&Variable> {
        self.code
            .uses
            .iter()
            .map(|&id| &self.scope.rule.variables[id])
            .find(|variable| variable.name == *name)
    }

    /// Whether an argument may be a value that needs a variable.
    fn may_be_value(&self, argument: &Expr) -> bool {
        let is_variable =
            bare_name(argument).and_then(|name| self.variable(name)).is_some_and(|it| it.spelling().is_var());
        let is_fresh = plain_call(argument).is_some_and(|(name, _)| name == "fresh");
        let is_no_term = matches!(argument, Expr::Infer(_) | Expr::Closure(_) | Expr::Reference(_));
        let is_call_of_var = argument_of("var", argument).is_some();
        !(is_variable || is_fresh || is_no_term || is_call_of_var)
    }

    /// A reference among the arguments may rely on the constructor to keep a temporary alive.
    fn needs_help<'e>(&self, variant: &Ident, arguments: impl Iterator<Item = &'e Expr> + Clone) -> bool {
        let is_standard = ["Some", "Ok", "Err"].iter().any(|name| variant == name);
        !is_standard
            && arguments.clone().any(|it| self.may_be_value(it))
            && !arguments.into_iter().any(has_reference)
    }

    fn declare(&mut self, value: &TokenStream) -> Ident {
        let name = format_ident!("__term{}", self.declarations.len());
        self.declarations.push(quote!(let #name = #value;));
        name
    }

    fn call(&mut self, variant: &Ident, call: &syn::ExprCall) -> TokenStream {
        let rt = &self.scope.emitter.rt;
        let function = &call.func;
        let made =
            self.needs_help(variant, call.args.iter()).then(|| self.declare(&quote!(#rt::Made::new())));
        let members = (0..).map(|position| Member::Unnamed(position.into()));
        let arguments: Vec<_> = members
            .zip(&call.args)
            .map(|(member, value)| self.field(made.as_ref(), variant, &member, value))
            .collect();

        let by = format_ident!("by{}", arguments.len());
        let function = made.map_or_else(
            || function.to_token_stream(),
            |made| locate(&quote!(#made.#by), function, &quote!(#function)),
        );
        quote_spanned!(call.paren_token.span.join()=> #function(#(#arguments),*))
    }

    fn record(&mut self, record: &syn::ExprStruct) -> TokenStream {
        let rt = &self.scope.emitter.rt;
        let path = &record.path;
        let Some(syn::PathSegment { ident: variant, .. }) = path.segments.last() else {
            return quote!(#record);
        };
        let like = quote!(#rt::Made::like(|made| if let #path { .. } = *made {}));
        let made = self
            .needs_help(variant, record.fields.iter().map(|field| &field.expr))
            .then(|| self.declare(&like));

        let mut fields = Vec::new();
        for syn::FieldValue { attrs, member, expr, .. } in &record.fields {
            let value = self.field(made.as_ref(), variant, member, expr);
            fields.push(quote!(#(#attrs)* #member: #value));
        }
        let whole = quote_spanned!(record.brace_token.span.join()=> #path { #(#fields),* });
        made.map_or_else(|| whole.clone(), |made| locate(&quote!(#made.is), path, &whole))
    }

    fn field(&mut self, made: Option<&Ident>, variant: &Ident, member: &Member, value: &Expr) -> TokenStream {
        let term = self.term(value);
        let Some(made) = made.filter(|_| self.may_be_value(value)) else { return term };
        let [variant, member] = [number_of(variant), number_of(member)];
        let field = self.declare(&quote!(#made.field::<#variant, #member, _>()));
        let field = relocate(&field, value.span());
        quote_spanned!(at(value.span())=> #field.pass(#term, #field.kind(), &mut machine.bindings))
    }
}

/// `method(argument)`, whose errors point at the user's token.
fn locate(method: &TokenStream, token: &impl Spanned, argument: &TokenStream) -> TokenStream {
    let method = relocate(method, token.span());
    quote_spanned!(at(token.span())=> #method(#argument))
}

fn has_reference(expr: &Expr) -> bool {
    match expr {
        Expr::Reference(_) => true,
        Expr::Paren(inner) => has_reference(&inner.expr),
        Expr::Cast(cast) => has_reference(&cast.expr),
        Expr::Array(syn::ExprArray { elems, .. }) | Expr::Tuple(syn::ExprTuple { elems, .. }) => {
            elems.iter().any(has_reference)
        }
        Expr::Struct(record) => record.fields.iter().any(|field| has_reference(&field.expr)),
        Expr::Call(call) => is_constructor(&call.func) && call.args.iter().any(has_reference),
        _ => false,
    }
}
