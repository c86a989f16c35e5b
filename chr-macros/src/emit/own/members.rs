//! The functions by which the engine sorts the members of an aggregate into groups.
//!
//! ```text
//! fn item_3(machine, row1) -> Option<Item>               // with `row0` too, if each match has a group
//! fn is_in_group_3(machine, row0, row1) -> Option<()>    // the others are for groups that matches share
//! fn are_in_one_group_3(machine, row1, other) -> Option<()>
//! fn code_of_member_3(machine, row1) -> Option<u32>
//! fn code_of_match_3(machine, row0) -> Option<u32>
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::expr::Scope;
use super::heads::{Needs, source};
use crate::checked::{Aggregate, Rule, all_uses};
use crate::emit::{Emitter, names};
use crate::outline::HeadSet;

impl Emitter<'_> {
    pub(super) fn member_functions(&self, owner: &Rule, position: usize) -> TokenStream {
        let aggregate = &owner.aggregates[position];
        let mut functions = self.item_function(owner, position);
        if !aggregate.is_per_match() {
            let number = aggregate.members.number;
            let head = aggregate.head();
            functions.extend(self.is_in_group_function(aggregate));
            functions.extend(self.one_group_function(aggregate));
            functions.extend(self.code_function(
                aggregate,
                &names::code_of_member(number),
                HeadSet::of(head),
            ));
            functions.extend(self.code_function(
                aggregate,
                &names::code_of_match(number),
                HeadSet::all(head),
            ));
        }
        functions
    }

    /// The start of a function that only matches patterns.
    fn member_signature(
        &self,
        aggregate: &Aggregate,
        name: &Ident,
        heads: HeadSet,
        more: &TokenStream,
    ) -> TokenStream {
        self.signature_with(&aggregate.members, name, heads, more, &self.host(&[]).parameters)
    }

    fn item_function(&self, owner: &Rule, position: usize) -> TokenStream {
        let rt = &self.rt;
        let aggregate = &owner.aggregates[position];
        let rule = &aggregate.members;
        let is_per_match = aggregate.is_per_match();
        let heads = if is_per_match { HeadSet::all(rule.heads.len()) } else { HeadSet::of(aggregate.head()) };

        // The item must have the type that it has in the whole rule.
        let needs_whole_rule = self.has_open_item(aggregate);
        let host = if needs_whole_rule { self.host(&[&owner.guard, &owner.body]) } else { self.host(&[]) };
        let whole_rule = needs_whole_rule.then(|| {
            let guard = owner.guard.iter().map(|conjunct| self.unreached_conjunct_with_let(owner, conjunct));
            let body = self.unreached_body(owner);
            quote!({ #(#guard)* #body })
        });

        let signature =
            self.signature_with(rule, &names::item(rule.number), heads, &quote!(), &host.parameters);
        let accumulator = self.own_accumulator(aggregate);
        let readers = self.readers(owner);
        let names = all_uses(&rule.guard).chain(all_uses(&rule.body)).collect();
        let matching =
            self.match_heads(rule, heads, &Needs { names, sources: Vec::new(), checks: is_per_match });
        let permits = self.permits(rule);
        let condition = rule.guard.iter().map(|conjunct| Scope::guard(self, rule).require(conjunct));
        let item = self.kept_item(aggregate, position);
        quote! {
            #signature -> #rt::Option<<#accumulator as #rt::Accumulator>::Item> {
                #permits
                #readers
                #whole_rule
                #matching
                #(#condition)*
                #rt::Some(#item)
            }
        }
    }

    fn is_in_group_function(&self, aggregate: &Aggregate) -> TokenStream {
        let rt = &self.rt;
        let rule = &aggregate.members;
        let heads = HeadSet::all(rule.heads.len());
        let signature = self.member_signature(aggregate, &names::is_in_group(rule.number), heads, &quote!());
        let matching = self.match_heads(rule, heads, &Needs { checks: true, ..Needs::default() });
        quote!(#signature -> #rt::Option<()> { #matching #rt::Some(()) })
    }

    fn one_group_function(&self, aggregate: &Aggregate) -> TokenStream {
        let rt = &self.rt;
        let rule = &aggregate.members;
        let head = aggregate.head();
        let row = names::row(head);
        let ty = self.row_type(rule.heads[head].constraint);
        let name = names::are_in_one_group(rule.number);
        let signature = self.member_signature(aggregate, &name, HeadSet::of(head), &quote!(other: &#ty));

        let key = aggregate.key();
        let sources: Vec<_> = key.iter().map(|&id| source(id)).collect();
        let firsts: Vec<_> = key.iter().map(|id| format_ident!("first{id}")).collect();
        let matching = self.match_heads(rule, HeadSet::of(head), &Needs { sources: key, ..Needs::default() });
        quote! {
            #signature -> #rt::Option<()> {
                #matching
                #(let #firsts = #sources;)*
                let #row = other;
                #matching
                (true #(&& #rt::Operand(#firsts).same(#sources, &machine.bindings))*).then_some(())
            }
        }
    }

    /// Hashes the names that say which group is meant, as these heads bind them.
    fn code_function(&self, aggregate: &Aggregate, name: &Ident, heads: HeadSet) -> TokenStream {
        let rt = &self.rt;
        let signature = self.member_signature(aggregate, name, heads, &quote!());
        let sources: Vec<_> = aggregate.key().into_iter().map(source).collect();
        let matching = self.match_heads(
            &aggregate.members,
            heads,
            &Needs { sources: aggregate.key(), ..Needs::default() },
        );
        quote! {
            #signature -> #rt::Option<u32> {
                #matching
                let mut key = #rt::Key::new(&machine.bindings);
                #(#rt::Operand(#sources).add_to(&mut key);)*
                #rt::Some(key.code())
            }
        }
    }
}
