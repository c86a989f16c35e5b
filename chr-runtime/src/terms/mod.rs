//! Terms and logical variables: how they unify, hash and print. Nothing here knows of constraints.

mod bindings;
mod key;
mod print;
mod standard;
mod term;
mod unify;
mod value;
mod var;

pub use bindings::Bindings;
pub(crate) use bindings::{Extent, FOREIGN};
pub use key::Key;
pub(crate) use key::MIX;
pub(crate) use print::Printer;
pub use term::{Atom, IfShared, Pairs, Sharing, Term, Threads, Unshared};
pub use value::Value;
pub use var::{IntoVar, RawVar, Side, Var, raw};
