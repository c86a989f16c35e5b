//! Code that never runs, and is there so that rustc infers the same types as in the whole rule.
//!
//! Rustc checks the types of what follows a `break` or a `return`, but neither checks its borrows nor
//! compiles it. So such code can use variables that have no value, and costs nothing when the rule runs.

use proc_macro2::TokenStream;
use quote::quote;

use super::expr::Scope;
use super::heads::{Needs, source};
use crate::analyse::inference::{body_shares_lets, mentions_let};
use crate::checked::{Goal, Origin, Rule, all_uses};
use crate::emit::{Emitter, names};
use crate::outline::{HeadSet, VariableId};
use crate::syntax::aggregates;

pub fn unreached(statements: &TokenStream) -> TokenStream {
    quote!('unreached: { break 'unreached; #statements })
}

impl Emitter<'_> {
    /// A conjunct, in any function. The variables that it binds are in scope afterwards, with no value.
    pub(super) fn unreached_conjunct(&self, rule: &Rule, conjunct: &Goal) -> TokenStream {
        let rt = &self.rt;
        let used = conjunct.binds().iter().map(|&id| &rule.variables[id]).filter(|it| it.mentions > 0);
        let names: Vec<_> = used.map(|variable| &variable.name).collect();
        let needs = Needs { names: all_uses(std::slice::from_ref(conjunct)).collect(), ..Needs::default() };
        let value = conjunct
            .aggregate()
            .map(aggregates::raw_value)
            .map(|value| quote!(let #value = #rt::any_value();));
        let test = Scope::guard(self, rule).require(conjunct);
        let values = self.with_any_rows(rule, &needs, &quote!(#value #test), &quote!((#(#names,)*)));
        let evaluation = unreached(&quote!(values = #values;));
        let assignment = unreached(&quote!((#(#names,)*) = values;));
        quote!(let values; #evaluation #(let #names;)* #assignment)
    }

    /// The same, unless the conjunct has nothing to do with any `let`.
    pub(super) fn unreached_conjunct_with_let(&self, rule: &Rule, conjunct: &Goal) -> Option<TokenStream> {
        mentions_let(rule, conjunct).then(|| self.unreached_conjunct(rule, conjunct))
    }

    /// The body, after the whole guard, if it uses a `let` of that.
    pub(super) fn unreached_body(&self, rule: &Rule) -> Option<TokenStream> {
        if !body_shares_lets(rule) {
            return None;
        }
        let rt = &self.rt;
        let mut variables: Vec<_> = all_uses(&rule.body).collect();
        variables.retain(|&id| rule.variables[id].origin == Origin::Head);
        variables.sort_unstable();
        variables.dedup();
        let sources: Vec<_> = variables.iter().map(|&id| source(id)).collect();
        let copies = variables.iter().map(|&id| self.copy_for_body(rule, id));
        let rebindings = variables.iter().map(|&id| self.name_copy(rule, id));
        let needs = Needs { sources: variables.clone(), ..Needs::default() };
        let values = self.with_any_rows(rule, &needs, &quote!(), &quote!((#(#sources,)*)));
        let body = self.body(rule, &[]);
        let (inputs, input_types): (Vec<_>, Vec<_>) =
            self.body_parameters(rule, HeadSet::default()).into_iter().unzip();
        Some(unreached(&quote! {
            let (#(#sources,)*) = #values;
            let _ = |#(#inputs: #input_types),*| -> #rt::Step {
                return #rt::Ok(());
                #(#copies)*
                #(#rebindings)*
                #body
            };
        }))
    }

    /// An expression with the type of `result`, after statements of a guard that need some variables.
    pub(super) fn with_any_rows(
        &self,
        rule: &Rule,
        needs: &Needs,
        statements: &TokenStream,
        result: &TokenStream,
    ) -> TokenStream {
        let rt = &self.rt;
        let first_head = |&id: &VariableId| Some(rule.variables[id].sites.first()?.head);
        let heads: HeadSet = needs.names.iter().chain(&needs.sources).filter_map(first_head).collect();
        let rows = heads.iter().map(names::row);
        let types = heads.iter().map(|head| self.row_type(rule.heads[head].constraint));
        let matching = self.match_heads(rule, heads, needs);
        quote!(#rt::result_of(|| {
            return #rt::None;
            #(let #rows: &#types = #rt::any_value();)*
            #matching
            #statements
            #rt::Some(#result)
        }))
    }
}
