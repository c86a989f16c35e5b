#![deny(warnings)]

use chr::prelude::*;

chr! {
    pub handler warnings {
        constraint a(i64, i64);
        constraint b(i64);
        constraint c(Var<i64>);
        constraint d(i64);
        #[private]
        constraint unused();

        rules {
            variable Var<i64> Once, Never;

            { a(Count, Cuont) } ==> { c(Once) && b(Count) };
            { b(_) } <=> { true } sweep;
            { b(N) && d(N) } <=> { true };
            { #[passive] a(N, N) } <=> { true };
            { d(N) } <=> { d(N) };
        }
    }
}

chr! {
    #[allow(singleton_variable)]
    pub handler allowed {
        constraint a(i64);
        #[private]
        #[allow(unused_constraint)]
        constraint unused();

        rules {
            #[allow(unused_variable)]
            variable i64 Never;

            #[allow(never_ends)]
            { a(N) } <=> { a(N) };
            #[allow(never_fires)]
            { a(Once) } <=> { true };
        }
    }
}

fn main() {}
