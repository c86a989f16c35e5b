use chr::prelude::*;

chr! {
    #[derive(Clone)]
    handler names {
        context log: u8;
        context other: u8;
        trait First;
        trait Second;

        constraint edge(from: u32, to: u32);
        constraint edge(u32);
        constraint pair(x: u32, x: u32);
        #[defered]
        constraint later();
        #[deferred(urgent)]
        constraint sooner();
        constraint weight(#[key] u32, i64);

        rules {
            variable u32 N, N;
            { egde(A, B) } <=> { edge(A, B) } swap;
            { vertex(_) } <=> { true } swap;
            { edge(A) } <=> { pair(A, A) };
            { edge(A, B) } <=> { pair(A, B, 0) };
            { edge(A, ..) } <=> { pair(A, A) };
            { edge(ref A, _) } <=> { pair(A, A) };
            { edge(A @ 1 | 2, _) } <=> { pair(A, A) };
            { edge(concat!(), _) } <=> { true };
            #[passive] { edge(_, _) } <=> { true };
            if lookup().edge(A).count() > 0 { pair(A, _) } <=> { true };
            if lookup().weight(A, 1).count() > 0 { pair(A, _) } <=> { true };
        }

        goal g { true }
        goal g { true }
        goal edge { true }
    }
}

fn main() {
    Names::new().g().unwrap();
}
