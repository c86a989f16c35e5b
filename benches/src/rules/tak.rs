use chr::prelude::*;
use hashbrown::HashMap;

use super::{Timed, timed};

chr! {
    handler tak {
        constraint tak(i64, i64, i64, Var<i64>);

        rules {
            variable Var<i64> A, B, C;

            { tak(X, Y, Z, Known) &/& tak(X, Y, Z, Out) } <=> { Out = Known } recall;
            if X <= Y { tak(X, Y, Z, Out) } ==> { Out = Z } stop;
            if X > Y { tak(X, Y, Z, Out) } ==> {
                tak(X - 1, Y, Z, A) && tak(Y - 1, Z, X, B) && tak(Z - 1, X, Y, C)
                && tak(value(A), value(B), value(C), Out)
            } recurse;
        }
    }
}

fn arguments(size: i64) -> [i64; 3] {
    [size, size * 9 / 10, size * 9 / 10 * 9 / 10]
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let (mut solver, [x, y, z]) = (Tak::new(), arguments(size));
        let out = solver.var();
        solver.tak(x, y, z, out).map(|()| solver)
    };
    timed(run, |solver| solver.store().tak().filter_map(|(.., out)| solver.value(*out)).sum())
}

pub fn by_hand(size: i64) -> Timed {
    fn tak(key @ [x, y, z]: [i64; 3], known: &mut HashMap<[i64; 3], i64>) -> i64 {
        if let Some(&out) = known.get(&key) {
            return out;
        }
        let out = if x <= y {
            z
        } else {
            tak([[x - 1, y, z], [y - 1, z, x], [z - 1, x, y]].map(|key| tak(key, known)), known)
        };
        known.insert(key, out);
        out
    }
    let run = || {
        let mut known = HashMap::new();
        tak(arguments(size), &mut known);
        Ok(known)
    };
    timed(run, |known| known.values().sum())
}
