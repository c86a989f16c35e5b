//! The user's expressions, with variables and built-ins filled in.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, PathArguments};

use crate::checked::{Code, Goal, Origin, Rule};
use crate::emit::{Emitter, at, item_of, names};
use crate::outline::VariableId;
use crate::syntax::bare_name;
use crate::syntax::walk::{self, Builtin, Call, Visitor};

/// Where in a rule an expression stands.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub emitter: &'a Emitter<'a>,
    pub rule: &'a Rule,
    in_body: bool,
    /// The variables that the body owns, but this branch of a choice only borrows.
    lent: &'a [VariableId],
}

impl<'a> Scope<'a> {
    /// In a function that returns an `Option`.
    pub fn guard(emitter: &'a Emitter<'a>, rule: &'a Rule) -> Self {
        Self { emitter, rule, in_body: false, lent: &[] }
    }

    /// In a closure that returns a `Result`.
    pub fn body(emitter: &'a Emitter<'a>, rule: &'a Rule) -> Self {
        Self { emitter, rule, in_body: true, lent: &[] }
    }

    pub fn lending(self, lent: &'a [VariableId]) -> Self {
        Self { lent, ..self }
    }

    /// Whether the Rust variable holds a reference, though the rule variable reads as a value.
    pub fn is_reference(self, id: VariableId) -> bool {
        let variable = &self.rule.variables[id];
        let is_owned = variable.spelling().is_small() || (self.in_body && self.rule.owns(id));
        (variable.origin == Origin::Head && !is_owned) || self.lent.contains(&id)
    }

    pub fn code(self, code: &Code) -> TokenStream {
        self.part(&code.expr, code, None)
    }

    /// An expression whose value lives on while the body changes the store. Its look-ups work on
    /// copies, which `declarations` makes room for.
    pub fn lasting(self, code: &Code, declarations: &mut TokenStream) -> TokenStream {
        self.part(&code.expr, code, (self.in_body && !code.unwinds).then_some(declarations))
    }

    fn part(self, expr: &Expr, code: &Code, declarations: Option<&mut TokenStream>) -> TokenStream {
        let span = at(expr.span());
        let expr = self.rewritten(expr, code, declarations);
        if !code.unwinds {
            return expr;
        }
        let rt = self.emitter.rt_at(span);
        self.or_unbound(&quote_spanned!(span=> #rt::with_values(|| #expr)), span)
    }

    /// An expression inside some code. If that unwinds, the caller must catch it.
    pub fn unguarded_part(self, expr: &Expr, code: &Code) -> TokenStream {
        self.rewritten(expr, code, None)
    }

    fn rewritten(self, expr: &Expr, code: &Code, declarations: Option<&mut TokenStream>) -> TokenStream {
        let mut expr = expr.clone();
        walk::walk(&mut expr, &mut Rewriter { scope: self, code, declarations, copies: 0 });
        quote!(#expr)
    }

    /// The content of an `Option` that is `None` for an unbound variable.
    fn or_unbound(self, option: &TokenStream, span: Span) -> TokenStream {
        let rt = self.emitter.rt_at(span);
        if self.in_body {
            quote_spanned!(span=> #option.ok_or(#rt::Halt::Unbound)?)
        } else {
            quote_spanned!(span=> #option?)
        }
    }

    /// A conjunct that only asks, as statements that leave the guard or fail unless it holds.
    pub fn require(self, conjunct: &Goal) -> TokenStream {
        let rt = &self.emitter.rt;
        let otherwise =
            if self.in_body { quote!(return #rt::Err(#rt::Halt::Failure)) } else { quote!(return #rt::None) };
        self.ask(conjunct, &otherwise)
    }

    /// The same, as statements that run `otherwise` unless it holds.
    pub fn ask(self, conjunct: &Goal, otherwise: &TokenStream) -> TokenStream {
        match conjunct {
            Goal::Test(code) => {
                let test = self.code(code);
                quote_spanned!(at(code.expr.span())=> if #test {} else { #otherwise })
            }
            Goal::Equate(left, right) => {
                let (left, right) = oriented(left, right);
                let span = at(left.expr.span());
                let rt = self.emitter.rt_at(span);
                let a = self.code(left);
                let b = self.code(right);
                let b = quote_spanned!(at(right.expr.span())=> &(#b));
                quote_spanned!(span=> if #rt::Operand(&(#a)).ask(#b, &machine.bindings) {} else { #otherwise })
            }
            Goal::Let { pattern, ty, value, .. } => {
                let span = at(value.expr.span());
                let mut declarations = TokenStream::new();
                let value = self.lasting(value, &mut declarations);
                let ty = ty.as_ref().map(|ty| quote!(: #ty));
                quote_spanned!(span=> #declarations let (#pattern) #ty = (#value) else { #otherwise };)
            }
            _ => TokenStream::new(),
        }
    }
}

/// The type of the left side decides what `=` does, so a variable goes there if there is one.
pub fn oriented<'a>(left: &'a Code, right: &'a Code) -> (&'a Code, &'a Code) {
    let is_swapped = left.bare().is_none() && (right.bare().is_some() || matches!(left.expr, Expr::Infer(_)));
    if is_swapped { (right, left) } else { (left, right) }
}

struct Rewriter<'a> {
    scope: Scope<'a>,
    code: &'a Code,
    /// See [`Scope::lasting`].
    declarations: Option<&'a mut TokenStream>,
    /// How many look-ups have been given copies.
    copies: usize,
}

impl Rewriter<'_> {
    /// The content of an `Option` that is `None` for an unbound variable.
    fn or_wait(&self, option: &TokenStream, span: Span) -> TokenStream {
        if !self.code.unwinds {
            return self.scope.or_unbound(option, span);
        }
        let rt = self.scope.emitter.rt_at(span);
        quote_spanned!(span=> #option.unwrap_or_else(|| #rt::unbound_in_closure()))
    }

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
        let emitter = self.scope.emitter;
        let part = emitter
            .program
            .context_called(&name.to_string())
            .filter(|part| self.code.contexts.contains(part))?;
        let path = emitter.path_to_context(part, span);
        Some(quote_spanned!(span=> machine.contexts #path.value))
    }

    fn arity(&self, name: &Ident) -> Option<usize> {
        let function = self.scope.emitter.program.function_called(&name.unraw().to_string())?;
        self.variable(name).is_none().then_some(function.parameters.len())
    }

    fn function(&mut self, call: Call<'_>) -> Option<TokenStream> {
        let emitter = self.scope.emitter;
        let function = emitter.program.function_called(&call.name.unraw().to_string())?;
        let span = at(call.name.span());
        let mut path = emitter.code_item(function.part, &names::function(call.name));
        if let PathArguments::AngleBracketed(given) = &call.generics {
            let given = given.args.iter();
            let inferred = emitter.chain_bounds(&function.contexts).into_iter().map(|_| quote!(_));
            path.extend(quote!(::<#(#given,)* __S #(, #inferred)*>));
        }
        let arguments = &call.arguments;
        let result = quote_spanned!(span=> #path(&*machine, #(#arguments),*));
        Some(if function.waits { self.or_wait(&result, span) } else { result })
    }

    fn blank(&mut self, span: Span) -> Option<TokenStream> {
        Some(quote_spanned!(at(span)=> machine.bindings.fresh()))
    }

    fn builtin(&mut self, builtin: Builtin, call: Call<'_>) -> Option<TokenStream> {
        let span = at(call.name.span());
        let rt = self.scope.emitter.rt_at(span);
        let argument = call.arguments.first();
        let borrowed = call.written.first().map(|written| quote_spanned!(at(written.span())=> &(#argument)));
        Some(match builtin {
            Builtin::Bound => quote_spanned!(span=> machine.bindings.is_bound(#borrowed)),
            Builtin::Ground => quote_spanned!(span=> (#argument).__is_ground(&machine.bindings)),
            Builtin::Rank => quote_spanned!(span=> machine.bindings.rank(#borrowed)),
            Builtin::Ask => {
                let is_swapped =
                    bare_name(&call.written[0]).is_none() && bare_name(&call.written[1]).is_some();
                let left = &call.arguments[usize::from(is_swapped)];
                let right = &call.arguments[usize::from(!is_swapped)];
                quote_spanned!(span=> #rt::Operand(&(#left)).ask(&(#right), &machine.bindings))
            }
            Builtin::Copy => {
                let keep = &call.arguments[1];
                quote_spanned!(span=> #rt::copy((#argument).__structure(), (#keep).__structure(), &mut machine.bindings))
            }
            Builtin::Variables => {
                let ty = &call.generics;
                quote_spanned!(span=> #rt::variables #ty((#argument).__structure(), &machine.bindings))
            }
            Builtin::Fresh => quote_spanned!(span=> machine.bindings.fresh()),
            Builtin::Var => quote_spanned!(span=> #rt::constant(#argument, &mut machine.bindings)),
            Builtin::Value if call.is_on_bound => {
                quote_spanned!(span=> machine.bindings.value(#borrowed).cloned().expect("it is bound"))
            }
            Builtin::Value => {
                self.or_wait(&quote_spanned!(span=> machine.bindings.value(#borrowed).cloned()), span)
            }
        })
    }

    fn lookup(&mut self, call: Call<'_>) -> Option<TokenStream> {
        let emitter = self.scope.emitter;
        let constraints = &emitter.program.constraints;
        let method = call.name.unraw().to_string();
        // A function that it calls may look up a base's private constraint of the same name.
        let mut visible =
            self.code.lookups.iter().filter(|&&id| emitter.program.is_visible(&constraints[id]));
        let (id, number) = visible.find_map(|&id| Some((id, constraints[id].key_called(&method)?)))?;
        let span = at(call.name.span());
        let rt = emitter.rt_at(span);
        let holds = emitter.holds(id);
        let key = call.arguments.iter().zip(call.written).map(|(part, written)| {
            let rt = emitter.rt_at(written.span());
            quote_spanned!(at(written.span())=> #rt::Borrow::borrow(&(#part)))
        });
        let mut rows = quote_spanned!(span=> #rt::find::<#number, _, _, _>(<__S as #holds>::rows(&machine.rules), &machine.bindings, (#(#key,)*)));

        if let Some(permit) = emitter.permit(id, call.name.span()) {
            rows = quote!((#permit, #rows).1);
        }

        let runs_once = !call.in_closure && !call.has_locals;
        if runs_once && let Some(declarations) = &mut self.declarations {
            self.copies += 1;
            let copies = format_ident!("copies{}", self.copies);
            let row = emitter.row_type(id);
            declarations.extend(quote!(let #copies: #rt::Copies<#row>;));
            rows = quote_spanned!(span=> ({ #copies = #rows.cloned().collect(); #copies.iter() }));
        }
        let item =
            item_of((0..constraints[id].columns.len()).map(|column| names::argument(&quote!(&row), column)));
        Some(quote_spanned!(span=> #rows.map(|row| #item)))
    }
}
