//! Simple statements about one variable.

use std::fmt;

use crate::Domain;

/// A statement about one variable. A [`Reason`](crate::Reason) is made of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fact {
    /// It has this value.
    Is(i64),
    /// It has this value or a greater one.
    AtLeast(i64),
    /// It has this value or a smaller one.
    AtMost(i64),
    /// It has another value.
    IsNot(i64),
}

impl Fact {
    /// Whether it is true of a value.
    #[inline]
    pub fn holds_for(self, value: i64) -> bool {
        match self {
            Self::Is(wanted) => value == wanted,
            Self::AtLeast(low) => value >= low,
            Self::AtMost(high) => value <= high,
            Self::IsNot(other) => value != other,
        }
    }

    /// Whether it is plain that the other follows from it.
    #[inline]
    pub(crate) fn implies(self, other: Self) -> bool {
        match (self, other) {
            (Self::Is(value), _) => other.holds_for(value),
            (_, Self::IsNot(value)) => !self.holds_for(value),
            (Self::AtLeast(known), Self::AtLeast(low)) => known >= low,
            (Self::AtMost(known), Self::AtMost(high)) => known <= high,
            _ => false,
        }
    }

    /// Its opposite. A bound must rule out some `i64`.
    #[inline]
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Is(value) => Self::IsNot(value),
            Self::AtLeast(low) => Self::AtMost(low - 1),
            Self::AtMost(high) => Self::AtLeast(high + 1),
            Self::IsNot(value) => Self::Is(value),
        }
    }

    /// Itself if `holds`, and else its opposite.
    #[inline]
    pub(crate) fn or_negated(self, holds: bool) -> Self {
        if holds { self } else { self.negated() }
    }

    /// Whether it is true, if all the values agree on that.
    #[inline(always)]
    pub(crate) fn verdict(self, values: &Domain) -> Option<bool> {
        let (is_true, is_false) = match self {
            Self::AtLeast(low) => (values.min() >= low, values.max() < low),
            Self::AtMost(high) => (values.max() <= high, values.min() > high),
            Self::Is(value) => (values.single() == Some(value), !values.contains(value)),
            Self::IsNot(value) => (!values.contains(value), values.single() == Some(value)),
        };
        (is_true || is_false).then_some(is_true)
    }
}

/// As it would follow the name of a variable.
impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Is(value) => write!(f, "= {value}"),
            Self::AtLeast(low) => write!(f, "≥ {low}"),
            Self::AtMost(high) => write!(f, "≤ {high}"),
            Self::IsNot(value) => write!(f, "≠ {value}"),
        }
    }
}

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

    /// The one value that it would leave of a domain with several, where the bounds show that.
    #[inline(always)]
    pub fn leaves_one_of(self, values: &Domain) -> Option<i64> {
        let (min, max) = (values.min(), values.max());
        match self {
            Self::Between(low, high) => {
                let least = low.max(min);
                (least == high.min(max) && (least == min || least == max)).then_some(least)
            }
            Self::Without(_) if max.wrapping_sub(min) != 1 => None,
            Self::Without(value) if value == min => Some(max),
            Self::Without(value) => (value == max).then_some(min),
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
