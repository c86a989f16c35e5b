//! Each fact that has become true, in order and with its cause, and so each domain at each time.
//!
//! A search that learns writes it, and a propagator reads it to explain what it has done.

use hashbrown::HashMap;

use crate::values::{Domain, Fact};

/// A place in the trail.
pub type Time = u32;

/// A fact about the variable that has this place among the trail's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Atom {
    pub variable: u32,
    pub fact: Fact,
}

impl Atom {
    #[inline]
    pub fn negated(self) -> Self {
        self.with(self.fact.negated())
    }

    #[inline]
    pub fn with(self, fact: Fact) -> Self {
        Self { fact, ..self }
    }
}

/// Why an atom is true.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    /// It was decided, or nobody can say. So it stays in a nogood.
    Unexplained,
    /// It holds in every solution that is still wanted.
    Given,
    Atom(Atom),
    /// These places in the journal's list of atoms.
    Listed {
        start: u32,
        end: u32,
    },
    /// The two bounds have met.
    Bounds,
    /// The bound before has landed on values that were gone.
    Holes,
    Nogood(u32),
    Propagator(u32),
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub atom: Atom,
    pub cause: Cause,
    /// The bound that it has replaced.
    pub before: i64,
    pub level: u32,
}

/// An atom was to be made true, but is false.
#[derive(Clone, Copy)]
pub struct Clash {
    pub atom: Atom,
    pub cause: Cause,
}

/// Since when an atom has been true.
#[derive(Clone, Copy)]
pub enum Since {
    Always,
    /// With the weakest form of that entry's fact from which the atom follows.
    Entry(Time, Fact),
}

/// Holes are found in an array where the domain spans no more than this.
const NARROW: u64 = 1 << 10;
const NEVER: Time = Time::MAX;

struct History {
    first: Domain,
    /// The entries that have moved each bound, with its new value.
    rises: Vec<(i64, Time)>,
    falls: Vec<(i64, Time)>,
    fixed_at: Time,
    /// The values that have been taken from inside its bounds, oldest first.
    holes: Vec<(i64, Time)>,
    /// The time of each of them, by its distance from the first least value.
    narrow_holes: Vec<Time>,
}

/// The value that a bound had been moved to before this time.
#[inline(always)]
fn last_step_before(steps: &[(i64, Time)], time: Time) -> Option<i64> {
    match *steps.last()? {
        (value, at) if at < time => Some(value),
        _ => steps[..steps.partition_point(|step| step.1 < time)].last().map(|step| step.0),
    }
}

impl History {
    #[inline(always)]
    fn since_at_least(&self, low: i64) -> Option<Since> {
        if low <= self.first.min() {
            return Some(Since::Always);
        }
        let &(_, time) = self.rises.get(self.rises.partition_point(|step| step.0 < low))?;
        Some(Since::Entry(time, Fact::AtLeast(low)))
    }

    #[inline(always)]
    fn since_at_most(&self, high: i64) -> Option<Since> {
        if high >= self.first.max() {
            return Some(Since::Always);
        }
        let &(_, time) = self.falls.get(self.falls.partition_point(|step| step.0 > high))?;
        Some(Since::Entry(time, Fact::AtMost(high)))
    }
}

#[derive(Default)]
pub struct Trail {
    pub entries: Vec<Entry>,
    /// The number of decisions under which entries are made now.
    pub level: u32,
    bounds: Vec<(i64, i64)>,
    /// The bounds before the first decision.
    root_bounds: Vec<(i64, i64)>,
    histories: Vec<History>,
    wide_holes: HashMap<(u32, i64), Time>,
}

impl Trail {
    pub fn add_variable(&mut self, first: Domain) -> u32 {
        self.bounds.push((first.min(), first.max()));
        self.root_bounds.push((first.min(), first.max()));
        self.histories.push(History {
            first,
            rises: Vec::new(),
            falls: Vec::new(),
            fixed_at: NEVER,
            holes: Vec::new(),
            narrow_holes: Vec::new(),
        });
        self.histories.len() as u32 - 1
    }

    pub fn variables(&self) -> usize {
        self.histories.len()
    }

    #[inline]
    pub fn now(&self) -> Time {
        self.entries.len() as Time
    }

    #[inline]
    pub fn bounds(&self, variable: u32) -> (i64, i64) {
        self.bounds[variable as usize]
    }

    #[inline]
    pub fn value(&self, variable: u32) -> Option<i64> {
        let (min, max) = self.bounds(variable);
        (min == max).then_some(min)
    }

    #[inline]
    pub fn root_bounds(&self, variable: u32) -> (i64, i64) {
        self.root_bounds[variable as usize]
    }

    /// The domain when the search began.
    #[inline]
    pub fn first_domain(&self, variable: u32) -> &Domain {
        &self.histories[variable as usize].first
    }

    #[inline]
    pub fn bounds_before(&self, variable: u32, time: Time) -> (i64, i64) {
        (self.min_before(variable, time), self.max_before(variable, time))
    }

    #[inline(always)]
    pub fn min_before(&self, variable: u32, time: Time) -> i64 {
        let history = &self.histories[variable as usize];
        last_step_before(&history.rises, time).unwrap_or(history.first.min())
    }

    #[inline(always)]
    pub fn max_before(&self, variable: u32, time: Time) -> i64 {
        let history = &self.histories[variable as usize];
        last_step_before(&history.falls, time).unwrap_or(history.first.max())
    }

    /// Whether a value was missing for some other reason than the bounds.
    #[inline]
    pub fn was_hole(&self, variable: u32, value: i64, time: Time) -> bool {
        !self.first_domain(variable).contains(value) || self.time_of_hole(variable, value) < time
    }

    pub fn holes_before(&self, variable: u32, time: Time) -> impl Iterator<Item = i64> {
        self.histories[variable as usize]
            .holes
            .iter()
            .take_while(move |hole| hole.1 < time)
            .map(|hole| hole.0)
    }

    /// For a value of the first domain.
    #[inline]
    fn time_of_hole(&self, variable: u32, value: i64) -> Time {
        let history = &self.histories[variable as usize];
        match history.narrow_holes.get(value.abs_diff(history.first.min()) as usize) {
            _ if history.holes.is_empty() => NEVER,
            Some(time) => *time,
            None => self.wide_holes.get(&(variable, value)).copied().unwrap_or(NEVER),
        }
    }

    /// A test for the first least or greatest value is a bound. So a flag has just two atoms.
    #[inline]
    pub fn normal(&self, atom: Atom) -> Atom {
        let first = self.first_domain(atom.variable);
        let (min, max) = (first.min(), first.max());
        atom.with(match atom.fact {
            fact if min == max => fact,
            Fact::Is(value) if value == min => Fact::AtMost(min),
            Fact::Is(value) if value == max => Fact::AtLeast(max),
            Fact::IsNot(value) if value == min => Fact::AtLeast(min + 1),
            Fact::IsNot(value) if value == max => Fact::AtMost(max - 1),
            fact => fact,
        })
    }

    #[inline]
    pub fn truth(&self, atom: Atom) -> Option<bool> {
        let (min, max) = self.bounds(atom.variable);
        let is_gone = |value| value < min || value > max || self.was_hole(atom.variable, value, NEVER);
        let (is_true, is_false) = match atom.fact {
            Fact::AtLeast(low) => (min >= low, max < low),
            Fact::AtMost(high) => (max <= high, min > high),
            Fact::Is(value) => (min == value && max == value, is_gone(value)),
            Fact::IsNot(value) => (is_gone(value), min == value && max == value),
        };
        (is_true || is_false).then_some(is_true)
    }

    /// `None` if it is not true.
    #[inline(always)]
    pub fn since(&self, atom: Atom) -> Option<Since> {
        let history = &self.histories[atom.variable as usize];
        match atom.fact {
            Fact::AtLeast(low) => history.since_at_least(low),
            Fact::AtMost(high) => history.since_at_most(high),
            Fact::Is(_) | Fact::IsNot(_) => self.since_of_value(atom),
        }
    }

    fn since_of_value(&self, atom: Atom) -> Option<Since> {
        let history = &self.histories[atom.variable as usize];
        let (min, max) = self.bounds(atom.variable);
        match self.normal(atom).fact {
            Fact::AtLeast(low) => history.since_at_least(low),
            Fact::AtMost(high) => history.since_at_most(high),
            Fact::Is(value) if (min, max) != (value, value) => None,
            Fact::Is(_) if history.fixed_at == NEVER => Some(Since::Always),
            Fact::Is(value) => Some(Since::Entry(history.fixed_at, Fact::Is(value))),
            Fact::IsNot(value) if !history.first.contains(value) => Some(Since::Always),
            Fact::IsNot(value) => match self.time_of_hole(atom.variable, value) {
                NEVER if value < min => history.since_at_least(value + 1),
                NEVER if value > max => history.since_at_most(value - 1),
                NEVER => None,
                time => Some(Since::Entry(time, Fact::IsNot(value))),
            },
        }
    }

    /// Makes an atom true, and with it all that follows for its variable.
    #[inline]
    pub fn add(&mut self, atom: Atom, cause: Cause) -> Result<(), Clash> {
        let atom = self.normal(atom);
        match self.truth(atom) {
            Some(true) => return Ok(()),
            Some(false) => return Err(Clash { atom, cause }),
            None => self.push(atom, cause),
        }
        match atom.fact {
            Fact::Is(value) => {
                for bound in [Fact::AtLeast(value), Fact::AtMost(value)].map(|fact| atom.with(fact)) {
                    if self.truth(bound).is_none() {
                        self.push(bound, Cause::Atom(atom));
                    }
                }
            }
            _ => self.settle(atom),
        }
        Ok(())
    }

    /// Moves the bounds off values that are gone, and notes if they have met.
    #[inline]
    fn settle(&mut self, atom: Atom) {
        let variable = atom.variable;
        let (min, max) = self.bounds(variable);
        if !matches!(atom.fact, Fact::AtMost(_)) && self.was_hole(variable, min, NEVER) {
            let least = self
                .first_domain(variable)
                .clamped(min, max)
                .values()
                .find(|&it| !self.was_hole(variable, it, NEVER));
            self.push(atom.with(Fact::AtLeast(least.unwrap_or(max))), Cause::Holes);
        }
        if !matches!(atom.fact, Fact::AtLeast(_)) && self.was_hole(variable, max, NEVER) {
            let mut left = self.first_domain(variable).clamped(min, max);
            while left.single().is_none() && self.was_hole(variable, left.max(), NEVER) {
                left = left.clamped(min, left.max() - 1);
            }
            self.push(atom.with(Fact::AtMost(left.max())), Cause::Holes);
        }
        if let Some(value) = self.value(variable)
            && matches!(self.normal(atom.with(Fact::Is(value))).fact, Fact::Is(_))
        {
            self.push(atom.with(Fact::Is(value)), Cause::Bounds);
        }
    }

    #[inline]
    fn push(&mut self, atom: Atom, cause: Cause) {
        let time = self.now();
        let variable = atom.variable as usize;
        let history = &mut self.histories[variable];
        let mut before = 0;
        match atom.fact {
            Fact::AtLeast(low) => {
                before = std::mem::replace(&mut self.bounds[variable].0, low);
                history.rises.push((low, time));
            }
            Fact::AtMost(high) => {
                before = std::mem::replace(&mut self.bounds[variable].1, high);
                history.falls.push((high, time));
            }
            Fact::Is(_) => history.fixed_at = time,
            Fact::IsNot(value) => {
                history.holes.push((value, time));
                self.set_hole(atom.variable, value, time);
            }
        }
        if self.level == 0 {
            self.root_bounds[variable] = self.bounds[variable];
        }
        self.entries.push(Entry { atom, cause, before, level: self.level });
    }

    fn set_hole(&mut self, variable: u32, value: i64, time: Time) {
        let History { first, narrow_holes, .. } = &mut self.histories[variable as usize];
        let span = first.max().abs_diff(first.min());
        if span < NARROW {
            narrow_holes.resize(span as usize + 1, NEVER);
            narrow_holes[value.abs_diff(first.min()) as usize] = time;
        } else if time == NEVER {
            self.wide_holes.remove(&(variable, value));
        } else {
            self.wide_holes.insert((variable, value), time);
        }
    }

    /// Takes back the newest entry, unless it is before this time.
    #[inline]
    pub fn pop_from(&mut self, time: Time) -> Option<Entry> {
        let entry = (self.now() > time).then(|| self.entries.pop())??;
        let variable = entry.atom.variable as usize;
        let history = &mut self.histories[variable];
        match entry.atom.fact {
            Fact::AtLeast(_) => {
                history.rises.pop();
                self.bounds[variable].0 = entry.before;
            }
            Fact::AtMost(_) => {
                history.falls.pop();
                self.bounds[variable].1 = entry.before;
            }
            Fact::Is(_) => history.fixed_at = NEVER,
            Fact::IsNot(value) => {
                history.holes.pop();
                self.set_hole(entry.atom.variable, value, NEVER);
            }
        }
        if entry.level == 0 {
            self.root_bounds[variable] = self.bounds[variable];
        }
        Some(entry)
    }
}
