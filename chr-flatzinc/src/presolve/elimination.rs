//! Bounded variable elimination, after Eén and Biere (2005).
//!
//! The clauses with a flag give way to their *resolvents*: a ∨ f and b ∨ ¬f make a ∨ b. The other variables then
//! have just the solutions that they had. A flag goes only if that leaves no more clauses than there were.

use std::collections::VecDeque;

use chr_fd::Fd;
use chr_runtime::Var;
use hashbrown::HashMap;

use super::clause::{Clause, simplified};
use crate::scope::number;

/// With more pairs of clauses than this, a flag is unlikely to go, and finding out takes long.
const MOST_PAIRS: usize = 400;
/// A longer resolvent would make for long nogoods, so its flag stays.
const LONGEST: usize = 20;

/// A flag that may go.
struct Candidate {
    flag: Var<i64>,
    /// The places of the clauses with its negative and with its positive literal. Some may have been emptied.
    places: [Vec<usize>; 2],
    is_queued: bool,
}

struct Formula<'a> {
    solver: &'a Fd,
    clauses: Vec<Option<Clause>>,
    candidates: HashMap<u32, Candidate>,
    /// The candidates whose clauses have changed since they were last tried.
    queue: VecDeque<u32>,
}

/// Returns clauses that mean the same for all variables but the `hidden` flags, and the flags that they do without.
pub fn eliminate(clauses: Vec<Clause>, hidden: &[Var<i64>], solver: &Fd) -> (Vec<Clause>, Vec<Var<i64>>) {
    let candidate = |&flag| (number(flag), Candidate { flag, places: Default::default(), is_queued: true });
    let mut formula = Formula {
        solver,
        clauses: Vec::new(),
        candidates: hidden.iter().map(candidate).collect(),
        queue: hidden.iter().copied().map(number).collect(),
    };
    for clause in clauses.into_iter().filter_map(|clause| simplified(clause, solver)) {
        formula.add(clause);
    }
    let mut gone = Vec::new();
    while let Some(flag) = formula.queue.pop_front() {
        gone.extend(formula.try_to_eliminate(flag));
    }
    (formula.clauses.into_iter().flatten().collect(), gone)
}

impl Formula<'_> {
    fn add(&mut self, clause: Clause) {
        for literal in &clause {
            if let Some(candidate) = self.candidates.get_mut(&number(literal.var)) {
                candidate.places[usize::from(literal.is_positive())].push(self.clauses.len());
            }
        }
        self.clauses.push(Some(clause));
    }

    /// The flags of the clause get another try.
    fn remove(&mut self, place: usize) {
        for literal in self.clauses[place].take().into_iter().flatten() {
            if let Some(candidate) = self.candidates.get_mut(&number(literal.var))
                && !std::mem::replace(&mut candidate.is_queued, true)
            {
                self.queue.push_back(number(literal.var));
            }
        }
    }

    /// Returns the flag if it has gone.
    fn try_to_eliminate(&mut self, flag: u32) -> Option<Var<i64>> {
        let candidate = self.candidates.get_mut(&flag)?;
        candidate.is_queued = false;
        for places in &mut candidate.places {
            places.retain(|&place| self.clauses[place].is_some());
        }
        let resolvents = self.resolvents(flag)?;
        let candidate = self.candidates.remove(&flag)?;
        candidate.places.into_iter().flatten().for_each(|place| self.remove(place));
        resolvents.into_iter().for_each(|clause| self.add(clause));
        Some(candidate.flag)
    }

    /// `None` if they would be too many or too long.
    fn resolvents(&self, flag: u32) -> Option<Vec<Clause>> {
        let [negative, positive] = &self.candidates[&flag].places;
        if negative.len() * positive.len() > MOST_PAIRS {
            return None;
        }
        let others = |place: usize| self.clauses[place].iter().flatten().filter(|it| number(it.var) != flag);
        let mut resolvents = Vec::new();
        for &first in negative {
            for &second in positive {
                let both = others(first).chain(others(second)).copied().collect();
                let Some(resolvent) = simplified(both, self.solver) else { continue };
                if resolvent.len() > LONGEST || resolvents.len() == negative.len() + positive.len() {
                    return None;
                }
                resolvents.push(resolvent);
            }
        }
        Some(resolvents)
    }
}
