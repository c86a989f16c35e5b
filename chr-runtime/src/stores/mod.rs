//! Where constraints are kept, and what is kept about them. Nothing here runs a rule.

mod agenda;
mod buckets;
mod change_log;
mod clock;
mod freed;
mod history;
mod levels;
mod net;
mod queue;
mod row;
mod slab;
mod watchers;

pub use agenda::{Agenda, Priority};
use buckets::Buckets;
pub use change_log::{ChangeLog, Likeness};
pub use clock::Clock;
pub use freed::Freed;
pub use history::History;
pub(crate) use levels::Levels;
pub use net::Change;
pub(crate) use net::NetChanges;
pub use row::Row;
pub use slab::{AnyStore, Cursor, Handle, NoRows, Ordered, Range, Rows, SortedStore, Store, Tuples};
pub use watchers::{Interest, Watcher};
pub(crate) use watchers::{List, Watchers};
