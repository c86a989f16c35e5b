//! Rustc compiles all the methods of one type on one thread, and an `#[inline]` one where it is called.
//! So each further unit of a large engine is a type in a module of its own, through which its
//! constraints are activated:
//!
//! ```text
//! mod __chr_…_unit0 { pub struct Unit<T>(T); }
//! impl __chr_…_unit0::Unit<__Rules> {
//!     fn activate_40(machine, row, active) -> Step { __Rules::activate_40(machine, row, active) }
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::emit::{Emitter, Generics, names};
use crate::outline::ConstraintId;

impl Emitter<'_> {
    fn unit_module(&self, unit: usize) -> Ident {
        format_ident!("__chr_{:x}_unit{unit}", self.program.parts[self.program.own_part()].number)
    }

    /// They stand outside the anonymous block, since rustc does not count a module inside it.
    pub(in crate::emit) fn unit_modules(&self) -> TokenStream {
        let modules = (0..self.plan.further_units.len()).map(|unit| self.unit_module(unit));
        quote!(#(#[allow(dead_code, unreachable_pub)] mod #modules { pub struct Unit<T>(T); })*)
    }

    fn further_unit(&self, id: ConstraintId) -> Option<usize> {
        self.plan.further_units.iter().position(|members| members.contains(&id))
    }

    /// `#[inline]`, if the functions of a constraint are to be compiled where they are used.
    pub(super) fn inline_for(&self, id: ConstraintId) -> Option<TokenStream> {
        self.further_unit(id).map(|_| quote!(#[inline])).or_else(|| self.inline())
    }

    /// The function that makes a constraint active.
    pub(super) fn activator(&self, id: ConstraintId) -> TokenStream {
        let activate = names::activate(id);
        let unit = self.further_unit(id).filter(|_| !self.plan.constraints[id].is_inlined);
        match unit.map(|unit| self.unit_module(unit)) {
            Some(module) => quote!(<#module::Unit<Self>>::#activate),
            None => quote!(Self::#activate),
        }
    }

    pub(super) fn units(&self) -> TokenStream {
        let rt = &self.rt;
        let Generics { parameters, predicates, .. } = &self.generics;
        let rules = self.rules_type();
        let inline = self.inline();
        let mut code = TokenStream::new();
        for (unit, members) in self.plan.further_units.iter().enumerate() {
            let module = self.unit_module(unit);
            let functions = members.iter().map(|&id| names::activate(id));
            let rows = members.iter().map(|&id| self.row_type(id));
            code.extend(quote! {
                impl<#parameters> #module::Unit<#rules> where #predicates {
                    #(#inline fn #functions(machine: &mut #rt::Machine<#rules>, row: #rows, active: #rt::Handle) -> #rt::Step {
                        <#rules>::#functions(machine, row, active)
                    })*
                }
            });
        }
        code
    }
}
