//! A record of what the rules did. See [`Handler::start_trace`](crate::Handler::start_trace).

mod log;
mod profile;
pub(crate) mod recorder;
mod why;

use std::fmt;

use crate::rule::Rule;
pub(crate) use log::Keeps;
use profile::Counts;
pub use profile::Profile;

/// The events of a run, in order. It prints as text, an event to a line.
///
/// Events refer to earlier ones by position: a constraint is known by its [`Event::Post`].
#[derive(Clone, Debug)]
pub struct Trace {
    handler: &'static str,
    events: Vec<Event>,
    limit: usize,
    is_cut: bool,
    profile: Profile,
}

/// One thing that happened. A `cause` is the [`Event::Fire`] whose body did it, or none for the host.
/// After a `try` has failed, it is the [`Event::Catch`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A constraint has entered the store. For a deferred one, that is when its turn comes.
    #[non_exhaustive]
    Post { name: &'static str, is_private: bool, text: String, cause: Option<usize> },
    /// A rule has fired on these constraints, or a goal has started. `bindings` are the
    /// [`Event::Bind`]s behind their variables, `heads` is how they read now, and `freed` is the
    /// [`Event::Free`] that let it fire.
    #[non_exhaustive]
    Fire {
        rule: &'static Rule,
        kept: Vec<usize>,
        removed: Vec<usize>,
        bindings: Vec<usize>,
        heads: String,
        freed: Option<usize>,
    },
    /// A variable has got a value or become equal to another.
    #[non_exhaustive]
    Bind { text: String, cause: Option<usize> },
    /// A constraint is active again, and now reads like this.
    #[non_exhaustive]
    Wake { constraint: usize, text: String },
    /// A call has ended in an error, or the first block of a `try` in a failure that `is_caught`.
    #[non_exhaustive]
    Fail { message: String, cause: Option<usize>, is_caught: bool },
    /// A body has left a choice.
    #[non_exhaustive]
    Choice { branches: usize, cause: Option<usize> },
    /// The state is again what it was before the event at `to`.
    #[non_exhaustive]
    Backtrack { to: usize },
    /// A search visits a node, below the one that the event at `parent` began.
    #[non_exhaustive]
    Node { parent: Option<usize>, decision: String },
    /// What the search has found that node to be.
    Verdict(Verdict),
    /// A firing has removed a constraint that fitted an absent head of this rule, or has changed one of its
    /// aggregates, for these `heads`.
    #[non_exhaustive]
    Free { rule: &'static Rule, heads: String, cause: Option<usize> },
    /// A `try` has been undone for the [`Event::Fail`] at `failure`, and goes on with its `else`.
    #[non_exhaustive]
    Catch { failure: usize, cause: Option<usize> },
    /// A placeholder for the events that a [rolling trace](crate::Handler::start_rolling_trace) has dropped.
    #[non_exhaustive]
    Earlier { count: usize },
}

/// What a node of a search is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The node has children.
    Branched,
    /// The node is a solution.
    Solved,
    /// The node's decision has failed.
    Failed,
    /// The node cannot improve on the best solution so far.
    Pruned,
}

impl Trace {
    /// The name of the handler's struct.
    pub fn handler(&self) -> &'static str {
        self.handler
    }

    /// What happened, up to the limit.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// Whether the trace has ended at its limit, and more has happened since.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Counts over the whole run, whether or not the events were cut.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// A constraint or an equation as it was made, or else the event in words.
    pub fn text(&self, event: usize) -> String {
        match self.events.get(event) {
            Some(
                Event::Post { text, .. }
                | Event::Bind { text, .. }
                | Event::Wake { text, .. }
                | Event::Fail { message: text, .. },
            ) => text.clone(),
            Some(Event::Fire { rule, heads, .. }) => {
                format!("{rule}{}{heads}", if heads.is_empty() { "" } else { " " })
            }
            Some(Event::Choice { branches, .. }) => format!("of {branches} branches"),
            Some(Event::Backtrack { to }) => format!("to before {to}"),
            Some(Event::Node { decision, .. }) => decision.clone(),
            Some(Event::Verdict(verdict)) => format!("{verdict:?}").to_lowercase(),
            Some(Event::Free { rule, heads, .. }) => format!("{heads} is freed for `{}`", rule.name()),
            Some(Event::Catch { .. }) => "`try` is undone".to_owned(),
            Some(Event::Earlier { count }) => format!("{count} earlier events"),
            None => String::new(),
        }
    }
}

impl Event {
    /// A word for the event's kind: `post`, `fire` and so on.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Post { .. } => "post",
            Self::Fire { .. } => "fire",
            Self::Bind { .. } => "bind",
            Self::Wake { .. } => "wake",
            Self::Fail { .. } => "fail",
            Self::Choice { .. } => "choice",
            Self::Backtrack { .. } => "backtrack",
            Self::Node { .. } => "node",
            Self::Verdict(_) => "verdict",
            Self::Free { .. } => "free",
            Self::Catch { .. } => "catch",
            Self::Earlier { .. } => "earlier",
        }
    }

    /// The events that this one directly follows from.
    pub fn premises(&self) -> Vec<usize> {
        match self {
            Self::Post { cause, .. }
            | Self::Bind { cause, .. }
            | Self::Fail { cause, .. }
            | Self::Free { cause, .. }
            | Self::Choice { cause, .. } => Vec::from_iter(*cause),
            Self::Fire { kept, removed, bindings, freed, .. } => {
                [&kept[..], removed, bindings, freed.as_slice()].concat()
            }
            Self::Catch { failure, cause } => [cause.as_slice(), &[*failure]].concat(),
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, event) in self.events.iter().enumerate() {
            writeln!(f, "{position:>5}  {:<10}{}", event.kind(), self.text(position))?;
            if let Event::Fire { rule, kept, removed, .. } = event
                && kept.len() + removed.len() > 0
            {
                writeln!(f, "{:19}{}", "", rule.source())?;
            }
        }
        if self.is_cut {
            writeln!(f, "The trace was cut here, at its limit of {} events.", self.limit)
        } else {
            Ok(())
        }
    }
}
