//! Bodies, as statements in a closure that returns a `Step` or its last post.
//!
//! ```text
//! LeftSide(X).tell(Y, machine)?;                              // X = Y
//! { let row = __Row0::new(A, B); __S::post(machine, row)?; }  // c(A, B)
//! return Ok(Last::Post(__Row0::new(A, B)));                   // the same, as the last goal
//! ```

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Lifetime, Pat};

use super::constructors::Terms;
use super::expr::{Scope, oriented};
use crate::checked::{Arm, Code, Goal, Origin, all_goals, all_uses};
use crate::emit::{at, names};
use crate::outline::{ConstraintId, Kind, Spelling, VariableId};
use crate::syntax::patterns::is_irrefutable;
use crate::syntax::{diverges, is_constructor, plain_call};

#[derive(Clone)]
pub struct Body<'a> {
    pub(super) scope: Scope<'a>,
    /// The posts to hand back if they come last; empty where more of the body follows.
    last_posts: &'a [ConstraintId],
    /// The variables that cannot be moved here, since something later may use or borrow them.
    needed: Vec<VariableId>,
    /// The number of `if`s and `try`s around, which keeps their labels apart.
    depth: usize,
    /// The depth of the `try` whose first block this is in.
    pub(super) catcher: Option<usize>,
}

fn label(name: &str, depth: usize) -> Lifetime {
    Lifetime::new(&format!("'{name}{depth}"), Span::call_site())
}

/// Whether a `let` names a variable or what a constructor makes.
fn is_term(value: &Code) -> bool {
    let is_call_of_var = plain_call(&value.expr).is_some_and(|(name, _)| name == "var");
    let is_made = is_constructor(&value.expr) || is_call_of_var || matches!(value.expr, Expr::Array(_));
    value.bare().is_some() || (is_made && value.lookups.is_empty())
}

impl<'a> Body<'a> {
    pub fn new(scope: Scope<'a>, last_posts: &'a [ConstraintId]) -> Self {
        // What these bind may borrow from the variables in their expressions.
        let mut needed = Vec::new();
        for goal in scope.rule.guard.iter().chain(all_goals(&scope.rule.body)) {
            if matches!(goal, Goal::Let { .. } | Goal::Match { .. } | Goal::For { .. }) {
                needed.extend(goal.code().into_iter().flat_map(|code| &code.uses));
            }
        }
        Self { scope, last_posts, needed, depth: 0, catcher: None }
    }

    fn followed_by(&self, more: impl IntoIterator<Item = VariableId>) -> Self {
        Self { needed: self.needed.iter().copied().chain(more).collect(), ..*self }
    }

    pub(super) fn not_last(&self) -> Self {
        Self { last_posts: &[], ..self.clone() }
    }

    pub fn goals(&self, goals: &[Goal]) -> TokenStream {
        let mut rest = self.clone();
        let mut statements = Vec::new();
        for goal in goals.iter().rev() {
            statements.push(rest.goal(goal));
            rest.last_posts = &[];
            rest.needed.extend(all_uses(std::slice::from_ref(goal)));
        }
        statements.into_iter().rev().collect()
    }

    fn goal(&self, goal: &Goal) -> TokenStream {
        let mut terms = Terms::new(self.scope, goal);
        let statements = self.statements(goal, &mut terms);
        let declarations = terms.declarations;
        quote!(#(#declarations)* #statements)
    }

    fn statements(&self, goal: &Goal, terms: &mut Terms<'_>) -> TokenStream {
        match goal {
            Goal::Test(code) => self.effect(code),
            Goal::Let { pattern, ty, value, .. } if is_term(value) && is_irrefutable(pattern) => {
                let ty = ty.as_ref().map(|ty| quote!(: #ty));
                let value = self.value(value, terms);
                quote!(let #pattern #ty = #value;)
            }
            Goal::Let { .. } => {
                let rt = &self.scope.emitter.rt;
                self.scope.ask(goal, &self.leave(&quote!(#rt::Halt::Failure)))
            }
            Goal::Try { tried, then, otherwise, .. } => self.trial(tried, then, otherwise),
            Goal::Equate(left, right) => self.equation(left, right, terms),
            Goal::Post { constraint, span, arguments } => self.post(*constraint, at(*span), arguments, terms),
            Goal::If { condition, then, otherwise } => self.conditional(condition, then, otherwise),
            Goal::Match { keyword, value, arms } => self.matching(*keyword, value, arms),
            Goal::For { pattern, items, body } => self.repetition(pattern, items, body),
            Goal::Either { keyword, branches, .. } => self.either(goal, *keyword, branches),
            Goal::Choose { keyword, pattern, items, body, .. } => {
                self.choose(goal, *keyword, pattern, items, body)
            }
        }
    }

    /// Stops with a `Halt`.
    fn leave(&self, halt: &TokenStream) -> TokenStream {
        let rt = &self.scope.emitter.rt;
        match self.catcher.map(|depth| label("tried", depth)) {
            Some(catcher) => quote!(break #catcher #halt),
            None => quote!(return #rt::Err(#halt)),
        }
    }

    /// A statement that stops unless a `Step` is `Ok`.
    pub(super) fn run(&self, step: &TokenStream, span: Span) -> TokenStream {
        let rt = &self.scope.emitter.rt;
        if self.catcher.is_none() {
            return quote_spanned!(span=> #step?;);
        }
        let leave = self.leave(&quote!(halt));
        quote!(if let #rt::Err(halt) = #step { #leave; })
    }

    fn effect(&self, code: &Code) -> TokenStream {
        let span = at(code.expr.span());
        let rt = self.scope.emitter.rt_at(span);
        let value = self.scope.code(code);
        // All that a derivation can have here is `()`.
        if diverges(&code.expr) || self.is_derivation() {
            return quote!(#value;);
        }
        self.run(&quote_spanned!(span=> #rt::Outcome::step(#value, &mut machine.blame)), span)
    }

    fn is_derivation(&self) -> bool {
        self.scope.rule.kind == Kind::Derivation
    }

    fn equation(&self, left: &Code, right: &Code, terms: &mut Terms<'_>) -> TokenStream {
        let warning = self.scope.context_equation_warning(left, right);
        let (left, right) = oriented(left, right);
        let span = at(left.expr.span());
        let rt = self.scope.emitter.rt_at(span);
        let a = self.followed_by(right.uses.clone()).value(left, terms);
        let b = self.value(right, terms);
        let equation = self.run(&quote_spanned!(span=> #rt::LeftSide(#a).tell(#b, machine)), span);
        quote!(#warning #equation)
    }

    /// An argument of a post or of `=`. A bare variable is moved if it can be, and else cloned.
    fn value(&self, code: &Code, terms: &mut Terms<'_>) -> TokenStream {
        let Some(id) = code.bare() else { return terms.code(code) };
        let variable = &self.scope.rule.variables[id];
        let name = &code.expr;
        let span = at(name.span());
        let rt = self.scope.emitter.rt_at(span);
        let owned = if self.scope.is_reference(id) {
            quote_spanned!(span=> #rt::ToOwned::to_owned(#name))
        } else if variable.spelling() == Spelling::Primitive || !self.needed.contains(&id) {
            quote!(#name)
        } else {
            // In two steps, so that an error speaks of the value and not of a reference.
            quote_spanned!(span=> ({ let copy = ::core::clone::Clone::clone(&#name); copy }))
        };
        if variable.origin == Origin::Local { quote_spanned!(span=> #rt::Bare(#owned).own()) } else { owned }
    }

    fn post(&self, id: ConstraintId, span: Span, arguments: &[Code], terms: &mut Terms<'_>) -> TokenStream {
        let emitter = self.scope.emitter;
        let rt = &emitter.rt;
        let mut values = Vec::new();
        for (column, code) in arguments.iter().enumerate() {
            let later = arguments[column + 1..].iter().flat_map(|later| later.uses.clone());
            let value = self.followed_by(later).value(code, terms);
            let takes_var = emitter.program.constraints[id].columns[column].ty.spelling.is_var();
            let is_var = code.bare().is_some_and(|id| self.scope.rule.variables[id].spelling().is_var());
            let located = emitter.rt_at(code.expr.span());
            values.push(match takes_var && !is_var {
                true => quote_spanned!(at(code.expr.span())=> #located::IntoArgument::into_argument(#value, &mut machine.bindings)),
                false => value,
            });
        }
        let ty = emitter.row_type(id);
        let row = quote_spanned!(span=> <#ty>::new(#(#values),*));
        if self.is_derivation() {
            let conclusions = names::conclusions(id);
            return quote!(#conclusions.add(#row););
        }
        if let Some(position) = self.last_posts.iter().position(|&last| last == id) {
            let last = emitter.last(position, Some(&row));
            return quote!(return #rt::Ok(#last););
        }
        let holds = emitter.holds(id);
        let post = self.run(&quote!(<__S as #holds>::post(machine, row)), Span::call_site());
        quote!({ let row = #row; #post })
    }

    /// The first block is left by `break`, so that `then` can stay within the scope of its `let`s.
    fn trial(&self, tried: &[Goal], then: &[Goal], otherwise: &[Goal]) -> TokenStream {
        let both = label("branches", self.depth);
        let first = label("tried", self.depth);
        let inner = Self { depth: self.depth + 1, ..self.clone() };
        let later_uses = all_uses(then).chain(all_uses(otherwise));
        let tried =
            Self { catcher: Some(self.depth), ..inner.followed_by(later_uses).not_last() }.goals(tried);
        let then = inner.goals(then);
        let catch = self.run(&quote!(machine.catch(&__trial, __halt)), Span::call_site());
        let otherwise = inner.goals(otherwise);
        quote!(#both: {
            let __trial = machine.begin_try();
            let __halt = #first: { #tried machine.end_try(&__trial); #then break #both; };
            #catch
            #otherwise
        })
    }

    fn conditional(&self, condition: &[Goal], then: &[Goal], otherwise: &[Goal]) -> TokenStream {
        let both = label("branches", self.depth);
        let first = label("then", self.depth);
        let condition = condition.iter().map(|conjunct| self.scope.ask(conjunct, &quote!(break #first)));
        let inner = Self { depth: self.depth + 1, ..self.clone() };
        let then = inner.goals(then);
        let otherwise = inner.goals(otherwise);
        quote!(#both: { #first: { #(#condition)* #then break #both; } #otherwise })
    }

    fn matching(&self, keyword: Span, value: &Code, arms: &[Arm]) -> TokenStream {
        let mut declarations = TokenStream::new();
        let value = self.scope.lasting(value, &mut declarations);
        let arms = arms.iter().map(|Arm { pattern, guard, body }| {
            let guard = guard.as_ref().map(|guard| self.scope.code(guard)).map(|guard| quote!(if #guard));
            let body = self.goals(body);
            quote!(#pattern #guard => { #body })
        });
        quote_spanned!(at(keyword)=> #declarations match #value { #(#arms)* })
    }

    fn repetition(&self, pattern: &Pat, items: &Code, body: &[Goal]) -> TokenStream {
        let mut declarations = TokenStream::new();
        let items = self.scope.lasting(items, &mut declarations);
        let body = self.followed_by(all_uses(body)).not_last().goals(body);
        let poll = if self.is_derivation() { quote!(peek) } else { quote!(poll_now_and_then) };
        let poll = self.run(&quote!(machine.interrupts.#poll()), Span::call_site());
        quote!(#declarations for #pattern in #items { #poll #body })
    }
}
