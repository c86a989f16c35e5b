//! Puts a constraint into its store, its indexes and the lists of its variables.
//!
//! ```text
//! fn insert_0(machine, row: __Row0) -> Handle {
//!     let variables0 = __Code::column_…_1().variables(&row);
//!     let codes = [{ … key.code() }];
//!     let handle = machine.rules.store0.insert(row, codes, &mut machine.clock);
//!     machine.watch(variables0, Watcher::new(0, handle, Interest { … }, Depth::ALL));
//!     handle
//! }
//! ```

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::emit::Emitter;
use crate::emit::names::{self, number};
use crate::outline::ConstraintId;
use crate::plan::Watch;

impl Emitter<'_> {
    pub(super) fn insertion(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let plan = &self.plan.constraints[id];
        let name = names::insert(id);
        let row = self.row_type(id);
        let store = names::store(id);
        let number = number(id);
        let codes = plan.indexes.all.iter().map(|index| self.index_code(index, &quote!(&row)));
        let insert = if plan.is_refilled { quote!(refill) } else { quote!(insert) };

        // The row is gone once it has its handle, so its variables are read first.
        let mut reads = TokenStream::new();
        let mut watches = TokenStream::new();
        for (position, watch) in plan.watches.iter().enumerate() {
            let variables = format_ident!("variables{position}");
            let column = self.column(watch.view);
            let watcher = self.watcher(watch);
            let mut register = quote!(machine.watch(#variables, #watcher););
            if watch.index.is_some() {
                register = quote!(if !#column.is_flat_variable() { #register });
            }
            reads.extend(quote!(let #variables = #column.variables(&row);));
            watches.extend(register);
        }
        let announcement = self.announcement(id, &quote!(Added), &quote!(handle));
        let inline = self.inline_for(id);
        quote! {
            #inline
            fn #name(machine: &mut #rt::Machine<Self>, row: #row) -> #rt::Handle {
                #reads
                let codes = [#(#codes),*];
                let handle = machine.rules.#store.#insert(row, codes, &mut machine.clock);
                #watches
                if machine.is_traced() { machine.trace_stored(#number, handle); }
                #announcement
                handle
            }
        }
    }

    /// The `Watcher` for the constraint at `handle`.
    pub(super) fn watcher(&self, watch: &Watch) -> TokenStream {
        let rt = &self.rt;
        let Watch { view, on_value, on_alias, as_passive, as_root, moves, .. } = watch;
        let store = number(view.constraint);
        let only_aliases = self.is_identity(*view);
        let interest = quote!(#rt::Interest { only_aliases: #only_aliases, on_value: #on_value, on_alias: #on_alias, as_passive: #as_passive, as_root: #as_root, moves: #moves });
        let depth = match watch.layers {
            None => quote!(#rt::Depth::ALL),
            Some(layers) => {
                let deeper = watch.deeper_heads.iter().map(|&(rule, head)| {
                    let rule = &self.program.rules[rule];
                    self.code_item(rule.part, &names::depth(rule.number, head, view.column))
                });
                let projections = watch.projections.iter().map(|&id| self.projection(id));
                quote!(#rt::Depth::layers(#layers) #(.or_deeper(#deeper()))* #(.or_deeper(#projections.depth()))*)
            }
        };
        quote!(#rt::Watcher::new(#store, handle, #interest, #depth))
    }
}
