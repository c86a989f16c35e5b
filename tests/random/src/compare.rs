//! Makes the same random calls on a handler under both plans, and compares the answers after each.

use chr::{Checkpoint, Error, ErrorKind, Handler, Term, Var};
use fastrand::Rng;

use crate::values::{Draw, Tree, Variables};

const RUNS: u64 = 24;
pub(crate) const STEPS: u32 = 60;
/// A run ends at a longer answer, which would be slow to audit.
const MOST_LINES: usize = 250;
const FIRING_BUDGET: u64 = 5000;

/// What the host can do with any generated handler. As an object, it leaves little to compile for each.
pub trait Subject {
    /// Posts a random constraint with this id, or one that removes or replaces an older one.
    fn post(&mut self, id: u32, random: &mut Rng, variables: &Variables) -> Result<(), Error>;
    /// The ids of the constraints in the order in which `store()` lists them.
    fn listing(&self) -> Vec<u32>;
    fn host(&mut self) -> &mut dyn Host;

    /// Saves the handler and loads it, with the host's variables in its context.
    fn reload(&mut self, _variables: &mut Variables) {
        unreachable!("only a handler that is saved is reloaded");
    }
}

pub trait Host {
    fn set_budget(&mut self);
    fn add_variables(&mut self, variables: &mut Variables);
    fn equate(&mut self, random: &mut Rng, variables: &Variables) -> Result<(), Error>;
    fn mark(&mut self) -> Checkpoint;
    fn go_back(&mut self, mark: &Checkpoint) -> Result<(), Error>;
    fn keep(&mut self, mark: Checkpoint) -> Result<(), Error>;
    fn collect(&mut self, keep: &Variables);
    fn audited_answer(&self) -> Result<String, Error>;
}

/// Gives the host one more variable, in place of its oldest if it has enough.
fn add_variable<T: Term>(handler: &mut impl Handler, held: &mut Vec<Var<T>>) {
    if held.len() == 4 {
        held.remove(0);
    }
    held.push(handler.var());
}

fn equate<T: Term + Draw>(
    handler: &mut impl Handler,
    random: &mut Rng,
    variables: &Variables,
) -> Result<(), Error>
where
    Var<T>: Draw,
{
    let left = Var::<T>::draw(random, variables);
    match random.bool() {
        true => handler.unify(left, Var::<T>::draw(random, variables)),
        false => handler.unify(left, T::draw(random, variables)),
    }
}

impl<H: Handler> Host for H {
    fn set_budget(&mut self) {
        self.set_firing_budget(Some(FIRING_BUDGET));
    }

    fn add_variables(&mut self, variables: &mut Variables) {
        add_variable(self, &mut variables.numbers);
        add_variable(self, &mut variables.names);
        add_variable(self, &mut variables.flags);
        add_variable(self, &mut variables.trees);
    }

    fn equate(&mut self, random: &mut Rng, variables: &Variables) -> Result<(), Error> {
        match random.u8(..6) {
            0 | 1 => equate::<i64>(self, random, variables),
            2 => equate::<String>(self, random, variables),
            3 => equate::<bool>(self, random, variables),
            _ => equate::<Tree>(self, random, variables),
        }
    }

    fn mark(&mut self) -> Checkpoint {
        self.checkpoint()
    }

    fn go_back(&mut self, mark: &Checkpoint) -> Result<(), Error> {
        self.backtrack(mark)
    }

    fn keep(&mut self, mark: Checkpoint) -> Result<(), Error> {
        self.commit(mark)
    }

    fn collect(&mut self, keep: &Variables) {
        let Variables { numbers, names, flags, trees } = keep.clone();
        self.collect_garbage(&(numbers, names, flags, trees));
    }

    fn audited_answer(&self) -> Result<String, Error> {
        self.audit().map(|()| (**self).to_string())
    }
}

pub type Maker = fn() -> Box<dyn Subject>;

/// A handler, with what its host holds.
pub(crate) struct Contestant {
    subject: Box<dyn Subject>,
    variables: Variables,
    marks: Vec<(Checkpoint, Variables)>,
}

/// What the host sees after a call.
#[derive(Debug, PartialEq)]
pub(crate) struct Sight {
    error: Option<ErrorKind>,
    answer: String,
    listing: Vec<u32>,
}

impl Contestant {
    pub(crate) fn new(make: Maker) -> Self {
        let mut subject = make();
        let mut variables = Variables::default();
        subject.host().set_budget();
        (0..3).for_each(|_| subject.host().add_variables(&mut variables));
        Self { subject, variables, marks: Vec::new() }
    }

    pub(crate) fn reload(&mut self) {
        self.subject.reload(&mut self.variables);
        self.subject.host().set_budget();
        self.marks.clear();
    }

    pub(crate) fn commit_all(&mut self) {
        if let Some((oldest, _)) = self.marks.drain(..).next() {
            self.subject.host().keep(oldest).unwrap();
        }
    }

    fn call(&mut self, id: u32, mut random: Rng) -> Result<(), Error> {
        let Self { subject, variables, marks } = self;
        match random.u8(..32) {
            0..22 => subject.post(id, &mut random, variables)?,
            22..28 => subject.host().equate(&mut random, variables)?,
            28 => subject.host().add_variables(variables),
            29 => marks.push((subject.host().mark(), variables.clone())),
            30 => marks.pop().map_or(Ok(()), |(mark, _)| subject.host().keep(mark))?,
            _ => {
                if let Some((mark, before)) = marks.last() {
                    subject.host().go_back(mark)?;
                    variables.clone_from(before);
                }
            }
        }
        Ok(())
    }

    pub(crate) fn step(&mut self, id: u32, random: Rng) -> Result<Sight, String> {
        let error = self.call(id, random).err().map(|error| error.kind());
        let answer = self.subject.host().audited_answer().map_err(|missed| missed.to_string())?;
        Ok(Sight { error, answer, listing: self.subject.listing() })
    }
}

impl Sight {
    pub(crate) fn ends_run(&self) -> bool {
        self.error == Some(ErrorKind::Budget) || self.answer.lines().count() > MOST_LINES
    }

    /// All that the language promises. Only `took` has an order, and a variable's number depends on the
    /// order of equations.
    pub(crate) fn promised(&self) -> (Option<ErrorKind>, Vec<String>, Vec<String>) {
        let (in_order, mut others): (Vec<_>, Vec<_>) =
            self.answer.lines().map(without_variable_numbers).partition(|line| line.starts_with("took"));
        others.sort();
        (self.error, in_order, others)
    }
}

fn without_variable_numbers(line: &str) -> String {
    let pieces = line.split('_').map(|piece| piece.trim_start_matches(|c: char| c.is_ascii_digit()));
    Vec::from_iter(pieces).join("_")
}

/// How much a comparison has seen.
#[derive(Default, Debug)]
pub struct Counts {
    pub calls: usize,
    /// The firings that show in the last answer of each run.
    pub firings: usize,
}

/// The optimised handler runs twice, with collections and without. Those two must agree to the letter.
pub fn compare(optimised: Maker, plain: Maker) -> Result<Counts, String> {
    let mut counts = Counts::default();
    for run in 0..RUNS {
        let mut random = Rng::with_seed(run);
        let [mut fast, mut collected, mut plain] = [optimised, optimised, plain].map(Contestant::new);
        let mut firings = 0;
        for id in 0..STEPS {
            let call = random.fork();
            let at = |problem: String| format!("run {run}, call {id}: {problem}");
            let expected = plain.step(id, call.clone()).map_err(at)?;
            let seen = fast.step(id, call.clone()).map_err(at)?;
            let seen_after_collections = collected.step(id, call).map_err(at)?;
            if expected.ends_run() || seen.ends_run() {
                break;
            }
            if seen.promised() != expected.promised() {
                return Err(at(difference("the plain plan", &expected, &seen)));
            }
            if seen_after_collections != seen {
                return Err(at(difference("the run with collections", &seen_after_collections, &seen)));
            }
            counts.calls += 1;
            firings = seen
                .answer
                .lines()
                .filter(|line| line.starts_with("fired") || line.starts_with("took"))
                .count();

            if random.u8(..4) == 0 {
                collected.subject.host().collect(&collected.variables);
            }
        }
        counts.firings += firings;
    }
    Ok(counts)
}

pub(crate) fn difference(name: &str, other: &Sight, seen: &Sight) -> String {
    let text = |sight: &Sight| format!("{:?}, listing {:?}\n{}", sight.error, sight.listing, sight.answer);
    format!("{name} differs.\nIt has {}\nThe optimised plan has {}", text(other), text(seen))
}

/// The `main` of a generated crate. It prints a line for each handler, by its seed, and each difference.
pub fn report(handlers: &[(u64, [Maker; 3])]) {
    for &(seed, [optimised, plain, saved]) in handlers {
        match std::panic::catch_unwind(|| {
            crate::saving::compare(saved, plain).and_then(|()| compare(optimised, plain))
        }) {
            Ok(Ok(Counts { calls, firings })) => println!("agreed {seed} {calls} {firings}"),
            Ok(Err(difference)) => eprintln!("handler {seed}, {difference}"),
            Err(_) => eprintln!("handler {seed} has panicked"),
        }
    }
}
