//! Simple statements about one variable.

use std::fmt;

use super::domain::Domain;

/// A statement about one variable. A [`Reason`](crate::Reason) is made of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fact {
    /// The variable has this value.
    Is(i64),
    /// The variable has this value or a greater one.
    AtLeast(i64),
    /// The variable has this value or a smaller one.
    AtMost(i64),
    /// The variable has another value.
    IsNot(i64),
}

impl Fact {
    /// Whether the fact is true of a value.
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
