//! The commonest propagators, as the rules run them: on bounds, in 64 bits, with no copy of a domain.
//!
//! Each finds what its [`Propagator`](crate::Propagator) finds, and a test holds the two equal. The
//! propagator stays behind it, for the rare cases and to explain.

mod functions;
mod short_sum;
mod words;

pub(super) use short_sum::ShortSum;
pub(super) use words::contested;

use super::domains::Empty;
use super::propagator::Status;

/// As the result of a propagator, or `None` if it takes the propagator to tell.
pub(super) type Attempt = Option<Result<Status, Empty>>;
