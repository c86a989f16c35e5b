//! Euclid's algorithm in two rules: `cargo run --example gcd -- 1071 462`.

use chr::prelude::*;
use clap::Parser;

chr! {
    handler gcd {
        constraint gcd(u64);

        rules {
            { gcd(0) } <=> { true } zero;
            if 0 < Small && Small <= Big { gcd(Small) &/& gcd(Big) } <=> { gcd(Big % Small) } reduce;
        }
    }
}

/// Prints the greatest common divisor of some numbers
#[derive(Parser)]
struct Options {
    #[arg(default_values_t = [1071, 462])]
    numbers: Vec<u64>,
}

fn main() -> Result<(), chr::Error> {
    let mut solver = Gcd::new();
    for number in Options::parse().numbers {
        solver.gcd(number)?;
    }
    println!("{}", solver.store().gcd().next().unwrap_or(&0));
    Ok(())
}
