//! Where constraints are kept, and what is kept about them. Nothing here runs a rule.

mod agenda;
mod backlog;
mod buckets;
mod change_log;
mod clock;
mod freed;
mod history;
mod levels;
mod moves;
mod net;
mod queue;
mod row;
mod slab;
mod sweeper;
mod watchers;

pub use agenda::{Agenda, Priority};
pub use backlog::Backlog;
use buckets::Buckets;
pub use change_log::{ChangeLog, Likeness};
pub use clock::Clock;
pub use freed::Freed;
pub use history::History;
pub(crate) use levels::Levels;
pub use moves::Moves;
pub use net::Change;
pub(crate) use net::NetChanges;
pub use row::Row;
pub(crate) use slab::Code;
pub use slab::{AnyStore, Cursor, Handle, NoRows, Notes, Ordered, Range, Rows, SortedStore, Store, Tuples};
pub(crate) use sweeper::Sweeper;
pub use watchers::{Interest, Watcher};
pub(crate) use watchers::{List, Watchers};
