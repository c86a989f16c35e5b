//! What waits until nothing is active, and comes before the agenda.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::absence::retry_function;
use crate::emit::Emitter;
use crate::emit::names::{self, number};

/// One kind of work.
struct Waiting {
    /// A test of `self`, the rules.
    is_empty: TokenStream,
    /// Statements that do some of it. They return if other work may have to come before the next kind.
    work: TokenStream,
}

impl Emitter<'_> {
    /// `Rules::has_freed` and `Rules::try_freed`.
    pub(super) fn waiting_functions(&self) -> Option<TokenStream> {
        let rt = &self.rt;
        let waiting = self.waiting();
        waiting.first()?;
        let tests = waiting.iter().map(|it| &it.is_empty);
        let work = waiting.iter().map(|it| &it.work);
        Some(quote! {
            #[inline]
            fn has_freed(&self) -> bool { !(#(#tests)&&*) }

            fn try_freed(machine: &mut #rt::Machine<Self>) -> #rt::Step {
                #(#work)*
                #rt::Ok(())
            }
        })
    }

    /// The fields that hold freed matches, or what may free some.
    pub(super) fn queues(&self) -> Vec<Ident> {
        let groups =
            self.aggregates().filter(|&id| self.has_queue_of_groups(id)).map(|id| id.name("changed_groups"));
        let lapsed = self.lapsing_constraints().map(names::lapsed);
        groups.chain(lapsed).chain(self.freeable_rules().map(names::freed)).collect()
    }

    /// In the order in which it is done.
    fn waiting(&self) -> Vec<Waiting> {
        let rt = &self.rt;
        let mut all = Vec::new();
        for inputs in self.inputs().map(names::inputs) {
            all.push(Waiting {
                is_empty: quote!(self.#inputs.events.is_empty()),
                work: quote!(if !machine.rules.#inputs.events.is_empty() { return machine.update(Self::update); }),
            });
        }
        for id in self.derived().filter(|&id| self.has_newcomers(id)) {
            let frontier = names::frontier(id);
            let store = number(id);
            all.push(Waiting {
                is_empty: quote!(self.#frontier.newcomers.is_empty()),
                work: quote! {
                    if let #rt::Some(handle) = machine.rules.#frontier.newcomers.pop(&mut machine.clock) {
                        return machine.activate_newcomer(#store, handle);
                    }
                },
            });
        }

        // These only add to the freed matches.
        let mut drain = |queue, statement| {
            all.push(Waiting {
                is_empty: quote!(self.#queue.tuples.is_empty()),
                work: quote!(while let #rt::Some([handle]) = machine.rules.#queue.pop(&mut machine.clock) { #statement }),
            });
        };
        for id in self.lapsing_constraints() {
            let free = names::free(id);
            drain(names::lapsed(id), quote!(Self::#free(machine, handle, false)?;));
        }
        for id in self.aggregates().filter(|&id| self.has_queue_of_groups(id)) {
            let free = id.name("free_group");
            drain(id.name("changed_groups"), quote!(Self::#free(machine, handle);));
        }

        for rule in self.freeable_rules() {
            let freed = names::freed(rule);
            let retry = retry_function(rule);
            all.push(Waiting {
                is_empty: quote!(self.#freed.tuples.is_empty()),
                work: quote! {
                    if let #rt::Some(tuple) = machine.rules.#freed.pop(&mut machine.clock) {
                        return Self::#retry(machine, tuple);
                    }
                },
            });
        }
        all
    }
}
