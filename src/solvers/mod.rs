//! Solvers written as rules. Use one as it is, or extend it, or several at once:
//! `handler mine extends chr::solvers::boolean, chr::solvers::linear { … }`.

pub mod boolean;
pub mod interval;
pub mod linear;

pub use boolean::Boolean;
pub use interval::Interval;
pub use linear::Linear;
