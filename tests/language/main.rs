//! The rule language and the host API, as a user's program sees them.

mod absence;
mod asking;
mod audit;
mod backtracking;
mod bodies;
mod borrowing;
mod cancelling;
mod check;
mod collection;
mod context;
mod declarations;
mod deferral;
mod equations;
mod extension;
mod freeing;
mod growth;
mod guards;
mod heads;
mod host;
mod keys;
mod limits;
mod order;
mod pieces;
mod plans;
mod projections;
mod semantics;
mod terms;
mod tracing;
mod trial;
mod types;
mod waking;

/// The lines of an answer, joined by commas. No rule may still apply to it.
#[track_caller]
fn answer(handler: &impl chr::Handler) -> String {
    (**handler).audit().unwrap();
    unaudited_answer(handler)
}

fn unaudited_answer(handler: &impl chr::Handler) -> String {
    (**handler).to_string().replace('\n', ", ")
}

/// Runs on a thread with a stack of 256 KiB.
fn on_small_stack(run: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}
