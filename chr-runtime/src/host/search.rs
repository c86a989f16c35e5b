//! All that a search or a check needs of a handler, besides its checkpoints.

use super::Handler;
use crate::error::Error;
use crate::machine::{Dice, Interrupt};
use crate::terms::{Tags, Var};
use crate::trace::Verdict;

/// Every handler is this. The functions take no `self`, so that they shadow no constraint.
pub trait Searchable: Handler {
    /// The number of branches of the oldest choice that has not been taken.
    #[inline]
    fn pending_branches(handler: &Self) -> Option<usize> {
        handler.machine.pending_branches()
    }

    /// Takes one of them, as one call.
    fn take_branch(handler: &mut Self, branch: usize) -> Result<(), Error> {
        Self::machine(handler).take_choice(&mut { branch }, branch, |_| None)
    }

    /// Likewise. If it fails, this may count `branch` up to `last` and try those. `seed_of` gives
    /// each its [seed](Self::seed_variables).
    #[inline]
    fn take_first_branch(
        handler: &mut Self,
        branch: &mut usize,
        last: usize,
        seed_of: impl Fn(usize) -> u64,
    ) -> Result<(), Error> {
        Self::machine(handler).take_choice(branch, last, |branch| Some(seed_of(branch)))
    }

    /// Runs the deferred constraints that a batch holds back.
    #[inline]
    fn propagate(handler: &mut Self) -> Result<(), Error> {
        Self::machine(handler).propagate()
    }

    /// The same calls, from the same state and with the same seed, make the very same variables.
    #[inline]
    fn seed_variables(handler: &mut Self, seed: u64) {
        Self::machine(handler).bindings.tags = Tags::starting_at(seed);
    }

    /// A search starts, or has ended. Its failures need no explanation.
    fn count_search(handler: &mut Self, starts: bool) {
        let machine = Self::machine(handler);
        machine.set_searches(if starts { machine.searches + 1 } else { machine.searches.saturating_sub(1) });
    }

    /// Until [`end_search`](Self::end_search), these limits reach inside each call.
    fn begin_search(handler: &mut Self, interrupt: Interrupt) {
        let machine = Self::machine(handler);
        machine.interrupts.begin_search(interrupt);
        machine.divide_fuel_again();
    }

    fn end_search(handler: &mut Self) {
        Self::machine(handler).interrupts.end_search();
    }

    /// While there is a trace, partners and wake-ups come in a random order.
    fn shuffle(handler: &mut Self, dice: Dice) {
        Self::machine(handler).shuffle(dice);
    }

    /// For the index of each variable, that of the one which stands for all that are equal to it.
    fn representatives(handler: &Self) -> Vec<u32> {
        handler.machine.bindings.representatives()
    }

    /// The same for one variable.
    #[inline]
    fn representative<T>(handler: &Self, var: Var<T>) -> u32 {
        handler.machine.bindings.root(var.raw).0
    }

    /// A measure of the work so far, undone or not: it counts the constraints stored and the checkpoints taken.
    fn work(handler: &Self) -> u64 {
        handler.machine.clock.now()
    }

    #[inline]
    fn is_traced(handler: &Self) -> bool {
        handler.machine.recorder.is_some()
    }

    fn trace_node(handler: &mut Self, number: u64, parent: Option<u64>, decision: String) {
        if let Some(recorder) = &mut Self::machine(handler).recorder {
            recorder.node(number, parent, decision);
        }
    }

    fn trace_verdict(handler: &mut Self, verdict: Verdict) {
        if let Some(recorder) = &mut Self::machine(handler).recorder {
            recorder.verdict(verdict);
        }
    }
}

impl<H: Handler> Searchable for H {}
