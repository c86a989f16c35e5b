//! `try`: a part of a body that is undone if it fails.

use super::trail::Level;
use super::{Halt, Machine, Rules, Step};

/// What there was when a `try` began.
pub struct Trial {
    level: Level,
    partners: usize,
    woken: usize,
    /// In a trace, the firing whose body it is in.
    cause: Option<usize>,
    ignored_clashes: bool,
}

impl<S: Rules> Machine<S> {
    pub fn begin_try(&mut self) -> Trial {
        let cause = self.recorder.as_ref().and_then(|recorder| recorder.cause);
        let level = self.open_level();
        if let Some(recorder) = &mut self.recorder {
            recorder.cause = cause;
        }
        let ignored_clashes = std::mem::replace(&mut self.bindings.clashes.are_ignored, true);
        Trial { level, partners: self.partners.len(), woken: self.woken.len(), cause, ignored_clashes }
    }

    /// The block has succeeded.
    pub fn end_try(&mut self, trial: &Trial) {
        self.bindings.clashes.are_ignored = trial.ignored_clashes;
        self.merge(&trial.level);
    }

    /// The block has stopped. If that is a failure, it is undone. Any other error goes on, and
    /// ends the call.
    pub fn catch(&mut self, trial: &Trial, halt: Halt) -> Step {
        if !self.blame.is_failure(halt) {
            return Err(halt);
        }
        let error = self.blame.explain(halt);
        let failure = self.recorder.as_mut().and_then(|recorder| recorder.fail(&error, true));
        self.undo(&trial.level);
        self.end_try(trial);
        self.partners.truncate(trial.partners);
        self.woken.truncate(trial.woken);
        if let Some(recorder) = &mut self.recorder {
            recorder.catch(failure, trial.cause);
        }
        Ok(())
    }
}
