//! What a program calls.

mod answer;
mod batch;
mod changes;
mod handler;
mod proof;
mod search;
mod state;

pub use changes::Changes;
pub use handler::Handler;
pub use proof::{Proof, prove};
pub use search::Searchable;
pub use state::State;
