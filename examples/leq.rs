//! X ≤ Y, Z ≤ X and Y ≤ Z make the three variables one.

use chr::prelude::*;

chr! {
    /// Less-than-or-equal over logical variables.
    pub handler leq {
        constraint leq(Var<i64>, Var<i64>);

        rules {
            { leq(X, X) }                <=> { true }      reflexivity;
            { leq(X, Y) && leq(Y, X) }   <=> { X = Y }     antisymmetry;
            { leq(X, Y) &/& leq(X, Y) }  <=> { true }      idempotence;
            { leq(X, Y) && leq(Y, Z) }   ==> { leq(X, Z) } transitivity;

            if ground(X) && ground(Y)
            { leq(X, Y) } <=> { value(X) <= value(Y) } ground;
        }

        goal cycle {
            variable Var<i64> X, Y, Z;
            leq(X, Y) && leq(Z, X) && leq(Y, Z)
        }
    }
}

fn main() -> std::process::ExitCode {
    chr::run_goals::<Leq>()
}
