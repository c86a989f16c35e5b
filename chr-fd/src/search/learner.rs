//! The search's side of learning: it owns the journal, and lends that to the solver for each step.

use std::fmt;

use chr_runtime::__private::{Rules, Searchable};
use chr_runtime::{Error, Handler, Var};
use chr_search::learning::{Act, Learner, Lesson};

use super::trial::Trial;
use crate::clauses::{Clause, Disjunction};
use crate::constraints::Fd;
use crate::flags::Literal;
use crate::kernel::{self, Kernel};
use crate::learning::{Analysis, Auditor, Exchange, Experience, Firings, Journal, Learning, Learnt, Step};
use crate::model::Model;
use crate::trail::{Atom, Cause};
use crate::values::Fact;
use crate::variables::Variables;

/// Lets a search learn from its failures: `Search::new(&mut model).learn(Nogoods::new())`.
///
/// Each failure is traced back to a few facts, such as x ≥ 3 and y ≠ 5, that cannot all be true. The
/// search then jumps back to the last decision that had a part in it, and avoids that combination
/// from there on. It finds the same solutions as without, often in far fewer nodes.
///
/// Your own rules, closures and propagators need no new code. The guide's page on learning says what
/// they must satisfy.
///
/// ```
/// use chr_fd::{Fd, Model, Nogoods, label};
/// use chr_search::Search;
///
/// // Twenty flags that do not matter are labelled before three that cannot all differ.
/// let mut model = Fd::default();
/// let idle = model.ints("idle", 20, 0..=1)?;
/// let hard = model.ints("hard", 3, 0..=1)?;
/// for (a, b) in [(0, 1), (1, 2), (2, 0)] {
///     model.require(hard[a].ne(hard[b]))?;
/// }
/// let outcome = Search::new(&mut model).branch(label(idle)).branch(label(hard)).learn(Nogoods::new()).count()?;
/// assert_eq!(outcome.found, 0);
/// assert!(outcome.statistics.nodes < 30);
/// # Ok::<(), chr_runtime::Error>(())
/// ```
#[derive(Default)]
pub struct Nogoods {
    /// It is `None` before the search, and while it is lent.
    journal: Option<Box<Journal>>,
    analysis: Analysis,
    /// The first level at which something other than [`Fd`]'s own rules may run.
    witnessed_from: Option<usize>,
    /// The last nogood, which may be unit once the search has gone back.
    newest: Option<u32>,
    /// What nogoods of one atom have shown, as long as it is not yet so at the root.
    always: Vec<Atom>,
    /// What the search that it helps knows of the variables, until it has a journal to put that in.
    inherited: Vec<(Var<i64>, Experience)>,
    exchange: Exchange,
    trial: Trial,
    auditor: Option<Auditor>,
}

impl Nogoods {
    /// A learner that has learnt nothing yet, and never gives up.
    pub fn new() -> Self {
        Self::default()
    }

    /// Learns only if that seems to pay. If the first thousand nogoods have on average at least `percent` of the
    /// decisions in them, they prune little, and the search starts again without learning.
    ///
    /// A search that has given a solution and has no objective goes on learning, so that it gives none twice.
    pub fn on_trial(percent: u8) -> Self {
        Self { trial: Trial::new(percent), ..Self::new() }
    }

    /// For tests: shows each explanation and each nogood.
    #[doc(hidden)]
    pub fn audited(auditor: Auditor) -> Self {
        Self { auditor: Some(auditor), ..Self::new() }
    }

    fn afresh(&self) -> Self {
        Self { auditor: self.auditor.clone(), trial: self.trial.afresh(), ..Self::new() }
    }

    fn keep(&mut self, learnt: &Learnt) {
        let Some(journal) = &mut self.journal else { return };
        if let Some(auditor) = &self.auditor {
            journal.audit_nogood(&learnt.atoms, auditor);
        }
        self.exchange.offer(learnt, journal);
        match learnt.atoms[..] {
            [] => {}
            [only] => self.always.push(only.negated()),
            _ => {
                let conflict = self.analysis.conflicts;
                self.newest =
                    Some(journal.nogoods.add(&learnt.atoms, learnt.levels, conflict, &journal.trail));
            }
        }
    }

    /// Adds the nogoods of other threads. The search is at its root.
    fn take_from_allies(&mut self, model: &impl Model) {
        let Some(journal) = &mut self.journal else { return };
        for facts in self.exchange.take() {
            let atom = |&(var, fact)| {
                let variable = journal.variable(var).filter(|_| (**model).owns(var))?;
                Some(Atom { variable, fact })
            };
            if let Some(atoms) = facts.iter().map(atom).collect() {
                journal.add_at_root(atoms, 1, self.analysis.conflicts);
            }
        }
    }

    /// Prepares the journal for a step.
    fn begin(&mut self, act: Act) {
        let Some(journal) = &mut self.journal else { return };
        journal.conflict = None;
        journal.step = match act {
            Act::Decide { only_narrows: true } => Step::Decision,
            Act::Bound { only_narrows: true } => Step::Objective,
            _ => Step::Other,
        };
        match act {
            Act::Decide { only_narrows } => {
                journal.open_level();
                self.witnessed_from = self.witnessed_from.or((!only_narrows).then_some(journal.levels.len()));
            }
            Act::Bound { only_narrows: false } => self.witnessed_from = Some(0),
            Act::Bound { .. } | Act::Resume | Act::Look => {}
        }
        journal.firings.begin_call(self.witnessed_from.is_some());
    }
}

impl fmt::Debug for Nogoods {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Nogoods").field("conflicts", &self.analysis.conflicts).finish_non_exhaustive()
    }
}

/// A journal that knows the variables, propagators and clauses in the store.
fn journal_of<M: Model>(model: &M) -> Journal {
    let search = kernel::bookmark(model).map_or(0, |outer| outer.search + 1);
    let domains = (**model).store_of::<Variables>().dom().map(|(&var, values)| (var, values.clone()));
    let mut journal = Journal::new(search, &M::representatives(model), domains);
    journal.firings = Firings::of::<M::Rules, <Kernel as Handler>::Rules>(Variables::DOM);

    for number in 0..kernel::propagator_count(model) {
        if let Some(instance) = kernel::instance(model, number) {
            let values: Vec<_> = instance.variables().iter().map(|&var| (**model).value(var)).collect();
            journal.add_propagator(number, instance, &values, Cause::Given);
        }
    }
    for Clause(literals) in kernel::clauses(model) {
        hand_over(literals.iter().map(|it| (it.flag, it.fact())), model, &mut journal);
    }
    for Disjunction(facts) in kernel::disjunctions(model) {
        hand_over(facts.iter().copied(), model, &mut journal);
    }
    journal
}

/// Adds a clause to the nogoods: its facts cannot all be false.
fn hand_over(facts: impl Iterator<Item = (Var<i64>, Fact)>, model: &impl Model, journal: &mut Journal) {
    let mut opposites = Vec::new();
    for (var, fact) in facts {
        match journal.variable(var) {
            Some(variable) => opposites.push(Atom { variable, fact: fact.negated() }),
            None if kernel::view(model, var).entails(fact) => return,
            None => {}
        }
    }
    journal.add_at_root(opposites, 0, 0);
}

/// A solver that has a search's journal. It gives that back when the step ends, by a panic too.
struct Borrower<'a, M: Model> {
    model: &'a mut M,
    lender: &'a mut Option<Box<Journal>>,
}

impl<'a, M: Model> Borrower<'a, M> {
    fn new(model: &'a mut M, lender: &'a mut Option<Box<Journal>>, is_witnessed: bool) -> Self {
        model.restricted::<Learning>().loan().lend(lender);
        model.restricted::<Learning>().set_witness(is_witnessed);
        Self { model, lender }
    }
}

impl<M: Model> Drop for Borrower<'_, M> {
    fn drop(&mut self) {
        self.model.restricted::<Learning>().set_witness(false);
        self.model.restricted::<Learning>().loan().swap(self.lender);
    }
}

impl<M: Model> Learner<M> for Nogoods {
    fn fresh(&self) -> Box<dyn Learner<M>> {
        let experience = |journal: &Journal| {
            let variables = (0..).zip(&journal.handles);
            variables.map(|(variable, &var)| (var, journal.activity.experience(variable))).collect()
        };
        Box::new(Self { inherited: self.journal.as_deref().map_or(Vec::new(), experience), ..self.afresh() })
    }

    fn ally(&self) -> Box<dyn Learner<M>> {
        Box::new(Self { exchange: self.exchange.join(), ..self.afresh() })
    }

    fn start(&mut self, model: &mut M) -> Result<(), Error> {
        model.restricted::<Fd>().explain_equalities()?;
        <M as Searchable>::propagate(model)?;
        let mut journal = journal_of(model);
        for &(var, experience) in &self.inherited {
            journal.variable(var).inspect(|&variable| journal.activity.inherit(variable, experience));
        }
        let has_other_rules = M::Rules::RULES.len() > <Fd as Handler>::Rules::RULES.len();
        model.restricted::<Learning>().open_journal(journal.search)?;
        *self = Self {
            witnessed_from: has_other_rules.then_some(0),
            journal: Some(Box::new(journal)),
            exchange: std::mem::take(&mut self.exchange),
            ..self.afresh()
        };
        self.resume(model)
    }

    fn act(
        &mut self,
        model: &mut M,
        act: Act,
        step: &mut dyn FnMut(&mut M) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.begin(act);
        let is_witnessed = self.witnessed_from.is_some() && act != Act::Look;
        let start = self.journal.as_ref().map_or(0, |journal| journal.trail.now());
        let outcome = step(Borrower::new(model, &mut self.journal, is_witnessed).model);
        // A `try`, or a branching, may have caught a failure.
        if is_witnessed
            && outcome.is_ok()
            && let (Some(journal), Some(bookmark)) = (&mut self.journal, kernel::bookmark(model))
        {
            journal.shorten(bookmark.length);
        }
        if let (Some(journal), Some(auditor)) = (&self.journal, &self.auditor) {
            journal.audit(start, auditor);
        }
        outcome
    }

    fn resume(&mut self, model: &mut M) -> Result<(), Error> {
        if self.journal.as_ref().is_some_and(|journal| journal.levels.is_empty()) {
            self.take_from_allies(model);
        }
        let Some(journal) = &mut self.journal else { return Ok(()) };
        journal.given.extend(self.always.iter().filter(|&&atom| journal.trail.truth(atom) != Some(true)));
        if journal.levels.is_empty() {
            self.always.clear();
        }
        if let Some(nogood) = self.newest.take() {
            journal.nogoods.revisit(nogood);
        }
        journal.nogoods.thin_out(&journal.trail);
        self.act(model, Act::Resume, &mut |model| {
            model.restricted::<Learning>().consult()?;
            <M as Searchable>::propagate(model)
        })
    }

    fn analyse(&mut self) -> Option<Lesson> {
        let journal = self.journal.as_mut()?;
        let learnt = self.analysis.learn(journal);
        let decisions = journal.levels.len() as u32;
        self.trial.hear(learnt.as_ref().map_or(decisions, |learnt| learnt.levels), decisions);
        let learnt = learnt?;
        self.keep(&learnt);
        Some(Lesson { level: learnt.level as usize, jump: learnt.jump as usize })
    }

    fn has_failed_trial(&self) -> bool {
        self.trial.has_failed()
    }

    fn return_to(&mut self, level: usize) {
        if let Some(journal) = &mut self.journal {
            journal.given.clear();
            journal.return_to(level as u32);
        }
        self.witnessed_from.take_if(|from| *from > level);
    }

    /// The journal watches the clauses in place of the rules. So that no solution rests on it, they are read here.
    fn confirms(&self, model: &M) -> bool {
        let is_false = |literal: &Literal| (**model).value(literal.flag) == Some((!literal.value).into());
        let is_refuted = |&(var, fact): &_| kernel::view(model, var).verdict(fact) == Some(false);
        !kernel::clauses(model).any(|Clause(literals)| literals.iter().all(is_false))
            && !kernel::disjunctions(model).any(|Disjunction(facts)| facts.iter().all(is_refuted))
    }

    fn remember_solution(&mut self, model: &M) {
        if let Some(journal) = &mut self.journal {
            journal.activity.remember_solution(journal.handles.iter().map(|&var| (**model).value(var)));
        }
    }
}
