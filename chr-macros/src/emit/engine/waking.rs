//! What the runtime calls when a variable has changed.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Emitter;
use crate::emit::names::{self, number};
use crate::outline::ConstraintId;
use crate::plan::{Condition, View, Watch};

impl Emitter<'_> {
    pub(super) fn waking(&self) -> TokenStream {
        let rt = &self.rt;
        let all_watches = || self.plan.constraints.iter().flat_map(|plan| &plan.watches);
        let watches_roots = all_watches().any(|watch| watch.as_root);
        let watches = self.any_holds_variables(all_watches());
        let may_be_identities = all_watches().filter_map(|watch| self.possible_identity(watch.view));
        let indexed = all_watches().filter_map(|watch| self.rows_under_variable(watch));
        let relinks = self.stored().filter_map(|id| self.relink(id));
        let resumes = self.stored().filter_map(|id| self.resume(id));
        quote! {
            const WATCHES_ROOTS: bool = #watches_roots;
            #[inline(always)]
            fn watches() -> bool { #watches }
            #[inline(always)]
            fn watches_identities() -> bool { #(if #may_be_identities.is_identity() { return true; })* false }
            #[inline]
            fn any_indexed_under(&self, var: u32, has_alias: bool, mut test: impl ::core::ops::FnMut(#rt::Watcher) -> bool) -> bool {
                #(#indexed)*
                false
            }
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

    /// Whether the types of a constraint's arguments let an equation wake it.
    pub(super) fn wakes_function(&self, id: ConstraintId) -> TokenStream {
        let plan = &self.plan.constraints[id];
        if !plan.may_wake() {
            return TokenStream::new();
        }
        let name = names::wakes(id);
        let wakes = self.any_holds_variables(plan.watches.iter().filter(|watch| watch.on_value));
        quote!(#[inline(always)] fn #name() -> bool { #wakes })
    }

    fn any_holds_variables<'a>(&self, watches: impl Iterator<Item = &'a Watch>) -> TokenStream {
        let tests = watches.map(|watch| self.condition(&Condition::HoldsVariables(watch.view)));
        // As statements, since a long chain of `||` would be a deep tree.
        quote!(#(if #tests { return true; })* false)
    }

    /// A column, unless its spelling says that it is no `Identity`.
    pub(super) fn possible_identity(&self, view: View) -> Option<TokenStream> {
        let column = &self.program.constraints[view.constraint].columns[view.column];
        (column.may_hold_variables() && !column.ty.spelling.is_var() && !column.ty.is_standard())
            .then(|| self.column(view))
    }

    pub(super) fn is_identity(&self, view: View) -> TokenStream {
        self.possible_identity(view).map_or_else(|| quote!(false), |column| quote!(#column.is_identity()))
    }

    fn rows_under_variable(&self, watch: &Watch) -> Option<TokenStream> {
        let index = number(watch.index?);
        let column = self.column(watch.view);
        let store = names::store(watch.view.constraint);
        let watcher = self.watcher(watch);
        let is_identity = self.is_identity(watch.view);
        Some(quote! {
            if #column.is_flat_variable() && (has_alias || !#is_identity) {
                for (handle, _) in self.#store.chain(#index, var) { if test(#watcher) { return true; } }
            }
        })
    }

    /// In a handler that is saved, the constraints whose rows an equation may move in an index.
    pub(super) fn moving_constraints(&self) -> impl Iterator<Item = ConstraintId> {
        let moves = |id: ConstraintId| self.plan.constraints[id].watches.iter().any(|watch| watch.moves);
        self.stored().filter(move |&id| self.program.may_be_loaded(id) && moves(id))
    }

    /// The arm that moves a row to its new place in each index that may depend on a variable.
    fn relink(&self, id: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        let mut moves = Vec::new();
        for (position, index) in self.plan.constraints[id].indexes.all.iter().enumerate() {
            if index.iter().any(|column| column.view.may_hold_variables(self.program)) {
                let code = self.index_code(index, &quote!(row));
                moves.push(quote!((#position, #code)));
            }
        }
        let lapsed = self.lapsing_constraints().find(|&lapsing| lapsing == id).map(names::lapsed);
        if moves.is_empty() && lapsed.is_none() {
            return None;
        }
        let lapse = lapsed
            .map(|queue| quote!(machine.rules.#queue.add([handle], &machine.bindings, &mut machine.clock);));
        let number = number(id);
        let store = names::store(id);
        let note = self.moving_constraints().find(|&moving| moving == id).map(names::moves).map(|moves| {
            quote!(machine.rules.#moves.note(handle, &machine.bindings, &mut machine.clock, |row| machine.rules.#store.holds(row));)
        });
        Some(quote! {
            #number => if let #rt::Some(row) = machine.rules.#store.get(handle) {
                for (index, code) in [#(#moves),*] {
                    machine.rules.#store.relink(handle.slot, index, code, &mut machine.clock);
                }
                #note
                #lapse
            },
        })
    }

    /// An active constraint works on a copy of its row. A long vector that is woken for each of its
    /// variables would cost quadratic time, so a row that owns memory is first tested where it is.
    fn test_before_copying(&self, id: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        self.program.constraints[id].columns.iter().find(|column| !column.ty.spelling.is_small())?;
        let mut tests = Vec::new();
        for attempt in &self.plan.constraints[id].attempts {
            let rule = &self.program.rules[attempt.rule];
            let name = match rule.heads.len() {
                _ if !rule.aggregates.is_empty() => return None,
                1 => names::rule(rule.number),
                _ => names::filter(rule.number, attempt.filter?),
            };
            let function = self.code_item(rule.part, &name);
            tests.push(quote!(#function(machine, row).is_none()));
        }
        let row = self.row_type(id);
        Some(quote!(if ::core::mem::needs_drop::<#row>() #(&& #tests)* { return #rt::Ok(()); }))
    }

    /// The arm that makes a stored constraint active again.
    fn resume(&self, id: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        let number = number(id);
        let store = names::store(id);
        let activate = self.activator(id);
        let early_test = self.test_before_copying(id);
        (self.plan.constraints[id].may_wake() || self.has_newcomers(id)).then(|| {
            quote! {
                #number => if let #rt::Some(row) = machine.rules.#store.get(handle) {
                    #early_test
                    let row = ::core::clone::Clone::clone(row);
                    return #activate(machine, row, handle);
                },
            }
        })
    }
}
