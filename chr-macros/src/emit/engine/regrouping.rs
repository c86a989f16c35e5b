//! Brings the groups of an aggregate up to date, and frees the matches whose values change.
//!
//! ```text
//! fn regroup_0_0(machine, pass, change, handle)    // a member has come, or is about to go
//! fn free_group_0_0(machine, group)                // queues the matches that share a group
//! fn notice_0(machine, tuple)                      // lets a `==>` rule fire again for a new value
//! ```
//!
//! An ordinary rule's groups follow each change at once. A derivation's follow when it is updated.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::aggregates::AggregateId;
use super::fields::Field;
use super::tuples::Match;
use crate::emit::{Emitter, names};
use crate::plan::{History, RuleId};

impl Emitter<'_> {
    pub(super) fn aggregate_functions(&self) -> TokenStream {
        let mut functions = TokenStream::new();
        for id in self.aggregates() {
            functions.extend(self.reading_functions(id));
            functions.extend(self.regroup_function(id));
            functions.extend(self.has_queue_of_groups(id).then(|| self.free_group_function(id)));
        }
        functions.extend((0..self.plan.rules.len()).filter_map(|rule| self.notice_function(rule)));
        functions
    }

    pub(super) fn aggregate_fields(&self) -> Vec<Field> {
        let rt = &self.rt;
        let mut fields = Vec::new();
        for id in self.aggregates() {
            fields.push(self.groups_field(id));
            if self.has_queue_of_groups(id) {
                fields.push(
                    Field::new(id.name("changed_groups"), quote!(#rt::Freed<1>)).through(quote!(.tuples)),
                );
            }
            if self.has_sightings(id.rule) {
                let heads = self.program.rules[id.rule].heads.len();
                let accumulator = self.accumulator(id);
                fields.push(Field::of_tuples(
                    id.name("sightings"),
                    quote!(#rt::Sightings<#heads, #accumulator>),
                ));
            }
        }
        fields
    }

    /// A group that many matches share may change many times before those are tried.
    pub(super) fn has_queue_of_groups(&self, id: AggregateId) -> bool {
        !self.aggregate(id).is_per_match() && !self.program.rules[id.rule].derives()
    }

    pub(super) fn has_sightings(&self, rule: RuleId) -> bool {
        let plan = &self.plan.rules[rule];
        !plan.aggregates.is_empty() && plan.repetition.history != History::Never
    }

    fn regroup_function(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let name = id.name("regroup");
        let member = self.member_id(id, &quote!(handle));
        let body = if self.aggregate(id).is_per_match() {
            self.regroup_each_match(id)
        } else {
            self.regroup_shared(id)
        };
        quote! {
            fn #name(machine: &mut #rt::Machine<Self>, pass: #rt::Pass, change: #rt::Change, handle: #rt::Handle) {
                let member = #member;
                #body
            }
        }
    }

    fn fetch_member(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let row = names::row(self.aggregate(id).head());
        let store = names::store(self.aggregate(id).constraint());
        quote!(let #rt::Some(#row) = machine.rules.#store.get(handle) else { return };)
    }

    fn regroup_shared(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let [groups, changed] = ["groups", "changed_groups"].map(|stem| id.name(stem));
        let row = names::row(self.aggregate(id).head());
        let fetch = self.fetch_member(id);
        let item = self.item(id);
        let code = self.member_function(id, names::code_of_member);
        let are_in_one_group = self.member_function(id, names::are_in_one_group);
        let apply = if self.program.rules[id.rule].derives() {
            quote!(machine.rules.#groups.apply_in_update(group, change, member, item, &mut machine.clock);)
        } else {
            quote! {
                if machine.rules.#groups.apply(group, change, member, item, &mut machine.clock) {
                    machine.rules.#changed.add([group], &machine.bindings, &mut machine.clock);
                    if machine.is_traced() { machine.trace_regrouping(group); }
                }
            }
        };
        quote! {
            #fetch
            let #rt::Some((item, code)) = #item.zip(#code(machine, #row)) else { return };
            let group = match machine.rules.#groups.find(code, |other| #are_in_one_group(machine, #row, other).is_some()) {
                #rt::Some(group) => group,
                #rt::None => {
                    let key = ::core::clone::Clone::clone(#row);
                    machine.rules.#groups.start(key, code, #rt::Accumulator::new(), &mut machine.clock)
                }
            };
            #apply
        }
    }

    /// A group starts from a scan, which has counted the members that are in the store by then.
    fn regroup_each_match(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let [groups, group, matches, scan] = ["groups", "group", "matches", "scan"].map(|stem| id.name(stem));
        let Match { arguments, is_alive, .. } = self.match_of(id.rule);
        let row = names::row(self.aggregate(id).head());
        let fetch = self.fetch_member(id);
        let fetch_match = self.fetch_match(id.rule, &quote!(continue));
        let item = self.item(id);
        let start = quote! {
            let accumulator = Self::#scan(machine, pass, #rt::Sight::AFTER, #arguments);
            let code = #rt::History::code(&tuple, &machine.bindings);
            machine.rules.#groups.make_room(&mut machine.clock, #is_alive);
            let group = machine.rules.#groups.start(tuple, code, accumulator, &mut machine.clock);
        };

        let apply = if self.program.rules[id.rule].derives() {
            let is_kept = self.sees_match(id.rule, |_| quote!(#rt::Sight::KEPT));
            quote! {
                if !#is_kept { continue; }
                let #rt::Some(item) = #item else { continue };
                match Self::#group(machine, #arguments) {
                    #rt::Some(group) if group.id > pass.start => {}
                    #rt::Some(group) => machine.rules.#groups.apply_in_update(group, change, member, item, &mut machine.clock),
                    #rt::None => {
                        let before = #rt::Accumulator::value(&Self::#scan(machine, pass, #rt::Sight::BEFORE, #arguments));
                        #start
                        machine.rules.#groups.set_value_before(group, before);
                    }
                }
            }
        } else {
            let free = self.free_tuple(id);
            quote! {
                let #rt::Some(item) = #item else { continue };
                let group = match Self::#group(machine, #arguments) {
                    #rt::Some(group) => group,
                    #rt::None => { #start group }
                };
                let is_counted = change == #rt::Change::Added && group.id > member;
                if is_counted || machine.rules.#groups.apply(group, change, member, item, &mut machine.clock) { #free }
            }
        };
        quote! {
            #fetch
            for tuple in Self::#matches(machine, #row) {
                #fetch
                #fetch_match
                #apply
            }
        }
    }

    fn free_tuple(&self, id: AggregateId) -> Option<TokenStream> {
        let rule = id.rule;
        let freed = names::freed(rule);
        (!self.aggregate(id).is_passive).then(|| {
            quote! {
                machine.rules.#freed.add(tuple, &machine.bindings, &mut machine.clock);
                if machine.is_traced() { machine.trace_freed(#rule, &tuple); }
            }
        })
    }

    fn free_group_function(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let [name, groups, matches] = ["free_group", "groups", "matches"].map(|stem| id.name(stem));
        let free = self.free_tuple(id).map(|free| {
            quote! {
                if machine.is_traced() { machine.trace_group(group); }
                let #rt::Some(member) = machine.rules.#groups.key(group) else { return };
                for tuple in Self::#matches(machine, member) { #free }
            }
        });
        quote! {
            fn #name(machine: &mut #rt::Machine<Self>, group: #rt::Handle) {
                #free
                machine.rules.#groups.drop_if_empty(group, &mut machine.clock);
            }
        }
    }

    /// A statement by which a `==>` rule notes the values that it sees for a tuple, if it has aggregates.
    pub(super) fn notice_values(&self, rule: RuleId, tuple: &TokenStream) -> Option<TokenStream> {
        let notice = format_ident!("notice_{rule}");
        self.has_sightings(rule).then(|| quote!(Self::#notice(machine, #tuple);))
    }

    fn notice_function(&self, rule: RuleId) -> Option<TokenStream> {
        if !self.has_sightings(rule) {
            return None;
        }
        let rt = &self.rt;
        let name = format_ident!("notice_{rule}");
        let history = names::history(rule);
        let Match { arguments, tuple_type, is_alive, .. } = self.match_of(rule);
        let fetch = self.fetch_match(rule, &quote!(return));
        let values = self.aggregates_of(rule).map(|id| id.name("value"));
        let sightings = self.aggregates_of(rule).map(|id| id.name("sightings"));
        Some(quote! {
            fn #name(machine: &mut #rt::Machine<Self>, tuple: #tuple_type) {
                #fetch
                let mut differs = false;
                #(if let #rt::Some(value) = Self::#values(machine, #rt::Pass::WHOLE, #rt::Sight::AFTER, #arguments) {
                    differs |= machine.rules.#sightings.see(tuple, value, &machine.bindings, &mut machine.clock, #is_alive);
                })*
                if differs {
                    machine.rules.#history.forget(tuple, &machine.bindings, &mut machine.clock);
                }
            }
        })
    }
}
