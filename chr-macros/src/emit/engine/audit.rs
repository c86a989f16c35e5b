//! What an audit asks of each rule. The function is `#[inline]`, so it is compiled only for a
//! program that audits.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::tuples::Match;
use crate::emit::Emitter;
use crate::emit::names::{self, number};
use crate::outline::Kind;
use crate::plan::{Condition, History, RuleId, WithoutHistory};

impl Emitter<'_> {
    pub(super) fn audit_function(&self) -> TokenStream {
        let rt = &self.rt;
        let arms = (0..self.program.rules.len()).filter_map(|rule| self.audit_arm(rule));
        quote! {
            #[inline]
            fn is_due(machine: &#rt::Machine<Self>, rule: usize, tuple: &[#rt::Handle]) -> #rt::Option<bool> {
                #rt::Some(match rule { #(#arms)* _ => false })
            }
        }
    }

    fn audit_arm(&self, id: RuleId) -> Option<TokenStream> {
        let rt = &self.rt;
        let rule = &self.program.rules[id];
        if rule.heads.iter().any(|head| !self.plan.constraints[head.constraint].is_stored) {
            return None;
        }
        // The groups and the derived constraints may lag behind while a batch is open.
        let lags = rule.derives() || !rule.aggregates.is_empty();
        let is_settled = lags.then(|| quote!(if #rt::Rules::has_freed(&machine.rules) { return #rt::None; }));
        let fetch = self.fetch_match(id, &quote!(return #rt::None));
        let values: Vec<_> = self.aggregates_of(id).map(|aggregate| aggregate.name("value")).collect();
        let recounts = self.aggregates_of(id).map(|aggregate| self.recounted_value(aggregate));
        let is_due =
            if rule.derives() { self.lacks_conclusion(id, &values) } else { self.applies(id, &values) };
        let number = number(id);
        Some(quote!(#number => { #is_settled #fetch #(let #values = #recounts?;)* #is_due }))
    }

    /// Whether an ordinary rule applies to the match at hand.
    fn applies(&self, id: RuleId, values: &[Ident]) -> TokenStream {
        let rt = &self.rt;
        let rule = &self.program.rules[id];
        let Match { arguments, rows, tuple, .. } = self.match_of(id);
        let mut tests = Vec::new();
        if rule.is_propagation() {
            let has_not_fired = self.has_not_fired(id);
            let active = self.aggregates_of(id).filter(|&aggregate| !self.aggregate(aggregate).is_passive);
            let differences = active.map(|aggregate| {
                let [sightings, value] = ["sightings", "value"].map(|stem| aggregate.name(stem));
                quote!(machine.rules.#sightings.differs(#tuple, &#value, &machine.bindings))
            });
            tests.push(quote!((#has_not_fired #(|| #differences)*)));
        }
        let function = self.code_item(rule.part, &names::rule(rule.number));
        tests.push(quote!(#function(machine, #rows, #(#values),*).is_some()));
        for find_blocker in (0..rule.absences.len()).map(|absence| names::find_blocker(id, absence)) {
            tests.push(quote!(Self::#find_blocker(machine, #rt::Handle::UNSTORED, #arguments).is_none()));
        }
        if rule.can_be_freed() {
            let freed = names::freed(id);
            tests.push(quote!(!machine.rules.#freed.has(#tuple, &machine.bindings)));
        }
        quote!(#(#tests)&&*)
    }

    /// Whether a derivation gives a constraint for the match at hand that is not stored.
    fn lacks_conclusion(&self, id: RuleId, values: &[Ident]) -> TokenStream {
        let rt = &self.rt;
        let rule = &self.program.rules[id];
        let Match { arguments, rows, .. } = self.match_of(id);
        let finds: Vec<_> = rule.posted().into_iter().map(names::find_equal).collect();
        if rule.kind == Kind::Copy {
            return quote!(#(Self::#finds(machine, #rows).is_none())*);
        }
        let function = self.code_item(rule.part, &names::rule(rule.number));
        let blockers = (0..rule.absences.len()).map(|absence| names::find_blocker(id, absence));
        let lists: Vec<_> = rule.posted().into_iter().map(names::conclusions).collect();
        quote! {
            let body = #function(machine, #rows, #(#values),*)?;
            #(if Self::#blockers(machine, #rt::Pass::WHOLE, #rt::Sight::ALL, #arguments).is_some() { return #rt::None; })*
            #(let mut #lists = #rt::Conclusions::new(false);)*
            body(machine, #(&mut #lists),*).ok()?;
            #(#lists.drain(|row, _, _| Self::#finds(machine, &row).map(|_| ()).ok_or(())).is_err())||*
        }
    }

    /// Whether a propagation rule is known not to have fired for `tuple`.
    fn has_not_fired(&self, id: RuleId) -> TokenStream {
        let rule = &self.program.rules[id];
        let repetition = &self.plan.rules[id].repetition;
        let by_age = match repetition.without_history {
            WithoutHistory::OnlyActiveHead(active) => {
                quote!(tuple.iter().any(|other| other.id > tuple[#active].id))
            }
            WithoutHistory::Once | WithoutHistory::NewestFires => {
                let never_fires = rule.heads.iter().all(|head| head.is_passive);
                quote!(#never_fires)
            }
        };
        if repetition.history == History::Never {
            return by_age;
        }
        let has_history = self.condition(&Condition::HasHistory(id));
        let history = names::history(id);
        let positions = 0..rule.heads.len();
        quote!((if #has_history { !machine.rules.#history.has([#(tuple[#positions]),*], &machine.bindings) } else { #by_age }))
    }
}
