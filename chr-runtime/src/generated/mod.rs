//! What generated code needs. Nothing here is stable.

mod compare;
mod rows;

pub use std::borrow::{Borrow, ToOwned};
pub use std::option::Option::{self, None, Some};
pub use std::result::Result::{self, Err, Ok};

pub use crate::machine::{
    Choice, Goal, Halt, Holds, Includes, Machine, Outcome, Rules, Step, Variables, Wraps,
};
pub use crate::stores::{AnyStore, Handle, History, NO_ROWS, Priority, Row, Rows, Store, Watcher};
pub use crate::terms::{
    Bindings, IfShared, IntoVar, Key, Pairs, RawVar, Sharing, Side, Threads, Unshared, raw,
};
pub use chr_macros::compile;
pub use compare::*;
pub use rows::*;
