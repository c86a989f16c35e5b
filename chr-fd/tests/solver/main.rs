//! The solver, held against definitions and brute force.

mod constraints;
mod domains;
mod globals;
mod harness;
mod learning;
mod modelling;
mod replay;
mod schedules;
mod strategies;
