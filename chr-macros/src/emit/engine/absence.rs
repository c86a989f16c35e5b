//! Absent heads. For `{ held(C) && !overdue(C) }`:
//!
//! ```text
//! fn is_blocked_0_0(machine, leaving, partner0, row0) -> bool   // looks for an `overdue`
//! fn free_1(machine, leaving, is_removed)                       // queues the matches that one blocks
//! fn retry_0(machine, [partner0]) -> Step                       // tries the rule for one of those
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::firing::Source;
use super::join::Joiner;
use crate::emit::{Emitter, names};
use crate::outline::{ConstraintId, HeadSet};
use crate::plan::{Attempt, History, RuleId};

fn retry_function(rule: RuleId) -> Ident {
    format_ident!("retry_{rule}")
}

impl Emitter<'_> {
    pub(super) fn absence_functions(&self) -> TokenStream {
        let mut functions = TokenStream::new();
        for (id, plan) in self.plan.rules.iter().enumerate() {
            for (position, absence) in plan.absences.iter().enumerate() {
                functions.extend(self.test_function(&names::is_blocked(id, position), &absence.test));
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

    /// `Rules::has_freed` and `Rules::try_freed`.
    pub(super) fn freed_functions(&self) -> Option<TokenStream> {
        let rt = &self.rt;
        self.freeable_rules().next()?;
        let lapsed: Vec<_> = self.lapsing_constraints().map(names::lapsed).collect();
        let frees = self.lapsing_constraints().map(names::free);
        let freed: Vec<_> = self.freeable_rules().map(names::freed).collect();
        let retries = self.freeable_rules().map(retry_function);
        Some(quote! {
            #[inline]
            fn has_freed(&self) -> bool {
                !(#(self.#lapsed.tuples.is_empty() &&)* #(self.#freed.tuples.is_empty())&&*)
            }
            fn try_freed(machine: &mut #rt::Machine<Self>) -> #rt::Step {
                #(while let #rt::Some([handle]) = machine.rules.#lapsed.pop(&mut machine.clock) {
                    Self::#frees(machine, handle, false);
                })*
                #(if let #rt::Some(tuple) = machine.rules.#freed.pop(&mut machine.clock) {
                    return Self::#retries(machine, tuple);
                })*
                #rt::Ok(())
            }
        })
    }

    fn test_function(&self, name: &Ident, test: &Attempt) -> TokenStream {
        let rt = &self.rt;
        let joiner = Joiner::without_active(self, test);
        let ordinary = HeadSet::all(joiner.rule.heads.len() - 1);
        let handles = ordinary.iter().map(|head| joiner.handle(head));
        let rows = ordinary.iter().map(names::row);
        let types = ordinary.iter().map(|head| self.row_type(joiner.rule.heads[head].constraint));
        let search = joiner.search(&test.lookups, ordinary, &quote!(true));
        quote! {
            #[inline]
            fn #name(machine: &#rt::Machine<Self>, leaving: #rt::Handle, #(#handles: #rt::Handle, #rows: &#types),*) -> bool {
                'search: { #search false }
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
            let fetch = joiner.fetch(absence.head(), &quote!(return));
            let search = joiner.each(&freeing.lookups, HeadSet::of(absence.head()));
            let may_lapse = absence.may_lapse;
            searches.push(quote!(if is_removed || #may_lapse { let #handle = leaving; #fetch #search }));
        }
        searches.first()?;
        Some(
            quote!(fn #name(machine: &mut #rt::Machine<Self>, leaving: #rt::Handle, is_removed: bool) { #(#searches)* }),
        )
    }

    fn retry(&self, retry: &Attempt) -> TokenStream {
        let rt = &self.rt;
        let joiner = Joiner::without_active(self, retry);
        let name = retry_function(retry.rule);
        let count = joiner.rule.heads.len();
        let handles = (0..count).map(|head| joiner.handle(head));
        let fetches = (0..count).map(|head| joiner.fetch(head, &quote!(return #rt::Ok(()))));
        let attempt = joiner.try_rule(Source::Search);
        quote! {
            fn #name(machine: &mut #rt::Machine<Self>, [#(#handles),*]: [#rt::Handle; #count]) -> #rt::Step {
                #(#fetches)*
                #attempt
                #rt::Ok(())
            }
        }
    }
}

impl Joiner<'_> {
    /// Whether a constraint, other than the one that is `leaving`, fits an absent head.
    pub fn is_blocked(&self, absence: usize, leaving: &TokenStream) -> TokenStream {
        let function = names::is_blocked(self.attempt.rule, absence);
        let ordinary = 0..self.emitter.program.rules[self.attempt.rule].heads.len();
        let handles = ordinary.clone().map(|head| self.handle(head));
        let rows = ordinary.map(|head| self.row(head));
        quote!(Self::#function(machine, #leaving, #(#handles, #rows),*))
    }

    /// Queues the present match, if the constraint that is leaving blocks it.
    pub fn free_match(&self, position: usize) -> TokenStream {
        let Emitter { program, plan, .. } = self.emitter;
        let rule = self.attempt.rule;
        let absence = &program.rules[rule].absences[position];
        let blocks = self.whole_rule();
        let is_still_blocked = self.is_blocked(position, &quote!(leaving));
        let stop = absence.stops_early.then(|| quote!(if #is_still_blocked { break; }));
        let handles = (0..absence.head()).map(|head| self.handle(head));
        let history = names::history(rule);
        let forget = (plan.rules[rule].repetition.history != History::Never)
            .then(|| quote!(machine.rules.#history.forget(tuple, &machine.bindings, &mut machine.clock);));
        let freed = names::freed(rule);
        // A constraint that blocked the match before an equation leaves no sign of that.
        let may_lapse = absence.may_lapse;
        quote! {
            let is_freed = is_removed && #blocks.is_some();
            if is_freed || #may_lapse {
                #stop
                let tuple = [#(#handles),*];
                machine.rules.#freed.add(tuple, &machine.bindings, &mut machine.clock);
                if is_freed {
                    #forget
                    if machine.is_traced() { machine.trace_freed(#rule, &tuple); }
                }
            }
        }
    }
}
