//! Holds the derived constraints and aggregates of random handlers against a recomputation from nothing.
//!
//! A `Program` is plain data that follows from a seed. `source` writes it as a handler,
//! `evaluate` says by definition what follows from some facts, and `compare` makes the calls.

pub mod compare;
mod evaluate;
mod program;
pub mod source;
