//! Terms and logical variables: how they unify, hash and print. Nothing here knows of constraints.

mod arena;
mod bindings;
mod clash;
mod heap;
mod identity;
mod key;
mod key_for;
mod names;
mod pairs;
mod print;
mod roots;
mod standard;
mod term;
mod unify;
mod value;
mod var;
mod walk;

pub use bindings::Bindings;
pub(crate) use bindings::{Extent, FOREIGN, Tags};
pub use heap::Heap;
pub use identity::Identity;
pub use key::Key;
pub use key_for::KeyFor;
pub use pairs::Pairs;
pub(crate) use print::Printer;
pub use roots::Roots;
pub(crate) use standard::{hash_items, same_items};
pub use term::{Atom, IfShared, Sharing, Structure, Term, Threads, Unshared, holds_variables};
pub use value::{Unit, Value};
pub use var::{IntoArgument, IntoVar, RawVar, Side, Var, raw};
pub use walk::Depth;
#[cfg(feature = "serde")]
pub(crate) use {bindings::Restoration, names::short_type_name};
