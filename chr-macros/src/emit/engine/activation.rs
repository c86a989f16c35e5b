//! The function that takes an active constraint through its occurrences.
//!
//! ```text
//! fn activate_0(machine, row: __Row0, active: Handle) -> Step {
//!     { … }    // each occurrence; one that removes the constraint returns
//!     if !active.is_stored() { Self::insert_0(machine, row); }
//!     Ok(())
//! }
//! ```
//!
//! Constraints that post each other last share a loop. For those the function is `try_0_0`, and it
//! returns the next constraint to the loop.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::joiner::Joiner;
use crate::emit::{Emitter, always_inline, names};
use crate::outline::ConstraintId;
use crate::plan::{ATTEMPTS_PER_FUNCTION, Attempt};

fn try_function(id: ConstraintId, chunk: usize) -> Ident {
    format_ident!("try_{id}_{chunk}")
}

fn loop_function(position: usize) -> Ident {
    format_ident!("loop_{position}")
}

impl Emitter<'_> {
    pub(super) fn activation(&self, id: ConstraintId) -> TokenStream {
        let plan = &self.plan.constraints[id];
        let mut functions = self.wakes_function(id);
        if let Some(position) = plan.in_loop {
            functions.extend(self.loop_entry(id, position));
        }
        let chunks = plan.attempts.len().div_ceil(ATTEMPTS_PER_FUNCTION).max(1);
        for chunk in 0..chunks {
            functions.extend(self.chunk(id, chunk, chunk + 1 == chunks));
        }
        functions
    }

    fn activation_parameters(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let row = self.row_type(id);
        quote!(machine: &mut #rt::Machine<Self>, mut row: #row, mut active: #rt::Handle)
    }

    /// A function with some of the occurrences, which then calls the next.
    fn chunk(&self, id: ConstraintId, chunk: usize, is_last: bool) -> TokenStream {
        let rt = &self.rt;
        let plan = &self.plan.constraints[id];
        let is_entry = chunk == 0 && plan.in_loop.is_none();
        let name = if is_entry { names::activate(id) } else { try_function(id, chunk) };
        // Only what has one caller is offered for inlining, or each user would compile it all again.
        let inline = match is_entry {
            true if plan.is_inlined => Some(always_inline()),
            true => self.inline_for(id),
            false => Some(quote!(#[inline])),
        };
        let parameters = self.activation_parameters(id);
        let result = match plan.in_loop.map(|position| self.own_type(&names::loop_type(position))) {
            Some(next) => quote!(#rt::Result<#rt::Option<#next>, #rt::Halt>),
            None => quote!(#rt::Step),
        };
        let prologue = (chunk == 0).then(|| self.prologue(id));

        let numbered =
            plan.attempts.iter().enumerate().skip(chunk * ATTEMPTS_PER_FUNCTION).take(ATTEMPTS_PER_FUNCTION);
        let joiners: Vec<_> =
            numbered.map(|(position, attempt)| Joiner::new(self, id, position, attempt)).collect();
        let shared = shared_lookups(joiners.iter().map(|joiner| joiner.attempt));
        let occurrences = joiners.iter().map(Joiner::emit);
        let end = if is_last {
            self.epilogue(id)
        } else {
            let next = try_function(id, chunk + 1);
            quote!(Self::#next(machine, row, active))
        };
        let mut code = quote!(#(let mut #shared = #rt::Option::<u32>::None;)* #(#occurrences)* #end);

        let caches: Vec<_> = joiners.iter().filter_map(Joiner::cache_partner).collect();
        if !caches.is_empty() {
            code = quote!(#(#caches)* 'rewrite: loop { break { #code }; });
        }
        quote!(#inline fn #name(#parameters) -> #result { #prologue #code })
    }

    /// Saying that a constraint is never woken lets the optimiser drop its handle altogether.
    fn prologue(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        let wakes = names::wakes(id);
        let plan = &self.plan.constraints[id];
        let store = plan.is_stored_at_once.then(|| self.store_active(id));
        if self.program.constraints[id].is_derived {
            // It is stored before its turn.
            TokenStream::new()
        } else if self.program.may_be_loaded(id) {
            quote!(#store)
        } else if plan.may_wake() {
            quote!(if !Self::#wakes() { active = #rt::Handle::UNSTORED; } #store)
        } else {
            quote!(active = #rt::Handle::UNSTORED; #store)
        }
    }

    pub(super) fn store_active(&self, id: ConstraintId) -> TokenStream {
        let insert = names::insert(id);
        quote!(if !active.is_stored() { active = Self::#insert(machine, ::core::clone::Clone::clone(&row)); })
    }

    /// The constraint has come through all its occurrences.
    fn epilogue(&self, id: ConstraintId) -> TokenStream {
        let insert = names::insert(id);
        let end = match self.plan.constraints[id].is_stored {
            _ if self.program.constraints[id].is_transient => self.leave(id),
            true => quote!(if !active.is_stored() { Self::#insert(machine, row); }),
            false => quote!(),
        };
        let done = self.done(id);
        quote!(#end #done)
    }

    /// Removes the active constraint, which is transient.
    fn leave(&self, id: ConstraintId) -> TokenStream {
        let plan = &self.plan.constraints[id];
        let constraint = &self.program.constraints[id];
        let declaration = self.code_item(constraint.part, &names::declaration(constraint));
        let store = names::store(id);
        let free = self.before_removal(id, &quote!(active));
        let removal = plan.is_stored.then(|| {
            quote!(if active.is_stored() { #free machine.rules.#store.remove(active.slot, &mut machine.clock); })
        });
        quote!(if machine.is_traced() { machine.trace_leaving(#declaration); } #removal)
    }

    /// What the occurrences of a constraint return when it is no longer active.
    pub(super) fn done(&self, id: ConstraintId) -> TokenStream {
        let rt = &self.rt;
        match self.plan.constraints[id].in_loop {
            Some(_) => quote!(#rt::Ok(#rt::None)),
            None => quote!(#rt::Ok(())),
        }
    }

    /// What they return to hand the row `next` to their loop, if the two constraints share one.
    pub(super) fn continuation(&self, id: ConstraintId, next: ConstraintId) -> Option<TokenStream> {
        let rt = &self.rt;
        let position = self.plan.constraints[id].in_loop?;
        if self.plan.constraints[next].in_loop != Some(position) {
            return None;
        }
        let ty = names::loop_type(position);
        let variant = names::variant(next);
        Some(quote!({
            let next = if is_traced { machine.trace_last_post(#next, next) } else { next };
            #rt::Ok(#rt::Some(#ty::#variant(next, #rt::Handle::UNSTORED)))
        }))
    }

    pub(super) fn loop_enums(&self) -> TokenStream {
        let rt = &self.rt;
        let loops = self.plan.loops.iter().enumerate();
        loops
            .map(|(position, members)| {
                self.row_enum(&names::loop_type(position), members, &quote!(#rt::Handle))
            })
            .collect()
    }

    fn loop_entry(&self, id: ConstraintId, position: usize) -> TokenStream {
        let rt = &self.rt;
        let activate = names::activate(id);
        let parameters = self.activation_parameters(id);
        let run = loop_function(position);
        let inline = self.inline_for(id);
        if self.plan.loops[position].len() == 1 {
            let ty = names::loop_type(position);
            let variant = names::variant(id);
            return quote!(#inline fn #activate(#parameters) -> #rt::Step { Self::#run(machine, #ty::#variant(row, active)) });
        }
        // A loop of several is often not entered at all, so the first turn does without it.
        let first = try_function(id, 0);
        quote! {
            #inline
            fn #activate(#parameters) -> #rt::Step {
                match Self::#first(machine, row, active) {
                    #rt::Ok(#rt::Some(next)) => Self::#run(machine, next),
                    #rt::Ok(#rt::None) => #rt::Ok(()),
                    #rt::Err(halt) => #rt::Err(halt),
                }
            }
        }
    }

    pub(super) fn loop_function(&self, position: usize) -> TokenStream {
        let rt = &self.rt;
        let members = &self.plan.loops[position];
        let run = loop_function(position);
        let ty = names::loop_type(position);
        let next = self.own_type(&ty);
        let variants = members.iter().map(|&id| names::variant(id));
        let functions = members.iter().map(|&id| try_function(id, 0));
        // Within its one caller, the state of the loop can stay in registers.
        let inline =
            if members.len() == 1 { Some(quote!(#[inline(always)])) } else { self.inline_for(members[0]) };
        quote! {
            #inline
            fn #run(machine: &mut #rt::Machine<Self>, first: #next) -> #rt::Step {
                let mut next = first;
                loop {
                    let step = match next {
                        #(#ty::#variants(row, active) => Self::#functions(machine, row, active),)*
                        #ty::Never(never, _) => match never {},
                    };
                    match step? {
                        #rt::Some(posted) => next = posted,
                        #rt::None => return #rt::Ok(()),
                    }
                }
            }
        }
    }
}

/// The variables that hold the results of these occurrences' shared look-ups.
fn shared_lookups<'a>(attempts: impl Iterator<Item = &'a Attempt>) -> Vec<Ident> {
    let mut numbers: Vec<_> =
        attempts.filter_map(|attempt| attempt.lookups.first()?.shortcuts.shared).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers.into_iter().map(names::shared_lookup).collect()
}
