//! Raises the lower bound of a weighted sum by *cores*: sets of terms that cannot all be at their least.
//!
//! A search supposes that every term is at its least, and finds out which of those suppositions conflict. The terms
//! of a core then give way to one new term, their sum, whose least value is higher. This is the OLL algorithm
//! (Andres and others, 2012), used ahead of an ordinary search.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};

use chr_runtime::__private::Searchable;
use chr_runtime::{Error, Var};
use chr_search::{Branching, Search, Stop};

use super::decision::Decision;
use super::label::{Labelling, ValueOrder, VariableOrder, label};
use super::learner::Nogoods;
use crate::algorithms::Relation;
use crate::constraints::ExtendsFd;
use crate::kernel;
use crate::learning::{Journal, Learning, Level};
use crate::model::{Model, check_owned};
use crate::trail::Atom;
use crate::values::Fact;

/// A search that has had this many failures without a core is unlikely to find many more.
const MOST_FAILURES: u64 = 300;
/// A bound that needs more searches than this is creeping up a wide domain.
const MOST_ROUNDS: usize = 24;
/// Each core takes a walk through the journal, and most of a great many overlap.
const MOST_CORES: usize = 256;

/// The work of an ordinary node. Where nodes take more, fewer are allowed.
const WORK_PER_NODE: u64 = 400;

type Term = (i64, Var<i64>);

/// What [`find_cores`] has made of a sum.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cores {
    /// A sum with the same value in every solution. Its bounds say more than those of the given one.
    pub terms: Vec<(i64, Var<i64>)>,
    /// Some solution has each of these terms at its least, and so is optimal.
    pub is_least_reached: bool,
}

/// Rewrites a weighted sum that is to be minimised, so that its lower bound is as high as a short search can prove.
///
/// Demand that your objective equals the new sum too, and then search as usual. That pays where the objective counts
/// wishes that conflict in small groups, and may prove at once an optimum that no other search does.
///
/// It labels `variables`, which must be enough to decide a solution, and stops after about so many `nodes`, or sooner
/// if each narrows very much. It adds variables and constraints to the model, which lose no solution. A failure means that there is none.
///
/// ```
/// use chr_fd::{Expr, Fd, Model, find_cores, vars};
///
/// // Of each three neighbours in a row of thirty, one must stand guard.
/// let mut watch = Fd::default();
/// let guards = watch.ints("guard", 30, 0..=1)?;
/// for three in guards.windows(3) {
///     watch.require(three.iter().map(Expr::from).sum::<Expr>().ge(1))?;
/// }
/// let cost: Vec<_> = vars(&guards).into_iter().map(|guard| (1, guard)).collect();
/// let cores = find_cores(&mut watch, &cost, &vars(&guards), 10_000)?;
/// let least: i64 = cores.terms.iter().map(|&(factor, var)| factor * watch.domain(var).min()).sum();
/// assert_eq!((least, cores.is_least_reached), (10, true));
/// # Ok::<(), chr_runtime::Error>(())
/// ```
pub fn find_cores<M: Model>(
    model: &mut M,
    terms: &[(i64, Var<i64>)],
    variables: &[Var<i64>],
    nodes: u64,
) -> Result<Cores, Error> {
    check_owned(model, terms.iter().map(|&(_, var)| var).chain(variables.iter().copied()))?;
    let mut terms = terms.to_vec();
    let mut nodes_left = nodes;
    let work_limit = M::work(model).saturating_add(nodes.saturating_mul(WORK_PER_NODE));
    for _ in 0..MOST_ROUNDS {
        if nodes_left == 0 || M::work(model) > work_limit {
            break;
        }
        terms.retain(|&(factor, _)| factor != 0);
        terms.sort_by_key(|&(factor, _)| Reverse(factor.unsigned_abs()));
        let suppose = Suppose::new(model, &terms, variables, work_limit);
        let (suppositions, found) = (suppose.suppositions.clone(), suppose.found.clone());
        let search = Search::new(model).branch(suppose).learn(Nogoods::new());
        let outcome = search.node_limit(nodes_left).failure_limit(MOST_FAILURES).first(|_| ())?;
        // Setting a search up takes about as long as a node for each few variables.
        nodes_left = nodes_left.saturating_sub(outcome.statistics.nodes + variables.len() as u64 / 16);

        let found = found.lock().unwrap_or_else(PoisonError::into_inner).take();
        match (outcome.stop, found) {
            (Stop::Exhausted, _) => return Err(Error::failure()),
            (Stop::Satisfied, None) => return Ok(Cores { terms, is_least_reached: true }),
            (_, Some(cores)) if !cores.is_empty() => {
                cores.iter().try_for_each(|core| replace(model, &mut terms, core, &suppositions))?;
            }
            _ => break,
        }
    }
    terms.retain(|&(factor, _)| factor != 0);
    Ok(Cores { terms, is_least_reached: false })
}

/// Moves as much weight as each term of a core has left onto a new variable for their sum.
fn replace(
    model: &mut impl Model,
    terms: &mut Vec<Term>,
    core: &[usize],
    suppositions: &[Supposition],
) -> Result<(), Error> {
    let weight = core.iter().map(|&position| terms[position].0.saturating_abs()).min().unwrap_or(0);
    if weight == 0 {
        return Ok(());
    }
    let signed = Vec::from_iter(core.iter().map(|&position| (terms[position].0.signum(), terms[position].1)));
    let share =
        |&position: &usize| i128::from(terms[position].0.signum()) * i128::from(suppositions[position].best);
    let Ok(too_low) = i64::try_from(core.iter().map(share).sum::<i128>()) else { return Ok(()) };
    if let [_] = core {
        return ExtendsFd::linear(model, signed, Relation::Gt, too_low);
    }
    let reach = |&(_, var): &Term| {
        let values = kernel::view(model, var).span();
        i128::from(values.min.unsigned_abs().max(values.max.unsigned_abs()))
    };
    // A sum that may not fit would rule out solutions.
    if signed.iter().map(reach).sum::<i128>() >= i64::MAX.into() {
        return Ok(());
    }
    let sum = model.var();
    ExtendsFd::linear(model, vec![(1, sum)], Relation::Gt, too_low)?;
    ExtendsFd::linear(model, [&signed[..], &[(-1, sum)]].concat(), Relation::Eq, 0)?;
    core.iter().for_each(|&position| terms[position].0 -= terms[position].0.signum() * weight);
    terms.push((weight, sum));
    Ok(())
}

/// That a term is at its least, which it is if its variable has this value.
#[derive(Clone, Copy)]
struct Supposition {
    var: Var<i64>,
    best: i64,
    fact: Fact,
}

/// Decides the suppositions in turn. If some are false by then, it notes their cores and decides no more.
/// Otherwise it looks for a solution.
#[derive(Clone)]
struct Suppose {
    suppositions: Arc<[Supposition]>,
    labelling: Labelling,
    /// Each core is a list of positions.
    found: Arc<Mutex<Option<Vec<Vec<usize>>>>>,
    /// Once the solver has done so much work, it gives up with no cores.
    work_limit: u64,
}

#[derive(Debug)]
enum Step {
    Supposition(Decision),
    Label(Decision),
}

impl Suppose {
    fn new(model: &impl Model, terms: &[Term], variables: &[Var<i64>], work_limit: u64) -> Self {
        let supposition = |&(factor, var): &Term| {
            let values = kernel::view(model, var).span();
            let best = if factor > 0 { values.min } else { values.max };
            Supposition { var, best, fact: if factor > 0 { Fact::AtMost(best) } else { Fact::AtLeast(best) } }
        };
        Self {
            suppositions: terms.iter().map(supposition).collect(),
            labelling: label(variables.iter().copied())
                .variables(VariableOrder::Activity)
                .values(ValueOrder::BestSoFar),
            found: Arc::default(),
            work_limit,
        }
    }

    /// Ends the search, by leaving it nothing to decide.
    fn finish(&self, cores: Vec<Vec<usize>>) -> Option<Vec<Step>> {
        *self.found.lock().unwrap_or_else(PoisonError::into_inner) = Some(cores);
        None
    }

    /// The core of each supposition that is false, the smallest first.
    fn cores(&self, journal: &Journal) -> Vec<Vec<usize>> {
        let atom = |it: &Supposition| Some(Atom { variable: journal.variable(it.var)?, fact: it.fact });
        let atoms = Vec::from_iter(self.suppositions.iter().map(atom));
        // Each decision so far is a supposition, and they come in their order.
        let mut rest = atoms.iter().enumerate();
        let position_of = |level: &Level| {
            let variable = level.decision?.variable;
            let is_decided =
                |atom: Atom| atom.variable == variable && journal.trail.truth(atom) == Some(true);
            rest.find(|(_, atom)| atom.is_some_and(is_decided)).map(|(position, _)| position)
        };
        let decided = Vec::from_iter(journal.levels.iter().map(position_of));
        let core = |(position, atom): (usize, &Option<Atom>)| {
            let refuted = atom.filter(|&atom| journal.trail.truth(atom) == Some(false))?;
            let levels = journal.levels_behind(refuted.negated())?;
            levels.into_iter().map(|level| decided[level as usize - 1]).chain([Some(position)]).collect()
        };
        let mut cores: Vec<Vec<usize>> = atoms.iter().enumerate().filter_map(core).take(MOST_CORES).collect();
        cores.sort_by_key(Vec::len);
        cores
    }
}

impl<M: Model> Branching<M> for Suppose {
    type Decision = Step;

    fn branch(&mut self, model: &M, last: Option<&Step>) -> Result<Option<Vec<Step>>, Error> {
        if M::work(model) > self.work_limit {
            return Ok(self.finish(Vec::new()));
        }
        let labelled =
            |cases: Option<Vec<Decision>>| cases.map(|cases| cases.into_iter().map(Step::Label).collect());
        let first = match last {
            Some(Step::Label(last)) => return self.labelling.branch(model, Some(last)).map(labelled),
            Some(Step::Supposition(last)) => last.position,
            None => 0,
        };
        let verdict = |it: &Supposition| kernel::view(model, it.var).verdict(it.fact);
        if let Some((position, open)) =
            (first..).zip(&self.suppositions[first..]).find(|(_, it)| verdict(it).is_none())
        {
            let case = |fact| Step::Supposition(Decision { var: open.var, fact, position, first_open: 0 });
            return Ok(Some(vec![case(open.fact), case(open.fact.negated())]));
        }
        if self.suppositions.iter().all(|it| verdict(it) == Some(true)) {
            return self.labelling.branch(model, None).map(labelled);
        }
        let cores = (**model).lookup_of::<Learning>().loan().ask(|journal| Some(self.cores(journal)));
        Ok(self.finish(cores.unwrap_or_default()))
    }

    fn apply(&mut self, model: &mut M, step: &Step) -> Result<(), Error> {
        let (Step::Supposition(decision) | Step::Label(decision)) = step;
        decision.apply(model)
    }

    fn is_split(&self, _: &Step) -> bool {
        true
    }

    fn only_narrows(&self, _: &Step) -> bool {
        true
    }
}
