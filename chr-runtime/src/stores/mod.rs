//! Where constraints are kept, and what is kept about them. Nothing here runs a rule.

mod agenda;
mod buckets;
mod clock;
mod freed;
mod history;
mod queue;
mod row;
mod slab;
mod watchers;

pub use agenda::{Agenda, Priority};
use buckets::Buckets;
pub use clock::Clock;
pub use freed::Freed;
pub use history::History;
pub use row::Row;
pub use slab::{AnyStore, Handle, NO_ROWS, NoRows, Ordered, Rows, SortedStore, Store, Tuples};
pub(crate) use watchers::Watchers;
pub use watchers::{Interest, Watcher};
