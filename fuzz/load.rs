//! Loads whatever libFuzzer makes of the saved files.

#![no_main]

#[path = "../tests/saved/exercise.rs"]
mod exercise;
#[path = "../tests/saved/handler.rs"]
mod handler;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::exercise(bytes);
});
