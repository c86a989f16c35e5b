//! Posting a constraint: it becomes active at once, or goes on the agenda.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::emit::{Emitter, always_inline, names};
use crate::outline::{ConstraintId, Deferral};

impl Emitter<'_> {
    pub(super) fn holds_impl(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let holds = self.holds(id);
        let rules = self.rules_type();
        let implementation = self.generics.implement(quote!(#holds for #rules));
        let row = self.row_type(id);
        let field = names::store(id);
        let (store, rows) = match self.plan.constraints[id].has_store() {
            true => (self.store_type(id), quote!(self.#field)),
            false => (quote!(#rt::NoRows), quote!(#rt::NoRows)),
        };
        let (inline, post) = match self.program.constraints[id].deferral {
            _ if self.program.constraints[id].is_derived => {
                (quote!(), quote!(::core::unreachable!("a derivation posts into a list")))
            }
            Some(deferral) => (quote!(#[inline(always)]), self.defer(id, deferral)),
            None if self.plan.constraints[id].is_inlined => (always_inline(), self.activate_new(id, false)),
            None => (quote!(#[inline]), self.activate_new(id, self.plan.constraints[id].checks_stack)),
        };
        let variables = self.hidden_variables(id);
        quote! {
            #implementation {
                type Row = #row;
                type Rows = #store;
                #[inline]
                fn rows(&self) -> &Self::Rows { &#rows }
                #inline
                fn post(machine: &mut #rt::Machine<Self>, row: Self::Row) -> #rt::Step { #post }
                #variables
            }
        }
    }

    /// Makes the new constraint `row` active.
    fn activate_new(&self, id: ConstraintId, checks_stack: bool) -> TokenStream {
        let rt = &self.rt;
        let activate = self.activator(id);
        let is_low = checks_stack.then(|| quote!(|| machine.stack.is_low()));
        quote! {
            if machine.is_traced() #is_low {
                machine.post_slowly(#id, row, #activate)
            } else {
                #activate(machine, row, #rt::Handle::UNSTORED)
            }
        }
    }

    fn defer(&self, id: ConstraintId, deferral: Deferral) -> TokenStream {
        let rt = &self.rt;
        let variant = names::variant(id);
        let priority = if deferral.has_priority { quote!(row.priority()) } else { quote!(0) };
        // The agenda counts the constraints that have this setting.
        let earlier = self.program.constraints[..id].iter().filter_map(|other| other.deferral);
        let place = earlier.filter(|other| other.has_once_per).count() as u32;
        let once_per = if deferral.has_once_per {
            quote!(#rt::Some((#place, row.once_per())))
        } else {
            quote!(#rt::None)
        };
        quote! {
            machine.agenda.push(#priority, #once_per, || __Deferred::#variant(row));
            if machine.is_traced() { machine.trace_deferral(); }
            #rt::Ok(())
        }
    }

    /// `Holds::variables`, if an extension watches variables that the row itself cannot see.
    fn hidden_variables(&self, id: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        let views = self.plan.constraints[id].watches.iter().map(|watch| watch.view);
        let hidden = views.filter(|view| view.part != self.program.constraints[id].part);
        let columns: Vec<_> = hidden.map(|view| self.column(view)).collect();
        columns.first()?;
        Some(quote! {
            fn variables(row: &Self::Row, visit: &mut dyn ::core::ops::FnMut(#rt::RawVar)) {
                #rt::Row::variables(row, visit);
                #(#columns.visit(row, visit);)*
            }
        })
    }

    fn deferred(&self) -> Vec<ConstraintId> {
        self.program.constraint_ids().filter(|&id| self.program.constraints[id].is_deferred()).collect()
    }

    pub(super) fn deferred_enum(&self) -> TokenStream {
        self.row_enum(&format_ident!("__Deferred"), &self.deferred(), &quote!())
    }

    /// What the runtime needs for an entry of the agenda.
    pub(super) fn agenda_function(&self) -> TokenStream {
        let rt = &self.rt;
        let deferred = self.deferred();
        let variants: Vec<_> = deferred.iter().map(|&id| names::variant(id)).collect();
        let activations = deferred.iter().map(|&id| self.activate_new(id, false));
        quote! {
            #[inline]
            fn deferred_row(deferred: &Self::Deferred) -> &dyn #rt::Row {
                match *deferred {
                    #(__Deferred::#variants(ref row) => row,)*
                    __Deferred::Never(never, _) => match never {},
                }
            }
            #[inline]
            fn activate(machine: &mut #rt::Machine<Self>, deferred: Self::Deferred) -> #rt::Step {
                match deferred {
                    #(__Deferred::#variants(row) => #activations,)*
                    __Deferred::Never(never, _) => match never {},
                }
            }
        }
    }
}
