//! What a learning search knows of the store: each narrowing with its cause, and the nogoods.

use std::collections::HashMap;

use chr_runtime::__private::raw;
use chr_runtime::Var;

use super::activity::Activity;
use super::firings::{Firing, Firings};
use super::nogoods::NogoodStore;
use crate::cycles::Link;
use crate::propagators::{Instance, Propagator, Reason, Scope, Shape};
use crate::trail::{Atom, Cause, Clash, Time, Trail};
use crate::values::{Cut, Domain, Fact};
use crate::variables::{Note, Why};

/// If a restriction removes no more values than this, each is an entry. Otherwise the ends are bounds.
const FEW_VALUES: u64 = 64;
/// With more holes than this in one restriction, or more entries in all, the journal loses track.
const MOST_HOLES: u64 = 1 << 12;
const MOST_ENTRIES: Time = 1 << 23;

const NO_VARIABLE: u32 = u32::MAX;

/// Why a call has failed.
#[derive(Clone, Copy)]
pub enum Conflict {
    Clash(Clash),
    /// The atoms of this cause cannot all be true.
    Of(Cause),
}

/// A propagator, with its variables as the trail knows them.
struct Known {
    instance: Instance,
    variables: Box<[u32]>,
    /// When it was posted, and why.
    posted_at: Time,
    premise: Cause,
}

/// A decision, and how far the journal had come before it.
pub struct Level {
    pub start: Time,
    listed: usize,
    /// What was decided, if the search has said that it is this atom and no more.
    pub decision: Option<Atom>,
}

/// What the search has said that its step is. Only then does the journal believe the [`Why`] of a narrowing.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Step {
    /// It does no more than narrow one variable, for [`Why::Decision`] or [`Why::Objective`].
    Decision,
    /// Likewise, for [`Why::Objective`] and with no other case.
    Objective,
    #[default]
    Other,
}

#[derive(Default)]
pub struct Journal {
    pub search: u32,
    pub trail: Trail,
    pub nogoods: NogoodStore,
    pub activity: Activity,
    pub firings: Firings,
    pub levels: Vec<Level>,
    pub step: Step,
    pub conflict: Option<Conflict>,
    /// Atoms that hold in every solution that is still wanted, and are yet to be posted.
    pub given: Vec<Atom>,
    /// The atoms of each [`Cause::Listed`].
    pub listed: Vec<Atom>,
    /// The trail's variable for the index of each of the handler's, and the other way round.
    by_index: Vec<u32>,
    pub handles: Vec<Var<i64>>,
    constants: HashMap<i64, u32>,
    propagators: Vec<Option<Known>>,
    /// The level at which the store has changed in a way that the trail does not show. From there
    /// on, what propagators and rules conclude has no explanation.
    lost_at: Option<u32>,
}

impl Journal {
    /// `representatives` has, for each index, that of the variable which stands for its class.
    pub fn new(
        search: u32,
        representatives: &[u32],
        domains: impl Iterator<Item = (Var<i64>, Domain)>,
    ) -> Self {
        let mut journal = Self { search, ..Self::default() };
        let mut of_class = vec![NO_VARIABLE; representatives.len()];
        for (var, values) in domains {
            of_class[representatives[raw(var).index() as usize] as usize] =
                journal.trail.add_variable(values);
            journal.handles.push(var);
        }
        journal.by_index = representatives.iter().map(|&class| of_class[class as usize]).collect();
        journal.activity = Activity::new(journal.handles.len());
        journal
    }

    #[inline]
    pub fn variable_at(&self, index: u32) -> Option<u32> {
        self.by_index.get(index as usize).copied().filter(|&variable| variable != NO_VARIABLE)
    }

    #[inline]
    pub fn variable(&self, var: Var<i64>) -> Option<u32> {
        self.variable_at(raw(var).index())
    }

    pub fn add_propagator(
        &mut self,
        number: u32,
        instance: &Instance,
        values: &[Option<i64>],
        premise: Cause,
    ) {
        let variable = |(&var, &value): (&Var<i64>, &Option<i64>)| {
            let constant = |journal: &mut Self, value: i64| {
                *journal.constants.entry(value).or_insert_with(|| journal.trail.add_variable(value.into()))
            };
            self.variable(var).or_else(|| Some(constant(self, value?)))
        };
        let variables: Option<_> = instance.variables().iter().zip(values).map(variable).collect();
        if self.propagators.len() <= number as usize {
            self.propagators.resize_with(number as usize + 1, || None);
        }
        let posted_at = self.trail.now();
        self.propagators[number as usize] =
            variables.map(|variables| Known { instance: instance.clone(), variables, posted_at, premise });
    }

    pub fn add_late_propagator(&mut self, number: u32, instance: &Instance, values: &[Option<i64>]) {
        let premise = self.cause_of_firing();
        self.add_propagator(number, instance, values, premise);
    }

    /// Adds a nogood before the first decision. `levels` is 0 for one that must never be dropped.
    pub fn add_at_root(&mut self, mut atoms: Vec<Atom>, levels: u32, conflict: u64) {
        let Some(&first) = atoms.first() else { return };
        if atoms.iter().any(|&atom| self.trail.truth(atom) == Some(false)) {
            return;
        }
        atoms.retain(|&atom| self.trail.truth(atom).is_none());
        atoms.iter_mut().for_each(|atom| *atom = self.trail.normal(*atom));
        atoms.sort_unstable();
        atoms.dedup();
        match atoms[..] {
            [] => self.given.push(first.negated()),
            [only] => self.given.push(only.negated()),
            _ => _ = self.nogoods.add(&atoms, levels, conflict, &self.trail),
        }
    }

    pub fn blame_propagator(&mut self, number: u32) {
        self.conflict = Some(Conflict::Of(self.cause(Why::Propagator { number, is_stable: false })));
    }

    pub fn blame_cycle(&mut self, links: &[Link]) {
        let mut atoms = Vec::new();
        let is_explained = !self.has_lost_track()
            && links.iter().all(|link| {
                self.ask(link.propagator, None, self.trail.now(), &mut atoms, |propagator, reason| {
                    propagator.explain_difference(link.ends, reason);
                })
            });
        self.conflict = Some(Conflict::Of(if is_explained { self.list(atoms) } else { Cause::Unexplained }));
    }

    pub fn lose_track(&mut self) {
        self.lost_at.get_or_insert(self.trail.level);
    }

    #[inline]
    pub fn has_lost_track(&self) -> bool {
        self.lost_at.is_some()
    }

    #[inline]
    pub fn record(&mut self, note: &Note) {
        self.conflict = None;
        let recorded = match note {
            Note::Cut(var, cut, why) => self.cut(*var, *cut, *why),
            Note::Value(var, value) => self.value(*var, *value),
            // It was bound before the search, so what asks for the cut is a conflict by itself.
            Note::Refusal(var, _, _, why) if self.variable(*var).is_none() => {
                self.conflict = Some(Conflict::Of(self.cause(*why)));
                Ok(())
            }
            Note::Refusal(var, value, cut, why) => {
                self.value(*var, *value).and_then(|()| self.cut(*var, *cut, *why))
            }
            Note::Restriction(var, old, new, why) => self.restrict(*var, old, new, *why),
            // A witness sees for itself whether two variables have become one.
            Note::SecondDomain if self.firings.is_witnessed => Ok(()),
            Note::SecondDomain | Note::Stranger => {
                self.lose_track();
                Ok(())
            }
        };
        if let Err(clash) = recorded {
            self.conflict = Some(Conflict::Clash(clash));
        }
    }

    /// `None` if the change cannot be recorded.
    #[inline]
    fn tracked(&mut self, var: Var<i64>) -> Option<u32> {
        let variable = self.variable(var).filter(|_| self.trail.now() < MOST_ENTRIES);
        if variable.is_none() {
            self.lose_track();
        }
        variable
    }

    #[inline]
    fn cut(&mut self, var: Var<i64>, cut: Cut, why: Why) -> Result<(), Clash> {
        let Some(variable) = self.tracked(var) else { return Ok(()) };
        let cause = self.cause(why);
        let (min, max) = self.trail.bounds(variable);
        // A propagator explains one bound at a time.
        let is_whole = !matches!(cause, Cause::Propagator(_));
        let (fact, second) = match cut {
            Cut::Without(value) => (Fact::IsNot(value), None),
            Cut::Between(low, high) if low == high && is_whole => (Fact::Is(low), None),
            Cut::Between(low, high) if low <= min => (Fact::AtMost(high), None),
            Cut::Between(low, high) => (Fact::AtLeast(low), (high < max).then_some(Fact::AtMost(high))),
        };
        let atom = Atom { variable, fact };
        if let (Why::Decision | Why::Objective, Step::Decision, None) = (why, self.step, second)
            && let Some(level) = self.levels.last_mut()
        {
            level.decision = Some(atom);
        }
        self.trail.add(atom, cause)?;
        second.map_or(Ok(()), |fact| self.trail.add(atom.with(fact), cause))
    }

    fn value(&mut self, var: Var<i64>, value: i64) -> Result<(), Clash> {
        let Some(variable) = self.variable(var) else { return Ok(()) };
        let equation = self.firings.equations.get(&variable).copied();
        // After a clash, other rules may still see the value before the call fails. So the equation stays.
        self.trail.add(Atom { variable, fact: Fact::Is(value) }, equation.unwrap_or(Cause::Unexplained))?;
        if equation.is_some() {
            self.firings.equations.remove(&variable);
        }
        Ok(())
    }

    fn restrict(&mut self, var: Var<i64>, old: &Domain, new: &Domain, why: Why) -> Result<(), Clash> {
        let Some(variable) = self.tracked(var) else { return Ok(()) };
        let cause = self.cause(why);
        let mut add = |fact| self.trail.add(Atom { variable, fact }, cause);
        let mut inside = old.clone();
        if old.size() - new.size() > FEW_VALUES {
            if new.is_empty() {
                let can_explain = matches!(cause, Cause::Propagator(_));
                self.conflict = Some(Conflict::Of(if can_explain { cause } else { Cause::Unexplained }));
                return Ok(());
            }
            add(Fact::AtLeast(new.min()))?;
            add(Fact::AtMost(new.max()))?;
            inside = old.clamped(new.min(), new.max());
        }
        let gone = inside.difference(new);
        if gone.size() > MOST_HOLES {
            self.lose_track();
            return Ok(());
        }
        gone.values().try_for_each(|value| add(Fact::IsNot(value)))
    }

    #[inline]
    fn cause(&mut self, why: Why) -> Cause {
        match why {
            Why::Given => Cause::Given,
            Why::Objective if self.step == Step::Objective => Cause::Given,
            Why::Nogood(nogood) => Cause::Nogood(nogood),
            Why::Decision | Why::Objective | Why::Unknown => Cause::Unexplained,
            _ if self.has_lost_track() => Cause::Unexplained,
            Why::Since(var, fact) => {
                self.variable(var).map_or(Cause::Unexplained, |variable| Cause::Atom(Atom { variable, fact }))
            }
            Why::Propagator { number, .. } => Cause::Propagator(number),
            Why::Value(var, value) => self.cause_of_value(var, value),
            Why::Posted => self.cause_of_firing(),
        }
    }

    /// Why the body that is running runs.
    pub fn cause_of_firing(&mut self) -> Cause {
        let firing = self.firings.current.map(|current| &self.firings.under_way[current]);
        let Some(Firing { premise: Some(premise), variables }) = firing.filter(|_| !self.has_lost_track())
        else {
            return Cause::Unexplained;
        };
        let mut atoms = premise.clone();
        for &(variable, has_seen_domain) in variables {
            let atom = |fact| Atom { variable, fact };
            let (min, max) = self.trail.bounds(variable);
            if min == max {
                atoms.push(atom(Fact::Is(min)));
                continue;
            }
            let equation = self.firings.equations.get(&variable);
            if equation.is_some_and(|&cause| !self.explain(cause, None, self.trail.now(), &mut atoms)) {
                return Cause::Unexplained;
            }
            if has_seen_domain {
                let holes = self
                    .trail
                    .holes_before(variable, self.trail.now())
                    .filter(|hole| (min..max).contains(hole));
                atoms.extend(
                    [Fact::AtLeast(min), Fact::AtMost(max)]
                        .into_iter()
                        .chain(holes.map(Fact::IsNot))
                        .map(atom),
                );
            }
        }
        self.list(atoms)
    }

    /// For a rule that says on which value its conclusion rests.
    #[inline]
    pub fn cause_of_value(&mut self, var: Var<i64>, value: i64) -> Cause {
        let atom = self.variable(var).map(|variable| Atom { variable, fact: Fact::Is(value) });
        if !self.firings.is_witnessed {
            return atom.map_or(Cause::Unexplained, Cause::Atom);
        }
        let premise =
            self.firings.current.and_then(|current| self.firings.under_way[current].premise.clone());
        premise.map_or(Cause::Unexplained, |premise| self.list(premise.into_iter().chain(atom)))
    }

    /// Keeps some atoms until their level is undone.
    pub fn list(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Cause {
        let start = self.listed.len() as u32;
        self.listed.extend(atoms);
        Cause::Listed { start, end: self.listed.len() as u32 }
    }

    /// Adds the atoms, true before `time`, from which a cause has concluded one, or else failure.
    /// Returns `false` if it cannot tell.
    pub fn explain(&self, cause: Cause, concluded: Option<Atom>, time: Time, atoms: &mut Vec<Atom>) -> bool {
        match (cause, concluded) {
            (Cause::Unexplained, _) | (Cause::Bounds | Cause::Holes, None) => return false,
            (Cause::Given, _) => {}
            (Cause::Atom(atom), _) => atoms.push(atom),
            (Cause::Listed { start, end }, _) => atoms.extend(&self.listed[start as usize..end as usize]),
            (Cause::Nogood(nogood), None) => atoms.extend(self.nogoods.atoms(nogood)),
            (Cause::Nogood(nogood), Some(_)) => {
                let refuted = self.trail.entries[time as usize].atom.negated();
                atoms.extend(self.nogoods.atoms(nogood).filter(|&atom| atom != refuted));
            }
            (Cause::Bounds, Some(atom)) => {
                let (min, max) = self.trail.bounds_before(atom.variable, time);
                atoms.extend([Fact::AtLeast(min), Fact::AtMost(max)].map(|fact| atom.with(fact)));
            }
            (Cause::Holes, Some(atom)) => {
                let (min, max) = self.trail.bounds_before(atom.variable, time);
                let is_rise = matches!(atom.fact, Fact::AtLeast(_));
                atoms.push(atom.with(if is_rise { Fact::AtLeast(min) } else { Fact::AtMost(max) }));
                let skipped = |&hole: &i64| (min..=max).contains(&hole) && !atom.fact.holds_for(hole);
                let holes = self.trail.holes_before(atom.variable, time).filter(skipped);
                atoms.extend(holes.map(|hole| atom.with(Fact::IsNot(hole))));
            }
            (Cause::Propagator(number), _) => {
                return self
                    .ask(number, concluded, time, atoms, |propagator, reason| propagator.explain(reason));
            }
        }
        true
    }

    /// Adds the atoms that a propagator blames, and those for which it was posted.
    #[inline]
    fn ask(
        &self,
        number: u32,
        concluded: Option<Atom>,
        time: Time,
        atoms: &mut Vec<Atom>,
        question: impl FnOnce(&dyn Propagator, &mut Reason<'_>),
    ) -> bool {
        let Some(Some(known)) = self.propagators.get(number as usize) else { return false };
        let handles = known.instance.variables();
        let scope = Scope { variables: &known.variables, handles, posted_at: known.posted_at };
        let mut reason = Reason::new(&self.trail, scope, time, concluded.map(Atom::negated), atoms);
        question(&*known.instance.propagator, &mut reason);
        self.explain(known.premise, None, time, atoms)
    }

    /// The next narrowing that the nogoods ask for.
    #[inline]
    pub fn next_implication(&mut self) -> Option<(Var<i64>, Cut, Why)> {
        let (atom, why) = match self.given.pop() {
            Some(atom) => (atom, Why::Given),
            None => self
                .nogoods
                .next_implication(&self.trail)
                .map(|(atom, nogood)| (atom, Why::Nogood(nogood)))?,
        };
        Some((self.handles[atom.variable as usize], atom.fact.into(), why))
    }

    /// Of these variables and those of other such calls, the open one that conflicts have had most of late.
    pub fn most_active(&mut self, variables: &[Var<i64>]) -> Option<Var<i64>> {
        let first = self.variable(*variables.first()?)?;
        if !self.activity.is_enrolled(first) {
            for &var in variables {
                self.variable(var).inspect(|&variable| self.activity.enrol(variable));
            }
        }
        self.activity.most_active(&self.trail).map(|variable| self.handles[variable as usize])
    }

    /// What to explain of an atom that has clashed. A propagator needs fewer facts for a weaker one.
    pub fn weakest(&self, Clash { atom, cause }: Clash) -> Atom {
        let (min, max) = self.trail.bounds(atom.variable);
        match (cause, atom.fact) {
            (Cause::Propagator(_), Fact::AtLeast(_)) => atom.with(Fact::AtLeast(max + 1)),
            (Cause::Propagator(_), Fact::AtMost(_)) => atom.with(Fact::AtMost(min - 1)),
            _ => atom,
        }
    }

    /// Whether explaining takes only a few steps.
    pub fn is_quick_to_explain(&self, cause: Cause) -> bool {
        let Cause::Propagator(number) = cause else { return true };
        let known = self.propagators.get(number as usize).and_then(Option::as_ref);
        known.is_some_and(|known| {
            known.variables.len() <= 4 && matches!(known.instance.propagator.shape(), Shape::Sum(_))
        })
    }

    pub fn open_level(&mut self) {
        self.levels.push(Level { start: self.trail.now(), listed: self.listed.len(), decision: None });
        self.trail.level += 1;
    }

    /// Takes back the decisions after so many.
    pub fn return_to(&mut self, level: u32) {
        let Some(&Level { start, listed, .. }) = self.levels.get(level as usize) else { return };
        self.nogoods.forget_from(level + 1, start, self.trail.level);
        self.undo_from(start);
        self.listed.truncate(listed);
        self.firings.forget_from(level + 1);
        self.levels.truncate(level as usize);
        self.trail.level = level;
        self.lost_at.take_if(|lost_at| *lost_at > level);
    }

    /// The store has only this many entries, since it has undone a failed `try` or call.
    #[inline]
    pub fn shorten(&mut self, length: Time) {
        if self.trail.now() > length {
            if self.nogoods.has_seen_past(length) {
                let start = self.levels.last().map_or(0, |level| level.start);
                self.nogoods.forget_from(self.trail.level, start, self.trail.level);
            }
            self.undo_from(length);
            self.conflict = None;
        }
    }

    fn undo_from(&mut self, time: Time) {
        while let Some(entry) = self.trail.pop_from(time) {
            self.activity.reopen(entry.atom);
        }
    }
}
