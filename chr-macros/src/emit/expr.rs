//! The user's expressions, with variables and built-ins filled in.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Expr;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::rows::view;
use super::{Emitter, argument, at};
use crate::program::{Code, Goal, Origin, Rule, VariableId};
use crate::walk::{self, Builtin, Call, Visitor};

/// Where in a rule an expression stands.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub emitter: &'a Emitter<'a>,
    pub rule: &'a Rule,
    pub in_body: bool,
}

impl Scope<'_> {
    /// Whether the Rust variable holds a reference, though the rule variable reads as a value.
    pub fn is_reference(self, id: VariableId) -> bool {
        let variable = &self.rule.variables[id];
        variable.origin == Origin::Head && !variable.kind.is_copy() && !(self.in_body && self.rule.owns(id))
    }

    pub fn code(self, code: &Code) -> TokenStream {
        self.part(&code.expr, code, None)
    }

    /// An expression whose value lives on while the body changes the store. Its look-ups work on
    /// copies, which `declarations` makes room for.
    pub fn lasting(self, code: &Code, declarations: &mut TokenStream) -> TokenStream {
        self.part(&code.expr, code, (self.in_body && !code.unwinds).then_some(declarations))
    }

    pub fn part(self, expr: &Expr, code: &Code, declarations: Option<&mut TokenStream>) -> TokenStream {
        let (mut expr, span) = (expr.clone(), at(expr.span()));
        walk::walk(&mut expr, &mut Rewriter { scope: self, code, declarations, copies: 0 });
        let rt = self.emitter.rt_at(span);
        if code.unwinds {
            self.or_unbound(&quote_spanned!(span=> #rt::with_values(|| #expr)), span)
        } else {
            quote!(#expr)
        }
    }

    fn or_unbound(self, option: &TokenStream, span: Span) -> TokenStream {
        let rt = self.emitter.rt_at(span);
        if self.in_body {
            quote_spanned!(span=> #option.ok_or(#rt::Halt::Unbound)?)
        } else {
            quote_spanned!(span=> #option?)
        }
    }

    /// A conjunct that only asks, as statements that run `otherwise` unless it holds.
    pub fn ask(self, conjunct: &Goal, otherwise: &TokenStream) -> TokenStream {
        match conjunct {
            Goal::Test(code) => {
                let test = self.code(code);
                quote_spanned!(at(code.expr.span())=> if #test {} else { #otherwise })
            }
            Goal::Equate(left, right) => {
                let (left, right) = oriented(left, right);
                let (span, a, b) = (at(left.expr.span()), self.code(left), self.code(right));
                let (rt, b) = (self.emitter.rt_at(span), quote_spanned!(at(right.expr.span())=> &(#b)));
                quote_spanned!(span=> if #rt::Probe(&(#a)).ask(#b, &machine.bindings) {} else { #otherwise })
            }
            Goal::Let { pattern, ty, value, .. } => {
                let (mut declarations, span) = (TokenStream::new(), at(value.expr.span()));
                let (value, ty) =
                    (self.lasting(value, &mut declarations), ty.as_ref().map(|ty| quote!(: #ty)));
                quote_spanned!(span=> #declarations let (#pattern) #ty = (#value) else { #otherwise };)
            }
            _ => TokenStream::new(),
        }
    }
}

/// The type of the left side decides what `=` does, so a variable goes there if there is one.
pub fn oriented<'a>(left: &'a Code, right: &'a Code) -> (&'a Code, &'a Code) {
    if left.bare().is_none() && right.bare().is_some() { (right, left) } else { (left, right) }
}

struct Rewriter<'a> {
    scope: Scope<'a>,
    code: &'a Code,
    declarations: Option<&'a mut TokenStream>,
    copies: usize,
}

impl Rewriter<'_> {
    fn variable(&self, name: &Ident) -> Option<VariableId> {
        self.code.uses.iter().copied().find(|&id| self.scope.rule.variables[id].name.unraw() == name.unraw())
    }
}

impl Visitor for Rewriter<'_> {
    fn name(&mut self, name: &Ident) -> Option<TokenStream> {
        let span = at(name.span());
        if let Some(id) = self.variable(name) {
            return self.scope.is_reference(id).then(|| quote_spanned!(span=> (*#name)));
        }
        let mut contexts =
            self.scope.emitter.program.parts.iter().filter_map(|part| part.header.context.as_ref());
        (self.code.uses_context && contexts.any(|(context, _)| context == name))
            .then(|| quote_spanned!(span=> machine.context.value))
    }

    fn builtin(&mut self, builtin: Builtin, call: Call<'_>) -> Option<TokenStream> {
        let (span, argument) = (at(call.name.span()), call.arguments.first());
        let rt = self.scope.emitter.rt_at(span);
        let borrowed = call.written.first().map(|written| quote_spanned!(at(written.span())=> &(#argument)));
        Some(match builtin {
            Builtin::Bound => quote_spanned!(span=> machine.bindings.is_bound(#borrowed)),
            Builtin::Ground => quote_spanned!(span=> machine.bindings.is_ground(#borrowed)),
            Builtin::Fresh => quote_spanned!(span=> machine.bindings.fresh()),
            Builtin::Var => quote_spanned!(span=> #rt::constant(#argument, &mut machine.bindings)),
            Builtin::Value => {
                let value = quote_spanned!(span=> machine.bindings.value(#borrowed).cloned());
                match self.code.unwinds {
                    true => quote_spanned!(span=> #value.unwrap_or_else(|| #rt::unbound_in_closure())),
                    false => self.scope.or_unbound(&value, span),
                }
            }
        })
    }

    fn lookup(&mut self, call: Call<'_>) -> Option<TokenStream> {
        let (emitter, span) = (self.scope.emitter, at(call.name.span()));
        let id = *self
            .code
            .lookups
            .iter()
            .find(|&&id| emitter.program.constraints[id].name.unraw() == call.name.unraw())?;
        let (rt, holds, row) = (emitter.rt_at(span), emitter.holds(id), emitter.row_type(id));
        let key = call.arguments.iter().zip(call.written).map(|(part, written)| {
            let rt = emitter.rt_at(written.span());
            quote_spanned!(at(written.span())=> #rt::Borrow::borrow(&(#part)))
        });
        let mut rows = quote_spanned!(span=> #rt::find(<__S as #holds>::rows(&machine.rules), &machine.bindings, (#(#key,)*)));
        if let Some(declarations) =
            self.declarations.as_deref_mut().filter(|_| !call.in_closure && !call.has_locals)
        {
            self.copies += 1;
            let copies = format_ident!("copies{}", self.copies);
            declarations.extend(quote!(let #copies: #rt::Copies<#row>;));
            rows = quote_spanned!(span=> ({ #copies = #rows.cloned().collect(); #copies.iter() }));
        }
        let fields = view(
            (0..emitter.program.constraints[id].columns.len()).map(|column| argument(&quote!(&row), column)),
        );
        Some(quote_spanned!(span=> #rows.map(|row| #fields)))
    }
}
