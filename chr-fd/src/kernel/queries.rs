//! What the host's side of this crate reads from the kernel's store.

use chr_runtime::__private::raw;
use chr_runtime::{Identity, Var};

use super::ExtendsKernel;
use crate::clauses::{Clause, Clauses, Disjunction};
use crate::learning::{Bookmark, Learning};
use crate::propagators::{Instance, Propagators};
use crate::sums::Sums;
use crate::values::{Domain, View};
use crate::variables::Variables;

/// A variable as the store has it.
#[inline(always)]
pub(crate) fn view(solver: &impl ExtendsKernel, var: Var<i64>) -> View<'_> {
    match (**solver).value(var) {
        Some(value) => View::Fixed(value),
        None => View::open((**solver).lookup_of::<Variables>().dom(var).next()),
    }
}

#[inline]
pub(crate) fn domain(solver: &impl ExtendsKernel, var: Var<i64>) -> Domain {
    view(solver, var).to_domain()
}

/// `None` if it is entailed.
pub(crate) fn instance(solver: &impl ExtendsKernel, propagator: u32) -> Option<&Instance> {
    (**solver).lookup_of::<Propagators>().propagator(propagator).next().map(|(_, instance)| instance)
}

/// How many propagators have been posted.
pub(crate) fn propagator_count(solver: &impl ExtendsKernel) -> u32 {
    (**solver).lookup_of::<Propagators>().propagator_count(()).next().map_or(0, |(_, count)| *count)
}

/// How many propagators and clauses wait for a variable.
pub(crate) fn degree(solver: &impl ExtendsKernel, var: Var<i64>) -> usize {
    if !view(solver, var).is_open() {
        return 0;
    }
    let waiting = (**solver).lookup_of::<Propagators>().waits(Identity(var));
    let accounts = (**solver).lookup_of::<Sums>().account(Identity(var));
    let terms = accounts.flat_map(|(_, account, _)| (**solver).lookup_of::<Sums>().term(*account));
    let propagators = waiting.map(|(_, _, propagator, ..)| *propagator).chain(terms.map(|(_, sum, _)| *sum));
    let clauses =
        [false, true].map(|value| (**solver).lookup_of::<Clauses>().occurs(Identity(var), value).count());
    let disjunctions = (**solver).lookup_of::<Clauses>().mentions(Identity(var)).count();
    let unentailed = propagators.filter(|&propagator| instance(solver, propagator).is_some()).count();
    unentailed + clauses[0] + clauses[1] + disjunctions
}

/// Each clause of more than two literals. One whose first flag is there twice may come twice.
pub(crate) fn clauses(solver: &impl ExtendsKernel) -> impl Iterator<Item = &Clause> {
    let occurrences = (**solver).store_of::<Clauses>().occurs();
    let firsts = occurrences.filter(|(flag, _, clause)| raw(flag.0).index() == raw(clause.0[0].flag).index());
    firsts.map(|(.., clause)| clause)
}

pub(crate) fn disjunctions(solver: &impl ExtendsKernel) -> impl Iterator<Item = &Disjunction> {
    (**solver).store_of::<Clauses>().disjunction()
}

/// `None` unless a search learns.
pub(crate) fn bookmark(solver: &impl ExtendsKernel) -> Option<Bookmark> {
    (**solver).lookup_of::<Learning>().bookmark(()).next().map(|(_, at)| *at)
}
