use chr::prelude::*;

use super::{Timed, random, timed};

chr! {
    handler gates {
        constraint and(Var<i64>, Var<i64>, Var<i64>);
        constraint or(Var<i64>, Var<i64>, Var<i64>);
        constraint xor(Var<i64>, Var<i64>, Var<i64>);

        rules {
            { and(0, _, Z) } <=> { Z = 0 };
            { and(_, 0, Z) } <=> { Z = 0 };
            { and(1, Y, Z) } <=> { Z = Y };
            { and(X, 1, Z) } <=> { Z = X };
            { or(1, _, Z) }  <=> { Z = 1 };
            { or(_, 1, Z) }  <=> { Z = 1 };
            { or(0, Y, Z) }  <=> { Z = Y };
            { or(X, 0, Z) }  <=> { Z = X };
            { xor(0, Y, Z) } <=> { Z = Y };
            { xor(X, 0, Z) } <=> { Z = X };
            { xor(1, 1, Z) } <=> { Z = 0 };
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let (mut gates, mut inputs, mut sums) = (Gates::new(), Vec::new(), Vec::new());
        let mut carry = gates.var();
        gates.unify(carry, 0)?;
        for _ in 0..size {
            let [x, y, half, both, sum, ripple, out] = [(); 7].map(|()| gates.var::<i64>());
            gates.xor(x, y, half)?;
            gates.and(x, y, both)?;
            gates.xor(half, carry, sum)?;
            gates.and(half, carry, ripple)?;
            gates.or(both, ripple, out)?;
            inputs.extend([x, y]);
            sums.push(sum);
            carry = out;
        }
        let mut next = random();
        inputs.into_iter().try_for_each(|input| gates.unify(input, next() % 2))?;
        Ok((gates, sums))
    };
    timed(run, |(gates, sums)| sums.into_iter().filter_map(|sum| gates.value(sum)).sum())
}
