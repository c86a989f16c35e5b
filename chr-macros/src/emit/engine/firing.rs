//! What happens once a match is found, and `body` is the rule's closure.
//!
//! ```text
//! let is_traced = !machine.has_fuel();
//! if is_traced { machine.fire_slowly(…)?; }
//! machine.rules.store0.remove(partner1.slot, &mut machine.clock);
//! let step = match body(machine) {
//!     Ok(Last::Post(next)) => Self::post(machine, next),
//!     …
//! };
//! if let Err(halt) = step { return Err(machine.blame.on(RULE, halt)); }
//! ```

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::joiner::Joiner;
use crate::emit::names;
use crate::outline::ConstraintId;
use crate::plan::{Afterwards, Condition, History, Role, Storing};

/// Where the partners have come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Search,
    /// See `Joiner::cache_partner`.
    Cache,
}

impl Joiner<'_> {
    /// Fires if the rows at hand are a match.
    pub fn try_rule(&self, source: Source) -> TokenStream {
        let rt = &self.emitter.rt;
        let rule = self.whole_rule();
        let fire = self.fire(source);
        quote!(if let #rt::Some(body) = #rule { #fire })
    }

    pub fn fire(&self, source: Source) -> TokenStream {
        let count = self.count_firing();
        let heads = self.rule.heads.iter().enumerate();
        // A failure would only put them back.
        let removed = heads.filter(|(_, head)| head.is_removed && !self.rule.body.is_failure);
        let removals = removed.map(|(head, _)| self.remove(head));
        // After the removals, so that it can take the place of a partner.
        let store = (self.attempt.storing() == Storing::BeforeBody).then(|| self.store_active());
        let body = self.run_body(source);
        let afterwards = self.afterwards();
        self.unless_fired_before(quote! {
            #count
            #(#removals)*
            #store
            #body
            #afterwards
        })
    }

    pub fn store_active(&self) -> TokenStream {
        self.emitter.store_active(self.id)
    }

    fn unless_fired_before(&self, firing: TokenStream) -> TokenStream {
        let rule = self.attempt.rule;
        if self.emitter.plan.rules[rule].repetition.history == History::Never {
            return firing;
        }
        let has_history = self.emitter.condition(&Condition::HasHistory(rule));
        let store = self.attempt.afterwards().map(|_| self.store_active());
        let history = names::history(rule);
        let handles: Vec<_> = (0..self.rule.heads.len()).map(|head| self.handle(head)).collect();
        let notice = self.emitter.notice_values(rule, &quote!([#(#handles),*]));
        let is_first_time = quote!({
            #store
            #notice machine.first_time(#rule, |rules| &mut rules.#history, [#(#handles),*]) });
        quote!(if !#has_history || #is_first_time { #firing })
    }

    /// Takes the firing from the budget. It seems to be empty while there is a trace, and now
    /// and then if there is a flag to poll.
    fn count_firing(&self) -> TokenStream {
        let rule = self.attempt.rule;
        let active = self.attempt.head;
        let tried = if matches!(self.attempt.role, Role::Freed) { 0 } else { self.position + 1 };
        let handles = (0..self.rule.heads.len()).map(|head| self.handle(head));
        let removed =
            self.rule.heads.iter().rev().fold(0_u64, |bits, head| bits << 1 | u64::from(head.is_removed));
        quote! {
            let is_traced = !machine.has_fuel();
            if is_traced { machine.fire_slowly(&[#rule, #active, #tried], #removed, [#(#handles),*])?; }
        }
    }

    fn remove(&self, head: usize) -> TokenStream {
        let store = self.store(head);
        let handle = self.handle(head);
        let vacates = self.emitter.plan.rules[self.attempt.rule].vacated.contains(head);
        let method = if vacates { quote!(vacate) } else { quote!(remove) };
        let id = self.rule.heads[head].constraint;
        let free = self.emitter.before_removal(id, &quote!(#handle));
        let removal = quote!(#free #store.#method(#handle.slot, &mut machine.clock););
        if head == self.attempt.head {
            return if self.attempt.may_be_stored {
                quote!(if active.is_stored() { #removal })
            } else {
                quote!()
            };
        }
        if self.rule.body.consumed.contains(head) {
            let row = names::row(head);
            return quote!(#free let #row = #store.take(#handle.slot, #vacates, &mut machine.clock););
        }
        removal
    }

    fn run_body(&self, source: Source) -> TokenStream {
        let rt = &self.emitter.rt;
        let row = |head| if head == self.attempt.head { format_ident!("row") } else { names::row(head) };
        let consumed = self.rule.body.consumed.iter().map(row);
        let last_posts = &self.rule.body.last_posts;
        let arms =
            last_posts.iter().enumerate().map(|(position, &next)| self.last_post(position, next, source));
        let nothing = self.emitter.last(last_posts.len(), None);
        let info = self.emitter.rule_info(self.attempt.rule);
        let mut step = quote!(body(machine, #(#consumed),*));
        if !last_posts.is_empty() {
            step = quote! {
                match #step {
                    #(#arms)*
                    #rt::Ok(#nothing) => #rt::Ok(()),
                    #rt::Err(halt) => #rt::Err(halt),
                }
            };
        }
        quote! {
            let step = #step;
            if let #rt::Err(halt) = step { return #rt::Err(machine.blame.on(#info, halt)); }
        }
    }

    /// The arms for a body that has handed back a `next` of this constraint.
    fn last_post(&self, position: usize, next: ConstraintId, source: Source) -> TokenStream {
        let rt = &self.emitter.rt;
        let last = self.emitter.last(position, Some(&quote!(next)));
        let pattern = quote!(#rt::Ok(#last));
        let holds = self.emitter.holds(next);
        let call = quote!(#pattern => <Self as #holds>::post(machine, next),);
        let Some(continuation) = self.emitter.continuation(self.id, next) else { return call };
        match self.attempt.role {
            Role::Removed { .. } if source == Source::Cache => quote! {
                #pattern if is_traced => return #continuation,
                #pattern => { row = next; continue 'rewrite; }
            },
            Role::Removed { .. } => quote!(#pattern => return #continuation,),
            Role::Kept { afterwards: Afterwards::Finish, .. } => {
                let store = self.store_active();
                quote! {
                    #pattern if position + 1 == machine.partners.len() => {
                        machine.partners.truncate(listed);
                        #store
                        return #continuation;
                    }
                    #call
                }
            }
            _ => call,
        }
    }

    /// Leaves the function if the active constraint is gone.
    fn afterwards(&self) -> TokenStream {
        let done = self.emitter.done(self.id);
        let (may_be_removed, afterwards) = match self.attempt.role {
            Role::Kept { may_be_removed, afterwards, .. } => (may_be_removed, afterwards),
            Role::Removed { .. } => return quote!(return #done;),
            _ => return TokenStream::new(),
        };
        let fired = (afterwards == Afterwards::SearchAgain).then(|| quote!(fired = true;));
        let store = self.store(self.attempt.head);
        let unlist = self.attempt.lists_partners().then(|| quote!(machine.partners.truncate(listed);));
        let check = may_be_removed
            .then(|| quote!(if active.is_stored() && !#store.holds(active) { #unlist return #done; }));
        quote!(#fired #check)
    }
}
