use chr::prelude::*;

#[derive(Clone, Debug)]
struct Opaque(u8);

#[derive(Clone, Debug)]
struct Hiding(Var<i64>);

#[derive(Debug)]
struct Unique;

#[derive(Clone, Debug, Term)]
struct Broken(Opaque);

chr! {
    handler types {
        constraint number(i64);
        constraint logical(Var<i64>);
        constraint opaque(Opaque);
        constraint hiding(Hiding);
        constraint list(Vec<u8>);
        constraint not_a_term(Var<Opaque>);
        constraint not_clone(Unique);
        constraint not_plain(#[plain] Hiding);
        #[deferred(priority = rank)]
        constraint ranked(rank: f64);

        rules {
            { number(N) && number(N) && number(N) } ==> { number("one") };
            { number(N) && number(N) } ==> { logical(1.5) };
            if N + 1 { number(N) && number(_) } ==> { true };
            { number(N) } ==> { N + 1 };
            { number("one") && number(_) } ==> { true };
            { logical(X) && logical(X) } ==> { number(X) };
            { opaque(O) && opaque(O) } ==> { true };
            { not_a_term(X) && not_a_term(X) } ==> { true };
            if bound(X) { hiding(Hiding(X)) && number(_) } ==> { true };
            { hiding(Hiding(1)) } ==> { true };
            { number(N) } ==> { number(N + Unknown) };
        }
    }
}

fn main() {}
