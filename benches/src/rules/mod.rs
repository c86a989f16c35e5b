//! The programs of `prolog/`, rule for rule, and the same algorithms written by hand.

mod adder;
mod closure;
mod derivative;
mod gcd;
mod interpreter;
mod leq;
mod merge_sort;
mod order_book;
mod permutations;
mod primes;
mod ram;
mod reverse;
mod tak;
mod typing;
mod union_find;
mod zebra;

use std::time::{Duration, Instant};

/// A checksum, and the time that the work took without it.
pub type Timed = Result<(i64, Duration), chr::Error>;

pub struct Program {
    pub name: &'static str,
    pub size: i64,
    pub rules: fn(i64) -> Timed,
    pub by_hand: Option<fn(i64) -> Timed>,
    pub ascent: Option<fn(i64) -> Timed>,
}

pub const PROGRAMS: [Program; 16] = [
    Program::new("gcd", 2_000_000, gcd::rules, Some(gcd::by_hand)),
    Program::new("primes", 20_000, primes::rules, Some(primes::by_hand)),
    Program::new("tak", 1500, tak::rules, Some(tak::by_hand)),
    Program::new("leq", 80, leq::rules, None),
    Program::new("ram", 100_000, ram::rules, Some(ram::by_hand)),
    Program::new("merge_sort", 32_768, merge_sort::rules, Some(merge_sort::by_hand)),
    Program {
        ascent: Some(closure::ascent),
        ..Program::new("closure", 500, closure::rules, Some(closure::by_hand))
    },
    Program::new("union_find", 100_000, union_find::rules, Some(union_find::by_hand)),
    Program::new("adder", 50_000, adder::rules, None),
    Program::new("typing", 50_000, typing::rules, None),
    Program::new("zebra", 100, zebra::rules, None),
    Program::new("reverse", 20_000, reverse::rules, None),
    Program::new("derivative", 100_000, derivative::rules, None),
    Program::new("permutations", 9, permutations::rules, None),
    Program::new("interpreter", 300, interpreter::rules, None),
    Program::new("order_book", 1_000_000, order_book::rules, Some(order_book::by_hand)),
];

impl Program {
    const fn new(
        name: &'static str,
        size: i64,
        rules: fn(i64) -> Timed,
        by_hand: Option<fn(i64) -> Timed>,
    ) -> Self {
        Self { name, size, rules, by_hand, ascent: None }
    }
}

pub fn timed<T>(work: impl FnOnce() -> Result<T, chr::Error>, checksum: impl FnOnce(T) -> i64) -> Timed {
    let start = Instant::now();
    let result = work()?;
    let time = start.elapsed();
    Ok((checksum(result), time))
}

/// Runs `round` so many times, and undoes each but the last, as a loop by failure does in Prolog.
fn repeat<H: chr::Handler>(
    handler: &mut H,
    rounds: i64,
    round: impl Fn(&mut H) -> Result<(), chr::Error>,
) -> Result<(), chr::Error> {
    let start = handler.checkpoint();
    for _ in 0..rounds {
        handler.backtrack(&start)?;
        round(handler)?;
    }
    handler.commit(start)
}

/// The MINSTD generator, seeded with 1.
pub fn random() -> impl FnMut() -> i64 {
    let mut seed = 1;
    move || {
        seed = seed * 48271 % 2_147_483_647;
        seed
    }
}

fn random_pairs(count: i64, below: i64) -> impl Iterator<Item = (i64, i64)> {
    let mut next = random();
    (0..count).map(move |_| (next() % below, next() % below))
}

#[test]
fn the_rules_agree_with_the_programs_by_hand() {
    for program in PROGRAMS {
        for peer in [program.by_hand, program.ascent].into_iter().flatten() {
            assert_eq!((program.rules)(64).unwrap().0, peer(64).unwrap().0, "{}", program.name);
        }
    }
}
