//! How the searches of a portfolio tell each other of their short nogoods.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use chr_runtime::Var;

use super::analysis::Learnt;
use super::journal::Journal;
use crate::values::Fact;

/// A longer nogood is seldom of use to a search that has not come upon it by itself.
const LONGEST: usize = 8;
/// A search reads its inbox only at its root, and some seldom get there.
const MOST_WAITING: usize = 4096;

type Facts = Arc<[(Var<i64>, Fact)]>;

#[derive(Default)]
pub struct Exchange {
    inboxes: Arc<Mutex<Vec<Vec<Facts>>>>,
    /// `None` for a search that is in no portfolio.
    own: Option<usize>,
}

impl Exchange {
    fn inboxes(&self) -> MutexGuard<'_, Vec<Vec<Facts>>> {
        self.inboxes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The place of one more search.
    pub fn join(&self) -> Self {
        let mut inboxes = self.inboxes();
        inboxes.push(Vec::new());
        Self { inboxes: self.inboxes.clone(), own: Some(inboxes.len() - 1) }
    }

    pub fn offer(&self, learnt: &Learnt, journal: &Journal) {
        let Some(own) = self.own.filter(|_| learnt.atoms.len() <= LONGEST) else { return };
        let facts: Facts =
            learnt.atoms.iter().map(|it| (journal.handles[it.variable as usize], it.fact)).collect();
        for (number, inbox) in self.inboxes().iter_mut().enumerate() {
            if number != own && inbox.len() < MOST_WAITING {
                inbox.push(facts.clone());
            }
        }
    }

    pub fn take(&self) -> Vec<Facts> {
        self.own.map_or(Vec::new(), |own| std::mem::take(&mut self.inboxes()[own]))
    }
}
