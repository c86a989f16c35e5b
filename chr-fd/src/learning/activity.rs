//! Which facts have had a part in recent conflicts, and which values have done well.
//!
//! Each fact has a score, which it shares with its opposite. The heap is of variables: each stands there with the
//! score of its best fact, and sinks to that of its best *open* fact when it comes to the top.

use smallvec::SmallVec;

use crate::trail::{Atom, Trail};
use crate::values::Fact;

/// Each conflict counts this many times as much as the one before.
const GROWTH: f64 = 1.05;
const TOO_LARGE: f64 = 1e100;
/// When a variable has scores for this many facts, the lower half goes.
const MOST_FACTS: usize = 64;
const OUTSIDE: u32 = u32::MAX;

#[derive(Clone, Default)]
struct Record {
    /// Each fact is `Is` or `AtLeast`. They are in order.
    facts: SmallVec<(Fact, f64), 1>,
    /// The score that it has with no open fact.
    base: f64,
    /// The best of all its scores.
    top: f64,
    /// The score by which it stands in the heap. No open fact has a better one.
    score: f64,
    /// Its place in the heap.
    place: u32,
    /// Some branching picks by activity among variables that include it.
    is_enrolled: bool,
    /// Its value in the best solution.
    best: Option<i64>,
    /// The fact about it that was last taken back.
    recent: Option<Fact>,
}

impl Record {
    /// Adds to the score of a fact, and returns the new one.
    #[inline]
    fn bump(&mut self, fact: Fact, step: f64) -> f64 {
        if self.facts.len() == MOST_FACTS {
            self.facts.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
            self.facts.truncate(MOST_FACTS / 2);
            self.facts.sort_unstable_by_key(|&(fact, _)| fact);
        }
        let position = self.facts.binary_search_by_key(&fact, |&(fact, _)| fact).unwrap_or_else(|position| {
            self.facts.insert(position, (fact, self.base));
            position
        });
        self.facts[position].1 += step;
        self.facts[position].1
    }

    fn best_open_fact(&self, variable: u32, trail: &Trail) -> Option<(Fact, f64)> {
        let open = self.facts.iter().filter(|&&(fact, _)| trail.truth(Atom { variable, fact }).is_none());
        open.copied().max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// What one search passes on about a variable to another.
#[derive(Clone, Copy)]
pub struct Experience {
    score: f64,
    best: Option<i64>,
}

#[derive(Default)]
pub struct Activity {
    records: Vec<Record>,
    /// The enrolled variables, the most active first. Some may be fixed.
    heap: Vec<u32>,
    step: f64,
}

impl Activity {
    pub fn new(variables: usize) -> Self {
        let record = Record { place: OUTSIDE, ..Record::default() };
        Self { records: vec![record; variables], heap: Vec::new(), step: 1.0 }
    }

    pub fn is_enrolled(&self, variable: u32) -> bool {
        self.records[variable as usize].is_enrolled
    }

    pub fn enrol(&mut self, variable: u32) {
        let record = &mut self.records[variable as usize];
        if !std::mem::replace(&mut record.is_enrolled, true) {
            // Until there are conflicts, they come in the order of their enrolment.
            record.base += 1e-9 / (1 + self.heap.len()) as f64;
            record.top = record.top.max(record.base);
            record.score = record.top;
            self.insert(variable);
        }
    }

    #[inline]
    pub fn bump(&mut self, atom: Atom) {
        let record = &mut self.records[atom.variable as usize];
        let is_positive = matches!(atom.fact, Fact::Is(_) | Fact::AtLeast(_));
        let score = record.bump(atom.fact.or_negated(is_positive), self.step);
        record.top = record.top.max(score);
        record.score = record.top;
        let place = record.place;
        if place != OUTSIDE {
            self.rise(place as usize);
        }
    }

    pub fn decay(&mut self) {
        self.step *= GROWTH;
        if self.step > TOO_LARGE {
            for Record { facts, base, top, score, .. } in &mut self.records {
                let scores = facts.iter_mut().map(|(_, score)| score).chain([base, top, score]);
                scores.for_each(|score| *score /= TOO_LARGE);
            }
            self.step /= TOO_LARGE;
        }
    }

    /// An atom has been taken back, so its variable is not fixed, and any of its facts may be open.
    #[inline]
    pub fn reopen(&mut self, atom: Atom) {
        let record = &mut self.records[atom.variable as usize];
        if record.is_enrolled {
            record.recent = Some(atom.fact);
            let has_sunk = std::mem::replace(&mut record.score, record.top) < record.top;
            match record.place {
                OUTSIDE => self.insert(atom.variable),
                place if has_sunk => self.rise(place as usize),
                _ => {}
            }
        }
    }

    /// `values` has the value of each variable, if it has one.
    pub fn remember_solution(&mut self, values: impl Iterator<Item = Option<i64>>) {
        for (record, value) in self.records.iter_mut().zip(values) {
            record.best = value.or(record.best);
        }
    }

    pub fn experience(&self, variable: u32) -> Experience {
        let Record { top, best, .. } = self.records[variable as usize];
        Experience { score: top / self.step, best }
    }

    /// Comes before the variable is enrolled.
    pub fn inherit(&mut self, variable: u32, Experience { score, best }: Experience) {
        let record = &mut self.records[variable as usize];
        record.base = score;
        record.best = best;
    }

    /// The variable with the most active open fact.
    pub fn most_active(&mut self, trail: &Trail) -> Option<u32> {
        loop {
            let variable = *self.heap.first()?;
            let record = &mut self.records[variable as usize];
            if trail.value(variable).is_some() {
                record.place = OUTSIDE;
                self.heap.swap_remove(0);
            } else {
                let score = record.best_open_fact(variable, trail).map_or(record.base, |(_, score)| score);
                if score >= record.score {
                    return Some(variable);
                }
                record.score = score;
            }
            self.sink(0);
        }
    }

    /// The value to aim for, if one has done well, and the most active open fact.
    pub fn advice(&self, variable: u32, trail: &Trail) -> (Option<i64>, Option<Fact>) {
        let record = &self.records[variable as usize];
        let recent = record.recent.and_then(|fact| match fact {
            Fact::Is(value) | Fact::AtLeast(value) | Fact::AtMost(value) => Some(value),
            Fact::IsNot(_) => None,
        });
        (record.best.or(recent), record.best_open_fact(variable, trail).map(|(fact, _)| fact))
    }

    fn score(&self, place: usize) -> f64 {
        self.records[self.heap[place] as usize].score
    }

    fn insert(&mut self, variable: u32) {
        self.heap.push(variable);
        self.rise(self.heap.len() - 1);
    }

    fn put(&mut self, place: usize, variable: u32) {
        self.heap[place] = variable;
        self.records[variable as usize].place = place as u32;
    }

    fn rise(&mut self, mut place: usize) {
        let (variable, score) = (self.heap[place], self.score(place));
        while place > 0 && self.score((place - 1) / 2) < score {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, variable);
    }

    fn sink(&mut self, mut place: usize) {
        let Some(&variable) = self.heap.get(place) else { return };
        let score = self.score(place);
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let child =
                left + usize::from(left + 1 < self.heap.len() && self.score(left + 1) > self.score(left));
            if self.score(child) <= score {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, variable);
    }
}
