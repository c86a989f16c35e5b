//! The two cheap ways to narrow a domain.

use super::domain::Domain;
use super::fact::Fact;

/// A way to narrow a domain that needs no set of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    Between(i64, i64),
    Without(i64),
}

impl Cut {
    #[inline(always)]
    pub fn allows(self, value: i64) -> bool {
        match self {
            Self::Between(low, high) => low <= value && value <= high,
            Self::Without(other) => value != other,
        }
    }

    /// Whether it would remove nothing.
    #[inline(always)]
    pub fn spares(self, values: &Domain) -> bool {
        match self {
            Self::Between(low, high) => low <= values.min() && values.max() <= high,
            Self::Without(value) => !values.contains(value),
        }
    }

    #[inline(always)]
    pub fn applied_to(self, values: &Domain) -> Domain {
        match self {
            Self::Between(low, high) => values.clamped(low, high),
            Self::Without(value) => values.without(value),
        }
    }

    /// Whether whoever asked for it must have expected this result.
    #[inline(always)]
    pub fn foresees(self, result: &Domain) -> bool {
        match self {
            Self::Between(low, high) => (low, high) == (result.min(), result.max()),
            Self::Without(_) => result.single().is_none(),
        }
    }
}

impl From<Fact> for Cut {
    #[inline(always)]
    fn from(fact: Fact) -> Self {
        match fact {
            Fact::Is(value) => Self::Between(value, value),
            Fact::AtLeast(low) => Self::Between(low, i64::MAX),
            Fact::AtMost(high) => Self::Between(i64::MIN, high),
            Fact::IsNot(value) => Self::Without(value),
        }
    }
}
