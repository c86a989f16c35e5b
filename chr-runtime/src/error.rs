//! Why a call stopped.

use std::borrow::Cow;
use std::fmt;

use crate::rule::Rule;

/// Why a call to a handler returned no answer. The handler is as it was before the call.
#[derive(Clone, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
    pub(crate) rule: Option<&'static Rule>,
    /// Why an equation has failed.
    pub(crate) clash: Option<Box<str>>,
}

/// Which terms have clashed makes no difference.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, &self.message, self.rule) == (other.kind, &other.message, other.rule)
    }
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
    /// An [audit](crate::State::audit) has found constraints to which a rule still applies.
    MissedMatch,
    /// The flag of [`cancel_on`](crate::Handler::cancel_on) was raised, or a search reached a limit.
    Cancelled,
}

impl Error {
    pub(crate) const fn new(kind: ErrorKind, message: Cow<'static, str>) -> Self {
        Self { kind, message, rule: None, clash: None }
    }

    /// The constraints are inconsistent.
    #[inline]
    pub const fn failure() -> Self {
        Self::new(ErrorKind::Failure, Cow::Borrowed("the constraints are inconsistent"))
    }

    /// The input makes no sense. A body raises this with a goal of type `Result<(), Error>`.
    pub fn invalid(message: impl Into<Cow<'static, str>>) -> Self {
        Self::new(ErrorKind::Invalid, message.into())
    }

    /// Whether the constraints are inconsistent, as opposed to a misuse or a limit.
    #[inline]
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
        f.write_str(&self.message)?;
        if let Some(rule) = self.rule {
            write!(f, ", in {rule}")?;
        }
        self.clash.iter().try_for_each(|clash| write!(f, ": {clash}"))
    }
}

// `fn main() -> Result<(), Error>` prints this form, so it is the message too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}
