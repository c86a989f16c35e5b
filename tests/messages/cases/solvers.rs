use chr::prelude::*;

chr! { handler left { context a: u8; } }
chr! { handler right { context b: u16; } }
chr! { handler both extends left, right {} }

mod outer {
    pub mod inner {
        use chr::prelude::*;

        chr! {
            pub handler base {
                pub(super) constraint near(u32);
                fn secret() -> bool { true }
                rules { if secret() { near(0) } <=> { true }; }
            }
        }
    }
}

chr! {
    handler far extends outer::inner::base {
        constraint go();
        rules { { go() } <=> { near(1) }; }
    }
}

chr! {
    handler functions {
        context count: u32;
        constraint item(u32);

        fn item() -> bool { true }
        fn makes() -> Var<i64> { fresh() }
        fn changes() { count += 1; }
        fn double(n: u32) -> u32 { 2 * n }

        rules { if double(N, N) > 4 { item(N) } <=> { true }; }
    }
}

fn main() {}
