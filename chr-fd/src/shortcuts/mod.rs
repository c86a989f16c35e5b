//! The commonest propagators, as the kernel runs them: on bounds, in 64 bits, with no copy of a domain.
//!
//! Each finds what its [`Propagator`](crate::Propagator) finds. That stays behind it, for the rare cases
//! and to explain.

mod functions;
mod long_sum;
mod short_sum;
mod words;

pub use functions::Function;
pub(crate) use long_sum::{LongSum, Loss, Slack};
pub(crate) use short_sum::ShortSum;
pub(crate) use words::contested;

use crate::filters::Linear;

/// What a propagator tells the kernel about itself.
pub enum Shape<'a> {
    Any,
    Sum(&'a Linear),
    Function(Function),
    /// The first variable is the second plus this. Bounds tell all while neither has a hole.
    Offset(i64),
    /// Its last two variables are an index and a result. It is given just the items that the index can
    /// still select, and then those two.
    Selection,
    /// Its variables are two words in dictionary order. It is given just the [`contested`] part of each.
    Words,
}

/// What a run on bounds has shown.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    /// It has changed nothing.
    Quiet,
    Entailed,
    Failed,
    /// It may have narrowed bounds, and should then run again.
    Active,
    /// It may have narrowed bounds, and would find no more.
    Stable,
    /// It may have narrowed bounds, within which it is entailed.
    Last,
    /// It takes the propagator to tell.
    Unsure,
}
