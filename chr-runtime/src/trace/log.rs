//! Adds events to a trace, and keeps it within its limit.
//!
//! The recorder knows an event by its *number*, which counts from the start of the run. In the trace
//! events refer to each other by *position*, which differs once the oldest have been dropped.

use super::{Event, Profile, Trace};

/// Which events a trace keeps when there are too many.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keeps {
    First,
    Last,
}

/// The least limit that leaves room for an [`Event::Earlier`] and something after it.
const SHORTEST_ROLLING: usize = 4;

#[derive(Clone)]
pub(crate) struct Log {
    pub trace: Trace,
    keeps: Keeps,
    /// The number of the event at position 0.
    offset: usize,
}

impl Log {
    pub fn new(handler: &'static str, profile: Profile, limit: usize, keeps: Keeps) -> Self {
        let limit = if keeps == Keeps::Last { limit.max(SHORTEST_ROLLING) } else { limit };
        Self { trace: Trace { handler, events: Vec::new(), limit, is_cut: false, profile }, keeps, offset: 0 }
    }

    pub fn next_number(&self) -> usize {
        self.offset + self.trace.events.len()
    }

    /// Each event that has been dropped is at the [`Event::Earlier`].
    pub fn position(&self, number: usize) -> usize {
        number.saturating_sub(self.offset)
    }

    pub fn is_full(&self) -> bool {
        self.trace.events.len() >= self.trace.limit
    }

    /// Drops the older half, if this trace does that, and returns the first number that is left.
    pub fn make_room(&mut self) -> Option<usize> {
        if self.keeps == Keeps::First {
            self.trace.is_cut = true;
            return None;
        }
        let dropped = self.trace.events.len() / 2;
        self.offset += dropped;
        self.trace.events.drain(..dropped);
        self.trace.events[0] = Event::Earlier { count: self.offset + 1 };
        self.trace.events.iter_mut().for_each(|event| event.shift(dropped));
        Some(self.offset + 1)
    }

    /// Adds an event that refers to others by their numbers, and returns its own.
    pub fn add(&mut self, mut event: Event) -> usize {
        event.shift(self.offset);
        self.trace.events.push(event);
        self.next_number() - 1
    }
}

impl Event {
    /// Lowers each reference to another event.
    fn shift(&mut self, by: usize) {
        let references: Vec<&mut usize> = match self {
            _ if by == 0 => return,
            Self::Post { cause, .. }
            | Self::Bind { cause, .. }
            | Self::Fail { cause, .. }
            | Self::Choice { cause, .. }
            | Self::Free { cause, .. }
            | Self::Node { parent: cause, .. } => cause.iter_mut().collect(),
            Self::Fire { kept, removed, bindings, freed, .. } => {
                kept.iter_mut().chain(removed).chain(bindings).chain(freed).collect()
            }
            Self::Wake { constraint: other, .. } | Self::Backtrack { to: other } => vec![other],
            Self::Catch { failure, cause } => cause.iter_mut().chain([failure]).collect(),
            Self::Verdict(_) | Self::Earlier { .. } => return,
        };
        references.into_iter().for_each(|reference| *reference = reference.saturating_sub(by));
    }
}
