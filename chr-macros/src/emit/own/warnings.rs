//! Has rustc give the warnings that depend on types. See `generated/warnings.rs` in the runtime.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::Expr;
use syn::spanned::Spanned;

use super::expr::Scope;
use super::heads::Needs;
use super::unreached::unreached;
use crate::analyse::argument_of;
use crate::analyse::places::Place;
use crate::analyse::waking::{Need, needs_of_guard};
use crate::checked::{Code, Rule, all_code};
use crate::diagnostics::Lint;
use crate::emit::Emitter;
use crate::syntax::walk::bound_names;
use crate::syntax::{root_of_place, subexpressions};

impl Emitter<'_> {
    /// Warns if `part` is a variable that nothing watches, because `whole` is no term. Each is an
    /// expression for a `Type`.
    pub(super) fn hidden_variable_warning(
        &self,
        whole: &TokenStream,
        part: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let rt = &self.rt;
        let warn = Ident::new("hidden_variable", span);
        quote!(#rt::PartOf((&&&&#whole).__kind(), (&&&&#part).__kind()).#warn();)
    }

    /// The same for each field or getter by which the guard goes into a variable that it inspects.
    pub(super) fn hidden_variable_warnings(&self, rule: &Rule) -> TokenStream {
        let mut warnings = TokenStream::new();
        if rule.allowed.contains(&Lint::HiddenVariable) {
            return warnings;
        }
        let rt = &self.rt;
        let needs = needs_of_guard(rule);
        for code in all_code(&rule.guard) {
            let own_names = bound_names(&code.expr);
            let emit = |part| Scope::guard(self, rule).unguarded_part(part, code);
            for (whole, part, span) in steps_inward(&code.expr) {
                let Some(Place { variable, .. }) = Place::read(rule, whole, code) else { continue };
                if needs[variable] == Need::NOTHING || own_names.contains(&rule.variables[variable].name) {
                    continue;
                }
                let whole = emit(whole);
                let part = match (part, emit(part)) {
                    (Expr::Field(_), place) => quote!(#rt::Type::of_place(&raw const #place)),
                    (_, value) => quote!(#rt::Type::of(&#value)),
                };
                let warning = self.hidden_variable_warning(
                    &quote!(#rt::Type::of_place(&raw const #whole)),
                    &part,
                    span,
                );
                let needs = Needs { names: vec![variable], ..Needs::default() };
                let check = self.with_any_rows(rule, &needs, &warning, &quote!(()));
                warnings.extend(unreached(&quote!(#check;)));
            }
        }
        warnings
    }
}

/// Each `whole.field` in an expression, and each `whole.getter()` that must be a variable.
fn steps_inward(expr: &Expr) -> Vec<(&Expr, &Expr, Span)> {
    let mut steps = Vec::new();
    for part in subexpressions(expr) {
        if let Expr::Field(field) = part {
            steps.push((&*field.base, part, field.member.span()));
        } else if let Some(variable @ Expr::MethodCall(getter)) =
            argument_of("bound", part).or_else(|| argument_of("value", part))
            && getter.args.is_empty()
        {
            steps.push((&*getter.receiver, variable, getter.method.span()));
        }
    }
    steps
}

impl Scope<'_> {
    /// Warns if `left = right` in a body looks like an assignment to the context, and can only compare.
    pub fn context_equation_warning(self, left: &Code, right: &Code) -> Option<TokenStream> {
        let root = root_of_place(&left.expr)?;
        let is_context = self
            .emitter
            .program
            .context_called(&root.to_string())
            .is_some_and(|it| left.contexts.contains(&it))
            && !left.unwinds;
        let makes_variable =
            matches!(right.expr, Expr::Infer(_)) || argument_of("var", &right.expr).is_some();
        if !is_context || makes_variable || self.rule.allowed.contains(&Lint::ContextEquation) {
            return None;
        }
        let rt = &self.emitter.rt;
        let fixity = |side: &Code| {
            let place = self.code(side);
            let ty = quote!(#rt::Type::of_place(&raw const #place));
            quote!(#rt::SideOf(#ty, (&&&&#ty).__kind()).__fixity())
        };
        // Any other expression may have its type from the equation, so rustc cannot be asked about it.
        let right = if right.bare().is_some() { fixity(right) } else { quote!(#rt::Fixed) };
        let left = fixity(left);
        let warn = Ident::new("context_equation", root.span());
        Some(unreached(&quote!(#rt::Equation(#left, #right).#warn();)))
    }
}
