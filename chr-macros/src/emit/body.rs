//! Bodies, as statements in a closure that returns a `Step` or its last post.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Lifetime, Pat};

use super::at;
use super::expr::{Scope, oriented};
use crate::program::{Code, ConstraintId, Goal, Origin, VariableId, all_code, goals_within};

#[derive(Clone)]
pub struct Body<'a> {
    scope: Scope<'a>,
    /// The posts to hand back if they come last; empty where more of the body follows.
    last_posts: &'a [ConstraintId],
    /// The variables that cannot be moved here, since something later may use or borrow them.
    needed: Vec<VariableId>,
    /// The number of `if`s around, which keeps their labels apart.
    depth: usize,
}

fn uses(goals: &[Goal]) -> impl Iterator<Item = VariableId> {
    all_code(goals).flat_map(|code| code.uses.iter().copied())
}

impl<'a> Body<'a> {
    pub fn new(scope: Scope<'a>, last_posts: &'a [ConstraintId]) -> Self {
        let goals = scope.rule.guard.iter().chain(goals_within(&scope.rule.body, |_| true));
        let binding =
            goals.filter(|goal| matches!(goal, Goal::Let { .. } | Goal::Match { .. } | Goal::For { .. }));
        Self {
            scope,
            last_posts,
            depth: 0,
            needed: binding.flat_map(Goal::code).flat_map(|code| code.uses.clone()).collect(),
        }
    }

    /// The value that a body returns: its post at this place among the last ones, or else none.
    pub fn last(rt: &TokenStream, position: usize, row: Option<&TokenStream>) -> TokenStream {
        let innermost = row.map_or_else(|| quote!(()), |row| quote!(#rt::Last::Post(#row)));
        (0..position).fold(innermost, |inner, _| quote!(#rt::Last::Other(#inner)))
    }

    fn followed_by(&self, more: impl IntoIterator<Item = VariableId>) -> Self {
        Self { needed: self.needed.iter().copied().chain(more).collect(), ..*self }
    }

    pub fn goals(&self, goals: &[Goal]) -> TokenStream {
        let mut rest = self.clone();
        let mut statements = Vec::new();
        for goal in goals.iter().rev() {
            statements.push(rest.goal(goal));
            rest.last_posts = &[];
            rest.needed.extend(uses(std::slice::from_ref(goal)));
        }
        statements.into_iter().rev().collect()
    }

    fn goal(&self, goal: &Goal) -> TokenStream {
        let (scope, rt) = (self.scope, &self.scope.emitter.rt);
        let mut declarations = TokenStream::new();
        match goal {
            Goal::Test(code) => self.effect(code),
            Goal::Let { pattern, ty, value, .. }
                if value.bare().is_some() && crate::program::is_irrefutable(pattern) =>
            {
                let (value, ty) = (self.value(value), ty.as_ref().map(|ty| quote!(: #ty)));
                quote!(let #pattern #ty = #value;)
            }
            Goal::Let { .. } => scope.ask(goal, &quote!(return #rt::Err(#rt::Halt::Failure))),
            Goal::Equate(left, right) => {
                let (left, right) = oriented(left, right);
                let (span, a, b) = (
                    at(left.expr.span()),
                    self.followed_by(right.uses.clone()).value(left),
                    self.value(right),
                );
                let rt = scope.emitter.rt_at(span);
                quote_spanned!(span=> #rt::Left(#a).tell(#b, machine)?;)
            }
            Goal::Post { constraint, span, arguments } => self.post(*constraint, at(*span), arguments),
            Goal::If { condition, then, otherwise } => {
                let label =
                    |name| Lifetime::new(&format!("'{name}{}", self.depth), proc_macro2::Span::call_site());
                let (both, first, inner) =
                    (label("branches"), label("then"), Self { depth: self.depth + 1, ..self.clone() });
                let condition = condition.iter().map(|conjunct| scope.ask(conjunct, &quote!(break #first)));
                let (then, otherwise) = (inner.goals(then), inner.goals(otherwise));
                quote!(#both: { #first: { #(#condition)* #then break #both; } #otherwise })
            }
            Goal::Match { keyword, value, arms } => {
                let value = scope.lasting(value, &mut declarations);
                let arms = arms.iter().map(|arm| {
                    let (pattern, body) = (&arm.pattern, self.goals(&arm.body));
                    let guard =
                        arm.guard.as_ref().map(|guard| scope.code(guard)).map(|guard| quote!(if #guard));
                    quote!(#pattern #guard => { #body })
                });
                quote_spanned!(at(*keyword)=> #declarations match #value { #(#arms)* })
            }
            Goal::For { pattern, items, body } => {
                let items = scope.lasting(items, &mut declarations);
                let body = Self { last_posts: &[], ..self.followed_by(uses(body)) }.goals(body);
                quote!(#declarations for #pattern in #items { #body })
            }
            Goal::Either { keyword, branches, .. } => {
                let (count, numbers) = (branches.len(), 0..branches.len());
                let bodies = branches.iter().map(|branch| self.branch(branch));
                self.choice(
                    goal,
                    *keyword,
                    &quote!(#count),
                    &quote!(match branch { #(#numbers => { #bodies })* _ => {} }),
                )
            }
            Goal::Choose { keyword, pattern, items, body, .. } => {
                self.choose(goal, *keyword, pattern, items, body)
            }
        }
    }

    fn effect(&self, code: &Code) -> TokenStream {
        let (span, value) = (at(code.expr.span()), self.scope.code(code));
        let rt = self.scope.emitter.rt_at(span);
        let diverges = |call: &syn::ExprMacro| {
            ["panic", "unreachable", "todo", "unimplemented"].iter().any(|name| call.mac.path.is_ident(name))
        };
        match &code.expr {
            Expr::Macro(call) if diverges(call) => quote!(#value;),
            _ => quote_spanned!(span=> #rt::Outcome::step(#value, &mut machine.blame)?;),
        }
    }

    /// An argument of a post or of `=`. A bare variable is moved if it can be, and else cloned.
    fn value(&self, code: &Code) -> TokenStream {
        let Some(id) = code.bare() else { return self.scope.code(code) };
        let (variable, name, span) = (&self.scope.rule.variables[id], &code.expr, at(code.expr.span()));
        let rt = self.scope.emitter.rt_at(span);
        let owned = match () {
            () if self.scope.is_reference(id) => quote_spanned!(span=> #rt::ToOwned::to_owned(#name)),
            () if variable.kind.is_copy() || !self.needed.contains(&id) => quote!(#name),
            () => quote_spanned!(span=> ::core::clone::Clone::clone(&#name)),
        };
        if variable.origin == Origin::Local { quote_spanned!(span=> #rt::Bare(#owned).own()) } else { owned }
    }

    fn post(&self, id: ConstraintId, span: proc_macro2::Span, arguments: &[Code]) -> TokenStream {
        let emitter = self.scope.emitter;
        let (rt, row, holds) = (&emitter.rt, emitter.row_type(id), emitter.holds(id));
        let values = arguments.iter().enumerate().map(|(column, code)| {
            let value = self
                .followed_by(arguments[column + 1..].iter().flat_map(|later| later.uses.clone()))
                .value(code);
            let is_var = code.bare().is_some_and(|id| self.scope.rule.variables[id].kind.is_var());
            if is_var || !emitter.program.constraints[id].columns[column].kind.is_var() {
                return value;
            }
            let rt = emitter.rt_at(code.expr.span());
            quote_spanned!(at(code.expr.span())=> #rt::IntoVar::into_var(#value, &mut machine.bindings))
        });
        let row = quote_spanned!(span=> <#row>::new(#(#values),*));
        match self.last_posts.iter().position(|&last| last == id) {
            Some(position) => {
                let last = Self::last(rt, position, Some(&row));
                quote!(return #rt::Ok(#last);)
            }
            None => quote!({ let row = #row; <__S as #holds>::post(machine, row)?; }),
        }
    }

    fn branch(&self, goals: &[Goal]) -> TokenStream {
        Self { last_posts: &[], ..self.clone() }.goals(goals)
    }

    fn choose(
        &self,
        goal: &Goal,
        keyword: proc_macro2::Span,
        pattern: &Pat,
        items: &Code,
        body: &[Goal],
    ) -> TokenStream {
        let (span, items, body) = (at(items.expr.span()), self.scope.code(items), self.branch(body));
        let items = quote_spanned!(span=> ::std::vec::Vec::from_iter(#items));
        let choice = self.choice(
            goal,
            keyword,
            &quote!(items.len()),
            &quote!(let #pattern = ::core::clone::Clone::clone(&items[branch]); #body),
        );
        quote!({ let items = #items; #choice })
    }

    /// A choice outlives the firing, so it takes copies of the variables in its branches.
    fn choice(
        &self,
        goal: &Goal,
        keyword: proc_macro2::Span,
        count: &TokenStream,
        run: &TokenStream,
    ) -> TokenStream {
        let Scope { emitter, rule, .. } = self.scope;
        let mut captured: Vec<_> =
            goal.blocks().into_iter().flat_map(uses).filter(|id| !goal.locals().contains(id)).collect();
        captured.sort_unstable();
        captured.dedup();
        let (rt, info) = (emitter.rt_at(keyword), emitter.rule_info(rule));
        let (outside, inside): (Vec<_>, Vec<_>) = captured
            .into_iter()
            .map(|id| match &rule.variables[id].name {
                name if self.scope.is_reference(id) => {
                    (quote!(let #name = #rt::ToOwned::to_owned(#name);), quote!(let #name = &#name;))
                }
                name => (
                    quote!(let #name = ::core::clone::Clone::clone(&#name);),
                    quote!(let mut #name = ::core::clone::Clone::clone(&#name);),
                ),
            })
            .unzip();
        quote_spanned! {at(keyword)=> {
            #(#outside)*
            machine.offer(#info, #count, move |machine, branch| { #(#inside)* #run #rt::Ok(()) })?;
        }}
    }
}
