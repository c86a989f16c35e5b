//! Finds a stored constraint by all its arguments, and removes it for the host.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Emitter;
use crate::emit::names::{self, number};
use crate::outline::ConstraintId;
use crate::plan::IndexColumn;

impl Emitter<'_> {
    /// Whether the rows behind two references are equal constraints.
    pub(super) fn are_equal(
        &self,
        id: ConstraintId,
        bindings: &TokenStream,
        a: &TokenStream,
        b: &TokenStream,
    ) -> TokenStream {
        let columns = IndexColumn::whole_row(self.program, id).into_iter().map(|it| self.column(it.view));
        quote!((true #(&& #columns.agrees(#a, #b, #bindings))*))
    }

    /// Whether each chain of a store has its equal rows oldest first. An equation or a shuffle moves them.
    pub(in crate::emit) fn keeps_ages_in_order(&self, id: ConstraintId) -> TokenStream {
        let columns = IndexColumn::whole_row(self.program, id).into_iter().map(|it| self.column(it.view));
        quote!((!machine.is_traced() #(&& !#columns.holds_variables())*))
    }

    pub(super) fn equal_row_functions(&self, id: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        let indexes = &self.plan.constraints[id].indexes;
        let code = self.index_code(&indexes.all[indexes.whole?], &quote!(row));
        let index = number(indexes.whole?);
        let name = names::find_equal(id);
        let row = self.row_type(id);
        let store = names::store(id);
        let is_equal = self.are_equal(id, &quote!(&machine.bindings), &quote!(*other), &quote!(row));
        let are_in_order = match self.program.constraints[id].is_derived {
            true => quote!(true),
            false => self.keeps_ages_in_order(id),
        };
        let removal = self.program.constraints[id].is_removable.then(|| self.remove_equal_function(id));
        Some(quote! {
            #[inline]
            fn #name(machine: &#rt::Machine<Self>, row: &#row) -> #rt::Option<#rt::Handle> {
                let equal = machine.rules.#store.chain(#index, #code).filter(|(_, other)| #is_equal);
                #rt::oldest(equal, #are_in_order)
            }
            #removal
        })
    }

    fn remove_equal_function(&self, id: ConstraintId) -> TokenStream {
        let Self { chr, rt, .. } = self;
        let name = names::remove_equal(id);
        let find = names::find_equal(id);
        let withdraw = names::withdraw(id);
        let row = self.row_type(id);
        let columns = IndexColumn::whole_row(self.program, id).into_iter().map(|it| self.column(it.view));
        let message = format!(
            "`{}` has an argument that cannot be compared, so remove it by a key",
            self.program.constraints[id].name
        );
        quote! {
            fn #name(machine: &mut #rt::Machine<Self>, row: &#row) -> #rt::Result<bool, #rt::Halt> {
                if false #(|| !#columns.is_key())* {
                    return #rt::Err(machine.blame.raise(#chr::Error::invalid(#message)));
                }
                let #rt::Some(handle) = Self::#find(machine, row) else { return #rt::Ok(false) };
                Self::#withdraw(machine, handle).map(|()| true)
            }
        }
    }
}
