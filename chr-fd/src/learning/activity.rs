//! Which variables have had a part in recent conflicts, and which values have done well.

use crate::trail::{Atom, Trail};
use crate::values::Fact;

/// Each conflict counts this many times as much as the one before.
const GROWTH: f64 = 1.05;
const TOO_LARGE: f64 = 1e100;
const OUTSIDE: u32 = u32::MAX;

#[derive(Clone)]
struct Record {
    score: f64,
    /// Its place in the heap.
    place: u32,
    /// Some branching picks by activity among variables that include it.
    is_enrolled: bool,
    /// The fact about it that was last in a conflict.
    disputed: Option<Fact>,
    /// Its value in the best solution.
    best: Option<i64>,
    /// The fact about it that was last taken back.
    recent: Option<Fact>,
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
        let record = Record {
            score: 0.0,
            place: OUTSIDE,
            is_enrolled: false,
            disputed: None,
            best: None,
            recent: None,
        };
        Self { records: vec![record; variables], heap: Vec::new(), step: 1.0 }
    }

    pub fn is_enrolled(&self, variable: u32) -> bool {
        self.records[variable as usize].is_enrolled
    }

    pub fn enrol(&mut self, variable: u32) {
        let record = &mut self.records[variable as usize];
        if !std::mem::replace(&mut record.is_enrolled, true) {
            // Until there are conflicts, they come in the order of their enrolment.
            record.score += 1e-9 / (1 + self.heap.len()) as f64;
            self.insert(variable);
        }
    }

    #[inline]
    pub fn bump(&mut self, atom: Atom) {
        let record = &mut self.records[atom.variable as usize];
        record.score += self.step;
        record.disputed = Some(atom.fact);
        let place = record.place;
        if place != OUTSIDE {
            self.rise(place as usize);
        }
    }

    pub fn decay(&mut self) {
        self.step *= GROWTH;
        if self.step > TOO_LARGE {
            self.records.iter_mut().for_each(|record| record.score /= TOO_LARGE);
            self.step /= TOO_LARGE;
        }
    }

    /// An atom has been taken back, so its variable is not fixed.
    #[inline]
    pub fn reopen(&mut self, atom: Atom) {
        let record = &mut self.records[atom.variable as usize];
        if record.is_enrolled {
            record.recent = Some(atom.fact);
            if record.place == OUTSIDE {
                self.insert(atom.variable);
            }
        }
    }

    pub fn remember_solution(&mut self, trail: &Trail) {
        for (variable, record) in (0..).zip(&mut self.records) {
            record.best = trail.value(variable).or(record.best);
        }
    }

    /// The most active variable that is not fixed.
    pub fn most_active(&mut self, trail: &Trail) -> Option<u32> {
        while trail.value(*self.heap.first()?).is_some() {
            let fixed = self.heap.swap_remove(0);
            self.records[fixed as usize].place = OUTSIDE;
            self.sink(0);
        }
        self.heap.first().copied()
    }

    /// The value to aim for, if one has done well, and the fact that was last disputed.
    pub fn advice(&self, variable: u32) -> (Option<i64>, Option<Fact>) {
        let record = &self.records[variable as usize];
        let recent = record.recent.and_then(|fact| match fact {
            Fact::Is(value) | Fact::AtLeast(value) | Fact::AtMost(value) => Some(value),
            Fact::IsNot(_) => None,
        });
        (record.best.or(recent), record.disputed)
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
