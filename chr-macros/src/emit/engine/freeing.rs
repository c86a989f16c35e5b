//! What the constraint that is `leaving` does with each match that it may have blocked.

use proc_macro2::TokenStream;
use quote::quote;

use super::joiner::Joiner;
use crate::emit::names;
use crate::outline::{Absence, HeadSet};
use crate::plan::History;

impl Joiner<'_> {
    fn absence(&self, position: usize) -> &Absence {
        &self.emitter.program.rules[self.attempt.rule].absences[position]
    }

    /// For the absent head at this place in the rule.
    pub fn free_match(&self, position: usize) -> TokenStream {
        let stop = (self.absence(position).head() == 1).then(|| self.stop_if_blocked(position));
        self.queue_match(position, &quote!(#stop))
    }

    /// Leaves `'freeing` if the present match, and so every later one, is still blocked.
    pub fn stop_if_blocked(&self, position: usize) -> TokenStream {
        let rt = &self.emitter.rt;
        let mut stops = TokenStream::new();
        for &stopper in &self.absence(position).stoppers {
            let blocker = self.find_blocker(stopper, &quote!(leaving));
            // A constraint does not block the match that consists of itself.
            let exception =
                (self.absence(stopper).constraint() == self.rule.heads[0].constraint).then(|| {
                    let partner = self.handle(0);
                    let fetch = self.fetch(0, &quote!(break 'freeing));
                    let queue = self.queue_match(position, &quote!());
                    quote!(let #partner = blocker; #fetch #queue)
                });
            stops.extend(quote!(if let #rt::Some(blocker) = #blocker { #exception break 'freeing; }));
        }
        stops
    }

    /// Queues the present match if the constraint may have blocked it, after running `first`.
    fn queue_match(&self, position: usize, first: &TokenStream) -> TokenStream {
        let id = self.attempt.rule;
        let absence = self.absence(position);
        let ordinary = HeadSet::all(absence.head());
        let guard = self.heads_and_guard(&self.emitter.program.rules[id]);
        let can_test = if absence.waits_for_guard { quote!(#guard.is_some()) } else { quote!(true) };
        let blocks = self.whole_rule();
        let handles = ordinary.iter().map(|head| self.handle(head));
        let history = names::history(id);
        let forget = (self.emitter.plan.rules[id].repetition.history != History::Never)
            .then(|| quote!(machine.rules.#history.forget(tuple, &machine.bindings, &mut machine.clock);));
        let freed = names::freed(id);
        // A constraint that blocked the match before an equation leaves no sign of that.
        let may_lapse = absence.may_lapse;
        quote! {
            let can_test = #can_test;
            let is_freed = is_removed && can_test && #blocks.is_some();
            if is_freed || #may_lapse || !can_test {
                #first
                let tuple = [#(#handles),*];
                machine.rules.#freed.add(tuple, &machine.bindings, &mut machine.clock);
                if is_freed {
                    #forget
                    if machine.is_traced() { machine.trace_freed(#id, &tuple); }
                }
            }
        }
    }
}
