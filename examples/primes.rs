//! The sieve of Eratosthenes: `cargo run --example primes -- 100`.

use chr::prelude::*;
use clap::Parser;

chr! {
    handler sieve {
        constraint up_to(u32);
        constraint prime(u32);

        rules {
            { up_to(N) } <=> { for candidate in 2..=N { prime(candidate) } } generate;
            if N % Factor == 0 { prime(Factor) &/& prime(N) } <=> { true } sift;
        }
    }
}

/// Prints the primes up to a limit
#[derive(Parser)]
struct Options {
    #[arg(default_value_t = 50)]
    limit: u32,
}

fn main() -> Result<(), chr::Error> {
    let mut sieve = Sieve::new();
    sieve.up_to(Options::parse().limit)?;
    println!("{}", sieve.store().prime().map(u32::to_string).collect::<Vec<_>>().join(" "));
    Ok(())
}
