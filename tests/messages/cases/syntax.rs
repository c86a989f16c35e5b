use chr::prelude::*;

chr! {
    handler syntax {
        constraint a(i64)
        constraint b(i64, i64);
        variable i64 N;
        constraint c;
        constraint type(i64);
        constraint d(i64 n);
        constrant e(i64);
        goal g a(1);

        rules {
            variable i64;
            { a(X) } <=> { b(X, X) }
            { a(X) } => { b(X, X) };
            { a(X) } <==> { b(X, X) };
            { a(X) } <=> b(X, X);
            a(X) <=> { b(X, X) };
            { } <=> { a(1) };
            { a(X) &/& a(X) } ==> { true };
            { a(X) &/& a(X) &/& a(X) } <=> { true };
            { a(X) } / { a(X) } <=> { true };
            { a } <=> { true };
            { a(X + 1) } <=> { true };
            { a(X) || a(X) } <=> { true };
            { a(X) && X > 0 } <=> { true };
            when X > 0 { a(X) } <=> { true };
            if { a(_) } <=> { true };
            if X > 0 || X < 9 && X != 5 { a(X) } <=> { true };
            { a(X) } <=> { a(X) && };
            { a(X) } <=> { a(X); a(X) };
            { a(X) } <=> { a(X) a(X) };
            { a(X) } <=> { let Y = X; a(Y) };
            { a(X) } <=> { either { a(X) } };
            { a(X) } <=> { match X { 0 { a(X) } } };
        }

        { a(_) } <=> { true };
    }
}

chr! { handler one {} handler two {} }

chr! { handler empty }
chr! { constraint a(); }

fn main() {
    // The struct and its methods are there all the same.
    let mut h = Syntax::new();
    h.a(1).and(h.b(1, 2)).unwrap();
    One::new();
}
