//! The quick and seeded form of the fuzzer in `fuzz`. One test, since the allocator counts for the whole process.

mod exercise;
mod handler;

use fastrand::Rng;
use peak_alloc::PeakAlloc;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

/// Serde reserves up to 1 MiB for a list by its claimed length, and lists nest.
const MEMORY_CAP: usize = 8 << 20;

const SEEDS: [&[u8]; 2] = [include_bytes!("version_1.postcard"), include_bytes!("version_1.json")];

fn damage(bytes: &mut Vec<u8>, random: &mut Rng) {
    let place = random.usize(..bytes.len());
    let end = random.usize(place..bytes.len().min(place + 24));
    match random.u8(..8) {
        0 => bytes[place] = random.u8(..),
        1 => _ = bytes.drain(place..end),
        2 => _ = bytes.splice(place..place, bytes[place..end].to_vec()),
        3 => _ = bytes.splice(place..=place, [0xff, 0xff, 0xff, 0xff, 0x0f]),
        // Another small number leaves the syntax whole, and so reaches the later checks.
        _ => match bytes[place..].iter_mut().find(|byte| **byte < 16 || byte.is_ascii_digit()) {
            Some(byte) if *byte < 16 => *byte = random.u8(..16),
            Some(digit) => *digit = random.u8(b'0'..=b'9'),
            None => {}
        },
    }
}

#[test]
fn damaged_data_loads_or_is_an_error_within_a_cap_on_memory() {
    let mut random = Rng::with_seed(1);
    let runs = 10_000;
    let mut loaded = 0;
    for run in 0..runs {
        let mut bytes = SEEDS[run % 2].to_vec();
        (0..random.u8(1..4)).for_each(|_| damage(&mut bytes, &mut random));
        loaded += usize::from(exercise::exercise(&bytes));
        assert!(ALLOCATOR.peak_usage() < MEMORY_CAP, "run {run}");
    }
    assert!((runs / 100..runs / 2).contains(&loaded), "{loaded} have loaded");
}
