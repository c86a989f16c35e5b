//! Why a call stopped.

use std::borrow::Cow;
use std::fmt;

use crate::Rule;

/// Why a call to a handler returned no answer. The handler is as it was before the call.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
    rule: Option<&'static Rule>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The constraints are inconsistent.
    Failure,
    /// A body asked for the value of an unbound variable.
    Unbound,
    /// The call used up its budget of firings.
    Budget,
    /// Recursion through the rules passed its limit on memory.
    Recursion,
    /// The input makes no sense: a stale variable or checkpoint, say, or an overflow.
    Invalid,
}

impl Error {
    const fn new(kind: ErrorKind, message: Cow<'static, str>) -> Self {
        Self { kind, message, rule: None }
    }

    /// The constraints are inconsistent.
    pub const fn failure() -> Self {
        Self::new(ErrorKind::Failure, Cow::Borrowed("the constraints are inconsistent"))
    }

    /// The input makes no sense. A body raises this with a goal of type `Result<(), Error>`.
    pub fn invalid(message: impl Into<Cow<'static, str>>) -> Self {
        Self::new(ErrorKind::Invalid, message.into())
    }

    /// Whether the constraints are inconsistent, as opposed to a misuse or a limit.
    pub fn is_failure(&self) -> bool {
        self.kind == ErrorKind::Failure
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The rule or goal that was running, if one was.
    pub fn rule(&self) -> Option<&'static Rule> {
        self.rule
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rule {
            Some(rule) => write!(f, "{}, in {rule}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

// `fn main() -> Result<(), Error>` prints this form, so it is the message too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}

/// An error on its way out through the rules: one byte, with the details left in `Blame`.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    Failure,
    Unbound,
    Budget,
    Recursion,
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

    pub(crate) fn raise(&mut self, error: Error) -> Halt {
        self.raised = Some(error);
        Halt::Raised
    }

    pub(crate) fn explain(&mut self, halt: Halt) -> Error {
        let error = |kind, message| Error::new(kind, Cow::Borrowed(message));
        let mut error = match halt {
            Halt::Failure => Error::failure(),
            Halt::Unbound => error(ErrorKind::Unbound, "`value` was given an unbound variable"),
            Halt::Budget => error(ErrorKind::Budget, "the budget of firings ran out"),
            Halt::Recursion => error(ErrorKind::Recursion, "recursion passed its memory limit"),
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
