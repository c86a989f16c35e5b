//! `either` and `choose`. A choice outlives the firing, so it takes copies of the variables in its
//! branches.
//!
//! ```text
//! let __items = Vec::from_iter(0..5);
//! machine.offer(RULE, __items.len(), (__items, (S.clone(),)), |(__items, __values), machine, __branch| { … }, …)?;
//! ```

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Pat};

use super::body::Body;
use super::expr::Scope;
use crate::checked::{Code, Goal, Origin, all_goals, all_uses};
use crate::emit::{at, names};
use crate::outline::VariableId;
use crate::syntax::bare_name;
use crate::syntax::walk::free_names;

impl<'a> Body<'a> {
    pub(super) fn either(&self, goal: &Goal, keyword: Span, branches: &[Vec<Goal>]) -> TokenStream {
        let count = branches.len();
        let numbers = 0..count;
        let lent = self.lent_to(goal);
        let bodies = branches.iter().map(|branch| self.branch(&lent).goals(branch));
        let branch = quote!(match __branch { #(#numbers => { #bodies })* _ => {} });
        let offer = self.offer(goal, keyword, &lent, &branch);
        quote!({ let __items = [(); #count]; #offer })
    }

    pub(super) fn choose(
        &self,
        goal: &Goal,
        keyword: Span,
        pattern: &Pat,
        items: &Code,
        body: &[Goal],
    ) -> TokenStream {
        let span = at(items.expr.span());
        let items = self.scope.code(items);
        let items = quote_spanned!(span=> ::std::vec::Vec::from_iter(#items));
        let lent = self.lent_to(goal);
        let body = self.branch(&lent).goals(body);
        let branch = quote!(let #pattern = ::core::clone::Clone::clone(&__items[__branch]); #body);
        let offer = self.offer(goal, keyword, &lent, &branch);
        quote!({ let __items = #items; #offer })
    }

    /// A branch runs in a later call, so it is in no `try` and has no last post.
    fn branch(&self, lent: &'a [VariableId]) -> Self {
        let mut branch = self.not_last();
        branch.scope = self.scope.lending(lent);
        branch.catcher = None;
        branch
    }

    /// The large variables that no branch can move or change. A branch that fails then costs no copy of them.
    fn lent_to(&self, choice: &Goal) -> Vec<VariableId> {
        let goals: Vec<_> = choice.blocks().into_iter().flat_map(all_goals).collect();
        let mut lent = captured(choice);
        lent.retain(|&id| {
            let variable = &self.scope.rule.variables[id];
            let is_large = variable.origin == Origin::Head && !variable.spelling().is_small();
            is_large && goals.iter().all(|goal| only_reads(goal, id, &variable.name))
        });
        lent
    }

    /// Offers a branch for each of `__items`.
    fn offer(&self, goal: &Goal, keyword: Span, lent: &[VariableId], branch: &TokenStream) -> TokenStream {
        let Scope { emitter, rule, .. } = self.scope;
        let rt = emitter.rt_at(keyword);
        let captured = captured(goal);
        let mut copies = Vec::new();
        let mut rebindings = Vec::new();
        for (position, &id) in captured.iter().enumerate() {
            let name = &rule.variables[id].name;
            let position = syn::Index::from(position);
            copies.push(match self.scope.is_reference(id) {
                true => quote!(#rt::ToOwned::to_owned(#name)),
                false => quote!(::core::clone::Clone::clone(&#name)),
            });
            rebindings.push(match self.scope.lending(lent).is_reference(id) {
                true => quote!(#[allow(bindings_with_variant_name)] let #name = &__values.#position;),
                false => quote!(let mut #name = ::core::clone::Clone::clone(&__values.#position);),
            });
        }
        let positions = (0..captured.len()).map(syn::Index::from);
        let reaches = positions.map(|position| emitter.reach(&quote!(&__values.#position), true));
        let reach_items = emitter.reach(&quote!(__items), true);
        let info = names::info(rule.number);
        let offer = quote_spanned! {at(keyword)=>
            machine.offer(
                Self::#info,
                __items.len(),
                (__items, (#(#copies,)*)),
                |(__items, __values), machine, __branch| { #(#rebindings)* #branch #rt::Ok(()) },
                |(__items, __values), roots| { #reach_items #(#reaches)* },
            )
        };
        self.run(&offer, at(keyword))
    }
}

/// The variables that the branches have from the body around them.
fn captured(choice: &Goal) -> Vec<VariableId> {
    let mut captured: Vec<_> = choice.blocks().into_iter().flat_map(all_uses).collect();
    captured.retain(|id| !choice.locals().contains(id));
    captured.sort_unstable();
    captured.dedup();
    captured
}

/// Whether the goal itself uses a variable only as `S` or `S[…]`, for a whole argument or side of `=`.
fn only_reads(goal: &Goal, id: VariableId, name: &syn::Ident) -> bool {
    let is_item = |code: &Code| {
        let Expr::Index(item) = &code.expr else { return false };
        bare_name(&item.expr) == Some(name) && !free_names(&item.index).contains(&name.unraw().to_string())
    };
    let passes_values = matches!(goal, Goal::Post { .. } | Goal::Equate(..));
    let mut users = goal.code().into_iter().filter(|code| code.uses.contains(&id));
    users.all(|code| passes_values && (code.bare().is_some() || is_item(code)))
}
