//! What follows the changes to a store.
//!
//! ```text
//! fn announce_0(machine, change, handle)    // after an insertion, and before a removal
//! fn withdraw_0(machine, handle) -> Step    // a removal by no rule
//! ```

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::{Emitter, names};
use crate::outline::ConstraintId;
use crate::plan::IndexColumn;

impl Emitter<'_> {
    pub(super) fn change_functions(&self, id: ConstraintId) -> TokenStream {
        let announce = self.announce_function(id);
        let withdraw = self.plan.constraints[id].indexes.whole.map(|_| self.withdraw_function(id));
        quote!(#announce #withdraw)
    }

    /// The constraints whose changes the host can take.
    pub(in crate::emit) fn watched(&self) -> impl Iterator<Item = ConstraintId> {
        let is_layer = self.handler.header.attributes.layer;
        self.program.constraint_ids().filter(move |&id| self.program.constraints[id].is_watched && !is_layer)
    }

    /// A statement for each that must hear of the `change` to the stored constraint at `handle`.
    fn listeners(&self, id: ConstraintId) -> Vec<TokenStream> {
        let rt = &self.rt;
        let store = names::store(id);
        let mut statements = Vec::new();
        if self.plan.constraints[id].is_stored && self.program.constraints[id].is_watched {
            let log = names::change_log(id);
            statements.push(quote! {
                if let #rt::Some(row) = machine.rules.#store.get(handle) {
                    machine.rules.#log.note(change, handle, row, &mut machine.clock);
                }
            });
        }
        if self.plan.constraints[id].input_indexes.is_some() {
            let inputs = names::inputs(id);
            statements.push(quote!(machine.rules.#inputs.note(change, handle, &machine.rules.#store, &mut machine.clock);));
        }
        for aggregate in self.aggregates().filter(|it| !self.program.rules[it.rule].derives()) {
            if self.aggregate(aggregate).constraint() == id {
                let regroup = aggregate.name("regroup");
                statements.push(quote!(Self::#regroup(machine, #rt::Pass::WHOLE, change, handle);));
            }
        }
        statements
    }

    fn announce_function(&self, id: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        let name = names::announce(id);
        let listeners = self.listeners(id);
        listeners.first()?;
        Some(quote! {
            fn #name(machine: &mut #rt::Machine<Self>, change: #rt::Change, handle: #rt::Handle) {
                #(#listeners)*
            }
        })
    }

    /// Calls that function, if there is one. `change` is the name of a variant of `Change`.
    pub(super) fn announcement(
        &self,
        id: ConstraintId,
        change: &TokenStream,
        handle: &TokenStream,
    ) -> Option<TokenStream> {
        let rt = &self.rt;
        let announce = names::announce(id);
        self.listeners(id).first().map(|_| quote!(Self::#announce(machine, #rt::Change::#change, #handle);))
    }

    /// The statements that come before any removal of a stored constraint.
    pub(super) fn before_removal(&self, id: ConstraintId, handle: &TokenStream) -> TokenStream {
        let free = names::free(id);
        let free =
            self.plan.constraints[id].frees.first().map(|_| quote!(Self::#free(machine, #handle, true)?;));
        let announcement = self.announcement(id, &quote!(Removed), handle);
        quote!(#free #announcement)
    }

    fn withdraw_function(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let name = names::withdraw(id);
        let store = names::store(id);
        let constraint = &self.program.constraints[id];
        let trace = constraint.distinct.is_none().then(|| {
            let declaration = self.code_item(constraint.part, &names::declaration(constraint));
            quote!(if machine.is_traced() { machine.trace_withdrawal(#declaration, #id, handle); })
        });
        let before = self.before_removal(id, &quote!(handle));
        quote! {
            fn #name(machine: &mut #rt::Machine<Self>, handle: #rt::Handle) -> #rt::Step {
                #trace
                #before
                machine.rules.#store.remove(handle.slot, &mut machine.clock);
                #rt::Ok(())
            }
        }
    }

    /// `Rules::take_changes` and `Rules::reach_changes`.
    pub(super) fn taking_functions(&self) -> Option<TokenStream> {
        let rt = &self.rt;
        self.watched().next()?;
        let logs: Vec<_> = self.watched().map(names::change_log).collect();
        let lists = self.watched().map(names::store);
        let likenesses = self.watched().map(|id| {
            let code =
                self.code_in(&quote!(bindings), &IndexColumn::whole_row(self.program, id), &quote!(row));
            let is_same = self.are_equal(id, &quote!(bindings), &quote!(a), &quote!(b));
            quote!(#rt::Likeness { code: |bindings, row| #code, is_same: |bindings, a, b| #is_same })
        });
        Some(quote! {
            fn take_changes(machine: &mut #rt::Machine<Self>) -> (Self::Watched, Self::Watched) {
                let (mut added, mut removed): (Self::Watched, Self::Watched) = ::core::default::Default::default();
                #((added.#lists, removed.#lists) = machine.rules.#logs.take(&machine.bindings, #likenesses);)*
                (added, removed)
            }

            fn reach_changes(&self, roots: &mut #rt::Roots) {
                #(self.#logs.reach(roots);)*
            }
        })
    }
}
