//! What the followers of a variable want to hear of.

/// A set of interests. Most variables matter to one layer or two, and this spares the others a look-up.
///
/// The core only keeps the set. It is the layers that give each member a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interests(u16);

impl Interests {
    pub const PROPAGATORS: Self = Self(1);
    pub const SUMS: Self = Self(2);
    pub const TESTS: Self = Self(4);
    pub const WIDE_TESTS: Self = Self(8);
    pub const DISJUNCTIONS: Self = Self(256);
    pub const RANKINGS: Self = Self(512);

    /// Of the facts that a flag implies with this value.
    #[inline(always)]
    pub fn implications(value: bool) -> Self {
        Self(16 << u8::from(value))
    }

    /// Of the clauses that lose a literal when a flag gets this value.
    #[inline(always)]
    pub fn clauses(value: bool) -> Self {
        Self(64 << u8::from(value))
    }

    #[inline(always)]
    pub fn include(self, others: Self) -> bool {
        self.0 & others.0 == others.0
    }

    pub fn and(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }
}
