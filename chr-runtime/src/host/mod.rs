//! What a program calls.

mod answer;
mod batch;
mod handler;
mod search;
mod state;

pub use handler::Handler;
pub use search::Searchable;
pub use state::State;
