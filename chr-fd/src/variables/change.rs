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

    /// It counts as a change of both bounds, so that each follower sees the value whatever it has missed.
    #[inline(always)]
    fn of_fixing(value: i64) -> Self {
        Self::ANY | Self::BOUNDS | if value == 0 { Self::FIXED_TO_ZERO } else { Self::FIXED_TO_OTHER }
    }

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

/// No propagator has this number.
const NOBODY: u32 = u32::MAX;

/// One change to a domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    /// The bounds after it.
    pub bounds: Span,
    pub signal: Signal,
    /// The propagator that has made it.
    author: u32,
}

/// As much of a change as says whom it wakes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signal {
    events: Events,
    /// Its author, if that has expected just this change and would find nothing more after it.
    spared: u32,
}

impl Change {
    /// `is_foreseen` says that whoever asked for it has expected just this.
    #[inline(always)]
    pub fn between(old: &Domain, new: &Domain, why: Why, is_foreseen: bool) -> Self {
        let (author, spared) = match why {
            Why::Propagator { number, is_stable } => {
                (number, if is_stable && is_foreseen { number } else { NOBODY })
            }
            _ => (NOBODY, NOBODY),
        };
        let bounds = Span::of(new);
        let events = if bounds.is_single() {
            Events::of_fixing(bounds.min)
        } else {
            let rose = Events::LEAST_ROSE.only_if(bounds.min > old.min());
            let fell = Events::GREATEST_FELL.only_if(bounds.max < old.max());
            Events::ANY | rose | fell
        };
        Self { bounds, signal: Signal { events, spared }, author }
    }

    /// For followers that have last seen some wider domain.
    #[inline(always)]
    pub fn to(bounds: Span) -> Self {
        let events =
            if bounds.is_single() { Events::of_fixing(bounds.min) } else { Events::ANY | Events::BOUNDS };
        Self { bounds, signal: Signal { events, spared: NOBODY }, author: NOBODY }
    }

    #[inline(always)]
    pub fn author(self) -> Option<u32> {
        (self.author != NOBODY).then_some(self.author)
    }
}

impl Signal {
    #[inline(always)]
    pub fn wakes(self, propagator: u32, awaited: Events) -> bool {
        self.events.meets(awaited) && (self.spared != propagator || awaited.meets(Events::ITS_OWN_TOO))
    }
}
