//! What the runtime needs in order to save a handler and to load it: `impl Saved for __Rules`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::emit::Emitter;
use crate::emit::names::{self, number};
use crate::outline::{ConstraintId, PartId};
use crate::plan::{Condition, History, RuleId};

impl Emitter<'_> {
    pub(in crate::emit) fn saved_impl(&self, bounds: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        let rules = self.rules_type();
        let arguments = &self.generics.arguments;
        let implementation = self.generics.implement(quote!(#rt::Saved for #rules));
        let loaded = self.row_enum(&format_ident!("__Loaded"), &self.saved_constraints(), &quote!());

        let descriptions = self.descriptions();
        let rows = self.saved_row_functions();
        let contexts = self.saved_context_functions();
        let changes = self.saved_change_functions();
        let histories = self.saved_history_functions();
        let forget_freed = self
            .queues()
            .into_iter()
            .map(|queue| quote!(while machine.rules.#queue.pop(&mut machine.clock).is_some() {}));
        let derive = self.update_after_load();
        quote! {
            #loaded

            #implementation #bounds {
                type Loaded = __Loaded<#arguments>;
                #descriptions
                #rows
                #contexts
                #changes
                #histories

                fn forget_freed(machine: &mut #rt::Machine<Self>) { #(#forget_freed)* }
                fn derive(machine: &mut #rt::Machine<Self>) -> #rt::Step { #derive #rt::Ok(()) }
            }
        }
    }

    fn saved_constraints(&self) -> Vec<ConstraintId> {
        self.program.constraint_ids().filter(|&id| self.program.constraints[id].is_saved()).collect()
    }

    fn saved_contexts(&self) -> Vec<PartId> {
        [false, true].map(|is_restricted| self.program.context_chain(is_restricted)).concat()
    }

    fn descriptions(&self) -> TokenStream {
        let Self { rt, program, .. } = self;
        let constraints = self.saved_constraints().into_iter().map(|id| {
            let constraint = &program.constraints[id];
            let crate::outline::Constraint { name, is_derived, is_watched, .. } = constraint;
            let handler = &program.parts[constraint.part].name;
            let store = number(id);
            let row = self.row_type(id);
            quote! {
                #rt::ConstraintInfo {
                    store: #store, name: #name, handler: #handler, is_derived: #is_derived, is_watched: #is_watched,
                    shapes: #rt::argument_shapes::<#row, _>,
                }
            }
        });

        let rules = program
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| !rule.derives() && !program.is_on_event(rule))
            .map(|(id, rule)| {
                let handler = &program.parts[rule.part].name;
                let is_named = rule.is_named();
                let is_propagation = rule.is_propagation();
                let has_history = self.condition(&Condition::HasHistory(id));
                quote! {
                    #rt::RuleInfo {
                        number: #id, is_named: #is_named, handler: #handler, is_propagation: #is_propagation,
                        has_history: #has_history,
                    }
                }
            });

        let contexts = self.saved_contexts().into_iter().filter_map(|part| {
            let name = &program.parts[part].context.as_ref()?.name;
            let handler = &program.parts[part].name;
            let wrapper = self.wrapper_type(part);
            Some(quote!(#rt::ContextInfo { name: #name, handler: #handler, shape: #rt::context_shape::<#wrapper, _> }))
        });

        quote! {
            fn constraints() -> ::std::vec::Vec<#rt::ConstraintInfo> { ::std::vec![#(#constraints),*] }
            fn rules() -> ::std::vec::Vec<#rt::RuleInfo> { ::std::vec![#(#rules),*] }
            fn contexts() -> ::std::vec::Vec<#rt::ContextInfo> { ::std::vec![#(#contexts),*] }
        }
    }

    fn saved_row_functions(&self) -> TokenStream {
        let rt = &self.rt;
        let saved = self.saved_constraints();
        let numbers: Vec<_> = saved.iter().map(|&id| number(id)).collect();
        let stores: Vec<_> = saved.iter().map(|&id| names::store(id)).collect();
        let variants = saved.iter().map(|&id| names::variant(id));
        let rows = saved.iter().map(|&id| self.row_type(id));
        let activators = saved.iter().map(|&id| self.activator(id));
        let or_removed = saved.iter().map(|&id| {
            let log = self.program.constraints[id].is_watched.then(|| names::change_log(id))?;
            Some(quote!(.or_else(|| self.#log.removed(handle.id))))
        });
        let no_such_store = quote!(::core::unreachable!("a store has the number that it was described with"));
        quote! {
            #[inline]
            fn write_row<__W: #rt::serde::Serializer>(&self, store: u32, handle: #rt::Handle, writer: __W)
                -> #rt::Result<__W::Ok, __W::Error>
            {
                match store {
                    #(#numbers => #rt::write_row(self.#stores.get(handle) #or_removed, writer),)*
                    _ => #no_such_store,
                }
            }

            #[inline]
            fn read_row<'__de, __R: #rt::serde::Deserializer<'__de>>(store: u32, reader: __R)
                -> #rt::Result<Self::Loaded, __R::Error>
            {
                match store {
                    #(#numbers => #rt::read_row::<#rows, _, _>(reader).map(__Loaded::#variants),)*
                    _ => #no_such_store,
                }
            }

            fn reactivate(machine: &mut #rt::Machine<Self>, store: u32, handle: #rt::Handle) -> #rt::Step {
                match store {
                    #(#numbers => if let #rt::Some(row) = machine.rules.#stores.get(handle).cloned() {
                        return #activators(machine, row, handle);
                    },)*
                    _ => {}
                }
                #rt::Ok(())
            }
        }
    }

    fn saved_context_functions(&self) -> TokenStream {
        let rt = &self.rt;
        let parts = self.saved_contexts();
        let positions: Vec<_> = (0..parts.len()).map(syn::Index::from).collect();
        let wrappers: Vec<_> = parts.iter().map(|&part| self.wrapper_type(part)).collect();
        let paths = parts.iter().map(|&part| self.path_to_context(part, proc_macro2::Span::call_site()));

        let local = |part: PartId| format_ident!("context{part}");
        let locals = parts.iter().map(|&part| local(part));
        let [public, restricted] = [false, true].map(|is_restricted| {
            let chain = self.program.context_chain(is_restricted).into_iter().rev().map(local);
            chain.fold(quote!(()), |rest, first| quote!(#rt::Link { first: #first, rest: #rest }))
        });
        let no_such_context =
            quote!(::core::unreachable!("a context has the position that it was described with"));
        quote! {
            type LoadedContexts = (#(#rt::Option<#wrappers>,)*);

            fn context(contexts: &#rt::ContextsOf<Self>, position: usize) -> &dyn #rt::erased_serde::Serialize {
                match position { #(#positions => #rt::erased_context(&contexts #paths),)* _ => #no_such_context }
            }

            fn read_context(
                contexts: &mut Self::LoadedContexts,
                position: usize,
                reader: &mut dyn #rt::erased_serde::Deserializer<'_>,
            ) -> #rt::erased_serde::Result<()> {
                match position { #(#positions => #rt::read_context(&mut contexts.#positions, reader),)* _ => #no_such_context }
            }

            fn complete(contexts: Self::LoadedContexts) -> #rt::Result<#rt::ContextsOf<Self>, usize> {
                #(let #locals = contexts.#positions.or_else(|| #rt::Type::<#wrappers>::NEW.default_if_any()).ok_or::<usize>(#positions)?;)*
                #rt::Ok(#rt::Contexts { public: #public, restricted: #restricted })
            }
        }
    }

    fn saved_change_functions(&self) -> TokenStream {
        let rt = &self.rt;
        let watched_numbers = self.watched().map(number);
        let watched_variants = self.watched().map(names::variant);
        let logs: Vec<_> = self.watched().map(names::change_log).collect();
        let insertions = self.saved_constraints().into_iter().map(|id| {
            let [variant, insert, log] =
                [names::variant, names::insert, names::change_log].map(|name| name(id));
            let is_watched = self.program.constraints[id].is_watched;
            let forget = is_watched.then(|| quote!(if !is_news { machine.rules.#log.forget(handle); }));
            quote!(__Loaded::#variant(row) => { let handle = Self::#insert(machine, row); #forget handle })
        });
        let moves = self.moving_constraints().map(names::moves);
        quote! {
            fn each_move(&self, visit: &mut dyn ::core::ops::FnMut(u64, u64)) { #(self.#moves.each(visit);)* }

            fn each_change(&self, visit: &mut dyn ::core::ops::FnMut(u32, u64, #rt::Change)) {
                #(self.#logs.each(&mut |id, change| visit(#watched_numbers, id, change));)*
            }

            #[inline]
            fn insert(machine: &mut #rt::Machine<Self>, row: Self::Loaded, is_news: bool) -> #rt::Handle {
                match row { #(#insertions)* __Loaded::Never(never, _) => match never {} }
            }

            fn note_removed(machine: &mut #rt::Machine<Self>, row: Self::Loaded) {
                match row {
                    #(__Loaded::#watched_variants(row) => machine.rules.#logs.note_removed(row, &mut machine.clock),)*
                    _ => {}
                }
            }
        }
    }

    fn saved_history_functions(&self) -> TokenStream {
        let rt = &self.rt;
        let has_history = |&rule: &RuleId| self.plan.rules[rule].repetition.history != History::Never;
        let rules: Vec<_> = (0..self.plan.rules.len()).filter(has_history).collect();
        let histories: Vec<_> = rules.iter().map(|&rule| names::history(rule)).collect();
        let notices = rules.iter().map(|&rule| self.notice_values(rule, &quote!(tuple)));
        let heads = rules.iter().map(|&rule| self.program.rules[rule].heads.len());
        quote! {
            fn each_fired(&self, rule: usize, visit: &mut dyn ::core::ops::FnMut(&[#rt::Handle])) {
                match rule { #(#rules => self.#histories.tuples.iter().for_each(|(_, tuple)| visit(tuple)),)* _ => {} }
            }

            fn note_fired(machine: &mut #rt::Machine<Self>, rule: usize, tuple: &[#rt::Handle]) {
                match rule {
                    #(#rules => if let #rt::Some(&tuple) = tuple.first_chunk::<#heads>() {
                        #notices
                        machine.first_time(rule, |rules| &mut rules.#histories, tuple);
                    },)*
                    _ => {}
                }
            }
        }
    }
}
