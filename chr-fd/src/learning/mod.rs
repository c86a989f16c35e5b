//! Lazy clause generation: the layer that listens for a search that learns. `docs/learning.md` has the whole story.
//!
//! Its rules write each narrowing into a `journal`, as an atom with a cause. `witness` finds the causes of what
//! users' rules conclude, `analysis` turns a failure into a nogood, and `nogoods` watches those, by their
//! `literals`. No layer below needs any of this to be right: a journal that loses track only learns less.

mod activity;
mod analysis;
mod audit;
mod blame;
mod exchange;
mod firings;
mod journal;
mod literals;
mod loan;
mod nogoods;
mod witness;

use chr_runtime::chr;

use crate::clauses::Clauses;
use crate::variables::Note;
pub(crate) use activity::Experience;
pub(crate) use analysis::{Analysis, Learnt};
pub(crate) use audit::Auditor;
pub(crate) use exchange::Exchange;
pub(crate) use firings::Firings;
pub(crate) use journal::{Journal, Level, Step};
pub(crate) use loan::Bookmark;
use loan::Loan;

chr! {
    #[__private_layer]
    pub handler learning extends clauses {
        pub(crate) context loan: Loan;

        #[transient] pub(crate) constraint open_journal(search: u32);
        pub(crate) constraint bookmark(#[key] only: (), #[plain] at: Bookmark);

        /// Makes the narrowings that the nogoods ask for, before any propagator runs.
        #[transient]
        #[deferred(priority = 0, once_per = 0)]
        pub(crate) constraint consult();

        #[private] constraint write(#[plain] Bookmark, Note);
        #[transient] #[private] constraint lose_track();

        rules {
            { open_journal(S) && bookmark(_, _) } <=> { lose_track() && open_journal(S) } reopen;
            { open_journal(S) } <=> { bookmark((), Bookmark { search: S, length: 0 }) && tracked(()) } open;

            { lose_track() && #[passive] tracked(()) } <=> { true } lose_track;

            { note(What) && bookmark((), At) } <=> { write(At, What) } listen;

            // With no journal, this is a clone. It goes on as a solver that has never learnt.
            { write(At, What) } <=> {
                match loan.record(At, &What) {
                    Some((next, keeps_track)) => { bookmark((), next) && if !keeps_track { lose_track() } && consult() }
                    None => { lose_track() }
                }
            } write;

            { #[passive] bookmark((), At) && #[passive] propagator(P, New) &/& installed(P) } <=> {
                let Values: Vec<_> = New.variables().iter().map(|x| bound(*x).then(|| value(*x))).collect()
                && if let Some(journal) = loan.open(At) { journal.add_late_propagator(P, &New, &Values) }
            } late_propagator;

            { bookmark((), At) &/& refuted(P) } <=> {
                if let Some(journal) = loan.open(At) { journal.blame_propagator(P) }
            } refutation;

            { bookmark((), At) &/& cycle(Links) } <=> {
                if let Some(journal) = loan.open(At) { journal.blame_cycle(&Links) }
            } cyclic;

            { bookmark((), At) &/& consult() } <=> {
                if let Some((x, cut, why)) = loan.open(At).and_then(Journal::next_implication) {
                    narrow(x, cut, why) && consult()
                }
            } consult;
        }
    }
}
