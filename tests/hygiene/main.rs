//! `hostile.rs` in edition 2024.

pub mod hostile;

extern crate chr as renamed;
