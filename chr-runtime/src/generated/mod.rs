//! What generated code needs. Nothing here is stable.
//!
//! A macro cannot see types, so rustc chooses for it. Several operations here are an inherent
//! method for the types that they suit best, and a trait method of the same name for the rest.
//! Rust prefers the inherent one where its bounds hold. The traits are in [`fallbacks`].

mod checks;
mod columns;
mod constructors;
mod equality;
mod fields;
mod limits;
mod patterns;
mod probes;
mod projections;
mod reach;
mod replacing;
mod rivals;
mod rows;
mod solutions;
mod unreached;
mod values;
mod warnings;

pub use std::any::{Any, TypeId};
pub use std::borrow::{Borrow, ToOwned};
pub use std::cmp::Ordering;
pub use std::option::Option::{self, None, Some};
pub use std::result::Result::{self, Err, Ok};

pub use checks::{
    Argument, CannotBePosted, HoldsNoVariable, SameBase, are_same_items, argument, is_conclusion, is_plain,
    is_same_base, order_of_items,
};
pub use chr_macros::compile;
pub use columns::{Column, Equality, KeyColumn, Type};
pub use constructors::{HasVariable, IsVariable, Made};
pub use equality::{Comparable, LeftSide, Operand, PlainOperand};
pub use fields::FieldValue;
pub use limits::{HasOrder, Limit, order};
pub use patterns::{IsWatched, Subject, Unwatched, UnwatchedOperand, VALUED, Watched, depth_of};
pub use probes::Probe;
pub use projections::{Projection, hash_projected};
pub use reach::Held;
pub use replacing::{Replaced, Replacement};
pub use rivals::Rival;
pub use rows::{Copies, Keyed, Last, Once, find, oldest, sort_matches};
pub use solutions::{Integer, Quantity};
pub use unreached::{any_value, result_of};
pub use values::{Bare, constant, copy, unbound_in_closure, variables, with_values};
pub use warnings::{Equation, Fixed, PartOf, SideOf};
#[cfg(feature = "serde")]
pub use {erased_serde, serde};

pub use crate::aggregates::{
    Accumulator, Collect, Count, Custom, Erased, Groups, HasAggregate, Max, Min, Sightings, Sum, kind_of,
};
pub use crate::derived::{Conclusions, Frontier, Inputs, Pass, READ_AHEAD, Sight, Support};
pub use crate::host::{Searchable, prove};
pub use crate::machine::{
    AnyContext, Branches, Captured, Contexts, ContextsOf, Goal, Halt, HasContext, Holds, Includes, Interrupt,
    Link, Listing, Machine, NoConstraintIsMarkedForThis, Offers, Outcome, Reason, Rules, Seen, Step, Stored,
    Witness, Wraps,
};
#[cfg(feature = "serde")]
pub use crate::saving::{
    ConstraintInfo, ContextInfo, RuleInfo, Savable, Saved, argument_shapes, context_shape, erased_context,
    is_savable, load, read_context, read_row, save, write_row,
};
pub use crate::stores::{
    AnyStore, Change, ChangeLog, Clock, Cursor, Freed, Handle, History, Interest, Likeness, Moves, NoRows,
    Notes, Ordered, Priority, Range, Row, Rows, SortedStore, Store, Tuples, Watcher,
};
pub use crate::terms::{
    Bindings, Depth, IfShared, IntoArgument, Key, Pairs, RawVar, Roots, Sharing, Side, Structure, Threads,
    Unit, holds_variables, raw,
};
pub use crate::vec::push_with;

#[cfg(feature = "serde")]
pub mod serde_names {
    pub use serde::{Deserialize, Serialize};
}

/// The traits that must be in scope, under no name.
pub mod fallbacks {
    pub use std::iter::{FromIterator as _, Iterator as _};

    pub use super::checks::{NoDefault as _, NoVariableType as _};
    pub use super::columns::{
        Column as _, Equality as _, HashedType as _, KeyColumn as _, NoTermType as _, OpaqueType as _,
    };
    pub use super::constructors::OtherField as _;
    pub use super::equality::{
        AskPlain as _, AskTerm as _, PlainOperand as _, TellPlain as _, TellTerm as _,
    };
    pub use super::fields::ReadField as _;
    pub use super::limits::ForeignLimit as _;
    pub use super::patterns::{PlainSubject as _, UnwatchedOperand as _};
    pub use super::probes::UnfitProbe as _;
    pub use super::reach::{HeldDebug as _, HeldOpaque as _, HeldPlain as _, HeldTerm as _};
    pub use super::replacing::{ReplacedList as _, ReplacedMap as _, ReplacedPlain as _, ReplacedTerm as _};
    pub use super::solutions::ForeignQuantity as _;
    pub use super::values::{AsStructure as _, Ground as _, Owned as _};
    pub use super::warnings::{
        IsOpenTerm as _, IsPlainTerm as _, IsSealed as _, IsUnknown as _, NoWarning as _,
    };
    pub use crate::terms::Unshared as _;
}
