//! The candidates for one partner: a cursor that goes along a chain of an index.

use proc_macro2::TokenStream;
use quote::quote;

use super::join::Joiner;
use crate::emit::names::{self, number};
use crate::outline::{Comparison, KeyPart, KeySource, Site};
use crate::plan::{IndexColumn, Lookup, View};

/// Whether its key may turn out to have no code, so that every row is a candidate.
fn may_give_up(lookup: &Lookup) -> bool {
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
                quote!(if #call.is_none() { break 'key #rt::NO_ROWS; })
            }
        }
    }

    /// The cursor at the first candidate.
    pub fn first(&self, lookup: &Lookup) -> TokenStream {
        let rt = &self.emitter.rt;
        let first = self.start_of_chain(lookup);
        let Some(start) = lookup.range.start else { return first };
        let store = self.store(lookup.head);
        let index = number(lookup.index);
        let value = self.limit(start, &quote!());
        let seek = if lookup.range.is_backward { quote!(seek_back) } else { quote!(seek) };
        let is_strict = self.rule.limits[start].is_strict;
        // The guard would not work the start out either, unless some row came as far as that.
        let least = self.advance(lookup, &quote!(&mut { first }));
        quote!({
            let first = #first;
            match #least.and_then(|_| #value) {
                #rt::Some(value) => #store.#seek(#index, first, value, #is_strict),
                #rt::None => #rt::NO_ROWS,
            }
        })
    }

    fn limit(&self, position: usize, more: &TokenStream) -> TokenStream {
        self.call(&names::limit(self.rule.number, position), self.rule.limits[position].heads, more)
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
        let method = if lookup.range.is_backward {
            quote!(previous)
        } else if may_give_up(lookup) {
            quote!(next_or_any)
        } else {
            quote!(next)
        };
        let test = lookup.range.end.map(|end| self.limit(end, &quote!(candidate)));
        let within_range = test.map(|test| quote!(.filter(|(_, candidate)| #test.is_some())));
        quote!(#store.#method(#index, #cursor) #within_range)
    }
}
