//! The whole state of a handler, and how its rules run.

mod audit;
mod call;
mod choice;
mod halt;
mod history;
mod rules;
mod stack;
mod tracing;
mod trail;
mod trial;
mod wake;

use crate::stores::{Agenda, Clock, Handle, Watcher, Watchers};
use crate::terms::{Bindings, Tags};
use crate::trace::recorder::Recorder;
use choice::Choices;
pub use halt::{Blame, Halt, Outcome, Step};
pub use rules::{Goal, Holds, Includes, Rules, Wraps};
use stack::Stack;
pub use tracing::{Firing, Matched};
pub use trail::Checkpoint;
use trail::OpenCheckpoint;
pub use wake::Variables;

/// Generated code borrows the public fields apart from one another.
#[derive(Clone)]
pub struct Machine<S: Rules> {
    pub rules: S,
    pub context: S::Context,
    pub bindings: Bindings,
    pub clock: Clock,
    pub agenda: Agenda<S::Deferred>,
    pub stack: Stack,
    pub blame: Blame,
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
    /// In a batch, how many of them are outside it.
    pub(crate) batch: Option<usize>,
    pub(crate) budget: u64,
    /// The firings that this call has left.
    pub(crate) fuel: u64,
    pub(crate) recorder: Option<Box<Recorder>>,
}

impl<S: Rules> Machine<S> {
    pub(crate) fn new(context: S::Context) -> Self {
        Self {
            rules: S::new(),
            context,
            bindings: Bindings::default(),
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
            batch: None,
            budget: u64::MAX,
            fuel: 0,
            recorder: None,
        }
    }

    /// Counts a firing. If there is no fuel for it, the caller goes on to `fire_slowly`.
    #[inline(always)]
    pub fn has_fuel(&mut self) -> bool {
        let Some(fuel) = self.fuel.checked_sub(1) else { return false };
        self.fuel = fuel;
        true
    }
}
