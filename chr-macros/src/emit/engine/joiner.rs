//! The names in the code of one attempt. The active constraint is `row`, and `active` is its place in
//! the store. The partner at head 1 is `row1`, at `partner1`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::aggregates::AggregateId;
use crate::emit::{Emitter, names};
use crate::outline::{ConstraintId, HeadSet, Rule};
use crate::plan::{Attempt, Role};

pub struct Joiner<'a> {
    pub emitter: &'a Emitter<'a>,
    /// The active constraint, if the attempt has one.
    pub id: ConstraintId,
    /// The attempt's place among those of the constraint.
    pub position: usize,
    pub attempt: &'a Attempt,
    pub rule: &'a Rule,
    /// `Some` for a search that only reads the machine.
    pub reading: Option<Reading>,
}

/// What a search that only reads does on its way.
pub struct Reading {
    pub at_match: TokenStream,
    /// For each head, a test of whether a candidate counts.
    pub sights: Vec<Option<TokenStream>>,
    pub poll: TokenStream,
}

impl Reading {
    /// One that takes every candidate, and never stops for an interrupt.
    pub fn of_all(at_match: TokenStream) -> Self {
        Self { at_match, sights: Vec::new(), poll: TokenStream::new() }
    }
}

impl<'a> Joiner<'a> {
    pub fn new(emitter: &'a Emitter<'a>, id: ConstraintId, position: usize, attempt: &'a Attempt) -> Self {
        Self { emitter, id, position, attempt, rule: &emitter.program.rules[attempt.rule], reading: None }
    }

    /// For a search in which no constraint is active.
    pub fn without_active(emitter: &'a Emitter<'a>, attempt: &'a Attempt) -> Self {
        let rule = &emitter.program.rules[attempt.rule];
        let rule = match attempt.role {
            Role::Testing(absence) | Role::Freeing(absence) => &rule.absences[absence].blocker,
            Role::Aggregating(aggregate) => &rule.aggregates[aggregate].members,
            _ => rule,
        };
        Self { emitter, id: rule.heads[0].constraint, position: 0, attempt, rule, reading: None }
    }

    pub fn reading(emitter: &'a Emitter<'a>, attempt: &'a Attempt, reading: Reading) -> Self {
        Self { reading: Some(reading), ..Self::without_active(emitter, attempt) }
    }

    /// The Rust variable with the handle of the constraint at a head.
    pub fn handle(&self, head: usize) -> Ident {
        if head == self.attempt.head { format_ident!("active") } else { names::partner(head) }
    }

    /// A reference to its row.
    pub fn row(&self, head: usize) -> TokenStream {
        let partner = names::row(head);
        if head == self.attempt.head { quote!((&row)) } else { quote!(#partner) }
    }

    pub fn store(&self, head: usize) -> TokenStream {
        let field = names::store(self.rule.heads[head].constraint);
        quote!(machine.rules.#field)
    }

    /// Calls one of the rule's functions with the rows of some heads.
    pub fn call(&self, function: &Ident, heads: HeadSet, more: &TokenStream) -> TokenStream {
        let function = self.emitter.code_item(self.rule.part, function);
        let rows = heads.iter().map(|head| self.row(head));
        quote!(#function(machine, #(#rows,)* #more))
    }

    /// `Some(body)` if all the heads and the guard fit.
    pub fn whole_rule(&self) -> TokenStream {
        let rt = &self.emitter.rt;
        let call = self.heads_and_guard(self.rule);
        let absences = 0..self.rule.absences.len();
        let blockers = absences.map(|absence| self.find_blocker(absence, &quote!(#rt::Handle::UNSTORED)));
        quote!(#call #(.filter(|_| #blockers.is_none()))*)
    }

    /// The same, whatever the absent heads. `rule` is this one, or the one whose blocker this is.
    pub fn heads_and_guard(&self, rule: &Rule) -> TokenStream {
        let rt = &self.emitter.rt;
        let count = rule.heads.len();
        let handles: Vec<_> = (0..count).map(|head| self.handle(head)).collect();
        let rows: Vec<_> = (0..count).map(|head| self.row(head)).collect();
        let info = self.emitter.rule_info(self.attempt.rule);
        let values = (0..rule.aggregates.len()).map(|position| {
            let value = AggregateId { rule: self.attempt.rule, position }.name("value");
            quote! {
                match Self::#value(machine, #rt::Pass::WHOLE, #rt::Sight::AFTER, #(#handles, #rows),*) {
                    #rt::Some(value) => value,
                    #rt::None => return #rt::Err(machine.blame.on(#info, #rt::Halt::Overflow)),
                }
            }
        });
        self.call(&names::rule(rule.number), HeadSet::all(count), &quote!(#(#values),*))
    }

    /// The handle of a constraint that fits an absent head, other than the one that is `leaving`.
    pub fn find_blocker(&self, absence: usize, leaving: &TokenStream) -> TokenStream {
        let function = names::find_blocker(self.attempt.rule, absence);
        let ordinary = 0..self.emitter.program.rules[self.attempt.rule].heads.len();
        let handles = ordinary.clone().map(|head| self.handle(head));
        let rows = ordinary.map(|head| self.row(head));
        quote!(Self::#function(machine, #leaving, #(#handles, #rows),*))
    }

    /// Borrows a partner's row again, or runs `otherwise` if it has been removed.
    pub fn fetch(&self, head: usize, otherwise: &TokenStream) -> TokenStream {
        let rt = &self.emitter.rt;
        let row = names::row(head);
        let store = self.store(head);
        let partner = self.handle(head);
        quote!(let #rt::Some(#row) = #store.get(#partner) else { #otherwise };)
    }
}
