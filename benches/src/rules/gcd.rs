use std::hint::black_box;

use chr::prelude::*;

use super::{Timed, timed};

chr! {
    handler gcd {
        constraint gcd(i64);

        rules {
            { gcd(0) } <=> { true } zero;
            if Small <= Big { gcd(Small) &/& gcd(Big) } <=> { gcd(Big - Small) } subtract;
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut solver = Gcd::new();
        solver.gcd(7)?;
        solver.gcd(7 * size + 3)?;
        Ok(solver)
    };
    timed(run, |solver| solver.store().gcd().sum())
}

pub fn by_hand(size: i64) -> Timed {
    let run = || {
        let (mut small, mut big) = (7, 7 * size + 3);
        while small != 0 {
            while small <= big {
                // Keeps the subtractions from becoming one division.
                big = black_box(big - small);
            }
            (small, big) = (big, small);
        }
        Ok(big)
    };
    timed(run, |gcd| gcd)
}
