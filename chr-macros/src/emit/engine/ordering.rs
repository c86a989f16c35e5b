//! Takes the matches in the order of the `#[ordered]` partners, where the join finds them in another.
//!
//! ```text
//! let mut least = None;                  // or `matches`, a list to sort
//! loop { … loop { if /* beyond the least */ { break; } … least = Some([active, partner1, partner2]); } }
//! if let Some([_, partner1, partner2]) = least { … }
//! ```

use proc_macro2::TokenStream;
use quote::quote;

use super::firing::Source;
use super::joiner::Joiner;
use crate::outline::HeadSet;
use crate::plan::Arrangement;

impl Joiner<'_> {
    /// Fires for the least match that a search has kept.
    pub fn fire_least(&self, search: &TokenStream) -> TokenStream {
        let rt = &self.emitter.rt;
        let count = self.rule.heads.len();
        let firings = self.fire_each(&quote!(least.into_iter()));
        quote! {
            let mut least = #rt::Option::<[#rt::Handle; #count]>::None;
            #search
            #firings
        }
    }

    /// Fires for each match that a search has listed.
    pub fn fire_sorted(&self, search: &TokenStream) -> TokenStream {
        let rt = &self.emitter.rt;
        let order = self.compare(&self.ordered_partners(), |head| quote!(a[#head]), |head| quote!(b[#head]));
        let firings = self.fire_each(&quote!(matches));
        quote! {
            let mut matches = ::std::vec::Vec::new();
            #search
            #rt::sort_matches(&mut matches, &|a, b| #order);
            #firings
        }
    }

    pub fn list_match(&self) -> TokenStream {
        let rule = self.whole_rule();
        let tuple = self.tuple();
        quote!(if #rule.is_some() { matches.push(#tuple); })
    }

    pub fn keep_if_least(&self) -> TokenStream {
        let rt = &self.emitter.rt;
        let order = self.compare_with_least(&self.ordered_partners());
        let rule = self.whole_rule();
        let tuple = self.tuple();
        quote!(if least.is_none_or(|least| #order.is_lt()) && #rule.is_some() { least = #rt::Some(#tuple); })
    }

    /// Leaves the loop for `head` once no further candidate can give a lesser match.
    pub fn stop_beyond_least(&self, matched: HeadSet, head: usize) -> Option<TokenStream> {
        if self.attempt.arrangement != Arrangement::Least {
            return None;
        }
        let mut deciding = self.ordered_partners();
        let first_open = deciding.iter().position(|&ordered| !matched.contains(ordered));
        let is_beyond = match first_open {
            Some(position) if deciding[position] == head => {
                deciding.truncate(position + 1);
                quote!(is_gt)
            }
            Some(_) => return None,
            None => quote!(is_ge),
        };
        let order = self.compare_with_least(&deciding);
        Some(quote!(if least.is_some_and(|least| #order.#is_beyond()) { break; }))
    }

    fn ordered_partners(&self) -> Vec<usize> {
        self.emitter.program.ordered_partners(self.rule, self.attempt.head)
    }

    fn tuple(&self) -> TokenStream {
        let handles = (0..self.rule.heads.len()).map(|head| self.handle(head));
        quote!([#(#handles),*])
    }

    fn compare_with_least(&self, heads: &[usize]) -> TokenStream {
        let present = |head| {
            let handle = self.handle(head);
            quote!(#handle)
        };
        self.compare(heads, present, |head| quote!(least[#head]))
    }

    /// The order of two matches by some heads. Each function gives the handle of one at a head.
    fn compare(
        &self,
        heads: &[usize],
        left: impl Fn(usize) -> TokenStream,
        right: impl Fn(usize) -> TokenStream,
    ) -> TokenStream {
        let rt = &self.emitter.rt;
        let stores = heads.iter().map(|&head| self.store(head));
        let lefts = heads.iter().map(|&head| left(head));
        let rights = heads.iter().map(|&head| right(head));
        quote!(#rt::Ordering::Equal #(.then_with(|| #stores.compare(#lefts, #rights)))*)
    }

    /// Fires for those of some tuples that are still matches.
    fn fire_each(&self, tuples: &TokenStream) -> TokenStream {
        let partners: Vec<_> = (0..self.rule.heads.len()).filter(|&head| head != self.attempt.head).collect();
        let handles = partners.iter().map(|&head| self.handle(head));
        let fetches = partners.iter().map(|&head| self.fetch(head, &quote!(continue)));
        let attempt = self.try_rule(Source::Search);
        quote! {
            for tuple in #tuples {
                #(let #handles = tuple[#partners];)*
                #(#fetches)*
                machine.interrupts.poll()?;
                #attempt
            }
        }
    }
}
