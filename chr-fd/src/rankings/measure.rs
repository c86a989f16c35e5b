//! The orders of variables that depend on each one's own domain.

use crate::values::Domain;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    FewestValues,
    MostValues,
    Smallest,
    Largest,
    WidestGap,
}

impl Measure {
    /// The variable with the lowest score comes first. The domain has two values at least.
    #[inline(always)]
    pub fn score(self, values: &Domain) -> u64 {
        match self {
            Self::FewestValues => values.size(),
            Self::MostValues => u64::MAX - values.size(),
            Self::Smallest => values.min().abs_diff(i64::MIN),
            Self::Largest => values.max().abs_diff(i64::MAX),
            Self::WidestGap => u64::MAX - values.nth(1).map_or(0, |second| second.abs_diff(values.min())),
        }
    }
}

/// Where a variable stands: by its score, and among equals by its position in the labelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub score: u64,
    pub position: usize,
}
