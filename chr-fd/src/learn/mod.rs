//! Lazy clause generation. `docs/learning.md` explains how the parts work together.
//!
//! The kernel writes each narrowing into a `journal`, whose `trail` has it as an atom with a cause.
//! `reason` and `firings` turn causes into atoms, `analysis` turns a failure into a nogood, and
//! `nogoods` watches those, by their `literals`.

mod activity;
mod analysis;
mod audit;
mod firings;
mod journal;
mod literals;
mod nogoods;
mod reason;
mod session;
mod trail;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use chr_runtime::__private::{Rules, Searchable, Witness};
use chr_runtime::{Error, Handler};
use chr_search::learning::{Act, Learner, Lesson};

use crate::clause::Clause;
use crate::{ExtendsFd, ExtendsKernel, Fd, Kernel, Model, kernel};
use analysis::{Analysis, Learnt};
use audit::Auditor;
use firings::{Firings, Listener};
pub(crate) use journal::Note;
use journal::{Host, Journal};
pub use reason::Reason;
pub(crate) use session::{advice, implications, is_listening, is_listening_to, most_active, record};
use trail::{Atom, Cause};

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
    witness: Option<Arc<dyn Witness>>,
    /// The first level at which something other than [`Fd`]'s own rules may run.
    witnessed_from: Option<usize>,
    /// The last nogood, which may be unit once the search has gone back.
    newest: Option<u32>,
    /// What nogoods of one atom have shown, as long as it is not yet so at the root.
    always: Vec<Atom>,
    auditor: Option<Auditor>,
}

impl Nogoods {
    /// With nothing learnt yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// For tests: shows each explanation and each nogood.
    #[doc(hidden)]
    pub fn audited(auditor: Auditor) -> Self {
        Self { auditor: Some(auditor), ..Self::new() }
    }

    fn afresh(&self) -> Self {
        Self { auditor: self.auditor.clone(), ..Self::new() }
    }

    fn keep(&mut self, learnt: &Learnt) {
        let Some(journal) = &mut self.journal else { return };
        if let Some(auditor) = &self.auditor {
            journal.audit_nogood(&learnt.atoms, auditor);
        }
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

    /// Prepares the journal for a step.
    fn begin(&mut self, act: Act) {
        let Some(journal) = &mut self.journal else { return };
        journal.conflict = None;
        journal.host = match act {
            Act::Decide { is_split: true } => Host::Split,
            Act::Bound { only_narrows: true } => Host::Bound,
            _ => Host::Anyone,
        };
        match act {
            Act::Decide { is_split } => {
                journal.open_level(!is_split);
                self.witnessed_from = self.witnessed_from.or((!is_split).then_some(journal.levels.len()));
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
    static SEARCHES: AtomicU32 = AtomicU32::new(0);
    let search = SEARCHES.fetch_add(1, Ordering::Relaxed) % (u32::MAX - 1) + 1;
    let domains = || (**model).store_of::<Kernel>().dom();
    let variables = domains().map(|(&var, values)| (var, values.clone()));
    let mut journal = Journal::new(search, &M::representatives(model), variables);
    journal.firings = Firings::of::<M::Rules>();

    for number in 0..kernel::propagator_count(model) {
        if let Some(filter) = kernel::filter_of(model, number) {
            let values: Vec<_> = filter.variables().iter().map(|&var| (**model).value(var)).collect();
            journal.add_propagator(number, filter, &values, Cause::Given);
        }
    }
    for Clause(literals) in domains().flat_map(|(&var, _)| kernel::clauses_from(model, var)) {
        let is_met = literals.iter().any(|it| (**model).value(it.flag) == Some(it.value.into()));
        let open = literals.iter().filter_map(|it| Some((journal.variable(it.flag)?, it.negated().fact())));
        let mut atoms: Vec<Atom> = open.map(|(variable, fact)| Atom { variable, fact }).collect();
        atoms.sort_unstable();
        atoms.dedup();
        match atoms[..] {
            _ if is_met => {}
            [only] => journal.given.push(only.negated()),
            _ => _ = journal.nogoods.add(&atoms, 0, 0, &journal.trail),
        }
    }
    journal
}

impl<M: Model> Learner<M> for Nogoods {
    fn fresh(&self) -> Box<dyn Learner<M>> {
        Box::new(self.afresh())
    }

    fn start(&mut self, model: &mut M) -> Result<(), Error> {
        <M as ExtendsFd>::explain_equalities(model)?;
        <M as Searchable>::propagate(model)?;
        let journal = journal_of(model);
        let has_other_rules = M::Rules::RULES.len() > <Fd as Handler>::Rules::RULES.len();
        <M as ExtendsKernel>::open_journal(model, journal.search)?;
        *self = Self {
            witness: Some(Arc::new(Listener(journal.search))),
            witnessed_from: has_other_rules.then_some(0),
            journal: Some(Box::new(journal)),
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
        let witness = self.witness.clone().filter(|_| self.witnessed_from.is_some() && act != Act::Look);
        let is_witnessed = witness.is_some();
        let start = self.journal.as_ref().map_or(0, |journal| journal.trail.now());
        if is_witnessed {
            M::set_witness(model, witness);
        }
        let outcome = session::lend(&mut self.journal, || step(model));
        if is_witnessed {
            M::set_witness(model, None);
            // A `try`, or a branching, may have caught a failure.
            if let (Ok(()), Some(journal), Some(length)) =
                (&outcome, &mut self.journal, kernel::journal_length(model))
            {
                journal.shorten(length);
            }
        }
        if let (Some(journal), Some(auditor)) = (&self.journal, &self.auditor) {
            journal.audit(start, auditor);
        }
        outcome
    }

    fn resume(&mut self, model: &mut M) -> Result<(), Error> {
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
            <M as ExtendsKernel>::consult_nogoods(model)?;
            <M as Searchable>::propagate(model)
        })
    }

    fn analyse(&mut self) -> Option<Lesson> {
        let learnt = self.analysis.learn(self.journal.as_mut()?)?;
        self.keep(&learnt);
        Some(Lesson { level: learnt.level as usize, jump: learnt.jump as usize })
    }

    fn return_to(&mut self, level: usize) {
        if let Some(journal) = &mut self.journal {
            journal.given.clear();
            journal.return_to(level as u32);
        }
        self.witnessed_from.take_if(|from| *from > level);
    }

    fn remember_solution(&mut self) {
        if let Some(journal) = &mut self.journal {
            journal.activity.remember_solution(&journal.trail);
        }
    }
}
