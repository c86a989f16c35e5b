//! How rules reach the journal.
//!
//! It cannot be in the store, since it must outlast a failure. So a search lends it to its thread
//! for each step. The store has the search's number, which keeps other handlers away from it.

use std::cell::{Cell, RefCell};

use chr_runtime::Var;

use super::journal::{Journal, Note};
use crate::Fact;
use crate::events::Why;
use crate::fact::Cut;

/// No search has this number.
const NOBODY: u32 = 0;

thread_local! {
    static SEARCH: Cell<u32> = const { Cell::new(NOBODY) };
    static JOURNAL: RefCell<Option<Box<Journal>>> = const { RefCell::new(None) };
}

/// Whether this thread is in a step of a search that learns.
#[inline(always)]
pub fn is_listening() -> bool {
    SEARCH.get() != NOBODY
}

#[inline(always)]
pub fn is_listening_to(search: u32) -> bool {
    SEARCH.get() == search
}

/// Gives the journal back to its search when the step ends, by a panic too.
struct Loan<'a>(&'a mut Option<Box<Journal>>);

impl Loan<'_> {
    fn exchange(&mut self) {
        SEARCH.set(self.0.as_ref().map_or(NOBODY, |journal| journal.search));
        JOURNAL.with_borrow_mut(|lent| std::mem::swap(lent, self.0));
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.exchange();
    }
}

pub fn lend<T>(journal: &mut Option<Box<Journal>>, step: impl FnOnce() -> T) -> T {
    let mut loan = Loan(journal);
    loan.exchange();
    step()
}

/// `None` unless that search is in a step.
#[inline]
pub fn with_journal<T>(search: u32, act: impl FnOnce(&mut Journal) -> T) -> Option<T> {
    JOURNAL.with_borrow_mut(|lent| lent.as_deref_mut().filter(|journal| journal.search == search).map(act))
}

/// Adds a note to a journal of this length, and returns its new length.
pub fn record(search: u32, length: u32, note: &Note) -> u32 {
    let record = |journal: &mut Journal| {
        journal.shorten(length);
        journal.record(note);
        journal.trail.now()
    };
    with_journal(search, record).unwrap_or(length)
}

/// The narrowings that the nogoods ask for. Each must be made before the next is taken.
pub fn implications(search: u32, length: u32) -> impl Iterator<Item = (Var<i64>, Cut, Why)> {
    with_journal(search, |journal| journal.shorten(length));
    std::iter::from_fn(move || next_implication(search))
}

fn next_implication(search: u32) -> Option<(Var<i64>, Cut, Why)> {
    with_journal(search, Journal::next_implication)?
}

/// Of these variables and those of other such calls, the open one that conflicts have had most of late.
pub fn most_active(variables: &[Var<i64>]) -> Option<Var<i64>> {
    with_journal(SEARCH.get(), |journal| {
        let address = variables.as_ptr().addr();
        if !journal.activity.branchings.contains(&address) {
            journal.activity.branchings.push(address);
            for &var in variables {
                journal.variable(var).inspect(|&variable| journal.activity.enrol(variable));
            }
        }
        journal.activity.most_active(&journal.trail).map(|variable| journal.handles[variable as usize])
    })?
}

/// The value of a variable that has done best, and the fact about it that was last in a conflict.
pub fn advice(var: Var<i64>) -> (Option<i64>, Option<Fact>) {
    let advice = with_journal(SEARCH.get(), |journal| Some(journal.activity.advice(journal.variable(var)?)));
    advice.flatten().unwrap_or_default()
}
