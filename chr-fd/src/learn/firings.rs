//! The reason for what a rule concludes: why its heads are there, and what is known of their variables.
//!
//! The machine tells a [`Witness`] of each firing. That is slow, so there is one only where rules
//! other than those of [`Fd`](crate::Fd) can fire, or where a branching may post constraints.

use std::collections::HashMap;

use chr_runtime::__private::{Rules, Seen, Stored, Witness};
use chr_runtime::{Handler, Var};

use super::journal::{Conflict, Journal};
use super::session::with_journal;
use super::trail::{Atom, Cause};
use crate::{Fact, Kernel};

type KernelRules = <Kernel as Handler>::Rules;

/// What a rule depends on, besides its heads and the values in them.
#[derive(Clone, Copy, PartialEq)]
enum Reads {
    /// The kernel's rules give their own reasons.
    Kernel,
    Nothing,
    /// It looks `dom` up.
    Domains,
    Anything,
}

#[derive(Clone)]
struct Firing {
    /// Why its heads are there. `None` if that is not known.
    premise: Option<Vec<Atom>>,
    /// The variables of its heads, each with whether it has seen the whole domain.
    variables: Vec<(u32, bool)>,
}

/// A constraint that is active.
struct Activation {
    constraint: usize,
    premise: Cause,
    variables: Option<Vec<u32>>,
    /// The firing that was under way when it began.
    outer: Option<usize>,
    firings: usize,
}

#[derive(Default)]
pub struct Firings {
    pub is_witnessed: bool,
    reads: Vec<Reads>,
    is_kernels: Vec<bool>,
    dom: usize,
    active: Vec<Activation>,
    under_way: Vec<Firing>,
    /// The innermost of those, unless it is the host that posts.
    current: Option<usize>,
    /// For each constraint that the search has stored: its id, its level, and why it is there.
    premises: Vec<(u64, u32, Cause)>,
    /// Why an equation has bound a variable. Other rules may see that before the kernel's do.
    pub equations: HashMap<u32, Cause>,
}

/// Where the kernel's items are among those of a handler that extends it.
fn place_of<T: PartialEq>(part: &[T], whole: &[T]) -> std::ops::Range<usize> {
    let start = whole.windows(part.len()).position(|window| window == part).unwrap_or(0);
    start..start + part.len()
}

impl Firings {
    pub fn of<S: Rules>() -> Self {
        let names = |all: &[(&'static str, _)]| Vec::from_iter(all.iter().map(|(name, _)| *name));
        let own_names = names(KernelRules::CONSTRAINTS);
        let constraints = place_of(&own_names, &names(S::CONSTRAINTS));
        let dom = constraints.start + own_names.iter().position(|&name| name == "dom").unwrap_or(0);

        let mut reads = vec![Reads::Nothing; S::RULES.len()];
        for &(rule, constraint) in S::LOOKUPS {
            let is_only_dom = constraint == dom && reads[rule] != Reads::Anything;
            reads[rule] = if is_only_dom { Reads::Domains } else { Reads::Anything };
        }
        S::IMPURE.iter().for_each(|&rule| reads[rule] = Reads::Anything);
        reads[place_of(KernelRules::RULES, S::RULES)].fill(Reads::Kernel);

        let is_kernels =
            (0..S::CONSTRAINTS.len()).map(|constraint| constraints.contains(&constraint)).collect();
        Self { reads, is_kernels, dom, ..Self::default() }
    }

    /// Comes before each call from the host.
    pub fn begin_call(&mut self, is_witnessed: bool) {
        self.is_witnessed = is_witnessed;
        self.active.clear();
        self.under_way.clear();
        self.current = None;
        self.equations.clear();
    }

    pub fn forget_from(&mut self, level: u32) {
        while self.premises.pop_if(|premise| premise.1 >= level).is_some() {}
    }

    fn premise_of(&self, id: u64) -> Cause {
        let place = self.premises.binary_search_by_key(&id, |premise| premise.0);
        place.map_or(Cause::Given, |place| self.premises[place].2)
    }
}

impl Journal {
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

/// Passes what it hears on to the journal of one search.
pub struct Listener(pub u32);

impl Witness for Listener {
    fn begin(&self, constraint: usize, row: Option<Seen<'_>>) {
        with_journal(self.0, |journal| {
            let activation = journal.activation(constraint, row);
            journal.firings.active.push(activation);
        });
    }

    fn succeed(&self, constraint: usize, row: Seen<'_>) {
        with_journal(self.0, |journal| {
            let next = journal.activation(constraint, Some(row));
            if let Some(active) = journal.firings.active.last_mut() {
                *active = Activation { outer: active.outer, firings: active.firings, ..next };
            }
        });
    }

    fn store(&self, id: u64) {
        with_journal(self.0, |journal| {
            let firings = &mut journal.firings;
            if let Some(active) =
                firings.active.last().filter(|active| !firings.is_kernels[active.constraint])
            {
                firings.premises.push((id, journal.trail.level, active.premise));
            }
        });
    }

    fn fire(
        &self,
        rule: usize,
        heads: &mut dyn Iterator<Item = Option<Stored<'_>>>,
        mut removed: &mut dyn Iterator<Item = usize>,
    ) {
        with_journal(self.0, |journal| {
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

    fn bind(&self, index: u32, value: Option<i64>) {
        with_journal(self.0, |journal| {
            let Some((variable, value)) = journal.variable_at(index).zip(value) else {
                return journal.lose_track();
            };
            if journal.trail.value(variable) != Some(value) {
                let cause = journal.cause_of_firing();
                journal.firings.equations.insert(variable, cause);
            }
        });
    }

    fn end(&self, has_failed: bool) {
        with_journal(self.0, |journal| {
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
