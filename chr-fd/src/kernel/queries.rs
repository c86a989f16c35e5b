//! What the rest of this crate reads from the kernel's store.

use chr_runtime::Var;

use super::{ExtendsKernel, Kernel};
use crate::clause::{Clause, trigger};
use crate::filter::Filter;
use crate::view::View;

/// A variable as the store has it.
#[inline(always)]
pub(crate) fn view(solver: &impl ExtendsKernel, var: Var<i64>) -> View<'_> {
    match (**solver).value(var) {
        Some(value) => View::Fixed(value),
        None => View::open((**solver).lookup_of::<Kernel>().dom(var).next()),
    }
}

/// The number by which the kernel knows a variable that is not bound, if anything waits for it.
pub(crate) fn number_of(solver: &impl ExtendsKernel, var: Var<i64>) -> Option<u32> {
    (**solver).lookup_of::<Kernel>().number(var).next().map(|(_, number, _)| *number)
}

pub(crate) fn filter_of(solver: &impl ExtendsKernel, propagator: u32) -> Option<&Filter> {
    (**solver).lookup_of::<Kernel>().propagator(propagator).next().map(|(_, filter)| filter)
}

/// How many propagators and clauses wait for a variable.
pub(crate) fn degree(solver: &impl ExtendsKernel, var: Var<i64>) -> usize {
    let Some(number) = number_of(solver, var) else { return 0 };
    let lookup = || (**solver).lookup_of::<Kernel>();
    let waiting = lookup().waits(number).map(|(_, _, propagator, ..)| *propagator);
    let terms = lookup().counted(number).flat_map(|(_, account, _)| lookup().term(*account));
    let propagators = waiting.chain(terms.map(|(_, sum, _)| *sum));
    let clauses = [false, true].map(|value| lookup().occurs(trigger(number, value)).count());
    propagators.filter(|&propagator| filter_of(solver, propagator).is_some()).count()
        + clauses[0]
        + clauses[1]
}

/// Each clause of more than two literals that this variable is the first flag of.
pub(crate) fn clauses_from(solver: &impl ExtendsKernel, var: Var<i64>) -> impl Iterator<Item = &Clause> {
    let triggers =
        number_of(solver, var).into_iter().flat_map(|number| [false, true].map(|it| trigger(number, it)));
    let clauses = triggers.flat_map(|trigger| (**solver).lookup_of::<Kernel>().occurs(trigger));
    clauses.map(|(_, clause)| clause).filter(move |clause| {
        let mut open = clause.0.iter().filter(|literal| (**solver).value(literal.flag).is_none());
        open.next().is_some_and(|first| (**solver).equal(first.flag, var))
    })
}

/// How many entries of the journal the store has not undone.
pub(crate) fn journal_length(solver: &impl ExtendsKernel) -> Option<u32> {
    (**solver).lookup_of::<Kernel>().journal(()).next().map(|(.., length)| *length)
}

/// How many propagators have been posted.
pub(crate) fn propagator_count(solver: &impl ExtendsKernel) -> u32 {
    (**solver).lookup_of::<Kernel>().propagators(()).next().map_or(0, |(_, count)| *count)
}
