//! An update of the derived constraints, from its beginning until the other rules hear of it.

use proc_macro2::TokenStream;
use quote::quote;

use super::fields::Field;
use super::stratum::update_stratum;
use crate::emit::{Emitter, names};
use crate::outline::ConstraintId;

impl Emitter<'_> {
    /// The constraints that derivations read and do not post.
    pub(super) fn inputs(&self) -> impl Iterator<Item = ConstraintId> {
        self.program.constraint_ids().filter(|&id| self.plan.constraints[id].input_indexes.is_some())
    }

    /// From the lowest stratum.
    pub(in crate::emit) fn derived(&self) -> impl Iterator<Item = ConstraintId> {
        self.plan.strata.iter().flat_map(|stratum| stratum.constraints.iter().copied())
    }

    /// Whether a new constraint of this name has any rule to try.
    pub(super) fn has_newcomers(&self, id: ConstraintId) -> bool {
        self.program.constraints[id].is_derived && !self.plan.constraints[id].attempts.is_empty()
    }

    pub(super) fn update_fields(&self) -> Vec<Field> {
        let rt = &self.rt;
        let inputs = self.inputs().map(|id| {
            let row = self.row_type(id);
            Field::new(names::inputs(id), quote!(#rt::Inputs<#row>)).through(quote!(.events))
        });
        let frontier =
            |id| Field::new(names::frontier(id), quote!(#rt::Frontier)).through(quote!(.newcomers));
        inputs.chain(self.derived().map(frontier)).map(Field::with_handles).collect()
    }

    pub(super) fn update_functions(&self) -> Option<TokenStream> {
        let rt = &self.rt;
        self.derived().next()?;
        let strata = self.plan.strata.iter().enumerate();
        let functions = strata.map(|(position, stratum)| self.stratum_functions(position, stratum));
        let frontiers = self.derived().map(names::frontier);
        let stores = self.derived().map(names::store);
        let derive = self.derive_statements();
        let publish = self.publish_statements();
        Some(quote! {
            fn update(machine: &mut #rt::Machine<Self>) -> #rt::Step {
                let passes = #rt::Pass::both(&mut machine.clock);
                #(machine.rules.#frontiers.begin(!machine.rules.#stores.is_empty());)*
                #derive
                #publish
                #rt::Ok(())
            }

            #(#functions)*
        })
    }

    /// It derives all from nothing, and then publishes only how that differs from the loaded rows.
    pub(super) fn update_after_load(&self) -> Option<TokenStream> {
        let rt = &self.rt;
        self.derived().next()?;
        let frontiers: Vec<_> = self.derived().map(names::frontier).collect();
        let stores = self.derived().map(names::store);
        let derive = self.derive_statements();
        let publish = self.publish_statements();
        Some(quote! {
            let passes = #rt::Pass::after_load(&mut machine.clock);
            #(machine.rules.#frontiers.begin(false);)*
            #derive
            #(
                let store = &machine.rules.#stores;
                machine.rules.#frontiers.reconcile(store, store.iter().map(|(handle, _)| handle), passes[0]);
            )*
            #publish
        })
    }

    fn derive_statements(&self) -> TokenStream {
        let updates = (0..self.plan.strata.len()).map(update_stratum);
        let (ghosts, ghost_removals): (Vec<_>, Vec<_>) = self.inputs().map(|id| self.ghosts(id)).unzip();
        quote!(#(#ghosts)* #(Self::#updates(machine, passes)?;)* #(#ghost_removals)*)
    }

    fn publish_statements(&self) -> TokenStream {
        let frontiers = self.derived().map(names::frontier);
        let additions = self.derived().map(|id| self.publish_additions(id));
        let removals = self.derived().map(|id| self.publish_removals(id));
        quote!(#(#additions)* #(#removals)* #(machine.rules.#frontiers.end();)*)
    }

    /// The statements that put the removed rows of an input back for the update, and that take them out again.
    fn ghosts(&self, id: ConstraintId) -> (TokenStream, TokenStream) {
        let plan = &self.plan.constraints[id];
        let [store, inputs] = [names::store, names::inputs].map(|name| name(id));
        // Another index may be on a variable that has been collected.
        let codes = plan.indexes.all.iter().enumerate().map(|(position, index)| {
            let is_searched = plan.input_indexes.iter().flatten().any(|&searched| searched == position);
            if is_searched { self.index_code(index, &quote!(&row)) } else { quote!(0) }
        });
        let insertion = quote! {
            for (id, row) in machine.rules.#inputs.begin(&machine.rules.#store) {
                let codes = [#(#codes),*];
                let ghost = machine.rules.#store.insert(row, codes, &mut machine.clock);
                machine.rules.#inputs.add_ghost(ghost, id);
            }
        };
        let removal = quote! {
            for ghost in machine.rules.#inputs.end(&mut machine.clock) {
                machine.rules.#store.remove(ghost.slot, &mut machine.clock);
            }
        };
        (insertion, removal)
    }

    fn publish_additions(&self, id: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        let frontier = names::frontier(id);
        let announcement = self.announcement(id, &quote!(Added), &quote!(handle));
        let queue = self
            .has_newcomers(id)
            .then(|| quote!(machine.rules.#frontier.newcomers.push(handle, &mut machine.clock);));
        let statements = quote!(#announcement #queue);
        (!statements.is_empty()).then(|| self.for_changed(id, &quote!(#rt::Change::Added), &statements))
    }

    fn publish_removals(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let withdraw = names::withdraw(id);
        self.for_changed(id, &quote!(#rt::Change::Removed), &quote!(Self::#withdraw(machine, handle)?;))
    }
}
