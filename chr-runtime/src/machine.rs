//! The whole state of a handler, and the protocol of a call from the host.

use std::ops::DerefMut;

use crate::agenda::Agenda;
use crate::bindings::{Bindings, FOREIGN};
use crate::choice::Choices;
use crate::error::{Blame, Halt, Step};
use crate::history::Notes;
use crate::rules::{Holds, Row, Rules};
use crate::stack::Stack;
use crate::store::Handle;
use crate::trail::{Clock, Level};
use crate::var::{RawVar, Side};
use crate::wake::{WATCHERS, Watcher};
use crate::{Error, IntoVar, Rule, Term, Var};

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
    pub(crate) watchers: Notes<Watcher>,
    pub(crate) choices: Choices<S>,
    pub(crate) levels: Vec<Level>,
    /// The levels below this one are outside the batch under way. With no batch it is 0.
    pub(crate) batch_floor: usize,
    pub(crate) budget: Option<u64>,
    /// The firings that this call has left.
    fuel: u64,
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
            watchers: Notes::new(WATCHERS),
            choices: Choices::new(),
            levels: Vec::new(),
            batch_floor: 0,
            budget: None,
            fuel: 0,
        }
    }

    /// Counts a firing.
    #[inline]
    pub fn fire(&mut self, rule: &'static Rule) -> Step {
        match self.fuel.checked_sub(1) {
            Some(fuel) => self.fuel = fuel,
            None => return Err(self.blame.on(rule, Halt::Budget)),
        }
        Ok(())
    }

    pub fn run_goal(&mut self, goal: &'static Rule, body: impl FnOnce(&mut Self) -> Step) -> Step {
        body(self).map_err(|halt| self.blame.on(goal, halt))
    }

    /// Runs a call from the host to its end, or leaves no trace of it.
    #[inline]
    pub fn call(&mut self, run: impl FnOnce(&mut Self) -> Step) -> Result<(), Error> {
        let mut call = Call::begin(self, |machine| machine);
        let step = run(call.host);
        call.end(step)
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

    fn drain_agenda(&mut self) -> Step {
        while let Some(deferred) = self.agenda.pop() {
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
        argument.variables(&mut |var| self.check(var));
        if self.foreign { self.bindings.fresh() } else { argument.into_var(self.bindings) }
    }

    #[inline]
    fn verdict(self, blame: &mut Blame) -> Step {
        if self.foreign { Err(blame.raise(Error::invalid(FOREIGN))) } else { Ok(()) }
    }
}

/// A call under way. Dropping it before its end, as a panic does, takes the call back.
pub(crate) struct Call<H: DerefMut, S: Rules, M: Fn(&mut H::Target) -> &mut Machine<S>> {
    pub host: H,
    machine: M,
    /// The level that the call is undone to, and the number of levels that outlive it.
    depth: usize,
    outer: usize,
    batch_floor: usize,
    succeeded: bool,
}

impl<H: DerefMut, S: Rules, M: Fn(&mut H::Target) -> &mut Machine<S>> Call<H, S, M> {
    #[inline]
    pub fn begin(mut host: H, get: M) -> Self {
        let machine = get(&mut host);
        let (outer, batch_floor) = (machine.levels.len(), machine.batch_floor);
        let depth = machine.unused_level().unwrap_or_else(|| {
            let _ = machine.checkpoint();
            outer
        });
        machine.stack.enter(0);
        if batch_floor == 0 {
            machine.fuel = machine.budget.unwrap_or(u64::MAX);
        }
        Self { host, machine: get, depth, outer, batch_floor, succeeded: false }
    }

    #[inline]
    pub fn end(&mut self, step: Step) -> Result<(), Error> {
        let machine = (self.machine)(&mut self.host);
        let step = if self.batch_floor == 0 { step.and_then(|()| machine.drain_agenda()) } else { step };
        self.succeeded = step.is_ok();
        step.map_err(|halt| machine.blame.explain(halt))
    }
}

impl<H: DerefMut, S: Rules, M: Fn(&mut H::Target) -> &mut Machine<S>> Drop for Call<H, S, M> {
    #[inline]
    fn drop(&mut self) {
        let machine = (self.machine)(&mut self.host);
        // A batch can have put another handler in this one's place.
        if !self.succeeded && self.depth < machine.levels.len() {
            machine.undo(self.depth);
            machine.partners.clear();
            machine.woken.clear();
        }
        machine.merge(self.outer);
        machine.batch_floor = self.batch_floor;
    }
}
