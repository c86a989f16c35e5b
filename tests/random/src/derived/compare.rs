//! Makes random calls on a handler, and recomputes after each what it should have.

use std::panic::{AssertUnwindSafe, catch_unwind};

use chr::{Checkpoint, Error, Proof};
use fastrand::Rng;

pub use super::evaluate::Database;
use super::evaluate::{Values, aggregate, least_model};
use super::program::{FACTS, Program, RELATIONS, VALUES};
use crate::compare::Host;
use crate::values::Variables;

const RUNS: u64 = 10;
const STEPS: usize = 80;

pub type Calls<'a> = &'a mut dyn FnMut(&mut dyn Subject) -> Result<(), Error>;

pub trait Subject {
    fn post(&mut self, relation: usize, row: [u8; 2]) -> Result<(), Error>;
    fn withdraw(&mut self, relation: usize, row: [u8; 2]) -> Result<bool, Error>;
    fn prove(&self, relation: usize, row: [u8; 2]) -> Option<Proof>;
    fn stored(&self) -> Database;
    /// The added rows and the removed ones.
    fn changes(&mut self) -> [Database; 2];
    /// For each display: its number, the row of its head, and the value that it has last seen.
    fn displayed(&self) -> Vec<(usize, [u8; 3])>;
    fn together(&mut self, calls: Calls<'_>) -> Result<(), Error>;
    fn duplicate(&self) -> Box<dyn Subject>;
    /// Saves the handler and loads it.
    fn reload(&mut self);
    fn host(&mut self) -> &mut dyn Host;
}

pub fn pairs<'a>(rows: impl Iterator<Item = (&'a u8, &'a u8)>) -> Vec<[u8; 2]> {
    let mut pairs: Vec<_> = rows.map(|(&x, &y)| [x, y]).collect();
    pairs.sort_unstable();
    pairs
}

/// Posts or removes a fact. The more there are, the likelier a removal is.
fn change(subject: &mut dyn Subject, random: &mut Rng) -> Result<(), Error> {
    let relation = random.usize(..FACTS);
    match subject.stored()[relation].get(random.usize(..9)) {
        Some(&row) => subject.withdraw(relation, row).map(|was_there| assert!(was_there)),
        None => subject.post(relation, [(); 2].map(|()| random.u8(..VALUES))),
    }
}

struct Run {
    subject: Box<dyn Subject>,
    marks: Vec<(Checkpoint, Database)>,
    /// The store as the host knows it from the changes.
    known: Database,
    random: Rng,
}

impl Run {
    fn call(&mut self) -> Result<(), Error> {
        let Self { subject, marks, random, .. } = self;
        match random.u8(..26) {
            0..14 => change(&mut **subject, random)?,
            14..18 => subject
                .together(&mut |subject| (0..random.u8(..8)).try_for_each(|_| change(subject, random)))?,
            18 => marks.push((subject.host().mark(), subject.stored())),
            19 => marks.pop().map_or(Ok(()), |(mark, _)| subject.host().keep(mark))?,
            20 => subject.host().collect(&Variables::default()),
            21 => *subject = subject.duplicate(),
            22 | 23 => {
                let before = subject.host().audited_answer()?;
                subject.reload();
                assert_eq!(subject.host().audited_answer()?, before, "a load");
                marks.clear();
            }
            _ => {
                if let Some((mark, before)) = marks.last() {
                    subject.host().go_back(mark)?;
                    assert_eq!(&subject.stored(), before, "backtracking");
                }
            }
        }
        Ok(())
    }

    /// Returns how many constraints are derived.
    fn step(&mut self, program: &Program) -> usize {
        let before = self.subject.stored();
        let outcome = self.call();
        let stored = self.subject.stored();
        if let Err(error) = outcome {
            assert!(error.is_failure() && stored == before, "{error}");
        }
        assert_eq!(stored, least_model(program, &stored), "the store, and the least model");
        self.check_displays(program, &stored);
        if self.random.u8(..4) == 0 {
            self.check_changes(&stored);
        }
        if self.random.u8(..8) == 0 {
            self.subject.host().audited_answer().unwrap();
            self.check_proof(&stored);
        }
        stored[FACTS..].iter().map(Vec::len).sum()
    }

    fn check_displays(&self, program: &Program, stored: &Database) {
        let displayed = self.subject.displayed();
        for (number, display) in program.displays.iter().enumerate() {
            for &[x, y] in &stored[2] {
                let mut known = Values::default();
                known[..2].copy_from_slice(&[Some(x), Some(y)]);
                let expected = (number, [x, y, aggregate(display, stored, known)]);
                assert!(displayed.contains(&expected), "{expected:?} is not displayed for {stored:?}");
            }
        }
    }

    fn check_changes(&mut self, stored: &Database) {
        let [added, removed] = self.subject.changes();
        for (relation, known) in self.known.iter_mut().enumerate() {
            for row in &removed[relation] {
                assert!(!added[relation].contains(row), "{row:?} is both added and removed");
                known.remove(known.binary_search(row).expect("a removed row was there"));
            }
            known.extend(&added[relation]);
            known.sort_unstable();
        }
        assert_eq!(&self.known, stored, "the changes, and the store");
    }

    fn check_proof(&mut self, stored: &Database) {
        let relation = self.random.usize(FACTS..RELATIONS);
        let row = [(); 2].map(|()| self.random.u8(..VALUES));
        let proof = self.subject.prove(relation, row);
        assert_eq!(proof.is_some(), stored[relation].contains(&row));
        proof.iter().for_each(|proof| assert_founded(proof, &mut Vec::new(), &mut Vec::new()));
    }
}

fn assert_founded(proof: &Proof, open: &mut Vec<String>, done: &mut Vec<String>) {
    let constraint = proof.constraint().to_owned();
    assert!(!open.contains(&constraint), "{proof} is circular");
    assert_eq!(proof.rule().is_none(), constraint < format!("r{FACTS}"));
    if !done.contains(&constraint) {
        open.push(constraint);
        proof.premises().for_each(|premise| assert_founded(&premise, open, done));
        done.extend(open.pop());
    }
}

/// The `main` of a generated crate. It prints a line for each handler that is right, by its seed.
pub fn report(handlers: Vec<(u64, Box<dyn Subject>)>) {
    for (seed, empty) in handlers {
        let program = Program::new(seed);
        let run = |number| {
            let random = Rng::with_seed(number);
            let mut run =
                Run { subject: empty.duplicate(), marks: Vec::new(), known: Database::default(), random };
            (0..STEPS).map(|_| run.step(&program)).sum::<usize>()
        };
        match catch_unwind(AssertUnwindSafe(|| (0..RUNS).map(run).sum::<usize>())) {
            Ok(derived) => println!("agreed {seed} {} {derived}", RUNS as usize * STEPS),
            Err(_) => eprintln!("handler {seed} has panicked"),
        }
    }
}
