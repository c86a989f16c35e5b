//! A call from the host: it runs to its end, or leaves no trace.

use super::trail::Level;
use super::{Blame, Halt, Holds, Machine, Rules, Step};
use crate::capacity;
use crate::error::Error;
use crate::rule::Rule;
use crate::terms::{Bindings, FOREIGN, IntoArgument, RawVar, Side, Term};

/// A handler with more than this shares one copy of the code of a call, which is a little slower to
/// run and quicker to compile.
const FEW_CONSTRAINTS: usize = 16;

/// A call under way. Dropping it, as an error or a panic does, takes it back.
struct Call<'a, S: Rules> {
    machine: &'a mut Machine<S>,
    /// `None` if it shares the level of the newest checkpoint.
    level: Option<&'a Level>,
}

impl<S: Rules> Drop for Call<'_, S> {
    #[inline(always)]
    fn drop(&mut self) {
        self.machine.abandon(self.level);
    }
}

impl<S: Rules> Machine<S> {
    #[inline]
    pub fn call(&mut self, run: impl FnOnce(&mut Self) -> Step) -> Result<(), Error> {
        if const { S::CONSTRAINTS.len() <= FEW_CONSTRAINTS } {
            return self.run_atomically(run);
        }
        let mut run = Some(run);
        self.call_dynamically(&mut |machine| run.take().map_or(Ok(()), |run| run(machine)))
    }

    fn call_dynamically(&mut self, run: &mut dyn FnMut(&mut Self) -> Step) -> Result<(), Error> {
        self.run_atomically(run)
    }

    #[inline]
    fn run_atomically(&mut self, run: impl FnOnce(&mut Self) -> Step) -> Result<(), Error> {
        self.stack.enter();
        let own_level;
        let level = if self.is_at_checkpoint() {
            self.is_at_checkpoint = false;
            None
        } else {
            own_level = self.open_level();
            Some(&own_level)
        };
        let call = Call { machine: self, level };
        let machine = &mut *call.machine;
        if machine.batch.is_none() {
            machine.start_afresh();
        }
        let outcome = capacity::guarded(|| {
            machine.interrupts.poll()?;
            run(machine)?;
            if machine.batch.is_none() { machine.drain_agenda() } else { Ok(()) }
        });
        if let Err(halt) = outcome.unwrap_or_else(|error| Err(machine.blame.raise(error))) {
            let mut error = machine.blame.explain(halt);
            if let Some(clash) = machine.bindings.clashes.last.take() {
                error.explain(clash);
            }
            machine.trace_error(&error);
            return Err(error);
        }
        std::mem::forget(call);
        if let Some(level) = level {
            self.merge(level);
        }
        Ok(())
    }

    /// Starts a call or a batch that is inside no other. The calls in a batch share one budget.
    #[inline]
    pub(crate) fn start_afresh(&mut self) {
        self.refuel(self.budget);
        self.save_agenda();
    }

    /// Whether a call that started now would have no level of its own, and a budget of its own.
    #[inline]
    pub(super) fn can_repeat_call(&self) -> bool {
        self.is_at_checkpoint() && self.batch.is_none()
    }

    /// Takes back all that such a call has done, and starts it again.
    #[inline(always)]
    pub(super) fn repeat_call(&mut self) -> Step {
        self.undo_to_checkpoint();
        self.is_at_checkpoint = false;
        self.partners.clear();
        self.woken.clear();
        self.blame.forget();
        self.start_afresh();
        self.interrupts.poll_now_and_then()
    }

    #[inline(never)]
    fn abandon(&mut self, level: Option<&Level>) {
        match level {
            Some(level) => {
                self.undo(level);
                self.merge(level);
            }
            None => self.undo_to_checkpoint(),
        }
        self.partners.clear();
        self.woken.clear();
        // The call may have ended inside a `try`.
        self.bindings.clashes.are_ignored = self.searches > 0;
    }

    /// Counts the searches that are under way.
    pub(crate) fn set_searches(&mut self, searches: usize) {
        self.searches = searches;
        self.bindings.clashes.are_ignored = searches > 0;
    }

    pub fn run_goal(&mut self, goal: &'static Rule, body: impl FnOnce(&mut Self) -> Step) -> Step {
        self.trace_goal(goal);
        body(self).map_err(|halt| self.blame.on(goal, halt))
    }

    /// Posts a constraint from the host. `row` turns the host's values into its arguments.
    #[inline]
    pub fn post<const CONSTRAINT: u64>(
        &mut self,
        row: impl FnOnce(&mut Admission<'_>) -> Option<S::Row>,
    ) -> Result<(), Error>
    where
        S: Holds<CONSTRAINT>,
    {
        self.call(|machine| {
            let row = machine.admit::<CONSTRAINT>(row)?;
            row.map_or(Ok(()), |row| S::post(machine, row))
        })
    }

    /// Removes a constraint for the host, and returns whether there was one. `remove` does that for the
    /// oldest that equals a row.
    pub fn remove_equal<const CONSTRAINT: u64>(
        &mut self,
        row: impl FnOnce(&mut Admission<'_>) -> Option<S::Row>,
        remove: fn(&mut Self, &S::Row) -> Result<bool, Halt>,
    ) -> Result<bool, Error>
    where
        S: Holds<CONSTRAINT>,
    {
        self.remove(|machine| match machine.admit::<CONSTRAINT>(row)? {
            Some(row) => remove(machine, &row),
            None => Ok(false),
        })
    }

    /// A call in which `remove` removes a constraint, and returns whether there was one.
    pub fn remove(&mut self, remove: impl FnOnce(&mut Self) -> Result<bool, Halt>) -> Result<bool, Error> {
        let mut was_there = false;
        self.call(|machine| remove(machine).map(|found| was_there = found))?;
        Ok(was_there)
    }

    /// Ends the call unless the host's variables are this handler's.
    #[inline(always)]
    pub fn admit_variables(&mut self, visit: impl FnOnce(&mut dyn FnMut(RawVar))) -> Step {
        let mut admission = Admission::new(&mut self.bindings);
        visit(&mut |var| admission.check(var));
        admission.verdict(&mut self.blame)
    }

    #[inline(always)]
    fn admit<const CONSTRAINT: u64>(
        &mut self,
        row: impl FnOnce(&mut Admission<'_>) -> Option<S::Row>,
    ) -> Result<Option<S::Row>, Halt>
    where
        S: Holds<CONSTRAINT>,
    {
        let mut admission = Admission::new(&mut self.bindings);
        let row = row(&mut admission);
        if let Some(row) = &row {
            S::variables(row, &mut |var| admission.check(var));
        }
        admission.verdict(&mut self.blame)?;
        Ok(row)
    }

    pub(crate) fn unify_from_host<T: Term>(&mut self, a: Side<T>, b: Side<T>) -> Result<(), Error> {
        self.call(|machine| {
            machine.admit_variables(|visit| {
                for side in [&a, &b] {
                    match side {
                        Side::Var(var) => visit(*var),
                        Side::Value(value) => value.visit(visit),
                    }
                }
            })?;
            machine.unify(a, b)
        })
    }

    /// Runs what waits for nothing to be active: freed matches, and then the agenda.
    #[inline]
    pub(crate) fn drain_agenda(&mut self) -> Step {
        self.drain_freed()?;
        while S::DEFERS
            && let Some((serial, deferred)) = self.agenda.pop()
        {
            if self.is_traced() {
                self.trace_turn(serial);
            }
            self.interrupts.poll_now_and_then()?;
            S::activate(self, deferred)?;
            self.drain_freed()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn drain_freed(&mut self) -> Step {
        while self.rules.has_freed() {
            self.interrupts.poll()?;
            S::try_freed(self)?;
        }
        Ok(())
    }

    /// Runs what waits on the agenda, even in a batch.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Result<(), Error> {
        if (!S::DEFERS || self.agenda.is_empty()) && !self.rules.has_freed() {
            return Ok(());
        }
        self.call(|machine| {
            machine.save_agenda();
            machine.drain_agenda()
        })
    }
}

/// Checks that the variables which the host passes are this handler's.
pub struct Admission<'a> {
    bindings: &'a mut Bindings,
    has_stranger: bool,
}

impl<'a> Admission<'a> {
    #[inline]
    fn new(bindings: &'a mut Bindings) -> Self {
        Self { bindings, has_stranger: false }
    }

    #[inline]
    fn check(&mut self, var: RawVar) {
        self.has_stranger |= !self.bindings.owns(var);
    }

    /// A value for a `Var` is stored at once, so its variables cannot wait for the whole row.
    #[inline]
    pub fn argument<A>(&mut self, argument: impl IntoArgument<A>) -> Option<A> {
        argument.wrapped_variables(&mut |var| self.check(var));
        (!self.has_stranger).then(|| argument.into_argument(self.bindings))
    }

    #[inline]
    fn verdict(self, blame: &mut Blame) -> Step {
        if self.has_stranger { Err(blame.raise(Error::invalid(FOREIGN))) } else { Ok(()) }
    }
}
