//! Holds the optimised plan of random handlers against the plain plan.
//!
//! [`generate`] writes a handler as Rust source, once for each plan. `tests/plans.rs` builds many of them
//! as a crate that depends on this one, for the types in [`values`] and for [`compare`]. [`derived`] does the
//! same for derived constraints and aggregates.

#![allow(missing_docs, reason = "only generated code uses this crate")]

pub mod compare;
pub mod derived;
pub mod generate;
pub mod saving;
pub mod values;
