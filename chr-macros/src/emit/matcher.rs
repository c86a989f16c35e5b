//! One occurrence: the search for partners, and the firing. The active constraint is `row`, and
//! `active` is its place in the store.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

use super::body::Body;
use super::engine::{history_field, shared_lookup, store_field};
use super::{Emitter, hash_column, number, row_name};
use crate::plan::{Heads, Join, KeySource, Occurrence, Repetition, RulePlan, Search, Traversal, members};
use crate::program::{ConstraintId, Head, Rule, all_code};

pub struct Matcher<'a> {
    emitter: &'a Emitter<'a>,
    id: ConstraintId,
    occurrence: &'a Occurrence,
    search: &'a Search,
    rule: &'a Rule,
    plan: &'a RulePlan,
    join: &'a Join,
}

impl<'a> Matcher<'a> {
    pub fn new(
        emitter: &'a Emitter<'a>,
        id: ConstraintId,
        occurrence: &'a Occurrence,
        search: &'a Search,
    ) -> Self {
        let (rule, plan) = (&emitter.program.rules[occurrence.rule], &emitter.plan.rules[occurrence.rule]);
        Self { emitter, id, occurrence, search, rule, plan, join: &plan.joins.from[occurrence.head] }
    }

    pub fn emit(&self) -> TokenStream {
        let is_looked_up = all_code(&self.rule.guard).any(|code| code.lookups.contains(&self.id));
        let store = is_looked_up.then(|| self.store_active());
        let mut code = self.spin_on_pin().into_iter().chain([self.each(0)]).collect();
        if let Some(filter) = self.filter(self.join.filter) {
            code = quote!(if #filter { #code });
        }
        if self.search.lookups.iter().any(|lookup| lookup.traversal == Traversal::Listed) {
            code = quote!(let listed = machine.partners.len(); #code);
        }
        if self.search.repeats {
            code = quote!(loop { let mut fired = false; #code if !fired { break; } });
        }
        quote!({ #store #code })
    }

    /// The partner of a spin, and the name of the copy of its first candidate.
    fn pinned(&self) -> Option<(usize, Ident)> {
        let step = self.join.steps.first().filter(|_| self.search.spins)?;
        Some((step.head, format_ident!("pinned{}_{}", self.occurrence.rule, step.head)))
    }

    /// Makes that copy, before the loop.
    pub fn pin(&self) -> Option<TokenStream> {
        let (head, pinned) = self.pinned()?;
        let (store, index, first) = (self.store(head), number(self.search.lookups[0].index), self.first(0));
        Some(quote! {
            let mut cursor = #first;
            let #pinned = #store.next(#index, &mut cursor).map(|(handle, row)| (handle, ::core::clone::Clone::clone(row)));
        })
    }

    fn spin_on_pin(&self) -> Option<TokenStream> {
        let (head, pinned) = self.pinned()?;
        let (rt, partner, row) = (&self.emitter.rt, self.handle(head), row_name(head));
        let (rule, fire) = (self.rule_call(), self.fire(true));
        Some(quote! {
            if let #rt::Some((#partner, ref #row)) = #pinned {
                if let #rt::Some(body) = #rule { #fire }
            }
        })
    }

    fn handle(&self, head: usize) -> Ident {
        if head == self.occurrence.head { format_ident!("active") } else { format_ident!("partner{head}") }
    }

    fn row(&self, head: usize) -> TokenStream {
        let partner = row_name(head);
        if head == self.occurrence.head { quote!((&row)) } else { quote!(#partner) }
    }

    fn store(&self, head: usize) -> TokenStream {
        let field = store_field(self.rule.heads[head].constraint);
        quote!(machine.rules.#field)
    }

    fn call(&self, function: &Ident, heads: impl Iterator<Item = usize>, more: &TokenStream) -> TokenStream {
        let (code, rows) = (self.emitter.code_type(self.rule.part), heads.map(|head| self.row(head)));
        quote!(<#code>::#function(machine, #(#rows,)* #more))
    }

    fn filter(&self, heads: Option<Heads>) -> Option<TokenStream> {
        let call =
            self.call(&format_ident!("filter_{}_{}", self.rule.number, heads?), members(heads?), &quote!());
        Some(quote!(#call.is_some()))
    }

    /// The cursor at the first candidate for a step.
    fn first(&self, position: usize) -> TokenStream {
        let (emitter, step, index) =
            (self.emitter, &self.join.steps[position], self.search.lookups[position].index);
        let (rt, partner) = (&emitter.rt, self.rule.heads[step.head].constraint);
        let columns = &emitter.plan.constraints[partner].indexes[index];
        let parts =
            step.key.iter().filter(|(column, _)| columns.contains(column)).map(|&(_, source)| match source {
                KeySource::Column(site) => hash_column(&self.row(site.head), site.column),
                KeySource::Computed(key) => {
                    let call = self.call(
                        &format_ident!("key_{}_{key}", self.rule.number),
                        members(self.plan.joins.keys[key].heads),
                        &quote!(&mut key),
                    );
                    quote!(if #call.is_none() { break 'key #rt::NO_ROWS; })
                }
            });
        let (store, index, code) =
            (self.store(step.head), number(index), emitter.key_code(&quote!(&machine.bindings), parts));
        let method = if self.search.lookups[position].walks { quote!(step) } else { quote!(first) };
        let first = quote!('key: { let code = #code; #store.#method(#index, code) });
        match self.search.lookups[position].shared.map(shared_lookup) {
            Some(shared) => {
                quote!(match #shared { #rt::Some(first) => first, #rt::None => *#shared.insert(#first) })
            }
            None => first,
        }
    }

    /// Takes the next candidate for a step that is not ruled out yet, inside a `loop`.
    fn next(&self, position: usize, filtered: bool) -> TokenStream {
        let (rt, step) = (&self.emitter.rt, &self.join.steps[position]);
        let (partner, row, store) = (self.handle(step.head), row_name(step.head), self.store(step.head));
        let (cursor, index) =
            (format_ident!("cursor{position}"), number(self.search.lookups[position].index));
        let active = (self.search.may_be_stored || self.search.stores_first).then_some(self.occurrence.head);
        let taken = self.join.steps[..position].iter().map(|step| step.head).chain(active);
        let rivals =
            taken.filter(|&head| self.rule.heads[head].constraint == self.rule.heads[step.head].constraint);
        let distinct = rivals.map(|head| self.handle(head)).map(|other| quote!(#partner.slot != #other.slot));
        let older =
            (self.plan.repetition == Repetition::NewestFires).then(|| quote!(#partner.id < active.id));
        let tests = distinct.chain(older).chain(self.filter(step.filter).filter(|_| filtered));
        quote! {
            let #rt::Some((#partner, #row)) = #store.next(#index, &mut #cursor) else { break };
            #(if !(#tests) { continue; })*
        }
    }

    /// Fires for every match of the steps from this one on.
    fn each(&self, position: usize) -> TokenStream {
        let rt = &self.emitter.rt;
        let Some(lookup) =
            self.search.lookups.get(position).filter(|lookup| lookup.traversal != Traversal::First)
        else {
            return self.once(position);
        };
        let step = &self.join.steps[position];
        let fetch = |head: usize, otherwise: TokenStream| {
            let (row, store, partner) = (row_name(head), self.store(head), self.handle(head));
            quote!(let #rt::Some(#row) = #store.get(#partner) else { #otherwise };)
        };
        // The last body may have removed an outer partner.
        let outer = self.join.steps[..position].iter().map(|step| fetch(step.head, quote!(break)));
        let (cursor, first, inner) =
            (format_ident!("cursor{position}"), self.first(position), self.each(position + 1));
        if lookup.traversal == Traversal::InPlace {
            let next = self.next(position, position + 1 < self.join.steps.len());
            return quote!(let mut #cursor = #first; loop { #(#outer)* #next #inner });
        }
        let (partner, next, this) =
            (self.handle(step.head), self.next(position, true), fetch(step.head, quote!(continue)));
        quote! {
            let (start, mut #cursor) = (machine.partners.len(), #first);
            loop { #next machine.partners.push(#partner); }
            for position in start..machine.partners.len() {
                let #partner = machine.partners[position];
                #(#outer)* #this #inner
            }
            machine.partners.truncate(start);
        }
    }

    /// Fires for the first match of the steps from this one on.
    fn once(&self, position: usize) -> TokenStream {
        let rt = &self.emitter.rt;
        let rule = self.rule_call();
        let fire = self.fire(false);
        if position == self.join.steps.len() {
            return quote!(if let #rt::Some(body) = #rule { #fire });
        }
        let (label, partners) = (
            Lifetime::new("'search", proc_macro2::Span::call_site()),
            self.join.steps[position..].iter().map(|step| self.handle(step.head)),
        );
        let found = quote!(#rt::Some((body, #(#partners),*)));
        let search = (position..self.join.steps.len()).rev().fold(
            quote!(if let #rt::Some(body) = #rule { break #label #found; }),
            |inner, position| {
                let (cursor, first) = (format_ident!("cursor{position}"), self.first(position));
                let next = self.next(position, position + 1 < self.join.steps.len());
                quote!(let mut #cursor = #first; loop { #next #inner })
            },
        );
        quote! {
            let found = #label: { #search #rt::None };
            if let #found = found { #fire }
        }
    }

    fn rule_call(&self) -> TokenStream {
        self.call(&format_ident!("rule_{}", self.rule.number), 0..self.rule.heads.len(), &quote!())
    }

    fn store_active(&self) -> TokenStream {
        let store = format_ident!("store_{}", self.id);
        quote!(if !active.is_stored() { active = Self::#store(machine, ::core::clone::Clone::clone(&row)); })
    }

    fn fire(&self, spins: bool) -> TokenStream {
        let (emitter, rule, active) = (self.emitter, self.rule, self.occurrence.head);
        let (rt, info, done) = (&emitter.rt, emitter.rule_info(rule), emitter.done(self.id));
        let is_removed = rule.heads[active].removed;
        let removals =
            (0..rule.heads.len()).filter(|&head| rule.heads[head].removed).map(|head| self.remove(head));
        let consumed = members(self.plan.joins.consumed)
            .map(|head| if head == active { format_ident!("row") } else { row_name(head) });
        let (last_posts, store_active) = (rule.last_posts(emitter.program), self.store_active());
        let arms = last_posts.iter().enumerate().map(|(position, &next)| {
            let (pattern, holds) = (Body::last(rt, position, Some(&quote!(next))), emitter.holds(next));
            let post = quote!(#rt::Ok(#pattern) => <Self as #holds>::post(machine, next),);
            match emitter.continuation(self.id, next) {
                Some(continuation) if spins => quote! {
                    #rt::Ok(#pattern) if is_traced => return #continuation,
                    #rt::Ok(#pattern) => { row = next; continue 'spin; }
                },
                Some(continuation) if is_removed => quote!(#rt::Ok(#pattern) => return #continuation,),
                Some(continuation) if self.search.finishes => quote! {
                    #rt::Ok(#pattern) if position + 1 == machine.partners.len() => {
                        machine.partners.truncate(listed);
                        #store_active
                        return #continuation;
                    }
                    #post
                },
                _ => post,
            }
        });
        let nothing = Body::last(rt, last_posts.len(), None);
        let is_listed = self.search.lookups.iter().any(|lookup| lookup.traversal == Traversal::Listed);
        let (store, unlist) =
            (self.store(active), is_listed.then(|| quote!(machine.partners.truncate(listed);)));
        let afterwards = match () {
            () if is_removed => quote!(return #done;),
            () if self.search.may_be_removed => {
                quote!(if active.is_stored() && !#store.holds(active) { #unlist return #done; })
            }
            () => quote!(),
        };
        let mut occurrences = emitter.plan.constraints[self.id].live();
        let (number, tried) =
            (self.occurrence.rule, occurrences.position(|(other, _)| std::ptr::eq(other, self.occurrence)));
        let heads = rule.heads.iter().enumerate().map(|(head, Head { constraint, removed, .. })| {
            let handle = self.handle(head);
            quote!((#constraint, #handle, #removed))
        });
        let fired = self.search.repeats.then(|| quote!(fired = true;));
        // After the removals, so that it can take the place of a partner.
        let store_first = self.search.stores_first.then_some(&store_active);
        let firing = quote! {
            let is_traced = !machine.has_fuel();
            if is_traced { machine.fire_slowly([#number, #tried, #active], &[#(#heads),*])?; }
            #(#removals)*
            #store_first
            let step = match body(machine, #(#consumed),*) {
                #(#arms)*
                #rt::Ok(#nothing) => #rt::Ok(()),
                #rt::Err(halt) => #rt::Err(halt),
            };
            if let #rt::Err(halt) = step { return #rt::Err(machine.blame.on(#info, halt)); }
            #fired
            #afterwards
        };
        if self.plan.repetition != Repetition::History {
            return firing;
        }
        let (history, stores) = (
            history_field(self.occurrence.rule),
            rule.heads.iter().map(|head| super::number(head.constraint)),
        );
        let handles = (0..rule.heads.len()).map(|head| self.handle(head));
        quote!(#store_first if machine.first_time(|rules| &mut rules.#history, [#(#stores),*], [#(#handles),*]) { #firing })
    }

    fn remove(&self, head: usize) -> TokenStream {
        let (store, handle, row) = (self.store(head), self.handle(head), row_name(head));
        let (vacates, is_consumed) =
            (self.plan.vacates >> head & 1 == 1, self.plan.joins.consumed >> head & 1 == 1);
        let method = if vacates { quote!(vacate) } else { quote!(remove) };
        let removal = quote!(#store.#method(#handle.slot, &mut machine.clock););
        match head == self.occurrence.head {
            true if self.search.may_be_stored => quote!(if active.is_stored() { #removal }),
            true => quote!(),
            false if is_consumed => {
                quote!(let #row = #store.take(#handle.slot, #vacates, &mut machine.clock);)
            }
            false => removal,
        }
    }
}
