//! One occurrence: the search for partners. Each partner is a loop around the next:
//!
//! ```text
//! let mut cursor1 = machine.rules.store2.first(0, code);
//! loop {
//!     let Some((partner1, row1)) = machine.rules.store2.next(0, &mut cursor1) else { break };
//!     if let Some(body) = __Code::rule_0(machine, &row, row1) { … }
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::firing::Source;
use super::joiner::Joiner;
use crate::emit::names;
use crate::outline::HeadSet;
use crate::plan::{Afterwards, Arrangement, Condition, History, Lookup, Role, Traversal, WithoutHistory};

fn cursor(lookup: &Lookup) -> Ident {
    format_ident!("cursor{}", lookup.head)
}

impl Joiner<'_> {
    pub fn emit(&self) -> TokenStream {
        let cached = self.try_cached_partner();
        let lookups = &self.attempt.lookups;
        let search = match self.attempt.arrangement {
            Arrangement::AsFound => self.each(lookups, HeadSet::default()),
            Arrangement::Least => self.fire_least(&self.search(lookups, HeadSet::default(), &quote!())),
            Arrangement::Sorted => self.fire_sorted(&self.each(lookups, HeadSet::default())),
        };
        let poll = self.first_poll();
        let mut code = quote!(#cached #poll #search);

        let preconditions: Vec<_> =
            self.stores_have_rows().into_iter().chain(self.filter(self.attempt.filter)).collect();
        if !preconditions.is_empty() {
            code = quote!(if #(#preconditions)&&* { #code });
        }
        if self.attempt.lists_partners() {
            code = quote!(let listed = machine.partners.len(); #code);
        }
        if self.attempt.afterwards() == Some(Afterwards::SearchAgain) {
            code = quote!(loop { let mut fired = false; #code if !fired { break; } });
        }
        // A guard that looks up the active constraint must find it.
        let store = self.rule.guard.lookups.contains(&self.id).then(|| self.store_active());
        let rule = self.attempt.rule;
        let unless_skipped =
            self.emitter.program.may_be_loaded(self.id).then(|| quote!(if machine.tries(active, #rule)));
        quote!(#unless_skipped { #store #code })
    }

    /// Comes before a search that may be long, and may never fire.
    fn first_poll(&self) -> Option<TokenStream> {
        let poll = self.poll();
        if self.seeks_blockers() {
            return Some(poll);
        }
        // A rule that waits for a partner to turn it on must cost next to nothing until then.
        let scan =
            self.attempt.lookups.first().filter(|first| first.key.is_empty() && first.may_find_many)?;
        let store = self.store(scan.head);
        Some(quote!(if !#store.is_empty() { #poll }))
    }

    pub fn filter(&self, heads: Option<HeadSet>) -> Option<TokenStream> {
        let heads = heads?;
        let function = match self.rule.is_own_filter(heads) {
            true => names::rule(self.rule.number),
            false => names::filter(self.rule.number, heads),
        };
        let call = self.call(&function, heads, &quote!());
        Some(quote!(#call.is_some()))
    }

    /// It is no use going through the first partner's candidates if a later one has none at all.
    fn stores_have_rows(&self) -> Vec<TokenStream> {
        let Some(first) = self.attempt.lookups.first().filter(|first| first.has_outer_loop()) else {
            return Vec::new();
        };
        let mut tested = vec![self.rule.heads[first.head].constraint];
        let mut tests = Vec::new();
        for (position, head) in self.rule.heads.iter().enumerate() {
            if position != self.attempt.head && !tested.contains(&head.constraint) {
                tested.push(head.constraint);
                let store = self.store(position);
                tests.push(quote!(!#store.is_empty()));
            }
        }
        tests
    }

    /// Binds the next candidate, or leaves the `loop`.
    fn take_next(&self, lookup: &Lookup) -> TokenStream {
        let rt = &self.emitter.rt;
        let partner = self.handle(lookup.head);
        let row = names::row(lookup.head);
        let cursor = cursor(lookup);
        let next = self.advance(lookup, &quote!(&mut #cursor));
        quote!(let #rt::Some((#partner, #row)) = #next else { break };)
    }

    /// Goes on to the next candidate if this one is ruled out. `matched` has the partners so far.
    fn screen(&self, lookup: &Lookup, matched: HeadSet, filter: Option<HeadSet>) -> TokenStream {
        let partner = self.handle(lookup.head);
        let constraint = self.rule.heads[lookup.head].constraint;
        let in_store = if self.attempt.may_store() { matched.with(self.attempt.head) } else { matched };
        let mut tests = Vec::new();
        for other in in_store.iter().filter(|&other| self.rule.heads[other].constraint == constraint) {
            let other = self.handle(other);
            tests.push(quote!(#partner.slot != #other.slot));
        }
        match &self.reading {
            Some(reading) => tests.extend(reading.sights.get(lookup.head).cloned().flatten()),
            None if matches!(self.attempt.role, Role::Testing(_)) => {
                tests.push(quote!(#partner.id != leaving.id))
            }
            None => {}
        }
        let repetition = &self.emitter.plan.rules[self.attempt.rule].repetition;
        if repetition.without_history == WithoutHistory::NewestFires && repetition.history != History::Always
        {
            let has_history = self.emitter.condition(&Condition::HasHistory(self.attempt.rule));
            tests.push(quote!(#has_history || #partner.id < active.id));
        }
        tests.extend(self.filter(filter));
        let is_outer_loop = (!lookup.next.is_empty() || self.seeks_blockers()) && lookup.may_find_many;
        let poll = (is_outer_loop && lookup.traversal != Traversal::Listed).then(|| self.poll());
        quote!(#(if !(#tests) { continue; })* #poll)
    }

    /// Whether each match may start a search for an absent head, which cannot poll by itself.
    fn seeks_blockers(&self) -> bool {
        !self.rule.absences.is_empty() || matches!(self.attempt.role, Role::Freeing(_))
    }

    /// Comes before a loop that may be long, and may never fire.
    fn poll(&self) -> TokenStream {
        match (&self.reading, &self.attempt.role) {
            (Some(reading), _) => reading.poll.clone(),
            (None, Role::Testing(_)) => TokenStream::new(),
            _ => quote!(machine.interrupts.poll()?;),
        }
    }

    /// After the last partner the whole rule is tested anyway.
    fn screen_before_next(&self, lookup: &Lookup, matched: HeadSet) -> TokenStream {
        self.screen(lookup, matched, lookup.filter.filter(|_| !lookup.next.is_empty()))
    }

    /// The declaration of a rival's count, and the test of whether its candidates have run out.
    fn rival(&self, lookup: &Lookup) -> (TokenStream, TokenStream) {
        let rt = &self.emitter.rt;
        let rival = format_ident!("rival{}", lookup.head);
        let first = self.first(lookup);
        let next = self.advance(lookup, &quote!(cursor));
        let has_run_out = quote!(({
            if #rival.starts() { #rival.cursor = #rt::Some(#first); }
            match &mut #rival.cursor { #rt::Some(cursor) => #next.is_none(), #rt::None => false }
        }));
        (quote!(let mut #rival = #rt::Rival::WAITING;), has_run_out)
    }

    /// Fires for every match, beginning with one of these partners.
    pub fn each(&self, lookups: &[Lookup], matched: HeadSet) -> TokenStream {
        if let ([], Some(reading)) = (lookups, &self.reading) {
            return reading.at_match.clone();
        }
        match lookups {
            [] => match self.attempt.role {
                Role::Freeing(absence) => self.free_match(absence),
                _ if self.attempt.arrangement == Arrangement::Sorted => self.list_match(),
                _ => self.try_rule(Source::Search),
            },
            [first, ..] if first.traversal == Traversal::First => self.once(lookups, matched),
            [only] => self.each_candidate(only, matched),
            [first, rivals @ ..] => self.each_after_race(first, rivals, matched),
        }
    }

    /// All the candidates will be tried, so it costs little to count them first.
    fn each_after_race(&self, first: &Lookup, rivals: &[Lookup], matched: HeadSet) -> TokenStream {
        let start = self.first(first);
        let next = self.advance(first, &quote!(&mut cursor));
        let (declarations, have_run_out): (Vec<_>, Vec<_>) =
            rivals.iter().map(|rival| self.rival(rival)).unzip();
        let numbers: Vec<_> = (1..=rivals.len()).collect();
        let by_rival = rivals.iter().map(|rival| self.each_candidate(rival, matched));
        let by_first = self.each_candidate(first, matched);
        quote! {
            let mut cursor = #start;
            #(#declarations)*
            let winner = loop {
                if #next.is_none() { break 0; }
                #(if #have_run_out { break #numbers; })*
            };
            match winner {
                #(#numbers => { #by_rival })*
                _ => { #by_first }
            }
        }
    }

    fn each_candidate(&self, lookup: &Lookup, matched: HeadSet) -> TokenStream {
        let cursor = cursor(lookup);
        let first = self.first(lookup);
        let take_next = self.take_next(lookup);
        // The last body may have removed an outer partner.
        let may_be_gone = matched.iter().filter(|_| self.reading.is_none());
        let outer = may_be_gone.map(|head| self.fetch(head, &quote!(break)));
        let inner = self.each(&lookup.next, matched.with(lookup.head));
        if lookup.traversal == Traversal::InPlace {
            let screen = self.screen_before_next(lookup, matched);
            return quote!(let mut #cursor = #first; loop { #(#outer)* #take_next #screen #inner });
        }
        let partner = self.handle(lookup.head);
        let screen = self.screen(lookup, matched, lookup.filter);
        let poll = (!lookup.next.is_empty() || self.seeks_blockers()).then(|| self.poll());
        let this = self.fetch(lookup.head, &quote!(continue));
        quote! {
            let start = machine.partners.len();
            let mut #cursor = #first;
            loop { #take_next #screen machine.partners.push(#partner); }
            for position in start..machine.partners.len() {
                let #partner = machine.partners[position];
                #(#outer)*
                #this
                #poll
                #inner
            }
            machine.partners.truncate(start);
        }
    }

    /// Fires for the first match, beginning with one of these partners.
    fn once(&self, lookups: &[Lookup], matched: HeadSet) -> TokenStream {
        let rt = &self.emitter.rt;
        let is_sought = |&head: &usize| head != self.attempt.head && !matched.contains(head);
        let partners = (0..self.rule.heads.len()).filter(is_sought).map(|head| self.handle(head));
        let found = quote!(#rt::Some((body, #(#partners),*)));
        let search = self.search(lookups, matched, &found);
        let fire = self.fire(Source::Search);
        quote! {
            let found = 'search: { #search #rt::None };
            if let #found = found { #fire }
        }
    }

    /// Leaves `'search` with `found` at the first match. A search for the least goes on instead.
    pub fn search(&self, lookups: &[Lookup], matched: HeadSet, found: &TokenStream) -> TokenStream {
        let rt = &self.emitter.rt;
        let Some((lookup, rivals)) = lookups.split_first() else {
            if self.attempt.arrangement == Arrangement::Least {
                return self.keep_if_least();
            }
            let rule = self.whole_rule();
            return quote!(if let #rt::Some(body) = #rule { break 'search #found; });
        };
        let cursor = cursor(lookup);
        let first = self.first(lookup);
        let take_next = self.take_next(lookup);
        let (declarations, have_run_out): (Vec<_>, Vec<_>) =
            rivals.iter().map(|rival| self.rival(rival)).unzip();
        let by_rival = rivals.chunks(1).map(|rival| self.search(rival, matched, found));
        let screen = self.screen_before_next(lookup, matched);
        let prune = self.stop_beyond_least(matched, lookup.head);
        let inner = self.search(&lookup.next, matched.with(lookup.head), found);
        quote! {
            let mut #cursor = #first;
            #(#declarations)*
            loop {
                #take_next
                #prune
                #(if #have_run_out { #by_rival break; })*
                #screen
                #inner
            }
        }
    }

    fn cache(&self) -> Option<(&Lookup, Ident)> {
        let lookup = self.attempt.lookups.first().filter(|_| self.attempt.caches_partner())?;
        Some((lookup, format_ident!("cached{}", self.position)))
    }

    /// Looks a partner up and copies it, before the loop in which the rule repeats. That pays
    /// only if a copy is cheap.
    pub fn cache_partner(&self) -> Option<TokenStream> {
        let (lookup, cached) = self.cache()?;
        let row = self.emitter.row_type(self.rule.heads[lookup.head].constraint);
        let first = self.first(lookup);
        let next = self.advance(lookup, &quote!(&mut cursor));
        Some(quote! {
            let mut cursor = #first;
            let #cached = #next
                .filter(|_| !::core::mem::needs_drop::<#row>() && !active.is_stored())
                .map(|(handle, row)| (handle, ::core::clone::Clone::clone(row)));
        })
    }

    fn try_cached_partner(&self) -> Option<TokenStream> {
        let rt = &self.emitter.rt;
        let (lookup, cached) = self.cache()?;
        let partner = self.handle(lookup.head);
        let row = names::row(lookup.head);
        let attempt = self.try_rule(Source::Cache);
        Some(quote!(if let #rt::Some((#partner, ref #row)) = #cached { #attempt }))
    }
}
