//! Absent heads. For `{ held(C) && !overdue(C) }`:
//!
//! ```text
//! fn find_blocker_0_0(machine, leaving, partner0, row0)         // looks for an `overdue`
//! fn free_1(machine, leaving, is_removed)                       // queues the matches that one blocks
//! fn retry_0(machine, [partner0]) -> Step                       // tries the rule for one of those
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::firing::Source;
use super::joiner::Joiner;
use crate::emit::{Emitter, names};
use crate::outline::{ConstraintId, HeadSet};
use crate::plan::{Attempt, RuleId};

pub(super) fn retry_function(rule: RuleId) -> Ident {
    format_ident!("retry_{rule}")
}

impl Emitter<'_> {
    pub(super) fn absence_functions(&self) -> TokenStream {
        let mut functions = TokenStream::new();
        for (id, plan) in
            self.plan.rules.iter().enumerate().filter(|(id, _)| !self.program.rules[*id].derives())
        {
            for (position, absence) in plan.absences.iter().enumerate() {
                functions.extend(self.test_function(&names::find_blocker(id, position), &absence.test));
            }
            functions.extend(plan.retry.iter().map(|retry| self.retry(retry)));
        }
        functions.extend(self.program.constraint_ids().filter_map(|id| self.free_function(id)));
        functions
    }

    /// The rules that have a queue of freed matches.
    pub(super) fn freeable_rules(&self) -> impl Iterator<Item = RuleId> {
        (0..self.plan.rules.len()).filter(|&rule| self.plan.rules[rule].retry.is_some())
    }

    /// The constraints that an equation can keep from blocking a match.
    pub(super) fn lapsing_constraints(&self) -> impl Iterator<Item = ConstraintId> {
        let may_lapse =
            |&(rule, position): &(RuleId, usize)| self.program.rules[rule].absences[position].may_lapse;
        self.program.constraint_ids().filter(move |&id| self.plan.constraints[id].frees.iter().any(may_lapse))
    }

    fn test_function(&self, name: &Ident, test: &Attempt) -> TokenStream {
        let rt = &self.rt;
        let joiner = Joiner::without_active(self, test);
        let ordinary = HeadSet::all(joiner.rule.heads.len() - 1);
        let handles = ordinary.iter().map(|head| joiner.handle(head));
        let rows = ordinary.iter().map(names::row);
        let types = ordinary.iter().map(|head| self.row_type(joiner.rule.heads[head].constraint));
        let blocker = joiner.handle(joiner.rule.heads.len() - 1);
        let search = joiner.search(&test.lookups, ordinary, &quote!(#rt::Some(#blocker)));
        quote! {
            #[inline]
            fn #name(machine: &#rt::Machine<Self>, leaving: #rt::Handle, #(#handles: #rt::Handle, #rows: &#types),*)
                -> #rt::Option<#rt::Handle>
            {
                'search: { #search #rt::None }
            }
        }
    }

    fn free_function(&self, id: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        let name = names::free(id);
        let mut searches = Vec::new();
        for &(rule, position) in &self.plan.constraints[id].frees {
            let freeing = self.plan.rules[rule].absences[position].freeing.as_ref()?;
            let absence = &self.program.rules[rule].absences[position];
            let joiner = Joiner::without_active(self, freeing);
            let handle = joiner.handle(absence.head());
            let fetch = joiner.fetch(absence.head(), &quote!(return #rt::Ok(())));
            let matched = HeadSet::of(absence.head());
            // With several heads, the full search counts its candidates first, which would be too late to stop.
            let first_match = (absence.head() > 1 && !absence.stoppers.is_empty()).then(|| {
                let stop = joiner.stop_if_blocked(position);
                let search = joiner.search(&freeing.lookups, matched, &quote!(({ #stop })));
                quote!('search: { #search break 'freeing; })
            });
            let search = joiner.each(&freeing.lookups, matched);
            let may_lapse = absence.may_lapse;
            searches.push(quote! {
                if is_removed || #may_lapse { 'freeing: { let #handle = leaving; #fetch #first_match #search } }
            });
        }
        searches.first()?;
        Some(quote! {
            fn #name(machine: &mut #rt::Machine<Self>, leaving: #rt::Handle, is_removed: bool) -> #rt::Step {
                #(#searches)*
                #rt::Ok(())
            }
        })
    }

    fn retry(&self, retry: &Attempt) -> TokenStream {
        let rt = &self.rt;
        let joiner = Joiner::without_active(self, retry);
        let name = retry_function(retry.rule);
        let count = joiner.rule.heads.len();
        let handles: Vec<_> = (0..count).map(|head| joiner.handle(head)).collect();
        // The rule sees the values now, whether or not it then fires.
        let history = names::history(retry.rule);
        let notice = self.notice_values(retry.rule, &quote!([#(#handles),*])).map(
            |notice| quote!(if machine.rules.#history.has([#(#handles),*], &machine.bindings) { #notice }),
        );
        let fetches = (0..count).map(|head| joiner.fetch(head, &quote!(return #rt::Ok(()))));
        let attempt = joiner.try_rule(Source::Search);
        quote! {
            fn #name(machine: &mut #rt::Machine<Self>, [#(#handles),*]: [#rt::Handle; #count]) -> #rt::Step {
                #notice
                #(#fetches)*
                #attempt
                #rt::Ok(())
            }
        }
    }
}
