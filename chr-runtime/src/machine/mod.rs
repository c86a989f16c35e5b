//! The whole state of a handler, and the protocol of a call from the host.

mod choice;
mod halt;
mod history;
mod rules;
mod stack;
mod tracing;
mod trail;
mod wake;

use crate::error::Error;
use crate::rule::Rule;
use crate::stores::{Agenda, Clock, Handle, Row, Watcher, Watchers};
use crate::terms::{Bindings, FOREIGN, IntoVar, RawVar, Side, Term, Var};
use crate::trace::recorder::Recorder;
pub use choice::Choice;
use choice::Choices;
pub use halt::{Blame, Halt, Outcome, Step};
pub use rules::{Goal, Holds, Includes, Rules, Wraps};
use stack::Stack;
pub use trail::Checkpoint;
use trail::Level;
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
    /// The open checkpoints, each with its tag.
    pub(crate) checkpoints: Vec<(u64, Level)>,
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
        self.fuel.checked_sub(1).map(|fuel| self.fuel = fuel).is_some()
    }

    pub fn run_goal(&mut self, goal: &'static Rule, body: impl FnOnce(&mut Self) -> Step) -> Step {
        self.trace_goal(goal);
        body(self).map_err(|halt| self.blame.on(goal, halt))
    }

    /// Runs a call from the host to its end, or leaves no trace of it.
    #[inline]
    pub fn call(&mut self, run: impl FnOnce(&mut Self) -> Step) -> Result<(), Error> {
        self.stack.enter();
        self.refuel();
        let mut call = Call { level: Some(self.open_level()), machine: self };
        let machine = &mut *call.machine;
        match run(machine)
            .and_then(|()| if machine.batch.is_none() { machine.drain_agenda() } else { Ok(()) })
        {
            Ok(()) => {
                call.level.take().inspect(|level| machine.merge(level));
                Ok(())
            }
            Err(halt) => {
                let error = machine.blame.explain(halt);
                if machine.is_traced() {
                    machine.trace_error(&error);
                }
                Err(error)
            }
        }
    }

    /// The calls in a batch share one budget.
    #[inline]
    pub(crate) fn refuel(&mut self) {
        if self.batch.is_none() {
            *self.recorder.as_mut().map_or(&mut self.fuel, |recorder| &mut recorder.fuel) = self.budget;
        }
    }

    #[inline(never)]
    fn abandon(&mut self, level: Level) {
        self.undo(level);
        self.merge(&level);
        self.partners.clear();
        self.woken.clear();
    }

    /// Posts a constraint from the host. `row` turns the host's values into its arguments.
    #[inline]
    pub fn post<const CONSTRAINT: u64>(
        &mut self,
        row: impl FnOnce(&mut Admit<'_>) -> S::Row,
    ) -> Result<(), Error>
    where
        S: Holds<CONSTRAINT>,
    {
        self.call(|machine| {
            let mut admit = Admit { bindings: &mut machine.bindings, foreign: false };
            let row = row(&mut admit);
            row.variables(&mut |var| admit.check(var));
            admit.verdict(&mut machine.blame)?;
            S::post(machine, row)
        })
    }

    pub(crate) fn unify_from_host<T: Term>(&mut self, a: Side<T>, b: Side<T>) -> Result<(), Error> {
        self.call(|machine| {
            let mut admit = Admit { bindings: &mut machine.bindings, foreign: false };
            for side in [&a, &b] {
                match side {
                    Side::Var(var) => admit.check(*var),
                    Side::Value(value) => value.visit(&mut |var| admit.check(var)),
                }
            }
            admit.verdict(&mut machine.blame)?;
            machine.unify(a, b)
        })
    }

    #[inline]
    pub(crate) fn drain_agenda(&mut self) -> Step {
        while S::DEFERS
            && let Some((serial, deferred)) = self.agenda.pop()
        {
            if self.is_traced() {
                self.trace_turn(serial);
            }
            S::activate(self, deferred)?;
        }
        Ok(())
    }
}

/// Checks that the variables which the host passes are this handler's.
pub struct Admit<'a> {
    bindings: &'a mut Bindings,
    foreign: bool,
}

impl Admit<'_> {
    #[inline]
    fn check(&mut self, var: RawVar) {
        self.foreign |= !self.bindings.owns(var);
    }

    #[inline]
    pub fn var<T>(&mut self, argument: impl IntoVar<T>) -> Var<T> {
        // A value is stored at once, so its variables cannot wait for the check of the whole row.
        if let Side::Value(_) = argument.as_side() {
            argument.variables(&mut |var| self.check(var));
        }
        if self.foreign { self.bindings.fresh() } else { argument.into_var(self.bindings) }
    }

    #[inline]
    fn verdict(self, blame: &mut Blame) -> Step {
        if self.foreign { Err(blame.raise(Error::invalid(FOREIGN))) } else { Ok(()) }
    }
}

/// A call under way. Dropping it, as an error or a panic does, takes it back.
struct Call<'a, S: Rules> {
    machine: &'a mut Machine<S>,
    level: Option<Level>,
}

impl<S: Rules> Drop for Call<'_, S> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(level) = self.level {
            self.machine.abandon(level);
        }
    }
}
