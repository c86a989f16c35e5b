#![deny(deprecated, bindings_with_variant_name)]

use chr::prelude::*;

mod names {
    use List::*;
    use chr::prelude::*;

    const LIMIT: u32 = 10;

    #[derive(Clone, Debug, Term)]
    enum List {
        Nil,
        Cons(u64, Var<List>),
    }

    chr! {
        handler lists {
            constraint same(Var<List>, Var<List>);
            constraint count(u32);
            rules {
                { same(Nil, Nil) } <=> { true };
                { same(Cons(_, _), Nil) } <=> { false };
                { count(LIMIT) } <=> { true };
            }
        }
    }
}

chr! {
    handler foreign {
        use std::cmp::Ordering::*;
        constraint agree(std::cmp::Ordering, std::cmp::Ordering);
        rules { { agree(Less, Less) } <=> { true }; }
    }
}

chr! { handler sizes { constraint size(#[ordered] f64); } }

fn main() {}
