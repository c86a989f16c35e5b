//! Which rows a derivation sees, while the stores have those from before an update and from after it.

use crate::stores::{Change, Clock};

/// Some of the three kinds of row. One kind alone also says what a row is.
#[derive(Clone, Copy, PartialEq)]
pub struct Sight(u8);

impl Sight {
    pub const NONE: Self = Self(0);
    pub const KEPT: Self = Self(1);
    pub const ADDED: Self = Self(2);
    pub const REMOVED: Self = Self(4);
    pub const BEFORE: Self = Self(Self::KEPT.0 | Self::REMOVED.0);
    pub const AFTER: Self = Self(Self::KEPT.0 | Self::ADDED.0);
    pub const ALL: Self = Self(Self::BEFORE.0 | Self::AFTER.0);

    #[inline(always)]
    pub fn sees(self, row: Self) -> bool {
        self.0 & row.0 != 0
    }

    /// The rows that count against an absent head. For one to hold both before and after, none may fit.
    #[inline(always)]
    pub fn of_blockers(self) -> Self {
        if self == Self::KEPT { Self::ALL } else { self }
    }
}

/// A search for the reasons that have been removed, or for those that have been added.
///
/// Several parts of a reason may have changed, and it must count once. So it is found from the first of
/// them: the parts are its heads, then its absent heads, and then its aggregates.
#[derive(Clone, Copy)]
pub struct Pass {
    pub change: Change,
    /// When the update began.
    pub start: u64,
    /// The last update has seen the derived rows that are older than this.
    pub(super) seen_until: u64,
    /// For the parts before the one from which the search starts, and for those after it.
    earlier: Sight,
    later: Sight,
}

impl Pass {
    /// For all the reasons that there are, while no update is under way.
    pub const WHOLE: Self = Self {
        change: Change::Added,
        start: u64::MAX,
        seen_until: u64::MAX,
        earlier: Sight::AFTER,
        later: Sight::AFTER,
    };

    /// The two passes of an update that begins now. Each starts from the changes in lower strata.
    pub fn both(clock: &mut Clock) -> [Self; 2] {
        let start = clock.tick().get();
        [(Change::Removed, Sight::BEFORE), (Change::Added, Sight::AFTER)].map(|(change, later)| Self {
            change,
            start,
            seen_until: start,
            earlier: Sight::KEPT,
            later,
        })
    }

    /// Likewise for the first update after a load. The derived rows are stored, but have yet to rise.
    pub fn after_load(clock: &mut Clock) -> [Self; 2] {
        Self::both(clock).map(|pass| Self { seen_until: 0, ..pass })
    }

    /// The rest of the pass, which starts from what falls or rises in the stratum itself. The reasons with a
    /// removed part have been taken away by then, and those with an added part have not yet been counted.
    #[inline(always)]
    pub fn onward(self) -> Self {
        let sight = if self.is_removal() { Sight::KEPT } else { Sight::AFTER };
        Self { earlier: sight, later: sight, ..self }
    }

    #[inline(always)]
    pub fn is_removal(self) -> bool {
        self.change == Change::Removed
    }

    /// For a part in a lower stratum, where the search starts from the part `changed`.
    #[inline(always)]
    pub fn sight(self, part: usize, changed: usize) -> Sight {
        if part < changed { self.earlier } else { self.later }
    }
}
