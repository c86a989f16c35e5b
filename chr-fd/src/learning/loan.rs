//! How rules reach the journal.
//!
//! The journal cannot be in the store, since it must outlast a failure. So it belongs to a search, which lends
//! it to its own solver for each step. A clone of that solver has none.

use std::sync::{Mutex, PoisonError};

use super::journal::Journal;
use crate::trail::Time;
use crate::variables::Note;

/// The lock lets a branching, which sees the solver by `&`, ask for advice. Rules have `&mut`, and never take it.
#[derive(Default)]
pub(crate) struct Loan(Mutex<Option<Box<Journal>>>);

impl Clone for Loan {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Where in a search's journal the store is. The store has this, so that what it undoes leaves the journal too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bookmark {
    /// A branching may run a search of its own on the same solver. That one has the next number.
    pub search: u32,
    pub length: Time,
}

impl Loan {
    #[inline(always)]
    fn slot(&mut self) -> &mut Option<Box<Journal>> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Swaps a journal in. If another was here, that one misses what happens meanwhile.
    pub fn lend(&mut self, journal: &mut Option<Box<Journal>>) {
        self.with_any(Journal::lose_track);
        self.swap(journal);
    }

    pub fn swap(&mut self, journal: &mut Option<Box<Journal>>) {
        std::mem::swap(self.slot(), journal);
    }

    /// Writes a note. Returns the bookmark after it, and whether the journal still keeps track.
    #[inline(never)]
    pub fn record(&mut self, at: Bookmark, note: &Note) -> Option<(Bookmark, bool)> {
        let journal = self.open(at)?;
        journal.record(note);
        Some((Bookmark { length: journal.trail.now(), ..at }, !journal.has_lost_track()))
    }

    /// The journal as far as a bookmark, if that search is in a step.
    #[inline(always)]
    pub fn open(&mut self, at: Bookmark) -> Option<&mut Journal> {
        let journal = self.slot().as_deref_mut().filter(|journal| journal.search == at.search)?;
        journal.shorten(at.length);
        Some(journal)
    }

    /// Does nothing unless some search is in a step.
    #[inline]
    pub fn with_any(&mut self, act: impl FnOnce(&mut Journal)) {
        if let Some(journal) = self.slot() {
            act(journal);
        }
    }

    /// `None` unless some search is in a step.
    pub fn ask<T>(&self, question: impl FnOnce(&mut Journal) -> Option<T>) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).as_deref_mut().and_then(question)
    }
}
