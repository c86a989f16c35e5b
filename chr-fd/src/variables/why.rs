//! Why a domain is narrowed. Only a search that learns keeps the reasons.

use chr_runtime::Var;

use crate::values::{Cut, Domain, Fact};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Why {
    /// A rule or the host has asked for it.
    Posted,
    /// A search has chosen it.
    Decision,
    /// A search wants a better solution than its best.
    Objective,
    /// It follows from a fact about another variable.
    Since(Var<i64>, Fact),
    /// It follows from the value of another variable, and from the constraint whose rule says so.
    Value(Var<i64>, i64),
    /// A propagator has found it. If that is stable, the change need not wake it.
    Propagator { number: u32, is_stable: bool },
    /// The rest of this nogood is true.
    Nogood(u32),
    /// It has been learnt that it always holds.
    Given,
    /// It follows from the model, but nobody has kept how.
    Unknown,
}

/// What is about to happen to a variable.
#[derive(Clone, Debug)]
pub(crate) enum Note {
    Cut(Var<i64>, Cut, Why),
    /// It goes from the one domain to the other.
    Restriction(Var<i64>, Domain, Domain, Why),
    /// It is found to be bound, maybe by an equation.
    Value(Var<i64>, i64),
    /// It is bound, to a value that a cut does not allow.
    Refusal(Var<i64>, i64, Cut, Why),
    /// It has two domains. Either a second was posted, or two variables have become one.
    SecondDomain,
    /// It is new, or it has become one with another.
    Stranger,
}
