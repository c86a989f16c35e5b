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
        match self.leaves_one_of(values) {
            Some(value) => value.into(),
            None => self.applied_plainly_to(values),
        }
    }

    /// The one value that it would leave, where the bounds show that. Most cuts are of flags.
    #[inline(always)]
    fn leaves_one_of(self, values: &Domain) -> Option<i64> {
        let (min, max) = (values.min(), values.max());
        match self {
            Self::Between(low, high) => {
                let least = low.max(min);
                (least == high.min(max) && (least == min || least == max)).then_some(least)
            }
            Self::Without(_) if min >= max || min + 1 != max => None,
            Self::Without(value) if value == min => Some(max),
            Self::Without(value) => (value == max).then_some(min),
        }
    }

    #[inline(always)]
    fn applied_plainly_to(self, values: &Domain) -> Domain {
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

#[cfg(test)]
mod tests {
    use super::{Cut, Domain};

    #[test]
    fn a_cut_leaves_just_the_values_that_it_allows() {
        let cuts = (-1..6).flat_map(|a| (-1..6).map(move |b| Cut::Between(a, b)).chain([Cut::Without(a)]));
        for cut in cuts {
            for members in 0..32 {
                let values = || (0..5).filter(|value| members >> value & 1 == 1);
                let expected: Domain = values().filter(|&value| cut.allows(value)).collect();
                assert_eq!(cut.applied_to(&values().collect()), expected);
                assert_eq!(cut.applied_plainly_to(&values().collect()), expected);
            }
        }
    }
}
