//! The rule language and the host API, as a user's program sees them.

mod absence;
mod aggregates;
mod asking;
mod audit;
mod backtracking;
mod bodies;
mod borrowing;
mod cancelling;
mod changes;
mod check;
mod collection;
mod context;
mod copying;
mod declarations;
mod deferral;
mod derived;
mod equations;
mod events;
mod extension;
mod freeing;
mod functions;
mod growth;
mod guards;
mod heads;
mod host;
mod identity;
mod keys;
mod limits;
mod order;
mod pieces;
mod plans;
mod projections;
mod restricted;
mod saving;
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

/// The same in alphabetical order.
#[track_caller]
fn sorted_answer(handler: &impl chr::Handler) -> String {
    (**handler).audit().unwrap();
    let text = (**handler).to_string();
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines.join(", ")
}

fn unaudited_answer(handler: &impl chr::Handler) -> String {
    (**handler).to_string().replace('\n', ", ")
}

/// Runs on a thread with a stack of 256 KiB.
fn on_small_stack(run: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}
