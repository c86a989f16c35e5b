use chr::prelude::*;

use super::{Timed, timed};

chr! {
    handler primes {
        constraint below(i64);
        constraint prime(i64);

        rules {
            if N > 1 { below(N) } <=> { below(N - 1) && prime(N) } count;
            if N % Factor == 0 { prime(Factor) &/& prime(N) } <=> { true } sift;
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut solver = Primes::new();
        solver.below(size).map(|()| solver)
    };
    timed(run, |solver| solver.store().prime().sum())
}

pub fn by_hand(size: i64) -> Timed {
    let run = || {
        let mut primes = Vec::new();
        for n in 2..=size {
            if primes.iter().all(|factor| n % factor != 0) {
                primes.retain(|other| other % n != 0);
                primes.push(n);
            }
        }
        Ok(primes)
    };
    timed(run, |primes| primes.iter().sum())
}
