//! What many tests need.

/// The lines of an answer, joined by commas. No rule may still apply to it.
#[track_caller]
pub fn answer(handler: &impl chr::Handler) -> String {
    (**handler).audit().unwrap();
    unaudited_answer(handler)
}

/// The same in alphabetical order.
#[track_caller]
pub fn sorted_answer(handler: &impl chr::Handler) -> String {
    (**handler).audit().unwrap();
    let text = (**handler).to_string();
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines.join(", ")
}

pub fn unaudited_answer(handler: &impl chr::Handler) -> String {
    (**handler).to_string().replace('\n', ", ")
}

/// Runs on a thread with a stack of 256 KiB.
pub fn on_small_stack(run: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}
