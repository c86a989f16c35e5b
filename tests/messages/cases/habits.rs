use chr::prelude::*;

chr! {
    handler habits {
        class java.lang.Integer;
        constraint a(i64), b(i64, i64);
        constraint leq/2;
        constraint c(+int, ?int);

        rules {
            variable X, Y: i64;
            twice @ { a(X) } <=> { b(X, X) };
            idempotence @ a(X), a(X) <=> true;
            { a(X), a(Y) } <=> { b(X, Y) };
            { a(X) / a(Y) } <=> { b(X, Y) };
            { a(X) & & a(Y) } <=> { b(X, Y) };
            { a(X) # passive } <=> { true };
            { a(X) } <=> { X > 0 | b(X, X) };
            { a(X) } <=> { X > 0 } | { b(X, X) };
            { a(X) } <=> { b(X, X), b(X, X) };
            { a(X) } <=> { b(X, X) }.
            { a(0) } <=> { fail };
        }
    }
}

fn main() {}
