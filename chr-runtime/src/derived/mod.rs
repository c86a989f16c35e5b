//! Keeps the derived constraints equal to what follows from the others.
//!
//! A *reason* for a derived constraint is a match of a derivation that posts it. Each derived constraint
//! counts its reasons, and has a *rank*, which is higher than that of all that was derived before it. A
//! reason is *founded* if the constraints in it that depend on the conclusion in turn have lower ranks.
//! Founded reasons make no cycle, so a constraint with one is sure to follow.
//!
//! An *update* takes the strata from the bottom, and makes two passes over each.
//!
//! 1. It takes away the reasons that have stopped matching. A constraint whose last founded reason is gone
//!    *falls*, and the reasons that it was in are taken away in turn.
//! 2. It adds the reasons that have begun to match. A constraint that is new, or has fallen and still has
//!    a reason, *rises* to a new rank, and the reasons that it is in are added in turn.
//!
//! So a body runs only forward, and only on a match that holds before the update or after it. The stores
//! have the rows of both states while the update lasts, and a [`Sight`] tells them apart.

mod conclusions;
mod frontier;
mod inputs;
mod pass;

pub use conclusions::Conclusions;
pub use frontier::{Frontier, READ_AHEAD, Support};
pub use inputs::Inputs;
pub use pass::{Pass, Sight};
