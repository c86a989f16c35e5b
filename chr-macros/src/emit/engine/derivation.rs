//! The searches of one derivation. They only read, and leave what they find in lists of conclusions.
//! `derived/mod.rs` in the runtime explains the method.
//!
//! ```text
//! fn derive_0(machine, pass, changed, blocker, partner0, row0, …, lists)    // tries one match
//! fn derive_from_0_1(machine, pass, handle, lists)    // all that a change to part 1 of the rule concerns
//! ```
//!
//! The *parts* of a rule are its heads, then its absent heads, and then its aggregates.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::aggregates::AggregateId;
use super::joiner::{Joiner, Reading};
use super::lookup::may_give_up;
use super::tuples::Match;
use crate::emit::{Emitter, names};
use crate::outline::{ConstraintId, HeadSet, Kind, Rule};
use crate::plan::{RuleId, Stratum};

pub fn derive_from(rule: RuleId, part: usize) -> Ident {
    format_ident!("derive_from_{rule}_{part}")
}

pub struct Derivation<'a> {
    emitter: &'a Emitter<'a>,
    pub id: RuleId,
    pub rule: &'a Rule,
    stratum: &'a Stratum,
}

impl Emitter<'_> {
    pub(super) fn derivations_in<'a>(&'a self, stratum: &'a Stratum) -> impl Iterator<Item = Derivation<'a>> {
        stratum.rules.iter().map(move |&id| Derivation {
            emitter: self,
            id,
            rule: &self.program.rules[id],
            stratum,
        })
    }

    /// Whether a `Sight` has the row of a constraint at a handle.
    pub(super) fn sees(&self, sight: &TokenStream, id: ConstraintId, handle: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        let store = names::store(id);
        let inputs = names::inputs(id);
        match self.program.constraints[id].is_derived {
            true => quote!(#sight.sees(#rt::Frontier::presence(&machine.rules.#store, #handle, pass))),
            false => quote!(#sight.sees(machine.rules.#inputs.presence(#handle, pass))),
        }
    }

    /// The same for all of the match at hand, with a sight for each head.
    pub(super) fn sees_match(&self, rule: RuleId, sight: impl Fn(usize) -> TokenStream) -> TokenStream {
        let tests = self.program.rules[rule].heads.iter().enumerate().map(|(position, head)| {
            let handle = names::partner(position);
            self.sees(&sight(position), head.constraint, &quote!(#handle))
        });
        quote!((#(#tests)&&*))
    }
}

impl Derivation<'_> {
    /// Whether the constraint at a head depends on the rule's conclusions in turn.
    pub fn is_recursive(&self, head: usize) -> bool {
        self.stratum.constraints.contains(&self.rule.heads[head].constraint)
    }

    pub fn part_of_absence(&self, position: usize) -> usize {
        self.rule.heads.len() + position
    }

    pub fn part_of_aggregate(&self, id: AggregateId) -> usize {
        self.part_of_absence(self.rule.absences.len()) + id.position
    }

    /// The names of its lists of conclusions.
    pub fn lists(&self) -> Vec<Ident> {
        self.rule.posted().into_iter().map(names::conclusions).collect()
    }

    fn list_parameters(&self) -> TokenStream {
        let rt = &self.emitter.rt;
        let lists = self.lists();
        let rows = self.rule.posted().into_iter().map(|id| self.emitter.row_type(id));
        quote!(#(#lists: &mut #rt::Conclusions<#rows>),*)
    }

    /// What a search that starts from the part `changed` sees at a head.
    fn sight(&self, head: usize, changed: usize) -> TokenStream {
        let rt = &self.emitter.rt;
        if self.is_recursive(head) { quote!(#rt::Sight::AFTER) } else { quote!(pass.sight(#head, #changed)) }
    }

    pub fn functions(&self) -> TokenStream {
        let mut functions = self.match_function();
        functions.extend((0..self.rule.heads.len()).map(|head| self.start_at_head(head)));
        for position in 0..self.rule.absences.len() {
            functions.extend(self.blocker_function(position));
            functions.extend(self.start_at_absence(position));
        }
        functions.extend(self.emitter.aggregates_of(self.id).map(|id| self.start_at_aggregate(id)));
        functions
    }

    /// The handle of the first row that `sight` has and that fits an absent head.
    pub fn find_blocker(&self, position: usize, sight: &TokenStream) -> TokenStream {
        let function = names::find_blocker(self.id, position);
        let arguments = self.emitter.match_of(self.id).arguments;
        quote!(Self::#function(machine, pass, #sight, #arguments))
    }

    fn blocker_function(&self, position: usize) -> TokenStream {
        let emitter = self.emitter;
        let rt = &emitter.rt;
        let name = names::find_blocker(self.id, position);
        let parameters = emitter.match_of(self.id).parameters;
        let absence = &self.rule.absences[position];
        let test = &emitter.plan.rules[self.id].absences[position].test;
        let blocker = names::partner(absence.head());
        let mut reading = Reading { sights: vec![None; absence.head()], ..Reading::of_all(quote!()) };
        reading.sights.push(Some(emitter.sees(&quote!(sight), absence.constraint(), &quote!(#blocker))));
        let joiner = Joiner::reading(emitter, test, reading);
        let search = joiner.search(&test.lookups, HeadSet::all(absence.head()), &quote!(#rt::Some(#blocker)));
        quote! {
            #[inline]
            fn #name(machine: &#rt::Machine<Self>, pass: #rt::Pass, sight: #rt::Sight, #parameters) -> #rt::Option<#rt::Handle> {
                'search: { #search #rt::None }
            }
        }
    }

    fn match_function(&self) -> TokenStream {
        let emitter = self.emitter;
        let rt = &emitter.rt;
        let name = format_ident!("derive_{}", self.id);
        let Match { parameters, tuple, .. } = emitter.match_of(self.id);
        let list_parameters = self.list_parameters();
        let lists = self.lists();
        let (tests, body) = match self.rule.kind {
            Kind::Copy => (quote!(), quote!(#(#lists.add(::core::clone::Clone::clone(row0));)*)),
            _ => (self.tests(), quote!(body(machine, #(#lists),*)?;)),
        };

        let ranks = (0..self.rule.heads.len()).filter(|&head| self.is_recursive(head)).map(|head| {
            let store = names::store(self.rule.heads[head].constraint);
            let handle = names::partner(head);
            quote!(#rt::Notes::note(&machine.rules.#store, #handle.slot).rank)
        });
        // To a higher stratum, every reason is founded.
        let is_here = |id| self.stratum.constraints.contains(&id);
        let rank_for =
            self.rule.posted().into_iter().map(|id| if is_here(id) { quote!(rank) } else { quote!(0) });
        quote! {
            #[inline]
            fn #name(
                machine: &#rt::Machine<Self>,
                pass: #rt::Pass,
                changed: usize,
                blocker: #rt::Handle,
                #parameters,
                #list_parameters
            ) -> #rt::Step {
                #tests
                let rank = 0;
                #(let rank = ::core::cmp::max(rank, #ranks);)*
                #(#lists.begin_reason(#rank_for);)*
                #body
                #(#lists.end_reason(#tuple);)*
                #rt::Ok(())
            }
        }
    }

    /// Statements that bind `body`, or return if the match is no reason that this search is to find.
    fn tests(&self) -> TokenStream {
        let emitter = self.emitter;
        let rt = &emitter.rt;
        let Match { arguments, rows, .. } = emitter.match_of(self.id);
        let mut tests = TokenStream::new();
        let mut values = Vec::new();
        for id in emitter.aggregates_of(self.id) {
            let [value, group, groups] = ["value", "group", "groups"].map(|stem| id.name(stem));
            let part = self.part_of_aggregate(id);
            tests.extend(quote! {
                let sight = pass.sight(#part, changed);
                if sight == #rt::Sight::KEPT && machine.rules.#groups.has_changed(Self::#group(machine, #arguments)) {
                    return #rt::Ok(());
                }
                let #rt::Some(#value) = Self::#value(machine, pass, sight, #arguments) else {
                    return if pass.is_removal() { #rt::Ok(()) } else { #rt::Err(#rt::Halt::Overflow) };
                };
            });
            values.push(value);
        }

        let rule = emitter.code_item(self.rule.part, &names::rule(self.rule.number));
        tests.extend(
            quote!(let #rt::Some(body) = #rule(machine, #rows, #(#values),*) else { return #rt::Ok(()) };),
        );
        for position in 0..self.rule.absences.len() {
            let part = self.part_of_absence(position);
            let first = self.find_blocker(position, &quote!(#rt::Sight::ALL));
            let any = self.find_blocker(position, &quote!(pass.sight(#part, changed).of_blockers()));
            // Several blockers may have come or gone, and the first stands for them all.
            tests.extend(quote!(if (changed == #part && #first != #rt::Some(blocker)) || #any.is_some() { return #rt::Ok(()); }));
        }
        tests
    }

    /// Tries the match at hand.
    fn derive(&self, changed: usize) -> TokenStream {
        let name = format_ident!("derive_{}", self.id);
        let arguments = self.emitter.match_of(self.id).arguments;
        let lists = self.lists();
        quote!(Self::#name(machine, pass, #changed, handle, #arguments, #(#lists),*)?;)
    }

    /// The same, for a search that has not looked at when its rows came.
    fn derive_if_seen(&self, changed: usize) -> TokenStream {
        let is_seen = self.emitter.sees_match(self.id, |head| self.sight(head, changed));
        let derive = self.derive(changed);
        quote!(if #is_seen { #derive })
    }

    fn start_function(&self, part: usize, body: &TokenStream) -> TokenStream {
        let rt = &self.emitter.rt;
        let name = derive_from(self.id, part);
        let lists = self.list_parameters();
        quote! {
            #[inline]
            fn #name(machine: &#rt::Machine<Self>, pass: #rt::Pass, handle: #rt::Handle, #lists) -> #rt::Step {
                #body
                #rt::Ok(())
            }
        }
    }

    fn start_at_head(&self, start: usize) -> TokenStream {
        let emitter = self.emitter;
        let rt = &emitter.rt;
        let attempt = &emitter.plan.rules[self.id].derivation[start];
        let sights = self.rule.heads.iter().enumerate().map(|(position, head)| {
            let handle = names::partner(position);
            Some(emitter.sees(&self.sight(position, start), head.constraint, &quote!(#handle)))
        });
        let poll = quote!(machine.interrupts.peek()?;);
        let joiner = Joiner::reading(
            emitter,
            attempt,
            Reading { at_match: self.derive(start), sights: sights.collect(), poll },
        );

        let handle = names::partner(start);
        let fetch = joiner.fetch(start, &quote!(return #rt::Ok(())));
        let filter = joiner.filter(attempt.filter).into_iter();
        let search = joiner.each(&attempt.lookups, HeadSet::of(start));
        self.start_function(
            start,
            &quote!(let #handle = handle; #fetch #(if !#filter { return #rt::Ok(()); })* #search),
        )
    }

    /// A statement that reads ahead for the searches from a head, which will start at some `handles`.
    pub fn read_ahead(&self, start: usize, handles: &TokenStream) -> Option<TokenStream> {
        let rt = &self.emitter.rt;
        let attempt = &self.emitter.plan.rules[self.id].derivation[start];
        let lookup =
            attempt.lookups.first().filter(|first| !may_give_up(first) && !first.range.is_needed())?;
        let joiner = Joiner::without_active(self.emitter, attempt);
        let handle = names::partner(start);
        let fetch = joiner.fetch(start, &quote!(return #rt::None));
        let first = joiner.first(lookup);
        let store = joiner.store(lookup.head);
        let index = lookup.index;
        Some(quote! {
            if #store.is_large() {
                #store.warm_chains(#index, #handles.filter_map(|#handle| { #fetch #rt::Some(#first) }));
            }
        })
    }

    fn start_at_absence(&self, position: usize) -> Option<TokenStream> {
        let emitter = self.emitter;
        let rt = &emitter.rt;
        let absence = &self.rule.absences[position];
        let attempt = emitter.plan.rules[self.id].absences[position].freeing.as_ref()?;
        let part = self.part_of_absence(position);
        let searcher = |at_match| {
            Joiner::reading(
                emitter,
                attempt,
                Reading { poll: quote!(machine.interrupts.peek()?;), ..Reading::of_all(at_match) },
            )
        };
        let joiner = searcher(quote!());
        let matched = HeadSet::of(absence.head());
        let blocker = names::partner(absence.head());
        let fetch = joiner.fetch(absence.head(), &quote!(return #rt::Ok(())));
        let derive = self.derive_if_seen(part);

        let mut start = quote!(let #blocker = handle; #fetch);
        let mut at_match = derive.clone();
        if absence.stoppers.contains(&position) {
            let first = self.find_blocker(position, &quote!(#rt::Sight::ALL));
            let other = quote!(#first.filter(|first| *first != handle));
            let is_blocked = joiner.whole_rule();
            if absence.head() > 1 {
                let stop = quote!(({ if #other.is_some() { return #rt::Ok(()); } }));
                let search = joiner.search(&attempt.lookups, matched, &stop);
                start.extend(quote!('search: { #search return #rt::Ok(()); }));
            } else {
                // The other blocker comes first for all later matches too, except for the one that is itself.
                let exception = (absence.constraint() == self.rule.heads[0].constraint).then(|| {
                    let fetch = joiner.fetch(0, &quote!(return #rt::Ok(())));
                    quote!(if !tried.contains(&other) { let partner0 = other; #fetch #derive })
                });
                start.extend(quote!(let mut tried = #rt::Copies::<#rt::Handle>::new();));
                let note = exception.as_ref().map(|_| quote!(tried.push(partner0);));
                at_match = quote! {
                    if #is_blocked.is_some() {
                        if let #rt::Some(other) = #other { #exception return #rt::Ok(()); }
                        #note
                        #derive
                    }
                };
            }
        }
        let search = searcher(at_match).each(&attempt.lookups, matched);
        Some(self.start_function(part, &quote!(#start #search)))
    }

    /// `handle` is that of a group.
    fn start_at_aggregate(&self, id: AggregateId) -> TokenStream {
        let emitter = self.emitter;
        let rt = &emitter.rt;
        let [groups, matches] = ["groups", "matches"].map(|stem| id.name(stem));
        let part = self.part_of_aggregate(id);
        let tuples = if emitter.aggregate(id).is_per_match() {
            quote!([*key])
        } else {
            quote!(Self::#matches(machine, key))
        };
        let fetch = emitter.fetch_match(self.id, &quote!(continue));
        let derive = self.derive_if_seen(part);
        let body = quote! {
            let #rt::Some(key) = machine.rules.#groups.key(handle) else { return #rt::Ok(()) };
            for tuple in #tuples { #fetch #derive }
        };
        self.start_function(part, &body)
    }
}
