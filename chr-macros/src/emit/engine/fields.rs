//! The fields of `__Rules`, and the functions through which the runtime reaches them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::emit::Emitter;
use crate::emit::names::{self, number};
use crate::outline::ConstraintId;
use crate::plan::{History, IndexColumn};

/// Something that the trail can undo.
pub struct Field {
    /// The trail knows it by this. That of a constraint's store is the constraint's own.
    number: usize,
    pub name: Ident,
    pub ty: TokenStream,
    /// The way from the field to its `AnyStore`.
    path: TokenStream,
    /// It refers to constraints by their handles, which a collection changes.
    has_handles: bool,
}

impl Field {
    /// It gets its number once all are known.
    pub fn new(name: Ident, ty: TokenStream) -> Self {
        Self { number: 0, name, ty, path: quote!(), has_handles: false }
    }

    pub fn with_handles(self) -> Self {
        Self { has_handles: true, ..self }
    }

    pub fn through(self, path: TokenStream) -> Self {
        Self { path, ..self }
    }

    /// For one that is a wrapper around a store of `tuples`.
    pub fn of_tuples(name: Ident, ty: TokenStream) -> Self {
        Self::new(name, ty).through(quote!(.tuples)).with_handles()
    }
}

impl Emitter<'_> {
    pub(super) fn store_type(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let row = self.row_type(id);
        let indexes = number(self.plan.constraints[id].indexes.all.len());
        let constraint = &self.program.constraints[id];
        match (constraint.order, constraint.is_derived) {
            (Some(_), true) => quote!(#rt::SortedStore<#row, #indexes, #rt::Support>),
            (Some(_), false) => quote!(#rt::SortedStore<#row, #indexes>),
            (None, true) => quote!(#rt::Store<#row, #indexes, (), #rt::Support>),
            (None, false) => quote!(#rt::Store<#row, #indexes>),
        }
    }

    pub(super) fn fields(&self) -> Vec<Field> {
        let with_store = self.program.constraint_ids().filter(|&id| self.plan.constraints[id].has_store());
        let stores =
            with_store.map(|id| Field { number: id, ..Field::new(names::store(id), self.store_type(id)) });
        let others = (self.program.constraints.len()..).zip(self.other_fields());
        stores.chain(others.map(|(number, field)| Field { number, ..field })).collect()
    }

    fn other_fields(&self) -> Vec<Field> {
        let rt = &self.rt;
        let mut fields = Vec::new();
        for (id, rule) in self.program.rules.iter().enumerate() {
            if self.plan.rules[id].repetition.history != History::Never {
                let heads = number(rule.heads.len());
                fields.push(Field::of_tuples(names::history(id), quote!(#rt::History<#heads>)));
            }
        }
        let freed = self.freeable_rules().map(|id| (names::freed(id), self.program.rules[id].heads.len()));
        for (name, heads) in freed.chain(self.lapsing_constraints().map(|id| (names::lapsed(id), 1))) {
            fields.push(Field::of_tuples(name, quote!(#rt::Freed<#heads>)));
        }
        for id in self.watched() {
            let row = self.row_type(id);
            fields.push(Field::new(names::change_log(id), quote!(#rt::ChangeLog<#row>)));
        }
        fields.extend(
            self.moving_constraints().map(|id| Field::of_tuples(names::moves(id), quote!(#rt::Moves))),
        );
        fields.extend(self.aggregate_fields());
        fields.extend(self.update_fields());
        fields
    }

    /// Tells the stores of `rules` which of their keys are an identity, alone or with a `bool`.
    fn mark_indexes_by_identity(&self) -> TokenStream {
        let is_flag = |it: &IndexColumn| {
            self.program.constraints[it.view.constraint].columns[it.view.column].ty.text == "bool"
        };
        let mut statements = TokenStream::new();
        for id in self.stored() {
            let store = names::store(id);
            for (position, index) in self.plan.constraints[id].indexes.all.iter().enumerate() {
                if let [first, rest @ ..] = &index[..]
                    && first.projection.is_none()
                    && rest.len() <= 1
                    && rest.iter().all(is_flag)
                    && let Some(column) = self.possible_identity(first.view)
                {
                    statements
                        .extend(quote!(rules.#store.set_by_variable(#position, #column.is_identity());));
                }
            }
        }
        statements
    }

    /// The functions through which the runtime reaches a store by its number.
    pub(super) fn store_access(&self, fields: &[Field]) -> TokenStream {
        let rt = &self.rt;
        let numbers: Vec<_> = fields.iter().map(|field| number(field.number)).collect();
        let names: Vec<_> = fields.iter().map(|field| &field.name).collect();
        let types = fields.iter().map(|field| &field.ty);
        let paths = fields.iter().map(|field| &field.path);
        let with_handles = fields.iter().filter(|field| field.has_handles);
        let with_handles = with_handles.map(|Field { name, path, .. }| quote!(self.#name #path));
        let stored_numbers: Vec<_> = self.stored().map(number).collect();
        let stored: Vec<_> = self.stored().map(names::store).collect();
        let declared =
            self.stored().filter(|&id| self.program.constraints[id].distinct.is_none()).map(names::store);
        let unordered = || self.stored().filter(|&id| self.program.constraints[id].order.is_none());
        let unordered_numbers = unordered().map(number);
        let unordered_stores = unordered().map(names::store);
        let inline = self.inline();
        let by_identity = self.mark_indexes_by_identity();
        quote! {
            #inline
            fn new() -> Self {
                let mut rules = Self { #(#names: <#types>::new(#numbers),)* marker: ::core::marker::PhantomData };
                #by_identity
                rules
            }
            #[inline]
            fn store(&mut self, number: u32) -> &mut dyn #rt::AnyStore {
                match number {
                    #(#numbers => &mut self.#names #paths,)*
                    _ => ::core::unreachable!("a store has the number that it was made with"),
                }
            }
            #[inline]
            fn compact(&mut self) { #(self.#stored.compact();)* }
            #[inline(always)]
            fn holds(&self, store: u32, handle: #rt::Handle) -> bool {
                match store { #(#stored_numbers => self.#stored.holds(handle),)* _ => false }
            }
            #inline
            fn row(&self, store: u32, handle: #rt::Handle) -> #rt::Option<&dyn #rt::Row> {
                match store { #(#stored_numbers => self.#stored.row(handle),)* _ => #rt::None }
            }
            #[inline]
            fn scatter(&mut self, store: u32, slot: u32, dice: &dyn ::core::ops::Fn(usize) -> usize, clock: &mut #rt::Clock) {
                match store { #(#unordered_numbers => self.#unordered_stores.scatter(slot, dice, clock),)* _ => {} }
            }
            #inline
            fn each(&self, visit: &mut dyn ::core::ops::FnMut(u32, #rt::Handle, &dyn #rt::Row)) {
                #(self.#declared.each(visit);)*
            }
            #[inline]
            fn each_tuples(&mut self, visit: &mut dyn ::core::ops::FnMut(&mut dyn #rt::Tuples)) {
                #(visit(&mut #with_handles);)*
            }
        }
    }
}
