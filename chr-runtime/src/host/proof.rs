//! Why a derived constraint is stored.

use std::fmt;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::machine::{Machine, Rules};
use crate::rule::Rule;
use crate::stores::Handle;
use crate::terms::Printer;

/// Deeper lines are not indented further, lest the text of a long chain be quadratic.
const MOST_INDENTS: usize = 40;

/// How a constraint follows from those that are not derived. See [`State::proof`](super::State::proof).
///
/// It prints as a tree, with the premises of each constraint indented below it. A derived constraint that
/// comes again is proved only the first time.
#[derive(Clone)]
pub struct Proof {
    steps: Arc<[Step]>,
    position: usize,
}

struct Step {
    constraint: String,
    rule: Option<&'static Rule>,
    premises: Vec<usize>,
}

impl Proof {
    /// The constraint that it proves, as an answer prints it.
    pub fn constraint(&self) -> &str {
        &self.steps[self.position].constraint
    }

    /// The derivation that gives the constraint. `None` if that is not derived.
    pub fn rule(&self) -> Option<&'static Rule> {
        self.steps[self.position].rule
    }

    /// The proofs of the constraints at that rule's heads, and then of those in its aggregates.
    pub fn premises(&self) -> impl Iterator<Item = Self> + '_ {
        let positions = self.steps[self.position].premises.iter();
        positions.map(|&position| Self { steps: self.steps.clone(), position })
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut proved = HashSet::new();
        let mut waiting = vec![(self.position, 0)];
        while let Some((position, depth)) = waiting.pop() {
            let Step { constraint, rule, premises } = &self.steps[position];
            let line_break = if depth == 0 { "" } else { "\n" };
            write!(f, "{line_break}{:1$}", "", 2 * depth.min(MOST_INDENTS))?;
            if depth > MOST_INDENTS {
                write!(f, "[{depth}] ")?;
            }
            match rule {
                None => write!(f, "{constraint}")?,
                Some(_) if !proved.insert(position) => write!(f, "{constraint}, as above")?,
                Some(rule) => {
                    write!(f, "{constraint}, by rule `{}`", rule.name())?;
                    waiting.extend(premises.iter().rev().map(|&premise| (premise, depth + 1)));
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Clone)]
struct Choice {
    rule: usize,
    tuple: SmallVec<Handle, 3>,
    rank: u64,
}

/// A store keeps only the number of its reasons, so this finds them again.
struct Prover<'a, S: Rules> {
    machine: &'a Machine<S>,
    /// For each derived store so far, a founded reason for each of its constraints, by their ids.
    reasons: HashMap<u32, HashMap<u64, Choice>>,
    /// The constraint of each step, and the step of each constraint.
    constraints: Vec<(u32, Handle)>,
    positions: HashMap<u64, usize>,
}

/// `None` also where a batch has changed what the constraint follows from.
pub fn prove<S: Rules>(machine: &Machine<S>, store: u32, handle: Handle) -> Option<Proof> {
    let mut prover =
        Prover { machine, reasons: HashMap::new(), constraints: Vec::new(), positions: HashMap::new() };
    let position = prover.position_of(store, handle)?;
    let mut steps = Vec::new();
    while let Some(&(store, handle)) = prover.constraints.get(steps.len()) {
        steps.push(prover.step(store, handle)?);
    }
    Some(Proof { steps: steps.into(), position })
}

impl<S: Rules> Prover<'_, S> {
    fn step(&mut self, store: u32, handle: Handle) -> Option<Step> {
        let constraint =
            self.machine.rules.row(store, handle)?.text(&mut Printer::new(&self.machine.bindings));
        if !S::DERIVED.contains(&store) {
            return Some(Step { constraint, rule: None, premises: Vec::new() });
        }
        let Choice { rule, tuple, .. } = self.reason(store, handle)?;
        let mut rows: Vec<_> = S::HEADS[rule].iter().copied().zip(tuple.iter().copied()).collect();
        S::each_member(self.machine, rule, &tuple, &mut |store, member| rows.push((store, member)));

        let mut premises = Vec::new();
        let mut listed = HashSet::new();
        for (store, handle) in rows {
            let position = self.position_of(store, handle)?;
            premises.extend(listed.insert(position).then_some(position));
        }
        Some(Step { constraint, rule: Some(S::RULES[rule]), premises })
    }

    /// The step for a constraint, which is added if it is new.
    fn position_of(&mut self, store: u32, handle: Handle) -> Option<usize> {
        if S::DISTINCT.contains(&store) {
            let Choice { rule, tuple, .. } = self.reason(store, handle)?;
            return self.position_of(S::HEADS[rule][0], tuple[0]);
        }
        Some(*self.positions.entry(handle.id).or_insert_with(|| {
            self.constraints.push((store, handle));
            self.constraints.len() - 1
        }))
    }

    /// The reason with the lowest rank, which tends to have the shortest proof.
    fn reason(&mut self, store: u32, handle: Handle) -> Option<Choice> {
        let of_store = self.reasons.entry(store).or_insert_with(|| {
            let mut best = HashMap::<u64, Choice>::new();
            S::each_reason(self.machine, store, &mut |conclusion, reason| {
                if best.get(&conclusion.id).is_none_or(|other| reason.rank < other.rank) {
                    let choice = Choice { rule: reason.rule, tuple: reason.tuple.into(), rank: reason.rank };
                    best.insert(conclusion.id, choice);
                }
            });
            best
        });
        of_store.get(&handle.id).cloned()
    }
}
