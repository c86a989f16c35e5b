//! What a program calls.

mod answer;
mod batch;
mod handler;
mod state;

pub use handler::Handler;
pub use state::State;
