//! What has happened to a domain.

use std::ops::BitOr;

use super::why::Why;
use crate::values::{Domain, Span};

/// A set of kinds of change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Events(u8);

impl Events {
    pub const ANY: Self = Self(1);
    pub const LEAST_ROSE: Self = Self(2);
    pub const GREATEST_FELL: Self = Self(4);
    pub const FIXED: Self = Self(8);
    pub const FIXED_TO_ZERO: Self = Self(16);
    pub const FIXED_TO_OTHER: Self = Self(32);
    /// The same kinds even where the waiter itself makes the change, as when it has the variable twice.
    pub const ITS_OWN_TOO: Self = Self(64);
    /// The waiter heeds every such change for as long as any can come, so it need not be asked.
    pub const WITHOUT_ASKING: Self = Self(128);
    pub const BOUNDS: Self = Self(Self::LEAST_ROSE.0 | Self::GREATEST_FELL.0 | Self::FIXED.0);

    #[inline(always)]
    pub fn only_if(self, condition: bool) -> Self {
        Self(self.0 * u8::from(condition))
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Events {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// One change to a domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    /// The bounds after it.
    pub bounds: Span,
    pub author: Author,
    events: Events,
}

/// Who has made a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Author {
    Search,
    /// It `needs_no_telling` if it has expected just this change, and would find nothing more after it.
    Propagator {
        number: u32,
        needs_no_telling: bool,
    },
    Other,
}

impl Change {
    /// `is_foreseen` says that whoever asked for it has expected just this.
    #[inline(always)]
    pub fn between(old: &Domain, new: &Domain, why: Why, is_foreseen: bool) -> Self {
        let author = match why {
            Why::Decision => Author::Search,
            Why::Propagator { number, is_stable } => {
                Author::Propagator { number, needs_no_telling: is_stable && is_foreseen }
            }
            _ => Author::Other,
        };
        let bounds = Span::of(new);
        if bounds.is_single() {
            return Self { author, ..Self::fixing(bounds.min) };
        }
        let rose = Events::LEAST_ROSE.only_if(bounds.min > old.min());
        let fell = Events::GREATEST_FELL.only_if(bounds.max < old.max());
        Self { bounds, author, events: Events::ANY | rose | fell }
    }

    /// It counts as a change of both bounds, so that each follower sees the value whatever it has missed.
    #[inline(always)]
    pub fn fixing(value: i64) -> Self {
        let which = if value == 0 { Events::FIXED_TO_ZERO } else { Events::FIXED_TO_OTHER };
        Self {
            bounds: Span::single(value),
            author: Author::Other,
            events: Events::ANY | Events::BOUNDS | which,
        }
    }

    /// For followers that have last seen some wider domain.
    pub fn to(values: &Domain) -> Self {
        Self { bounds: Span::of(values), author: Author::Other, events: Events::ANY | Events::BOUNDS }
    }

    #[inline(always)]
    pub fn wakes(self, propagator: u32, awaited: Events) -> bool {
        let is_own = self.author == Author::Propagator { number: propagator, needs_no_telling: true };
        self.events.meets(awaited) && (!is_own || awaited.meets(Events::ITS_OWN_TOO))
    }
}
