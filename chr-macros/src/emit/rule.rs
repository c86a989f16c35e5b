//! The code of each rule: all that the user wrote, once, where it was written.
//!
//! `rule_N` is the whole rule. Given a row for each head, it tests everything and returns the body
//! as a closure. The filters and keys only help the search to reach it sooner.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;

use super::body::Body;
use super::expr::Scope;
use super::pattern::Matching;
use super::{Emitter, argument, at, row_name};
use crate::check::types;
use crate::plan::{ComputedKey, Heads, Joins, KeyValue, equality, members};
use crate::program::{Goal, Kind, Origin, Rule, VariableId, all_code, goals_within};

/// The reference through which a head variable was bound, and later its copy for the body.
fn source_name(id: VariableId) -> Ident {
    format_ident!("source{id}")
}

impl Emitter<'_> {
    pub(super) fn code(&self) -> TokenStream {
        let Self { program, visibility, parameters, arguments, predicates, marker, .. } = self;
        let rules = program.rules.iter().zip(&self.plan.rules).filter(|(rule, _)| program.is_own(rule.part));
        let functions = rules.clone().map(|(rule, plan)| self.rule(rule, &plan.joins));
        let goals = program.goals.iter().filter(|goal| program.is_own(goal.part));
        let goal_functions = goals.clone().map(|goal| self.goal_code(goal));
        // A bare name in a head is a variable even where a constant has that name. Rust lets a
        // binding shadow a function, but not a constant.
        let variables = rules.map(|(rule, _)| rule).chain(goals).flat_map(|rule| &rule.variables);
        let names = variables
            .filter(|variable| variable.origin != Origin::Local)
            .map(|variable| variable.name.to_string());
        let shadows = names.filter(|name| name.starts_with(char::is_uppercase)).collect::<BTreeSet<_>>();
        let shadows = shadows.iter().map(|name| format_ident!("{name}"));
        quote! {
            #visibility struct __Code<#parameters>(#marker) where #predicates;
            const _: () = {
                #(fn #shadows() {})*
                impl<#parameters> __Code<#arguments> where #predicates {
                    #(#functions)*
                    #(#goal_functions)*
                }
            };
        }
    }

    pub(super) fn rule_info(&self, rule: &Rule) -> TokenStream {
        let (code, name) = (self.code_type(rule.part), format_ident!("RULE_{}", rule.number));
        quote!(<#code>::#name)
    }

    pub(super) fn goal_function(&self, goal: &Rule) -> TokenStream {
        let (code, name) = (self.code_type(goal.part), format_ident!("goal_{}", goal.number));
        quote!(<#code>::#name)
    }

    fn info_constant(&self, rule: &Rule, kind: &str) -> TokenStream {
        let (chr, constant) = (self.chr, format_ident!("RULE_{}", rule.number));
        let (name, source, line) = (&rule.name, &rule.source, rule.line as u32);
        quote!(pub const #constant: &'static #chr::Rule = &#chr::Rule::new([#kind, #name, #source, ::core::file!()], #line);)
    }

    /// What the handler that runs a rule must have.
    fn host_bounds(&self, rule: &Rule) -> TokenStream {
        let code = || all_code(&rule.guard).chain(all_code(&rule.body));
        let mut used: BTreeSet<_> = code().flat_map(|code| code.lookups.iter().copied()).collect();
        for goal in goals_within(&rule.body, |_| true) {
            if let Goal::Post { constraint, .. } = goal {
                used.insert(*constraint);
            }
        }
        let (rt, context, holds) =
            (&self.rt, self.context_type(), used.into_iter().map(|id| self.holds_row(id)));
        let context = code().any(|code| code.uses_context).then(|| quote!(<Context = #context>));
        quote!(#rt::Rules #context #(+ #holds)*)
    }

    fn goal_code(&self, goal: &Rule) -> TokenStream {
        let (rt, name) = (&self.rt, format_ident!("goal_{}", goal.number));
        let (constant, info, bounds) =
            (self.info_constant(goal, "goal"), self.rule_info(goal), self.host_bounds(goal));
        let body = self.body(goal, &[]);
        let lints = goal.forwarded.iter().filter(|attribute| attribute.path().is_ident("allow"));
        quote! {
            #constant
            #(#lints)*
            pub fn #name<__S: #bounds>(machine: &mut #rt::Machine<__S>) -> #rt::Step {
                let body = |machine: &mut #rt::Machine<__S>| -> #rt::Step { #body };
                machine.run_goal(#info, body)
            }
        }
    }

    fn body(&self, rule: &Rule, last_posts: &[usize]) -> TokenStream {
        let rt = &self.rt;
        let fresh =
            rule.variables.iter().filter(|variable| variable.origin == Origin::Fresh).map(|variable| {
                let (name, ty, text) =
                    (&variable.name, &variable.declared, variable.name.unraw().to_string());
                let var = if rule.heads.is_empty() { quote!(named(#text)) } else { quote!(fresh()) };
                quote!(let #name: #ty = machine.bindings.#var;)
            });
        let goals = Body::new(Scope { emitter: self, rule, in_body: true }, last_posts).goals(&rule.body);
        let nothing = Body::last(rt, last_posts.len(), None);
        quote!(#(#fresh)* #goals #rt::Ok(#nothing))
    }

    fn rule(&self, rule: &Rule, joins: &Joins) -> TokenStream {
        let Self { rt, arguments, .. } = self;
        let (number, bounds) = (rule.number, self.host_bounds(rule));
        let lints: Vec<_> =
            rule.forwarded.iter().filter(|attribute| attribute.path().is_ident("allow")).collect();
        let rows = |heads: Heads| {
            members(heads)
                .map(|head| (row_name(head), self.row_type(rule.heads[head].constraint)))
                .unzip::<_, _, Vec<_>, Vec<_>>()
        };
        let function = |name: Ident, heads: Heads, more: TokenStream| {
            let (names, types) = rows(heads);
            quote!(#(#lints)* #[inline] pub fn #name<__S: #bounds>(machine: &#rt::Machine<__S>, #(#names: &#types,)* #more))
        };
        let filters = joins.filters.iter().map(|(&heads, conjuncts)| {
            let (signature, tests) = (
                function(format_ident!("filter_{number}_{heads}"), heads, quote!()),
                self.tests(rule, heads, conjuncts),
            );
            quote!(#signature -> #rt::Option<()> { #tests #rt::Some(()) })
        });
        let keys = joins.keys.iter().enumerate().map(|(position, key)| {
            let signature = function(
                format_ident!("key_{number}_{position}"),
                key.heads,
                quote!(mut key: &mut #rt::Key<'_>),
            );
            let (tests, add) = (self.tests(rule, key.heads, &key.conjuncts), self.computed_key(rule, key));
            quote!(#signature -> #rt::Option<()> { #tests #add #rt::Some(()) })
        });

        let all = Heads::MAX >> (Heads::BITS as usize - rule.heads.len());
        let signature = function(format_ident!("rule_{number}"), all, quote!());
        let tests = self.tests(rule, all, &Vec::from_iter(0..rule.guard.len()));
        let (captures, rebindings) = self.captures(rule, &joins.needed);
        let (consumed, consumed_types) = rows(joins.consumed);
        let last_posts = rule.last_posts(self.program);
        let last = last_posts
            .iter()
            .rev()
            .map(|&id| self.row_type(id))
            .fold(quote!(()), |rest, row| quote!(#rt::Last<#row, #rest>));
        let (constant, body, result) = (
            self.info_constant(rule, "rule"),
            self.body(rule, &last_posts),
            quote!(#rt::Result<#last, #rt::Halt>),
        );
        quote! {
            #constant
            #(#filters)*
            #(#keys)*
            #signature -> #rt::Option<impl ::core::ops::FnOnce(&mut #rt::Machine<__S>, #(#consumed_types),*) -> #result + use<__S, #arguments>> {
                #tests
                #captures
                #rt::Some(move |machine: &mut #rt::Machine<__S>, #(#consumed: #consumed_types),*| -> #result { #rebindings #body })
            }
        }
    }

    /// Binds the variables of some heads, and returns `None` unless they and some conjuncts hold.
    fn tests(&self, rule: &Rule, heads: Heads, conjuncts: &[usize]) -> TokenStream {
        let (rt, inspected) = (&self.rt, inspected(rule));
        let (mut matching, mut bound) = (Matching::new(self), HashMap::new());
        let scope = Scope { emitter: self, rule, in_body: false };
        for head in members(heads) {
            let columns = &self.program.constraints[rule.heads[head].constraint].columns;
            for (position, (pattern, column)) in rule.heads[head].patterns.iter().zip(columns).enumerate() {
                let (subject, value) = (matching.temporary(pattern), argument(&row_name(head), position));
                matching.statements.extend(quote!(let #subject = &#value;));
                matching.sight = if column.kind == Kind::Unknown {
                    quote!(#rt::Probe(#subject).sight())
                } else {
                    quote!(#rt::Seeing)
                };
                matching.pattern(pattern, &subject, column.kind);
                for (name, mut part) in std::mem::take(&mut matching.found) {
                    let Some(id) =
                        rule.variables.iter().position(|variable| variable.name.unraw() == name.unraw())
                    else {
                        continue;
                    };
                    let (variable, span) = (&rule.variables[id], at(name.span()));
                    let rt = self.rt_at(span);
                    let is_compared_inside = variable.sites.len() > 1 && part != subject;
                    part.set_span(span);
                    if column.kind == Kind::Unknown && (is_compared_inside || inspected.contains(&id)) {
                        let sight = super::relocate(matching.sight.clone(), span);
                        matching
                            .statements
                            .extend(quote_spanned!(span=> #rt::Probe(#part).must_be_seen(#sight);));
                    }
                    matching.statements.extend(match bound.get(&id) {
                        Some(first) => {
                            let first = super::relocate(quote!(#first), span);
                            let same = self.same(
                                variable.kind,
                                &first,
                                &quote!(#part),
                                &quote!(&machine.bindings),
                                span,
                            );
                            quote!(if !#same { return #rt::None; })
                        }
                        None => {
                            let source = source_name(id);
                            let check = variable
                                .declared
                                .as_ref()
                                .map(|ty| quote_spanned!(span=> let _: &#ty = #part;));
                            let read = (!scope.is_reference(id)).then(|| quote!(*));
                            quote!(#check let #source = #part; let #name = #read #part;)
                        }
                    });
                    bound.entry(id).or_insert(part);
                }
            }
        }
        let guard =
            conjuncts.iter().map(|&conjunct| scope.ask(&rule.guard[conjunct], &quote!(return #rt::None)));
        matching.statements.into_iter().chain(guard.flatten()).collect()
    }

    fn computed_key(&self, rule: &Rule, key: &ComputedKey) -> TokenStream {
        let (rt, column) = (&self.rt, self.program.column(rule, key.target));
        let value = match key.value {
            KeyValue::Variable(id) => {
                let source = source_name(id);
                return self.hash(column.kind, &quote!(#source));
            }
            KeyValue::Constant => {
                let pattern = &rule.heads[key.target.head].patterns[key.target.column];
                quote!(#pattern)
            }
            KeyValue::Side { conjunct, right } => {
                let side = equality(&rule.guard[conjunct]).map(|sides| sides[usize::from(right)]);
                side.map(|(expr, code)| Scope { emitter: self, rule, in_body: false }.part(expr, code, None))
                    .unwrap_or_default()
            }
        };
        let bound = column.kind.is_var().then(|| quote!(key.bound();));
        let ty = matches!(column.kind, Kind::Scalar | Kind::ScalarVar)
            .then(|| types::value_type(&column.ty).unwrap_or(&column.ty));
        let ty = ty.map(|ty| quote!(: #ty));
        quote!(let value #ty = #value; #bound #rt::Probe(&value).hash_into(key);)
    }

    /// The body outlives the borrow of the rows. These statements copy what it needs before it
    /// runs, and give those copies their names inside it.
    fn captures(&self, rule: &Rule, needed: &[VariableId]) -> (TokenStream, TokenStream) {
        let (rt, scope) = (&self.rt, Scope { emitter: self, rule, in_body: true });
        let (mut outside, mut inside) = (TokenStream::new(), TokenStream::new());
        for &id in needed.iter().filter(|&&id| rule.variables[id].origin == Origin::Head) {
            let (variable, source) = (&rule.variables[id], source_name(id));
            let (name, mutable) = (&variable.name, rule.owns(id).then(|| quote!(mut)));
            if let Some(site) = rule.owner(id).filter(|_| !variable.kind.is_copy()) {
                let value = argument(&row_name(site.head), site.column);
                inside.extend(quote!(let mut #name = #value;));
                continue;
            }
            let (rt, source) = (self.rt_at(name.span()), super::relocate(quote!(#source), name.span()));
            outside.extend(match variable.kind.is_copy() {
                true => quote!(let #source = *#source;),
                false => quote_spanned!(at(name.span())=> let #source = #rt::ToOwned::to_owned(#source);),
            });
            inside.extend(if scope.is_reference(id) {
                quote!(let #name = &#source;)
            } else {
                quote!(let #mutable #name = #source;)
            });
        }
        for conjunct in &rule.guard {
            let Goal::Let { binds, .. } = conjunct else { continue };
            let binds = binds.iter().copied().filter(|id| needed.contains(id));
            if conjunct.is_captured() {
                for (name, source) in binds.map(|id| (&rule.variables[id].name, source_name(id))) {
                    outside.extend(quote!(let #source = #name;));
                    inside.extend(quote!(let #name = #source;));
                }
            } else if binds.count() > 0 {
                inside.extend(scope.ask(conjunct, &quote!(return #rt::Err(#rt::Halt::Failure))));
            }
        }
        (outside, inside)
    }
}

/// The variables inside which the guard may look for logical variables.
fn inspected(rule: &Rule) -> Vec<VariableId> {
    let mut inspected = Vec::new();
    for conjunct in rule.guard.iter().rev() {
        let flows =
            matches!(conjunct, Goal::Let { binds, .. } if binds.iter().any(|id| inspected.contains(id)));
        for code in conjunct.code() {
            let is_compared = matches!(conjunct, Goal::Equate(..)) && code.bare().is_some();
            let reaches_field = matches!(conjunct, Goal::Equate(..))
                && matches!(code.expr, syn::Expr::Field(_) | syn::Expr::Index(_));
            inspected.extend(if flows || is_compared || reaches_field { &code.uses } else { &code.inspects });
        }
    }
    inspected
}
