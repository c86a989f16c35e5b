//! Errors on their way out through the rules.

use std::borrow::Cow;

use crate::error::{Error, ErrorKind};
use crate::rule::Rule;

/// An error on its way out through the rules: one byte, with the details left in `Blame`.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    Failure,
    Unbound,
    Budget,
    Recursion,
    Cancelled,
    Overflow,
    Raised,
}

/// The result of running rules.
pub type Step = Result<(), Halt>;

/// The details of the [`Halt`] that is under way.
#[derive(Clone, Default)]
pub struct Blame {
    rule: Option<&'static Rule>,
    raised: Option<Error>,
}

impl Blame {
    /// Names the rule, unless one nearer to the cause is named already.
    #[inline]
    pub fn on(&mut self, rule: &'static Rule, halt: Halt) -> Halt {
        self.rule.get_or_insert(rule);
        halt
    }

    pub fn raise(&mut self, error: Error) -> Halt {
        self.raised = Some(error);
        Halt::Raised
    }

    /// The halt is over, and nobody will ask about it.
    #[inline]
    pub(crate) fn forget(&mut self) {
        self.rule = None;
    }

    pub(crate) fn is_failure(&self, halt: Halt) -> bool {
        match halt {
            Halt::Raised => self.raised.as_ref().is_some_and(Error::is_failure),
            other => matches!(other, Halt::Failure),
        }
    }

    pub(crate) fn explain(&mut self, halt: Halt) -> Error {
        let error = |kind, message| Error::new(kind, Cow::Borrowed(message));
        let mut error = match halt {
            Halt::Failure => Error::failure(),
            Halt::Unbound => error(ErrorKind::Unbound, "`value` was given an unbound variable"),
            Halt::Budget => error(ErrorKind::Budget, "the budget of firings ran out"),
            Halt::Recursion => error(ErrorKind::Recursion, "recursion passed its memory limit"),
            Halt::Cancelled => error(ErrorKind::Cancelled, "the call was cancelled"),
            Halt::Overflow => error(ErrorKind::Invalid, "a sum overflows its type"),
            Halt::Raised => self.raised.take().unwrap_or(Error::failure()),
        };
        error.rule = self.rule.take().or(error.rule);
        error
    }
}

/// The types of Rust expression that may stand as a goal in a body.
#[diagnostic::on_unimplemented(
    message = "a goal in a body is a `bool`, a `()` or a `Result<(), chr::Error>`, but this is `{Self}`",
    label = "not a goal",
    note = "to ignore the value, write `let _ = …`"
)]
pub trait Outcome {
    fn step(self, blame: &mut Blame) -> Step;
}

impl Outcome for () {
    #[inline]
    fn step(self, _: &mut Blame) -> Step {
        Ok(())
    }
}

impl Outcome for bool {
    #[inline]
    fn step(self, _: &mut Blame) -> Step {
        if self { Ok(()) } else { Err(Halt::Failure) }
    }
}

impl Outcome for Result<(), Error> {
    #[inline]
    fn step(self, blame: &mut Blame) -> Step {
        self.map_err(|error| blame.raise(error))
    }
}
