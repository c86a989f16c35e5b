//! What has happened to a domain, why, and who wants to hear of it.

use std::ops::BitOr;

use chr_runtime::{Term, Var};

use crate::{Domain, Event, Fact};

/// Why a domain is narrowed. A search that learns keeps these.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Why {
    /// A rule or the host has asked for it.
    Posted,
    /// It follows from a fact about another variable.
    Since(Var<i64>, Fact),
    /// It follows from the value of another variable, by a rule of [`Fd`](crate::Fd).
    Value(Var<i64>, i64),
    /// A propagator has found it. If that is stable, the change need not wake it.
    Propagator { number: u32, is_stable: bool },
    /// The rest of this nogood is true.
    Nogood(u32),
    /// It has been learnt that it always holds.
    Given,
}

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

impl From<Event> for Events {
    fn from(event: Event) -> Self {
        match event {
            Event::Any => Self::ANY,
            Event::Bounds => Self::BOUNDS,
            Event::Fixed => Self::FIXED,
        }
    }
}

/// A change to an item of an `element` matters only while the index can still select that item.
#[derive(Clone, Copy, Debug, Term)]
#[term(crate = chr_runtime)]
pub(crate) struct Gate {
    index: Var<i64>,
    /// [`NOBODY`] for a variable that is no such item. An `Option` would make each waiter larger.
    position: u32,
}

impl Gate {
    pub fn open(var: Var<i64>) -> Self {
        Self { index: var, position: NOBODY }
    }

    pub fn selected(index: Var<i64>, position: usize) -> Self {
        Self { index, position: position as u32 }
    }

    /// The index, and the value that it must still have.
    #[inline(always)]
    pub fn condition(self) -> Option<(Var<i64>, i64)> {
        (self.position != NOBODY).then_some((self.index, self.position.into()))
    }
}

/// The least and the greatest value of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub min: i64,
    pub max: i64,
}

impl Span {
    #[inline(always)]
    pub fn of(values: &Domain) -> Self {
        Self { min: values.min(), max: values.max() }
    }

    #[inline(always)]
    pub fn single(value: i64) -> Self {
        Self { min: value, max: value }
    }

    /// Whether it leaves out a value of the other.
    #[inline(always)]
    pub fn cuts(self, other: Self) -> bool {
        self.min > other.min || self.max < other.max
    }

    #[inline(always)]
    pub fn within(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }
}

const NOBODY: u32 = u32::MAX;

/// One change to a domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    events: Events,
    /// The propagator that need not hear of it.
    author: u32,
}

impl Change {
    /// For a variable of which it is not known what its waiters have seen.
    pub const UNKNOWN: Self = Self { events: Events(Events::ANY.0 | Events::BOUNDS.0), author: NOBODY };

    /// `is_foreseen` says that whoever asked for it has expected just this.
    #[inline(always)]
    pub fn between(old: Span, new: Span, why: Why, is_foreseen: bool) -> Self {
        let author = match why {
            Why::Propagator { number, is_stable: true } if is_foreseen => number,
            _ => NOBODY,
        };
        if new.min == new.max {
            return Self { author, ..Self::fixing(new.min) };
        }
        let rose = Events::LEAST_ROSE.only_if(new.min > old.min);
        let fell = Events::GREATEST_FELL.only_if(new.max < old.max);
        Self { events: Events::ANY | rose | fell, author }
    }

    /// It wakes the waiters for both bounds, so that each sees the value whatever it has missed.
    #[inline(always)]
    pub fn fixing(value: i64) -> Self {
        let which = if value == 0 { Events::FIXED_TO_ZERO } else { Events::FIXED_TO_OTHER };
        Self { events: Self::UNKNOWN.events | which, author: NOBODY }
    }

    #[inline(always)]
    pub fn wakes(self, propagator: u32, awaited: Events) -> bool {
        self.events.meets(awaited) && (self.author != propagator || awaited.meets(Events::ITS_OWN_TOO))
    }
}

/// The kinds of constraint that follow a variable. It spares looking for the other kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Followers(u8);

impl Followers {
    pub const NONE: Self = Self(0);
    pub const PROPAGATORS: Self = Self(1);
    pub const SUMS: Self = Self(2);
    pub const TESTS: Self = Self(4);
    pub const WIDE_TESTS: Self = Self(8);

    /// The facts that a flag implies with this value.
    #[inline(always)]
    pub fn implications(value: bool) -> Self {
        Self(16 << u8::from(value))
    }

    /// The clauses that lose a literal when a flag gets this value.
    #[inline(always)]
    pub fn clauses(value: bool) -> Self {
        Self(64 << u8::from(value))
    }

    #[inline(always)]
    pub fn include_tests(self) -> bool {
        self.include(Self::TESTS) || self.include(Self::WIDE_TESTS)
    }

    #[inline(always)]
    pub fn include(self, others: Self) -> bool {
        self.0 & others.0 == others.0
    }

    pub fn and(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }
}
