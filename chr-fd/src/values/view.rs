//! A variable as the store has it.

use super::cut::Cut;
use super::domain::Domain;
use super::fact::Fact;
use super::span::Span;

/// The value of a bound variable, or else its domain, which is not copied.
#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    Fixed(i64),
    Open(&'a Domain),
}

impl<'a> View<'a> {
    /// A variable with no `dom` may be anything.
    #[inline(always)]
    pub fn open<X>(row: Option<(X, &'a Domain)>) -> Self {
        static ALL: Domain = Domain::ALL;
        Self::Open(row.map_or(&ALL, |(_, values)| values))
    }

    #[inline(always)]
    pub fn span(self) -> Span {
        match self {
            Self::Fixed(value) => Span::single(value),
            Self::Open(values) => Span::of(values),
        }
    }

    #[inline(always)]
    pub fn contains(self, wanted: i64) -> bool {
        match self {
            Self::Fixed(value) => value == wanted,
            Self::Open(values) => values.contains(wanted),
        }
    }

    #[inline(always)]
    pub fn entails(self, fact: Fact) -> bool {
        match self {
            Self::Fixed(value) => fact.holds_for(value),
            Self::Open(values) => Cut::from(fact).spares(values),
        }
    }

    /// Whether a fact is true, if all the values agree on that.
    #[inline(always)]
    pub fn verdict(self, fact: Fact) -> Option<bool> {
        match self {
            Self::Fixed(value) => Some(fact.holds_for(value)),
            Self::Open(values) => fact.verdict(values),
        }
    }

    #[inline(always)]
    pub fn is_open(self) -> bool {
        matches!(self, Self::Open(_))
    }

    #[inline(always)]
    pub fn has_holes(self) -> bool {
        matches!(self, Self::Open(values) if values.has_holes())
    }

    #[inline(always)]
    pub fn to_domain(self) -> Domain {
        match self {
            Self::Fixed(value) => value.into(),
            Self::Open(values) => values.clone(),
        }
    }
}
