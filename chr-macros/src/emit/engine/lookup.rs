//! The candidates for one partner: a cursor that goes along a chain of an index.

use proc_macro2::TokenStream;
use quote::quote;

use super::joiner::Joiner;
use crate::emit::names::{self, number};
use crate::outline::{Comparison, KeyPart, KeySource, RangeLimit, Site};
use crate::plan::{IndexColumn, Lookup, View};

/// Whether its key may turn out to have no code, so that every row is a candidate.
pub fn may_give_up(lookup: &Lookup) -> bool {
    lookup.key.iter().any(|part| matches!(part.source, KeySource::Function(_)))
}

impl Joiner<'_> {
    /// An argument of a matched head, as a part of a key.
    fn twin(&self, site: Site) -> IndexColumn {
        let constraint = self.rule.heads[site.head].constraint;
        let view = View::new(self.emitter.program, constraint, site.column, self.rule.part);
        IndexColumn { view, projection: None, comparison: Comparison::Equal }
    }

    /// The code of a key that is all arguments of matched heads.
    fn code_of_twins(&self, lookup: &Lookup) -> TokenStream {
        let mut columns = Vec::new();
        let mut rows = Vec::new();
        for part in &lookup.key {
            if let KeySource::Twin(site) = part.source {
                columns.push(self.twin(site));
                rows.push(self.row(site.head));
            }
        }
        self.emitter.code_of(&columns, &rows)
    }

    /// Adds a part of a key to `key`.
    fn hash(&self, part: &KeyPart) -> TokenStream {
        let rt = &self.emitter.rt;
        match part.source {
            KeySource::Twin(site) => self.emitter.add_column(self.twin(site), &self.row(site.head)),
            KeySource::Function(key) => {
                let call = self.call(
                    &names::key(self.rule.number, key),
                    self.rule.keys[key].heads,
                    &quote!(&mut key),
                );
                quote!(if #call.is_none() { break 'key #rt::Cursor::AT_END; })
            }
        }
    }

    /// The cursor at the first candidate.
    pub fn first(&self, lookup: &Lookup) -> TokenStream {
        let rt = &self.emitter.rt;
        let first = self.start_of_chain(lookup);
        if !lookup.range.is_needed() {
            return first;
        }
        let store = self.store(lookup.head);
        let index = number(lookup.index);
        let first = if may_give_up(lookup) { first } else { quote!(#rt::Cursor::InChain(#first)) };
        let is_backward = lookup.range.is_backward;
        let limits = lookup.range.limits.iter().map(|&limit| self.apply_limit(lookup, limit));
        quote!({
            let mut range = #store.range(#index, #first, #is_backward);
            'limits: { #(#limits)* }
            range
        })
    }

    /// Narrows `range`. The guard would not work a limit out either, unless some row came as far as that.
    fn apply_limit(
        &self,
        lookup: &Lookup,
        RangeLimit { function, is_start, is_strict }: RangeLimit,
    ) -> TokenStream {
        let rt = &self.emitter.rt;
        let store = self.store(lookup.head);
        let index = number(lookup.index);
        let limit =
            self.call(&names::limit(self.rule.number, function), self.rule.limits[function].heads, &quote!());
        let narrow = match is_start {
            true => quote!(#store.start_at(#index, &mut range, value, #is_strict)),
            false => quote!(range.end_at(value, #is_strict)),
        };
        quote! {
            if !#store.has_row_in(&range) { break 'limits; }
            match #limit {
                #rt::Some(#rt::Some(value)) => #narrow,
                #rt::Some(#rt::None) => break 'limits,
                #rt::None => range.clear(),
            }
        }
    }

    fn start_of_chain(&self, lookup: &Lookup) -> TokenStream {
        let rt = &self.emitter.rt;
        let store = self.store(lookup.head);
        let index = number(lookup.index);
        let first = if may_give_up(lookup) {
            let parts = lookup.key.iter().map(|part| self.hash(part));
            quote!('key: {
                let mut key = #rt::Key::new(&machine.bindings);
                #(#parts)*
                #store.first_or_any(#index, key.usable_code())
            })
        } else {
            let code = self.code_of_twins(lookup);
            match lookup.shortcuts.is_predicted {
                true => quote!({ let code = #code; #store.predict_first(#index, code) }),
                false => quote!(#store.first(#index, #code)),
            }
        };
        match lookup.shortcuts.shared.map(names::shared_lookup) {
            Some(shared) => {
                quote!(match #shared { #rt::Some(first) => first, #rt::None => *#shared.insert(#first) })
            }
            None => first,
        }
    }

    /// The next candidate, if there is one.
    pub fn advance(&self, lookup: &Lookup, cursor: &TokenStream) -> TokenStream {
        let store = self.store(lookup.head);
        let index = number(lookup.index);
        let method = if lookup.range.is_needed() {
            quote!(next_in)
        } else if may_give_up(lookup) {
            quote!(next_or_any)
        } else {
            quote!(next)
        };
        quote!(#store.#method(#index, #cursor))
    }
}
