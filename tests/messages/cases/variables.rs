use chr::prelude::*;

chr! {
    handler variables {
        constraint plain(i64);
        constraint text(String);
        constraint logical(Var<i64>, Var<i64>);

        rules {
            variable Var<i64> Fresh;
            variable i64 Later;
            variable u8 Byte;

            { plain(_) } <=> { logical(Y, Y) };
            { plain(_) } <=> { plain(Later) };
            if bound(Fresh) { plain(_) } <=> { true };
            { plain(X) && text(X) } <=> { true };
            { plain(X) && logical(X, _) } <=> { true };
            { plain(Byte) } <=> { true };
            if plain(X) { plain(X) } <=> { true };
            if X = fresh() { logical(X, _) } <=> { true };
            if match X { 0 => true, _ => false } { plain(X) } <=> { true };
            { plain(X) } <=> { plain(X) || plain(0) };
            if X == Y { logical(X, Y) } <=> { true };
            if X + 1 > 0 { logical(X, _) } <=> { true };
            if value(X) > 0 { plain(X) } <=> { true };
        }
    }
}

fn main() {}
