//! The clock of a search. In a browser there is none, and asking the standard library for the time would panic.

use std::time::{Duration, Instant};

pub(crate) const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

#[derive(Clone, Copy)]
pub(crate) struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub fn start() -> Self {
        Self(HAS_CLOCK.then(Instant::now))
    }

    /// With no clock, it stays at zero.
    pub fn elapsed(self) -> Duration {
        self.0.map_or(Duration::ZERO, |start| start.elapsed())
    }

    /// The moment at which it shows this time.
    pub fn moment_of(self, time: Duration) -> Option<Instant> {
        self.0?.checked_add(time)
    }
}
