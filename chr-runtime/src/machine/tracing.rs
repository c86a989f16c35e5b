//! Tells the recorder and the witness what the machine does.
//!
//! While there is neither, generated code pays one predictable branch at a post and one at a
//! store. It pays none at a firing, which shares the test of its budget.

use super::{Machine, Rules, Seen, Step};
use crate::error::Error;
use crate::rule::Rule;
use crate::stores::{Handle, Row};
use crate::terms::Printer;
use crate::trace::recorder::{Interrupted, Recorder};
use crate::trace::{Keeps, Trace};

impl<S: Rules> Machine<S> {
    #[inline(always)]
    pub fn is_traced(&self) -> bool {
        self.is_observed
    }

    pub(super) fn observers_have_changed(&mut self) {
        self.is_observed = self.recorder.is_some() || self.witness.is_some();
        self.divide_fuel_again();
    }

    pub(crate) fn start_trace(&mut self, limit: usize, keeps: Keeps) {
        self.take_trace();
        self.recorder = Some(Box::new(Recorder::new(S::NAME, S::RULES, S::CONSTRAINTS, limit, keeps)));
        self.observers_have_changed();
        self.trace_store();
    }

    pub(crate) fn take_trace(&mut self) -> Option<Trace> {
        let recorder = self.recorder.take()?;
        self.observers_have_changed();
        Some(recorder.log.trace)
    }

    /// Takes what is in the store as posted by the host.
    fn trace_store(&mut self) {
        if let Some(recorder) = &mut self.recorder {
            self.rules
                .each(&mut |store, handle, row| recorder.adopt(store as usize, handle, row, &self.bindings));
        }
    }

    /// Makes a new constraint active, where there is a trace or the stack is low.
    #[cold]
    #[inline(never)]
    pub fn post_slowly<R: Row>(
        &mut self,
        constraint: usize,
        row: R,
        activate: fn(&mut Self, R, Handle) -> Step,
    ) -> Step {
        let interrupted = self.trace_post(constraint, &row);
        let mut row = Some(row);
        let step = self.with_enough_stack(&mut |machine| {
            row.take().map_or(Ok(()), |row| activate(machine, row, Handle::UNSTORED))
        });
        self.trace_done(interrupted, step)
    }

    #[inline(never)]
    fn trace_post(&mut self, constraint: usize, row: &dyn Row) -> Option<Interrupted> {
        self.testify(|witness, _, bindings| witness.begin(constraint, Some(Seen { row, bindings })));
        self.recorder.as_mut().map(|recorder| recorder.post(constraint, row, &self.bindings))
    }

    /// A last post has taken the place of the active constraint.
    #[inline(always)]
    pub fn trace_last_post<R: Row>(&mut self, constraint: usize, row: R) -> R {
        // To lend the row itself would keep it out of the registers, in the loops that have no trace too.
        let lent = Box::new(row);
        self.trace_succession(constraint, &*lent);
        *lent
    }

    #[cold]
    #[inline(never)]
    fn trace_succession(&mut self, constraint: usize, row: &dyn Row) {
        if let Some(recorder) = &mut self.recorder {
            recorder.post(constraint, row, &self.bindings);
        }
        self.testify(|witness, _, bindings| witness.succeed(constraint, Seen { row, bindings }));
    }

    /// Makes a stored constraint active. Unless it `is_woken`, that is for the first time.
    #[cold]
    pub(crate) fn traced_resume(&mut self, store: u16, handle: Handle, is_woken: bool) -> Step {
        let Some(row) = self.rules.row(store.into(), handle) else { return Ok(()) };
        let recorder = self.recorder.as_mut();
        let interrupted = recorder.map(|recorder| match is_woken {
            true => recorder.wake(store.into(), handle, row, &self.bindings),
            false => recorder.activate_stored(store.into(), handle),
        });
        self.testify(|witness, _, _| witness.begin(store.into(), None));
        let step = S::resume(self, store, handle);
        self.trace_done(interrupted, step)
    }

    /// The active constraint has no more to do.
    #[inline(never)]
    fn trace_done(&mut self, interrupted: Option<Interrupted>, step: Step) -> Step {
        if let (Some(recorder), Some(interrupted)) = (&mut self.recorder, interrupted) {
            let active = recorder.active();
            if step.is_err() {
                recorder.abort();
            } else if active.handle.is_none_or(|handle| self.rules.holds(active.constraint as u32, handle)) {
                recorder.survive();
            }
            recorder.resume(interrupted);
        }
        self.testify(|witness, _, _| witness.end(step.is_err()));
        step
    }

    #[cold]
    pub fn trace_stored(&mut self, store: u32, handle: Handle) {
        self.shuffle_in(store, handle);
        if let Some(recorder) = &mut self.recorder {
            recorder.store(handle);
        }
        self.testify(|witness, _, _| witness.store(handle.id));
    }

    /// The active constraint is transient, and has been through the last rule.
    #[cold]
    #[inline(never)]
    pub fn trace_leaving(&mut self, declaration: &'static Rule) {
        if let Some(recorder) = &mut self.recorder {
            recorder.leave(declaration);
        }
    }

    /// A constraint is about to leave the store, and no rule removes it.
    #[cold]
    pub fn trace_withdrawal(&mut self, declaration: &'static Rule, store: usize, handle: Handle) {
        if let Some(recorder) = &mut self.recorder {
            recorder.withdraw(declaration, store, recorder.post_of(handle));
        }
    }

    /// A removal has freed a match of a rule.
    #[cold]
    pub fn trace_freed(&mut self, rule: usize, tuple: &[Handle]) {
        let Self { recorder: Some(recorder), rules, bindings, .. } = self else { return };
        recorder.free(rule, tuple, || {
            let rows =
                S::HEADS[rule].iter().zip(tuple).filter_map(|(&store, &handle)| rules.row(store, handle));
            let mut printer = Printer::new(bindings);
            Vec::from_iter(rows.map(|row| row.text(&mut printer))).join(", ")
        });
    }

    pub(crate) fn trace_goal(&mut self, goal: &'static Rule) {
        if let Some(recorder) = &mut self.recorder {
            recorder.goal(goal);
        }
    }

    /// The variables that have changed since `start`.
    #[cold]
    pub(crate) fn trace_bindings(&mut self, start: usize) {
        if let Some(recorder) = &mut self.recorder {
            for &var in &self.bindings.changed[start..] {
                recorder.bind(var, &self.bindings);
            }
        }
        self.testify(|witness, _, bindings| {
            for &var in &bindings.changed[start..] {
                witness.bind(var, bindings.own_integer(var));
            }
        });
    }

    #[cold]
    pub fn trace_deferral(&mut self) {
        if let Some(recorder) = &mut self.recorder {
            recorder.defer(self.agenda.posted());
        }
    }

    #[cold]
    pub(crate) fn trace_turn(&mut self, serial: u64) {
        if let Some(recorder) = &mut self.recorder {
            recorder.take_turn(serial);
        }
    }

    #[inline]
    pub(crate) fn trace_error(&mut self, error: &Error) {
        if let Some(recorder) = &mut self.recorder {
            recorder.fail(error, false);
        }
    }

    #[cold]
    pub(crate) fn trace_level(&mut self, mark: u64) {
        if let Some(recorder) = &mut self.recorder {
            recorder.open_level(mark);
        }
    }

    #[cold]
    pub(crate) fn trace_merge(&mut self, mark: u64) {
        if let Some(recorder) = &mut self.recorder {
            recorder.merge_level(mark);
        }
    }

    #[cold]
    pub(crate) fn trace_undo(&mut self, mark: u64) {
        if let Some(recorder) = &mut self.recorder
            && !recorder.undo_level(mark)
        {
            self.trace_store();
            self.trace_level(mark);
        }
    }

    pub(crate) fn why(&self, constraint: &str) -> Option<String> {
        let recorder = self.recorder.as_ref()?;
        let mut printer = Printer::new(&self.bindings);
        let mut post = None;
        self.rules.each(&mut |_, handle, row| {
            if post.is_none() && row.text(&mut printer) == constraint {
                post = recorder.post_of(handle);
            }
        });
        post.map(|post| recorder.log.trace.why(recorder.log.position(post)))
    }
}
