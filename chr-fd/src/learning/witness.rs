//! The reason for what a rule concludes: why its heads are there, and what is known of their variables.
//!
//! The machine tells a [`Witness`] of each firing. That is slow, so there is one only where rules
//! other than those of [`Fd`](crate::Fd) can fire, or where a branching may post constraints.

use chr_runtime::__private::{Seen, Stored, Witness};

use super::firings::{Activation, Firing, Reads};
use super::journal::{Conflict, Journal};
use super::loan::Loan;
use crate::trail::Cause;

impl Journal {
    fn activation(&mut self, constraint: usize, row: Option<Seen<'_>>) -> Activation {
        let is_kernels = self.firings.is_kernels[constraint];
        // Of the kernel's constraints, other rules can match only `dom`, which its variable explains.
        let variables =
            row.as_ref().filter(|_| !is_kernels || constraint == self.firings.dom).and_then(Seen::variables);
        let premise = if is_kernels || row.is_none() { Cause::Given } else { self.cause_of_firing() };
        Activation {
            constraint,
            premise,
            variables,
            outer: self.firings.current,
            firings: self.firings.under_way.len(),
        }
    }

    fn firing(&self, reads: Reads, heads: &mut dyn Iterator<Item = Option<Stored<'_>>>) -> Option<Firing> {
        let mut premise = Vec::new();
        let mut known = Vec::new();
        for head in heads {
            let (constraint, cause, variables) = match head {
                Some(stored) => {
                    (stored.constraint, self.firings.premise_of(stored.id), stored.row.variables())
                }
                None => {
                    self.firings.active.last().map(|it| (it.constraint, it.premise, it.variables.clone()))?
                }
            };
            self.explain(cause, None, self.trail.now(), &mut premise).then_some(())?;
            // Any other variable is as it was when its head was posted, or else track is lost.
            let variables = variables?.into_iter().filter_map(|index| self.variable_at(index));
            let has_seen_domain = reads == Reads::Domains || constraint == self.firings.dom;
            known.extend(variables.map(|variable| (variable, has_seen_domain)));
        }
        premise.sort_unstable();
        premise.dedup();
        (reads != Reads::Anything).then_some(Firing { premise: Some(premise), variables: known })
    }
}

impl Witness for Loan {
    fn begin(&mut self, constraint: usize, row: Option<Seen<'_>>) {
        self.with_any(|journal| {
            let activation = journal.activation(constraint, row);
            journal.firings.active.push(activation);
        });
    }

    fn succeed(&mut self, constraint: usize, row: Seen<'_>) {
        self.with_any(|journal| {
            let next = journal.activation(constraint, Some(row));
            if let Some(active) = journal.firings.active.last_mut() {
                *active = Activation { outer: active.outer, firings: active.firings, ..next };
            }
        });
    }

    fn store(&mut self, id: u64) {
        self.with_any(|journal| {
            let firings = &mut journal.firings;
            if let Some(active) =
                firings.active.last().filter(|active| !firings.is_kernels[active.constraint])
            {
                firings.premises.push((id, journal.trail.level, active.premise));
            }
        });
    }

    fn fire(
        &mut self,
        rule: usize,
        heads: &mut dyn Iterator<Item = Option<Stored<'_>>>,
        mut removed: &mut dyn Iterator<Item = usize>,
    ) {
        self.with_any(|journal| {
            let reads = journal.firings.reads[rule];
            if reads == Reads::Kernel {
                return;
            }
            if Iterator::any(&mut removed, |constraint| constraint == journal.firings.dom) {
                journal.lose_track();
            }
            let firing =
                journal.firing(reads, heads).unwrap_or(Firing { premise: None, variables: Vec::new() });
            let firings = &mut journal.firings;
            firings.under_way.truncate(firings.active.last().map_or(0, |active| active.firings));
            firings.current = Some(firings.under_way.len());
            firings.under_way.push(firing);
        });
    }

    fn bind(&mut self, index: u32, value: Option<i64>) {
        self.with_any(|journal| {
            let Some((variable, value)) = journal.variable_at(index).zip(value) else {
                return journal.lose_track();
            };
            if journal.trail.value(variable) != Some(value) {
                let cause = journal.cause_of_firing();
                journal.firings.equations.insert(variable, cause);
            }
        });
    }

    fn end(&mut self, has_failed: bool) {
        self.with_any(|journal| {
            if has_failed && journal.conflict.is_none() {
                journal.conflict = Some(Conflict::Of(journal.cause_of_firing()));
            }
            if let Some(ended) = journal.firings.active.pop() {
                journal.firings.current = ended.outer;
                journal.firings.under_way.truncate(ended.firings);
            }
        });
    }
}
