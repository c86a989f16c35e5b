//! The stores of a handler, and the functions that activate, store and wake each constraint.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::matcher::Matcher;
use super::{Emitter, hash_column, number};
use crate::plan::{OCCURRENCES_PER_FUNCTION, Repetition, Storage, Watch, describe};
use crate::program::ConstraintId;

pub fn store_field(id: ConstraintId) -> Ident {
    format_ident!("store{id}")
}

pub fn history_field(rule: usize) -> Ident {
    format_ident!("history{rule}")
}

pub fn shared_lookup(number: usize) -> Ident {
    format_ident!("shared{number}")
}

fn variant(id: ConstraintId) -> Ident {
    format_ident!("C{id}")
}

impl Emitter<'_> {
    fn storages(&self) -> impl Iterator<Item = (ConstraintId, &Storage)> + Clone {
        self.plan.constraints.iter().enumerate()
    }

    fn store_type(&self, id: ConstraintId) -> TokenStream {
        let (rt, row, indexes) =
            (&self.rt, self.row_type(id), number(self.plan.constraints[id].indexes.len()));
        quote!(#rt::Store<#row, #indexes>)
    }

    pub(super) fn engine(&self) -> TokenStream {
        let Self { rt, program, visibility, parameters, predicates, .. } = self;
        let rules = self.own_type("__Rules");
        let mut fields: Vec<_> =
            self.storages().map(|(id, _)| (store_field(id), self.store_type(id), quote!())).collect();
        for (number, _) in
            self.plan.rules.iter().enumerate().filter(|(_, plan)| plan.repetition == Repetition::History)
        {
            let heads = super::number(program.rules[number].heads.len());
            fields.push((history_field(number), quote!(#rt::History<#heads>), quote!(.tuples)));
        }
        let (names, types): (Vec<_>, Vec<_>) = fields.iter().map(|(name, ty, _)| (name, ty)).unzip();
        let numbers: Vec<_> = (0..fields.len()).map(number).collect();
        let access = fields.iter().map(|(name, _, access)| quote!(&mut self.#name #access));
        let stored = self.storages().filter(|(_, storage)| storage.stored);
        let (stored_numbers, stored): (Vec<_>, Vec<_>) =
            stored.map(|(id, _)| (number(id), store_field(id))).unzip();

        let deferred = || (0..program.constraints.len()).filter(|&id| program.constraints[id].deferred);
        let (deferred_enum, deferred_type) =
            (self.enumeration("__Deferred", deferred(), &quote!()), self.own_type("__Deferred"));
        let activations = deferred().map(|id| {
            let (variant, activate) = (variant(id), self.activate(id));
            quote!(__Deferred::#variant(row) => #activate,)
        });
        let loops = self.plan.loops.iter().enumerate().map(|(position, members)| {
            self.enumeration(&format!("__Next{position}"), members.iter().copied(), &quote!(#rt::Handle))
        });
        let functions = self
            .storages()
            .map(|(id, storage)| [self.activation(id, storage), self.storing(id, storage)])
            .flat_map(TokenStream::from_iter);
        let trampolines = (0..self.plan.loops.len()).map(|position| self.trampoline(position));
        let holds = (0..program.constraints.len()).map(|id| self.holding(id));
        let includes = program.parts.iter().enumerate().map(|(position, part)| {
            let (id, code) = (part.source.id, self.code_type(position));
            quote!(impl<#parameters> #rt::Includes<#id> for #rules where #predicates { type Code = #code; })
        });
        let goals = program.goals.iter().map(|goal| {
            let (name, run) = (&goal.name, self.goal_function(goal));
            quote!((#name, #run))
        });
        let (context, marker, arguments, waking) =
            (self.context_type(), &self.marker, &self.arguments, self.waking());
        let (chr, infos) = (self.chr, program.rules.iter().map(|rule| self.rule_info(rule)));
        let constraints =
            program.constraints.iter().zip(&self.plan.constraints).map(|(constraint, storage)| {
                let (name, rules) = (
                    constraint.name.unraw().to_string(),
                    storage.live().map(|(occurrence, _)| occurrence.rule),
                );
                quote!((#name, &[#(#rules),*]))
            });
        let defers = deferred().next().is_some();
        let (name, plan) = (self.name.to_string(), describe(program, self.plan));
        quote! {
            #[derive(::core::clone::Clone)]
            #visibility struct __Rules<#parameters> where #predicates {
                #(#names: #types,)*
                marker: #marker,
            }
            #deferred_enum
            #(#loops)*
            impl<#parameters> #rt::Rules for #rules where #predicates {
                type Context = #context;
                type Deferred = #deferred_type;
                type Store<'a, __S: #rt::Rules> = __Store<'a, __S, #arguments>;
                type Lookup<'a, __S: #rt::Rules> = __Lookup<'a, __S, #arguments>;
                const DEFERS: bool = #defers;
                const NAME: &'static str = #name;
                const PLAN: &'static str = #plan;
                const RULES: &'static [&'static #chr::Rule] = &[#(#infos),*];
                const CONSTRAINTS: &'static [(&'static str, &'static [usize])] = &[#(#constraints),*];
                const GOALS: &'static [#rt::Goal<Self>] = &[#(#goals),*];
                fn new() -> Self {
                    Self { #(#names: <#types>::new(#numbers),)* marker: ::core::marker::PhantomData }
                }
                #[inline]
                fn store(&mut self, number: u32) -> &mut dyn #rt::AnyStore {
                    match number {
                        #(#numbers => #access,)*
                        _ => ::core::unreachable!("a store has the number that it was made with"),
                    }
                }
                #[inline(always)]
                fn holds(&self, store: u32, handle: #rt::Handle) -> bool {
                    match store { #(#stored_numbers => self.#stored.holds(handle),)* _ => false }
                }
                fn row(&self, store: u32, handle: #rt::Handle) -> #rt::Option<&dyn #rt::Row> {
                    match store { #(#stored_numbers => self.#stored.row(handle),)* _ => #rt::None }
                }
                fn each(&self, visit: &mut dyn ::core::ops::FnMut(u32, #rt::Handle, &dyn #rt::Row)) {
                    #(self.#stored.each(visit);)*
                }
                #[inline]
                fn activate(machine: &mut #rt::Machine<Self>, deferred: Self::Deferred) -> #rt::Step {
                    match deferred {
                        #(#activations)*
                        __Deferred::Never(never, _) => match never {},
                    }
                }
                #waking
            }
            #(#holds)*
            #(#includes)*
            impl<#parameters> #rules where #predicates {
                #(#functions)*
                #(#trampolines)*
            }
        }
    }

    fn enumeration(
        &self,
        name: &str,
        members: impl Iterator<Item = ConstraintId>,
        more: &TokenStream,
    ) -> TokenStream {
        let Self { visibility, parameters, predicates, marker, .. } = self;
        let name = format_ident!("{name}");
        let (variants, rows): (Vec<_>, Vec<_>) = members.map(|id| (variant(id), self.row_type(id))).unzip();
        quote! {
            #[derive(::core::clone::Clone)]
            #visibility enum #name<#parameters> where #predicates {
                #(#variants(#rows, #more),)*
                Never(::core::convert::Infallible, #marker),
            }
        }
    }

    fn holding(&self, id: ConstraintId) -> TokenStream {
        let Self { rt, parameters, predicates, .. } = self;
        let (constraint, rules) = (&self.program.constraints[id], self.own_type("__Rules"));
        let (holds, row, store, field) =
            (self.holds(id), self.row_type(id), self.store_type(id), store_field(id));
        let (variant, activate) = (variant(id), self.activate(id));
        let priority = if constraint.priority.is_some() { quote!(row.priority()) } else { quote!(0) };
        let earlier =
            self.program.constraints[..id].iter().filter(|other| other.once_per.is_some()).count() as u32;
        let key = if constraint.once_per.is_some() {
            quote!(#rt::Some((#earlier, row.once_per())))
        } else {
            quote!(#rt::None)
        };
        let inline = if constraint.deferred { quote!(#[inline(always)]) } else { quote!(#[inline]) };
        let post = match constraint.deferred {
            true => quote! {
                machine.agenda.push(#priority, #key, || __Deferred::#variant(row));
                if machine.is_traced() { machine.trace_deferral(); }
                #rt::Ok(())
            },
            false if self.plan.constraints[id].recurses => quote! {
                if machine.stack.is_low() { return machine.on_new_stack(row, <Self as #holds>::post); }
                #activate
            },
            false => activate,
        };
        quote! {
            impl<#parameters> #holds for #rules where #predicates {
                type Row = #row;
                type Rows = #store;
                #[inline]
                fn rows(&self) -> &Self::Rows { &self.#field }
                #inline
                fn post(machine: &mut #rt::Machine<Self>, row: Self::Row) -> #rt::Step { #post }
            }
        }
    }

    /// Makes the new constraint `row` active.
    fn activate(&self, id: ConstraintId) -> TokenStream {
        let (rt, activate) = (&self.rt, format_ident!("activate_{id}"));
        quote! {
            if machine.is_traced() { machine.traced_post(#id, row, Self::#activate) } else { Self::#activate(machine, row, #rt::Handle::UNSTORED) }
        }
    }

    /// What the occurrences of a constraint return when it is no longer active.
    pub(super) fn done(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        if self.plan.constraints[id].in_loop.is_some() {
            quote!(#rt::Ok(#rt::None))
        } else {
            quote!(#rt::Ok(()))
        }
    }

    /// What they return to hand the row `next` to their loop, if the two constraints share one.
    pub(super) fn continuation(&self, id: ConstraintId, next: ConstraintId) -> Option<TokenStream> {
        let position = self.plan.constraints[id]
            .in_loop
            .filter(|&position| self.plan.constraints[next].in_loop == Some(position))?;
        let (rt, name, variant) = (&self.rt, format_ident!("__Next{position}"), variant(next));
        Some(quote!({
            let next = if is_traced { machine.trace_last_post(#next, next) } else { next };
            #rt::Ok(#rt::Some(#name::#variant(next, #rt::Handle::UNSTORED)))
        }))
    }

    fn activation(&self, id: ConstraintId, storage: &Storage) -> TokenStream {
        let (rt, row, done) = (&self.rt, self.row_type(id), self.done(id));
        let parameters = quote!(machine: &mut #rt::Machine<Self>, mut row: #row, mut active: #rt::Handle);
        let (activate, store) = (format_ident!("activate_{id}"), format_ident!("store_{id}"));
        let function = |chunk: usize| {
            if chunk == 0 && storage.in_loop.is_none() {
                activate.clone()
            } else {
                format_ident!("try_{id}_{chunk}")
            }
        };
        let (mut functions, mut result) = (TokenStream::new(), quote!(#rt::Step));
        if let Some(position) = storage.in_loop {
            let (run, name, variant) =
                (format_ident!("loop_{position}"), format_ident!("__Next{position}"), variant(id));
            // A loop of several is often not entered at all, so the first turn does without it.
            let (first, is_alone) = (format_ident!("try_{id}_0"), self.plan.loops[position].len() == 1);
            let entry = match is_alone {
                true => quote!(Self::#run(machine, #name::#variant(row, active))),
                false => {
                    quote! {
                        match Self::#first(machine, row, active) {
                            #rt::Ok(#rt::Some(next)) => Self::#run(machine, next),
                            #rt::Ok(#rt::None) => #rt::Ok(()),
                            #rt::Err(halt) => #rt::Err(halt),
                        }
                    }
                }
            };
            let inline = (!is_alone).then(|| quote!(#[inline]));
            functions.extend(quote!(#inline fn #activate(#parameters) -> #rt::Step { #entry }));
            let next = self.own_type(&name.to_string());
            result = quote!(#rt::Result<#rt::Option<#next>, #rt::Halt>);
        }
        // Saying so lets the optimiser drop the handle altogether.
        let is_new = (!storage.wakes()).then(|| quote!(active = #rt::Handle::UNSTORED;));
        let occurrences: Vec<_> =
            storage.live().map(|(occurrence, search)| Matcher::new(self, id, occurrence, search)).collect();
        let chunks = occurrences.len().div_ceil(OCCURRENCES_PER_FUNCTION).max(1);
        for chunk in 0..chunks {
            let (name, next, is_new) =
                (function(chunk), function(chunk + 1), is_new.as_ref().filter(|_| chunk == 0));
            let occurrences =
                occurrences.iter().skip(chunk * OCCURRENCES_PER_FUNCTION).take(OCCURRENCES_PER_FUNCTION);
            let end = match chunk + 1 < chunks {
                true => quote!(Self::#next(machine, row, active)),
                false if storage.stored => {
                    quote!(if !active.is_stored() { Self::#store(machine, row); } #done)
                }
                false => done.clone(),
            };
            // Only what has one caller is offered for inlining, or each user would compile it all again.
            let inline = (name != activate).then(|| quote!(#[inline]));
            let shared = (0..storage.shared_lookups).map(shared_lookup);
            let (pins, occurrences) = (occurrences.clone().map(Matcher::pin), occurrences.map(Matcher::emit));
            let mut code = quote!(#(let mut #shared = #rt::Option::<u32>::None;)* #(#occurrences)* #end);
            if chunk == 0 && storage.live().any(|(_, search)| search.spins) {
                code = quote!(#(#pins)* 'spin: loop { break { #code }; });
            }
            functions.extend(quote!(#inline fn #name(#parameters) -> #result { #is_new #code }));
        }
        functions
    }

    fn trampoline(&self, position: usize) -> TokenStream {
        let (rt, run, name) = (&self.rt, format_ident!("loop_{position}"), format_ident!("__Next{position}"));
        let next = self.own_type(&name.to_string());
        let (variants, functions): (Vec<_>, Vec<_>) =
            self.plan.loops[position].iter().map(|&id| (variant(id), format_ident!("try_{id}_0"))).unzip();
        // Within its one caller, the state of the loop can stay in registers.
        let inline = (variants.len() == 1).then(|| quote!(#[inline(always)]));
        quote! {
            #inline
            fn #run(machine: &mut #rt::Machine<Self>, first: #next) -> #rt::Step {
                let mut next = first;
                loop {
                    let step = match next {
                        #(#name::#variants(row, active) => Self::#functions(machine, row, active),)*
                        #name::Never(never, _) => match never {},
                    };
                    match step? {
                        #rt::Some(posted) => next = posted,
                        #rt::None => return #rt::Ok(()),
                    }
                }
            }
        }
    }

    /// The code of `row` in an index.
    fn index_code(&self, index: &[usize]) -> TokenStream {
        self.key_code(
            &quote!(&machine.bindings),
            index.iter().map(|&column| hash_column(&quote!(row), column)),
        )
    }

    /// The indexes whose keys may hold variables.
    fn open_indexes(&self, id: ConstraintId) -> impl Iterator<Item = (usize, &Vec<usize>)> {
        let is_open =
            move |&column: &usize| self.program.constraints[id].columns[column].kind.may_hold_variables();
        self.plan.constraints[id]
            .indexes
            .iter()
            .enumerate()
            .filter(move |(_, index)| index.iter().any(is_open))
    }

    fn storing(&self, id: ConstraintId, storage: &Storage) -> TokenStream {
        let (rt, row, name, field) =
            (&self.rt, self.row_type(id), format_ident!("store_{id}"), store_field(id));
        if !storage.stored {
            return TokenStream::new();
        }
        let codes = storage.indexes.iter().map(|index| self.index_code(index));
        let insert = if storage.refills { quote!(refill) } else { quote!(insert) };
        let moves = self.open_indexes(id).next().is_some();
        let watch = |&Watch { column, on_value, on_alias, .. }: &Watch| {
            let (variables, store) = (format_ident!("variables{column}"), number(id));
            let watcher = quote!(#rt::Watcher::new(#store, handle, [#on_value, #on_alias, #moves]));
            (quote!(let #variables = row.#variables();), quote!(machine.watch(&#variables, #watcher);))
        };
        let (before, after): (Vec<_>, Vec<_>) =
            storage.watches.iter().filter(|watch| watch.index.is_none()).map(watch).unzip();
        quote! {
            #[inline]
            fn #name(machine: &mut #rt::Machine<Self>, row: #row) -> #rt::Handle {
                #(#before)*
                let codes = [#(#codes),*];
                let handle = machine.rules.#field.#insert(row, codes, &mut machine.clock);
                #(#after)*
                if machine.is_traced() { machine.trace_stored(handle); }
                handle
            }
        }
    }

    fn waking(&self) -> TokenStream {
        let rt = &self.rt;
        let (mut indexed, mut relinks, mut resumes) = (Vec::new(), Vec::new(), Vec::new());
        for (id, storage) in self.storages().filter(|(_, storage)| !storage.watches.is_empty()) {
            let (store, field, activate) = (number(id), store_field(id), format_ident!("activate_{id}"));
            for watch in &storage.watches {
                let (on_value, on_alias) = (watch.on_value, watch.on_alias);
                indexed.extend(watch.index.map(number).map(|index| {
                    quote!(for (handle, _) in self.#field.chain(#index, var) { found.push(#rt::Watcher::new(#store, handle, [#on_value, #on_alias, true])); })
                }));
            }
            let fetch = quote!(let #rt::Some(row) = machine.rules.#field.get(handle));
            let open = self.open_indexes(id);
            let (indexes, codes): (Vec<_>, Vec<_>) =
                open.map(|(position, index)| (number(position), self.index_code(index))).unzip();
            relinks.extend((!indexes.is_empty()).then(|| quote! {
                #store => if #fetch {
                    for (index, code) in [#((#indexes, #codes)),*] { machine.rules.#field.relink(handle.slot, index, code, &mut machine.clock); }
                },
            }));
            resumes.extend(storage.wakes().then(|| {
                quote! {
                    #store => if #fetch {
                        let row = ::core::clone::Clone::clone(row);
                        return Self::#activate(machine, row, handle);
                    },
                }
            }));
        }
        let watches = self.storages().any(|(_, storage)| !storage.watches.is_empty());
        let wakes_both_sides = self.plan.wakes_both_sides;
        quote! {
            const WATCHES: bool = #watches;
            const WAKES_BOTH_SIDES: bool = #wakes_both_sides;
            #[inline]
            fn indexed_under(&self, var: u32, found: &mut ::std::vec::Vec<#rt::Watcher>) { #(#indexed)* }
            #[inline]
            fn relink(machine: &mut #rt::Machine<Self>, store: u16, handle: #rt::Handle) {
                match store { #(#relinks)* _ => {} }
            }
            #[inline]
            fn resume(machine: &mut #rt::Machine<Self>, store: u16, handle: #rt::Handle) -> #rt::Step {
                match store { #(#resumes)* _ => {} }
                #rt::Ok(())
            }
        }
    }
}
