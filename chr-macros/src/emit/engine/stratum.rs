//! The two passes of an update over one stratum. `derived/mod.rs` in the runtime explains them.
//!
//! ```text
//! fn update_stratum_0(machine, passes) -> Step {
//!     for pass in passes {
//!         …    // from each change in a lower stratum
//!         …    // from each constraint that falls or rises here, until none is left
//!     }
//! }
//! fn conclude_2(machine, pass, rule, list) -> Step    // counts the reasons that a search has found
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::derivation::{Derivation, derive_from};
use crate::emit::{Emitter, names};
use crate::outline::{ConstraintId, Head};
use crate::plan::{RuleId, Stratum};

pub fn update_stratum(position: usize) -> Ident {
    format_ident!("update_stratum_{position}")
}

/// The conclusions of one derivation for one constraint.
fn list(rule: RuleId, id: ConstraintId) -> Ident {
    format_ident!("list{rule}_{id}")
}

fn conclude(id: ConstraintId) -> Ident {
    format_ident!("conclude_{id}")
}

impl Emitter<'_> {
    pub(super) fn stratum_functions(&self, position: usize, stratum: &Stratum) -> TokenStream {
        let rt = &self.rt;
        let name = update_stratum(position);
        let derivations: Vec<_> = self.derivations_in(stratum).collect();
        let searches = derivations.iter().map(Derivation::functions);
        let conclusions = stratum.constraints.iter().map(|&id| self.conclude_function(id));

        let lists = derivations.iter().flat_map(|it| it.rule.posted().into_iter().map(|id| list(it.id, id)));
        let count_all: Vec<_> = derivations
            .iter()
            .map(|it| self.count_conclusions(it, |list| quote!(!#list.is_empty())))
            .collect();
        let (regroupings, endings): (Vec<_>, Vec<_>) =
            derivations.iter().map(|it| self.regrouping(it)).unzip();
        let from_below = derivations.iter().map(|derivation| self.searches_from_below(derivation));
        let from_within = stratum.constraints.iter().map(|&id| self.searches_from_within(id, &derivations));
        let frontiers = stratum.constraints.iter().map(|&id| names::frontier(id));
        let stores = stratum.constraints.iter().map(|&id| names::store(id));
        quote! {
            fn #name(machine: &mut #rt::Machine<Self>, passes: [#rt::Pass; 2]) -> #rt::Step {
                #(let mut #lists = #rt::Conclusions::new(machine.is_traced());)*
                #(#regroupings)*
                for pass in passes {
                    #(#from_below)*
                    let pass = pass.onward();
                    loop {
                        #(#count_all)*
                        let mut is_idle = true;
                        #(#from_within)*
                        if is_idle { break; }
                    }
                    #(machine.rules.#frontiers.end_pass(&machine.rules.#stores, pass);)*
                }
                #(#endings)*
                #rt::Ok(())
            }
            #(#searches)*
            #(#conclusions)*
        }
    }

    /// Runs some statements for the `handle` of each row of a lower stratum that has a change.
    pub(super) fn for_changed(
        &self,
        id: ConstraintId,
        change: &TokenStream,
        statements: &TokenStream,
    ) -> TokenStream {
        let rt = &self.rt;
        let next = self.changed_row(id, change);
        quote! {
            for position in 0.. {
                let #rt::Some(handle) = #next else { break };
                #statements
            }
        }
    }

    /// The handle of the one at `position` among those.
    fn changed_row(&self, id: ConstraintId, change: &TokenStream) -> TokenStream {
        let [store, inputs, frontier] = [names::store, names::inputs, names::frontier].map(|name| name(id));
        match self.program.constraints[id].is_derived {
            true => quote!(machine.rules.#frontier.changed(&machine.rules.#store, #change, position)),
            false => quote!(machine.rules.#inputs.changed(#change, position)),
        }
    }

    /// The statements that bring a derivation's groups up to date, and those that drop the empty ones.
    fn regrouping(&self, derivation: &Derivation<'_>) -> (TokenStream, TokenStream) {
        let mut start = TokenStream::new();
        let mut end = TokenStream::new();
        for id in self.aggregates_of(derivation.id) {
            let [groups, regroup] = ["groups", "regroup"].map(|stem| id.name(stem));
            let each = quote!(machine.interrupts.poll_now_and_then()?; Self::#regroup(machine, pass, pass.change, handle););
            let changes = self.for_changed(self.aggregate(id).constraint(), &quote!(pass.change), &each);
            start.extend(quote!(machine.rules.#groups.begin_update(); for pass in passes { #changes }));
            if !self.aggregate(id).is_per_match() {
                end.extend(quote! {
                    for group in machine.rules.#groups.changed() { machine.rules.#groups.drop_if_empty(group, &mut machine.clock); }
                });
            }
            end.extend(quote!(machine.rules.#groups.begin_update();));
        }
        (start, end)
    }

    /// Searches from the row or the group at `handle`, and counts what is found.
    fn search_from(&self, derivation: &Derivation<'_>, part: usize) -> TokenStream {
        let rt = &self.rt;
        let rule = derivation.id;
        let function = derive_from(rule, part);
        let info = self.rule_info(rule);
        let lists = derivation.rule.posted().into_iter().map(|id| list(rule, id));
        let count = self.count_conclusions(derivation, |list| quote!(#list.has_many()));
        quote! {
            machine.interrupts.poll_now_and_then()?;
            if let #rt::Err(halt) = Self::#function(machine, pass, handle, #(&mut #lists),*) {
                return #rt::Err(machine.blame.on(#info, halt));
            }
            #count
        }
    }

    /// Counts the reasons in each of a derivation's lists that passes a test.
    fn count_conclusions(
        &self,
        derivation: &Derivation<'_>,
        test: impl Fn(&Ident) -> TokenStream,
    ) -> TokenStream {
        let rule = derivation.id;
        let count = |id| {
            let list = list(rule, id);
            let is_due = test(&list);
            let conclude = conclude(id);
            quote!(if #is_due { Self::#conclude(machine, pass, #rule, &mut #list)?; })
        };
        derivation.rule.posted().into_iter().map(count).collect()
    }

    fn searches_from_below(&self, derivation: &Derivation<'_>) -> TokenStream {
        let rt = &self.rt;
        let rule = derivation.rule;
        let mut searches = Vec::new();
        for head in (0..rule.heads.len()).filter(|&head| !derivation.is_recursive(head)) {
            let changed = self.changed_row(rule.heads[head].constraint, &quote!(pass.change));
            let upcoming = quote!((position..position + #rt::READ_AHEAD).map_while(|position| #changed));
            let read_ahead = derivation.read_ahead(head, &upcoming);
            let search = self.search_from(derivation, head);
            let search = quote!(if position % #rt::READ_AHEAD == 1 { #read_ahead } #search);
            searches
                .push((head, self.for_changed(rule.heads[head].constraint, &quote!(pass.change), &search)));
        }
        for (position, absence) in rule.absences.iter().enumerate() {
            let part = derivation.part_of_absence(position);
            let search = self.search_from(derivation, part);
            searches.push((
                part,
                self.for_changed(absence.constraint(), &quote!(pass.change.opposite()), &search),
            ));
        }
        for id in self.aggregates_of(derivation.id) {
            let part = derivation.part_of_aggregate(id);
            let groups = id.name("groups");
            let search = self.search_from(derivation, part);
            searches.push((part, quote!(for handle in machine.rules.#groups.changed() { #search })));
        }

        let if_useful = |(part, search): (usize, TokenStream)| {
            let tests = self.needed_old_rows(derivation, part);
            quote!(if true #(&& #tests)* { #search })
        };
        searches.into_iter().map(if_useful).collect()
    }

    /// A search is no use where it takes only old rows at some head, and that store had none.
    fn needed_old_rows(&self, derivation: &Derivation<'_>, part: usize) -> Vec<TokenStream> {
        let others = derivation.rule.heads.iter().enumerate().filter(|(position, _)| *position != part);
        let test = |(position, head): (usize, &Head)| {
            let id = head.constraint;
            let changes =
                if self.program.constraints[id].is_derived { names::frontier(id) } else { names::inputs(id) };
            match position < part || derivation.is_recursive(position) {
                true => quote!(machine.rules.#changes.had_rows),
                false => quote!((machine.rules.#changes.had_rows || !pass.is_removal())),
            }
        };
        others.map(test).collect()
    }

    fn searches_from_within(&self, id: ConstraintId, derivations: &[Derivation<'_>]) -> TokenStream {
        let rt = &self.rt;
        let frontier = names::frontier(id);
        let store = names::store(id);
        let upcoming =
            quote!(upcoming.iter().map(|&slot| #rt::Notes::handle_at(&machine.rules.#store, slot)));
        let mut read_ahead = Vec::new();
        let mut searches = Vec::new();
        for derivation in derivations {
            let heads =
                (0..derivation.rule.heads.len()).filter(|&head| derivation.rule.heads[head].constraint == id);
            for head in heads {
                read_ahead.extend(derivation.read_ahead(head, &upcoming));
                searches.push(self.search_from(derivation, head));
            }
        }
        quote! {
            while let #rt::Some(handle) = machine.rules.#frontier.next(&mut machine.rules.#store, pass, &mut machine.clock) {
                is_idle = false;
                if let #rt::Some(upcoming) = machine.rules.#frontier.upcoming(pass) { #(#read_ahead)* }
                #(#searches)*
                machine.rules.#frontier.finish(&mut machine.rules.#store, handle, pass, &mut machine.clock);
            }
        }
    }

    fn conclude_function(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let name = conclude(id);
        let row = self.row_type(id);
        let [store, frontier, find] = [names::store, names::frontier, names::find_equal].map(|name| name(id));
        let indexes = &self.plan.constraints[id].indexes;
        let whole = indexes.whole;
        let codes: Vec<_> = indexes.all.iter().map(|index| self.index_code(index, &quote!(&row))).collect();
        quote! {
            fn #name(machine: &mut #rt::Machine<Self>, pass: #rt::Pass, rule: usize, list: &mut #rt::Conclusions<#row>) -> #rt::Step {
                if list.has_many() && machine.rules.#store.is_large() {
                    machine.rules.#store.warm_insertions(#whole, list.first_rows().map(|row| [#(#codes),*]));
                }
                list.drain(|row, rank, tuple| {
                    let found = Self::#find(machine, &row);
                    if pass.is_removal() {
                        let Self { #frontier: frontier, #store: store, .. } = &mut machine.rules;
                        if !found.is_some_and(|handle| frontier.remove_reason(store, handle.slot, rank, &mut machine.clock)) {
                            return #rt::Err(machine.refuse_unrepeatable(rule));
                        }
                    } else if let #rt::Some(handle) = found {
                        machine.rules.#frontier.add_reason(&mut machine.rules.#store, handle.slot, rank, &mut machine.clock);
                    } else {
                        let codes = [#(#codes),*];
                        let handle = machine.rules.#store.insert(row, codes, &mut machine.clock);
                        machine.rules.#frontier.start(&mut machine.rules.#store, handle.slot, &mut machine.clock);
                        if !machine.has_fuel() { machine.derive_slowly(rule, tuple, #id, handle)?; }
                    }
                    #rt::Ok(())
                })
            }
        }
    }
}
