//! The stores of the whole program, and the search for matches. None of this names a type of the
//! user's or compares a value: it hashes keys, and offers candidates to the rules' own functions.
//!
//! ```text
//! struct __Rules { store0: Store<__Row0, 2>, history3: History<2> }
//! impl Rules for __Rules { … }          // tables, and what the runtime calls
//! impl Holds<NUMBER> for __Rules { … }  // posting, for each constraint
//! impl __Rules { fn activate_0(…); fn insert_0(…); }
//! ```

mod absence;
mod activation;
mod aggregates;
mod audit;
mod changes;
mod codes;
mod derivation;
mod equal_rows;
mod fields;
mod firing;
mod freeing;
mod join;
mod joiner;
mod lookup;
mod ordering;
mod posting;
mod proofs;
mod regrouping;
mod saving;
mod storing;
mod stratum;
mod tuples;
mod units;
mod update;
mod waiting;
mod waking;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::names::{self, number};
use super::{Emitter, Generics};
use crate::outline::{Comparison, ConstraintId};
use crate::plan::{Condition, History, RuleId, describe};

impl Emitter<'_> {
    pub(super) fn engine(&self) -> TokenStream {
        let Self { rt, visibility, generics, .. } = self;
        let marker = &generics.marker;
        let rules = self.rules_type();
        let declared = generics.declare(&format_ident!("__Rules"));
        let fields = self.fields();
        let names = fields.iter().map(|field| &field.name);
        let types = fields.iter().map(|field| &field.ty);
        let deferred = self.deferred_enum();
        let loop_enums = self.loop_enums();

        let rules_impl = generics.implement(quote!(#rt::Rules for #rules));
        let associated_types = self.associated_types();
        let tables = self.tables();
        let plan = self.plan_function();
        let stores = self.store_access(&fields);
        let waking = self.waking();
        let agenda = self.agenda_function();
        let waiting = self.waiting_functions();
        let proofs = self.proof_items();
        let taking = self.taking_functions();
        let audit = self.audit_function();

        let holds = self.program.constraint_ids().map(|id| self.holds_impl(id));
        let includes = self.includes_impls();
        let contexts = self.has_context_impls();
        let units = self.units();
        let offers = self.offers_impl();
        let inherent = generics.implement(rules);
        let activations: TokenStream = self.program.constraint_ids().map(|id| self.activation(id)).collect();
        let insertions: TokenStream = self.stored().map(|id| self.insertion(id)).collect();
        let loops = (0..self.plan.loops.len()).map(|position| self.loop_function(position));
        let absences = self.absence_functions();
        let aggregates = self.aggregate_functions();
        let update = self.update_functions();
        let changes: TokenStream =
            self.program.constraint_ids().map(|id| self.change_functions(id)).collect();
        let equal_rows: TokenStream =
            self.program.constraint_ids().filter_map(|id| self.equal_row_functions(id)).collect();
        // It comes last, since the others say which are needed.
        let codes = self.code_functions();
        let base_checks = self.base_checks();
        quote! {
            #[derive(::core::clone::Clone)]
            #visibility struct #declared {
                #(#names: #types,)*
                marker: #marker,
            }
            #deferred
            #loop_enums
            #rules_impl {
                #associated_types
                #tables
                #plan
                #stores
                #waking
                #agenda
                #waiting
                #proofs
                #taking
                #audit
            }
            #(#holds)*
            #includes
            #contexts
            #offers
            #units
            #inherent {
                #activations
                #insertions
                #(#loops)*
                #absences
                #aggregates
                #update
                #changes
                #equal_rows
                #codes
                #base_checks
            }
        }
    }

    fn stored(&self) -> impl Iterator<Item = ConstraintId> {
        self.program.constraint_ids().filter(|&id| self.plan.constraints[id].is_stored)
    }

    fn associated_types(&self) -> TokenStream {
        let rt = &self.rt;
        let Generics { arguments, lifetime, .. } = &self.generics;
        let [context, restricted] =
            [false, true].map(|it| self.chain_type(&self.program.context_chain(it), &quote!(())));
        let nothing = quote!(#rt::NoConstraintIsMarkedForThis);
        let remove =
            self.removable().next().map_or(quote!(#nothing<__M>), |_| quote!(__Remove<#arguments __M>));
        let proofs =
            self.derived().next().map_or(quote!(#nothing<__M>), |_| quote!(__Proofs<#arguments __M>));
        let watched = self.watched().next().map_or(quote!(#nothing<()>), |_| quote!(__Watched<#arguments>));
        quote! {
            type Context = #context;
            type RestrictedContext = #restricted;
            type Deferred = __Deferred<#arguments>;
            type Branches = ::std::sync::Arc<dyn #rt::Branches<Self> + #lifetime>;
            type Store<__M> = __Store<#arguments __M>;
            type Lookup<__M> = __Lookup<#arguments __M>;
            type Restricted<__M> = __Restricted<#arguments __M>;
            type Remove<__M> = #remove;
            type Proofs<__M> = #proofs;
            type Watched = #watched;
        }
    }

    fn rule_info(&self, id: RuleId) -> TokenStream {
        let rule = &self.program.rules[id];
        self.code_item(rule.part, &names::info(rule.number))
    }

    fn tables(&self) -> TokenStream {
        let Self { chr, rt, program, .. } = self;
        let name = self.name.to_string();
        let defers = program.constraints.iter().any(|constraint| constraint.is_deferred());
        let is_saved = program.is_saved().then(|| {
            quote!(
                const IS_SAVED: bool = true;
            )
        });
        let rules = (0..program.rules.len()).map(|id| self.rule_info(id));
        let heads = program.rules.iter().map(|rule| {
            let stores = rule.heads.iter().map(|head| number(head.constraint));
            quote!(&[#(#stores),*])
        });
        let constraints = program.constraints.iter().zip(&self.plan.constraints).map(|(constraint, plan)| {
            let name = &constraint.name;
            let rules = plan.attempts.iter().map(|attempt| number(attempt.rule));
            quote!((#name, &[#(#rules),*]))
        });
        let numbers = program.constraints.iter().map(|constraint| constraint.number);
        let mut lookups = Vec::new();
        let mut impure = Vec::new();
        for (id, rule) in program.rules.iter().enumerate() {
            let looked_up = rule.guard.lookups.iter().chain(&rule.body.lookups);
            lookups.extend(looked_up.map(|constraint| quote!((#id, #constraint))));
            impure.extend((!rule.is_pure() || program.has_derived_head(rule)).then_some(id));
        }
        let goals = program.goals.iter().map(|goal| {
            let name = &goal.name;
            let run = self.code_item(goal.part, &names::goal(goal.number));
            quote!((#name, #run))
        });
        quote! {
            const NAME: &'static str = #name;
            const DEFERS: bool = #defers;
            #is_saved
            const RULES: &'static [&'static #chr::Rule] = &[#(#rules),*];
            const HEADS: &'static [&'static [u32]] = &[#(#heads),*];
            const CONSTRAINTS: &'static [(&'static str, &'static [usize])] = &[#(#constraints),*];
            const NUMBERS: &'static [u64] = &[#(#numbers),*];
            const LOOKUPS: &'static [(usize, usize)] = &[#(#lookups),*];
            const IMPURE: &'static [usize] = &[#(#impure),*];
            #[inline]
            fn goals() -> ::std::vec::Vec<#rt::Goal<Self>> { <[#rt::Goal<Self>]>::to_vec(&[#(#goals),*]) }
        }
    }

    fn plan_function(&self) -> TokenStream {
        let pieces = describe(self.program, self.plan).into_iter().map(|(condition, text)| {
            let applies = self.condition(&condition);
            quote!((#applies, #text))
        });
        quote! {
            #[inline]
            fn plan() -> ::std::vec::Vec<(bool, &'static str)> { [#(#pieces),*].to_vec() }
        }
    }

    /// A `bool` that an optimised build knows when it compiles.
    fn condition(&self, condition: &Condition) -> TokenStream {
        match condition {
            Condition::Always => quote!(true),
            Condition::HoldsVariables(view) => {
                let column = self.column(*view);
                quote!(#column.holds_variables())
            }
            Condition::HasHistory(rule) => match &self.plan.rules[*rule].repetition.history {
                History::Never => quote!(false),
                History::Always => quote!(true),
                History::IfWoken(constraints) => {
                    let wakes = constraints.iter().map(|&id| names::wakes(id));
                    quote!((#(Self::#wakes())||*))
                }
            },
            Condition::IsKey(columns) => {
                let tests = columns.iter().map(|&index_column| {
                    let column = self.key_column(index_column);
                    match index_column.comparison {
                        Comparison::Equal | Comparison::Constant => quote!(#column.is_key()),
                        Comparison::Operator => quote!(#column.is_key() && #column.agrees_with_operator()),
                        Comparison::Arithmetic => quote!(#column.is_integer()),
                    }
                });
                quote!((#(#tests)||*))
            }
            Condition::Not(condition) => {
                let condition = self.condition(condition);
                quote!(!#condition)
            }
        }
    }

    /// An enum with a variant for each of some constraints, which holds its row and `more`.
    fn row_enum(&self, name: &Ident, members: &[ConstraintId], more: &TokenStream) -> TokenStream {
        let Self { visibility, generics, .. } = self;
        let marker = &generics.marker;
        let declared = generics.declare(name);
        let variants = members.iter().map(|&id| names::variant(id));
        let rows = members.iter().map(|&id| self.row_type(id));
        quote! {
            #[derive(::core::clone::Clone)]
            #visibility enum #declared {
                #(#variants(#rows, #more),)*
                Never(::core::convert::Infallible, #marker),
            }
        }
    }

    /// Lets a choice hold whatever lives as long as the handler.
    fn offers_impl(&self) -> TokenStream {
        let rt = &self.rt;
        let Generics { parameters, predicates, lifetime, .. } = &self.generics;
        let rules = self.rules_type();
        quote! {
            impl<'__values: #lifetime, #parameters> #rt::Offers<'__values> for #rules where #predicates {
                fn erase<__C>(branches: #rt::Captured<__C, Self>) -> Self::Branches
                where __C: ::core::marker::Send + ::core::marker::Sync + '__values {
                    ::std::sync::Arc::new(branches)
                }
            }
        }
    }

    /// Lets an extension find the code of each part.
    fn includes_impls(&self) -> TokenStream {
        let rt = &self.rt;
        let rules = self.rules_type();
        let mut code = TokenStream::new();
        for (id, part) in self.program.parts.iter().enumerate() {
            let number = part.number;
            let implementation = self.generics.implement(quote!(#rt::Includes<#number> for #rules));
            let ty = self.code_type(id);
            code.extend(quote!(#implementation { type Code = #ty; }));
        }
        code
    }

    /// A base that is inherited twice must have the same generic arguments both times.
    fn base_checks(&self) -> Option<TokenStream> {
        let mut checks = Vec::new();
        for (id, part) in self.program.parts.iter().enumerate() {
            for &via in part.via.iter().skip(1) {
                let span = self.handler.header.bases[via].segments.last()?.ident.span();
                let rt = self.rt_at(span);
                let first = self.code_type(id);
                let again = self.inherited_code(id, via);
                checks.push(quote_spanned! {span=>
                    let again = #rt::Type::<#again>::NEW;
                    #rt::is_same_base::<#first, _>(again);
                });
            }
        }
        (!checks.is_empty()).then(|| quote!(fn check_bases() { #(#checks)* }))
    }
}
