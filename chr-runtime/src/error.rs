//! Why a call stopped.

use std::borrow::Cow;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::rule::Rule;

/// Why a call to a handler returned no answer. The handler is as it was before the call.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
    pub(crate) rule: Option<&'static Rule>,
    detail: Option<Arc<Detail>>,
}

enum Detail {
    /// Why an equation has failed.
    Clash(String),
    /// It is only ever read, so a panic cannot leave it half changed.
    Source(AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>),
}

impl Eq for Error {}

/// Errors are equal if their kinds, messages and rules are.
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
        Self { kind, message, rule: None, detail: None }
    }

    /// An error that says that the constraints are inconsistent. A search takes it for a dead end.
    #[inline]
    pub const fn failure() -> Self {
        Self::new(ErrorKind::Failure, Cow::Borrowed("the constraints are inconsistent"))
    }

    /// An error that says that the input makes no sense. A body raises this with a goal of type `Result<(), Error>`.
    pub fn invalid(message: impl Into<Cow<'static, str>>) -> Self {
        Self::new(ErrorKind::Invalid, message.into())
    }

    /// As [`invalid`](Self::invalid), for an error of your own. It gives the message, and is the
    /// [`source`](std::error::Error::source).
    pub fn custom(source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        let source = source.into();
        let error = Self::invalid(source.to_string());
        Self { detail: Some(Arc::new(Detail::Source(AssertUnwindSafe(source)))), ..error }
    }

    /// Says which terms have clashed.
    pub(crate) fn explain(&mut self, clash: String) {
        if std::error::Error::source(self).is_none() {
            self.detail = Some(Arc::new(Detail::Clash(clash)));
        }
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
        match self.detail.as_deref() {
            Some(Detail::Clash(clash)) => write!(f, ": {clash}"),
            _ => Ok(()),
        }
    }
}

// `fn main() -> Result<(), Error>` prints this form, so it is the message too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self.detail.as_deref()? {
            Detail::Source(source) => Some(&*source.0),
            Detail::Clash(_) => None,
        }
    }
}
