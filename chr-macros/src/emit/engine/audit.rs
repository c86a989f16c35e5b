//! What an audit asks of each rule. The function is `#[inline]`, so it is compiled only for a
//! program that audits.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Emitter;
use crate::emit::names::{self, number};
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
        let has_not_fired = if rule.is_propagation() { self.has_not_fired(id) } else { quote!(true) };
        let function = self.code_item(rule.part, &names::rule(rule.number));
        let mut rows = Vec::new();
        for (position, head) in rule.heads.iter().enumerate() {
            let store = names::store(head.constraint);
            rows.push(quote!(machine.rules.#store.get(tuple[#position])?));
        }
        let handles: Vec<_> = (0..rows.len()).map(|position| quote!(tuple[#position])).collect();
        let mut tests = vec![has_not_fired, quote!(#function(machine, #(#rows),*).is_some())];
        for find_blocker in (0..rule.absences.len()).map(|absence| names::find_blocker(id, absence)) {
            tests.push(
                quote!(Self::#find_blocker(machine, #rt::Handle::UNSTORED, #(#handles, #rows),*).is_none()),
            );
        }
        if rule.can_be_freed() {
            let freed = names::freed(id);
            tests.push(quote!(!machine.rules.#freed.has([#(#handles),*], &machine.bindings)));
        }
        let number = number(id);
        Some(quote!(#number => #(#tests)&&*,))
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
