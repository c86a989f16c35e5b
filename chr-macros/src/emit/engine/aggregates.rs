//! Reads an aggregate. For `{ team(T) && let N = count(member(T, _)) }`:
//!
//! ```text
//! fn group_0_0(machine, partner0, row0) -> Option<Handle>
//! fn value_0_0(machine, pass, sight, partner0, row0) -> Option<Value>    // `None` if it overflows
//! fn matches_0_0(machine, row1) -> Vec<[Handle; 1]>                      // those that a member counts for
//! fn each_member_0_0(machine, partner0, row0, visit)                     // with no index, for audits and proofs
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::fields::Field;
use super::joiner::{Joiner, Reading};
use super::tuples::Match;
use crate::emit::{Emitter, names};
use crate::outline::{Aggregate, HeadSet};
use crate::plan::{AggregatePlan, RuleId};

#[derive(Clone, Copy)]
pub struct AggregateId {
    pub rule: RuleId,
    /// Its place among those of the rule.
    pub position: usize,
}

impl AggregateId {
    /// That of one of its functions or fields.
    pub fn name(self, stem: &str) -> Ident {
        format_ident!("{stem}_{}_{}", self.rule, self.position)
    }
}

impl Emitter<'_> {
    pub(super) fn aggregates(&self) -> impl Iterator<Item = AggregateId> {
        (0..self.plan.rules.len()).flat_map(|rule| self.aggregates_of(rule))
    }

    pub(super) fn aggregates_of(&self, rule: RuleId) -> impl Iterator<Item = AggregateId> + use<> {
        (0..self.plan.rules[rule].aggregates.len()).map(move |position| AggregateId { rule, position })
    }

    pub(super) fn aggregate(&self, id: AggregateId) -> &Aggregate {
        &self.program.rules[id.rule].aggregates[id.position]
    }

    fn aggregate_plan(&self, id: AggregateId) -> &AggregatePlan {
        &self.plan.rules[id.rule].aggregates[id.position]
    }

    /// One of the functions that the rule's own code has for it.
    pub(super) fn member_function(&self, id: AggregateId, name: fn(usize) -> Ident) -> TokenStream {
        let members = &self.aggregate(id).members;
        self.code_item(members.part, &name(members.number))
    }

    pub(super) fn accumulator(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let members = &self.aggregate(id).members;
        let code = self.code_type(members.part);
        let number = members.number;
        quote!(<#code as #rt::HasAggregate<#number>>::Accumulator)
    }

    /// The `Option` with the item of the member at hand.
    pub(super) fn item(&self, id: AggregateId) -> TokenStream {
        let aggregate = self.aggregate(id);
        let function = self.member_function(id, names::item);
        let member = names::row(aggregate.head());
        let rows = aggregate.is_per_match().then(|| self.match_of(id.rule).rows).into_iter();
        quote!(#function(machine, #(#rows,)* #member))
    }

    pub(super) fn groups_field(&self, id: AggregateId) -> Field {
        let rt = &self.rt;
        let aggregate = self.aggregate(id);
        let accumulator = self.accumulator(id);
        let field = |key| Field::new(id.name("groups"), quote!(#rt::Groups<#key, #accumulator>));
        match aggregate.is_per_match() {
            true => field(self.match_of(id.rule).tuple_type).with_handles(),
            false => field(self.row_type(aggregate.constraint())),
        }
    }

    pub(super) fn reading_functions(&self, id: AggregateId) -> TokenStream {
        [
            self.group_function(id),
            self.value_function(id),
            self.matches_function(id),
            self.each_member_function(id),
        ]
        .into_iter()
        .chain(self.scan_function(id))
        .collect()
    }

    fn group_function(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let name = id.name("group");
        let groups = id.name("groups");
        let Match { parameters, rows, tuple, .. } = self.match_of(id.rule);
        let arguments = if self.aggregate(id).is_per_match() {
            quote!(#rt::History::code(&#tuple, &machine.bindings), |tuple| *tuple == #tuple)
        } else {
            let code = self.member_function(id, names::code_of_match);
            let is_in_group = self.member_function(id, names::is_in_group);
            quote!(#code(machine, #rows)?, |member| #is_in_group(machine, #rows, member).is_some())
        };
        quote! {
            #[inline]
            fn #name(machine: &#rt::Machine<Self>, #parameters) -> #rt::Option<#rt::Handle> {
                machine.rules.#groups.find(#arguments)
            }
        }
    }

    fn value_function(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let [name, group, groups, scan] = ["value", "group", "groups", "scan"].map(|stem| id.name(stem));
        let Match { parameters, arguments, .. } = self.match_of(id.rule);
        let accumulator = self.accumulator(id);
        let without_group = self.aggregate(id).is_per_match().then(|| {
            quote!(if group.is_none() { return #rt::Accumulator::value(&Self::#scan(machine, pass, sight, #arguments)); })
        });
        quote! {
            #[inline]
            fn #name(machine: &#rt::Machine<Self>, pass: #rt::Pass, sight: #rt::Sight, #parameters)
                -> #rt::Option<<#accumulator as #rt::Accumulator>::Value>
            {
                let group = Self::#group(machine, #arguments);
                #without_group
                let groups = &machine.rules.#groups;
                if sight == #rt::Sight::BEFORE { groups.value_before(group) } else { groups.value(group) }
            }
        }
    }

    /// Where each match has a group of its own: an accumulator with all the members of one.
    fn scan_function(&self, id: AggregateId) -> Option<TokenStream> {
        let rt = &self.rt;
        let scan = self.aggregate_plan(id).scan.as_ref()?;
        let aggregate = self.aggregate(id);
        let name = id.name("scan");
        let Match { parameters, .. } = self.match_of(id.rule);
        let accumulator = self.accumulator(id);

        let handle = names::partner(aggregate.head());
        let member = self.member_id(id, &quote!(#handle));
        let item = self.item(id);
        let mut reading = Reading::of_all(quote! {
            if let #rt::Some(item) = #item { #rt::Accumulator::apply(&mut accumulator, #rt::Change::Added, #member, item); }
        });
        if self.program.rules[id.rule].derives() {
            reading.sights = vec![None; aggregate.head()];
            reading.sights.push(Some(self.sees(&quote!(sight), aggregate.constraint(), &quote!(#handle))));
        }
        let search = Joiner::reading(self, scan, reading).each(&scan.lookups, HeadSet::default());
        Some(quote! {
            fn #name(machine: &#rt::Machine<Self>, pass: #rt::Pass, sight: #rt::Sight, #parameters) -> #accumulator {
                let mut accumulator = <#accumulator as #rt::Accumulator>::new();
                #search
                accumulator
            }
        })
    }

    /// The id by which an accumulator knows the row at a handle, which may be a ghost.
    pub(super) fn member_id(&self, id: AggregateId, handle: &TokenStream) -> TokenStream {
        let constraint = self.aggregate(id).constraint();
        let inputs = names::inputs(constraint);
        match self.program.rules[id.rule].derives() && !self.program.constraints[constraint].is_derived {
            true => quote!(machine.rules.#inputs.member(#handle)),
            false => quote!(#handle.id),
        }
    }

    /// It may list too many where each match has a group of its own.
    fn matches_function(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let aggregate = self.aggregate(id);
        let attempt = &self.aggregate_plan(id).matches;
        let name = id.name("matches");
        let Match { rows, tuple, tuple_type, .. } = self.match_of(id.rule);
        let member = names::row(aggregate.head());
        let member_type = self.row_type(aggregate.constraint());
        let mut at_match = quote!(matches.push(#tuple););
        if !aggregate.is_per_match() {
            let is_in_group = self.member_function(id, names::is_in_group);
            at_match = quote!(if #is_in_group(machine, #rows, #member).is_some() { #at_match });
        }
        let search = Joiner::reading(self, attempt, Reading::of_all(at_match))
            .each(&attempt.lookups, HeadSet::default());
        quote! {
            fn #name(machine: &#rt::Machine<Self>, #member: &#member_type) -> #rt::Copies<#tuple_type> {
                let mut matches = #rt::Copies::new();
                #search
                matches
            }
        }
    }

    fn each_member_function(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let aggregate = self.aggregate(id);
        let name = id.name("each_member");
        let Match { parameters, rows, .. } = self.match_of(id.rule);
        let accumulator = self.accumulator(id);
        let store = names::store(aggregate.constraint());
        let member = names::row(aggregate.head());
        let is_in_group = self.member_function(id, names::is_in_group);
        let skip = (!aggregate.is_per_match())
            .then(|| quote!(if #is_in_group(machine, #rows, #member).is_none() { continue; }));
        let item = self.item(id);
        quote! {
            #[inline]
            fn #name(
                machine: &#rt::Machine<Self>,
                #parameters,
                visit: &mut dyn ::core::ops::FnMut(#rt::Handle, <#accumulator as #rt::Accumulator>::Item),
            ) {
                for (handle, #member) in machine.rules.#store.iter() {
                    #skip
                    if let #rt::Some(item) = #item { visit(handle, item); }
                }
            }
        }
    }

    /// The value for the match at hand, from all the rows of the store. `None` if it overflows.
    pub(super) fn recounted_value(&self, id: AggregateId) -> TokenStream {
        let rt = &self.rt;
        let each_member = id.name("each_member");
        let accumulator = self.accumulator(id);
        let arguments = self.match_of(id.rule).arguments;
        quote!(({
            let mut accumulator = <#accumulator as #rt::Accumulator>::new();
            Self::#each_member(machine, #arguments, &mut |member, item| {
                #rt::Accumulator::apply(&mut accumulator, #rt::Change::Added, member.id, item);
            });
            #rt::Accumulator::value(&accumulator)
        }))
    }
}
