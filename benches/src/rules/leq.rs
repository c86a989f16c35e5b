use chr::prelude::*;

use super::{Timed, timed};

chr! {
    handler leq {
        constraint leq(Var<i64>, Var<i64>);

        rules {
            { leq(X, X) }                <=> { true }      reflexivity;
            { leq(X, Y) && leq(Y, X) }   <=> { X = Y }     antisymmetry;
            { leq(X, Y) &/& leq(X, Y) }  <=> { true }      idempotence;
            { leq(X, Y) && leq(Y, Z) }   ==> { leq(X, Z) } transitivity;
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut solver = Leq::new();
        let ring: Vec<Var<i64>> = (0..size).map(|_| solver.var()).collect();
        for (&low, &high) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            solver.leq(low, high)?;
        }
        Ok((solver, ring))
    };
    timed(run, |(solver, ring)| ring.iter().map(|&var| i64::from(solver.equal(var, ring[0]))).sum())
}
