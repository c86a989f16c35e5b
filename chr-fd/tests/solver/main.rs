//! The solver, held against definitions and brute force.

mod branchings;
mod brute_force;
mod constraints;
mod demands;
mod domains;
mod globals;
mod harness;
mod improving;
mod layers;
mod learning;
mod modelling;
mod scale;
mod schedules;
mod strategies;
