//! The whole state of a handler, and how its rules run.

mod audit;
mod call;
mod catch_up;
mod choice;
mod collect;
mod contexts;
mod deriving;
mod halt;
mod history;
mod interrupts;
mod rules;
mod shuffle;
mod stack;
mod tracing;
mod trail;
mod trial;
mod wake;
mod witness;

use crate::stores::{Agenda, Clock, Handle, Watcher, Watchers};
use crate::terms::{Bindings, Tags};
use crate::trace::recorder::{Firing, Matched, Recorder};
pub(crate) use catch_up::CatchUp;
use choice::Choices;
pub use choice::{Branches, Captured, Offers};
pub use contexts::{AnyContext, Contexts, ContextsOf, FromTuple, HasContext, Link, Provides};
pub use halt::{Blame, Halt, Outcome, Step};
pub use interrupts::Interrupt;
use interrupts::Interrupts;
pub use rules::{Goal, Holds, Includes, Listing, NoConstraintIsMarkedForThis, Reason, Rules, Wraps};
pub use shuffle::Dice;
use shuffle::Shuffler;
use stack::Stack;
#[cfg(feature = "serde")]
pub(crate) use stack::here as stack_position;
pub use trail::Checkpoint;
use trail::OpenCheckpoint;
pub use wake::Variables;
use witness::FindWitness;
pub use witness::{Seen, Stored, Witness};

const FIRINGS_PER_POLL: u64 = 512;

/// Generated code borrows the public fields apart from one another.
#[derive(Clone)]
pub struct Machine<S: Rules> {
    pub rules: S,
    pub contexts: Contexts<S::Context, S::RestrictedContext>,
    pub bindings: Bindings,
    pub clock: Clock,
    pub agenda: Agenda<S::Deferred>,
    pub stack: Stack,
    pub blame: Blame,
    pub interrupts: Interrupts,
    /// The partners that the active constraints have yet to try, innermost last.
    pub partners: Vec<Handle>,
    /// Likewise the constraints that equations have yet to wake.
    pub(crate) woken: Vec<Watcher>,
    pub(crate) watchers: Watchers,
    pub(crate) choices: Choices<S>,
    /// See [`Self::save_agenda`]. Each has the mark of its level.
    saved_agendas: Vec<(u64, Agenda<S::Deferred>)>,
    checkpoint_tags: Tags,
    pub(crate) checkpoints: Vec<OpenCheckpoint>,
    /// No call has changed anything since the newest checkpoint was made or returned to.
    is_at_checkpoint: bool,
    /// In a batch, how many of them are outside it.
    pub(crate) batch: Option<usize>,
    /// How many searches are under way.
    pub(crate) searches: usize,
    pub(crate) budget: u64,
    /// The firings that may come before the next that goes through `fire_slowly`.
    fuel: u64,
    /// The rest of this call's budget.
    reserve: u64,
    pub(crate) recorder: Option<Box<Recorder>>,
    witness: Option<FindWitness<S>>,
    shuffler: Option<Shuffler<S>>,
    /// There is a recorder or a witness.
    is_observed: bool,
    pub(crate) catch_up: CatchUp,
}

impl<S: Rules> Machine<S> {
    pub(crate) fn new(context: S::Context) -> Self {
        Self::with_contexts(Contexts { public: context, restricted: Default::default() })
    }

    pub(crate) fn with_contexts(contexts: ContextsOf<S>) -> Self {
        Self {
            rules: S::new(),
            contexts,
            bindings: if S::IS_SAVED {
                Bindings::default().without_shared_constants()
            } else {
                Bindings::default()
            },
            clock: Clock::default(),
            agenda: Agenda::new(),
            stack: Stack::new(),
            blame: Blame::default(),
            partners: Vec::new(),
            woken: Vec::new(),
            watchers: Watchers::new(),
            choices: Choices::new(),
            saved_agendas: Vec::new(),
            checkpoint_tags: Tags::default(),
            checkpoints: Vec::new(),
            is_at_checkpoint: false,
            batch: None,
            searches: 0,
            budget: u64::MAX,
            fuel: 0,
            reserve: 0,
            interrupts: Interrupts::default(),
            recorder: None,
            witness: None,
            shuffler: None,
            is_observed: false,
            catch_up: CatchUp::default(),
        }
    }

    /// Divides a budget. Each firing goes the slow way if there is a trace, and some do if there is
    /// something to poll.
    #[inline]
    fn refuel(&mut self, budget: u64) {
        self.fuel = if self.is_traced() {
            0
        } else if self.interrupts.is_armed {
            budget.min(FIRINGS_PER_POLL)
        } else {
            budget
        };
        self.reserve = budget - self.fuel;
    }

    /// A trace or an interrupt has come or gone, maybe inside a batch.
    pub(crate) fn divide_fuel_again(&mut self) {
        self.refuel(self.fuel + self.reserve);
    }

    /// A firing for which the machine has no fuel. The numbers are as in a `Firing`, and `removed`
    /// has a bit for each head.
    #[cold]
    #[inline(never)]
    pub fn fire_slowly<const K: usize>(
        &mut self,
        &[rule, active, tried]: &[usize; 3],
        removed: u64,
        handles: [Handle; K],
    ) -> Step {
        let heads: [_; K] = std::array::from_fn(|head| Matched {
            store: S::HEADS[rule][head],
            handle: handles[head],
            is_removed: removed >> head & 1 == 1,
        });
        let firing = Firing { rule, active, tried, heads: &heads };
        self.take_from_reserve(rule)?;
        if let Some(recorder) = &mut self.recorder {
            recorder.fire(&firing, &|head| self.rules.row(head.store, head.handle), &self.bindings);
        }
        self.witness_firing(&firing);
        Ok(())
    }

    fn take_from_reserve(&mut self, rule: usize) -> Step {
        let budget = self.reserve.checked_sub(1).ok_or(Halt::Budget);
        let budget =
            self.interrupts.poll().and(budget).map_err(|halt| self.blame.on(S::RULES[rule], halt))?;
        self.refuel(budget);
        Ok(())
    }

    /// Counts a firing. If there is no fuel for it, the caller goes on to `fire_slowly`.
    #[inline(always)]
    pub fn has_fuel(&mut self) -> bool {
        let Some(fuel) = self.fuel.checked_sub(1) else { return false };
        self.fuel = fuel;
        true
    }
}
