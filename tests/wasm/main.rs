//! What `.ci/wasm` runs with no operating system. A panic there is a trap, which fails the check.

use std::time::Duration;

use chr::ErrorKind;
use chr::fd::{Fd, Model, Nogoods, Strength, label, vars};
use chr::prelude::*;
use chr::search::Search;

#[derive(Clone, Debug, Term)]
enum List {
    Nil,
    Cons(u32, Var<List>),
}

chr! {
    handler lists {
        constraint countdown(u32, Var<List>);
        constraint done(u32);

        rules {
            { countdown(0, L) } <=> { L = List::Nil };
            { countdown(N, L) } <=> { let Rest = fresh() && L = List::Cons(N, Rest) && countdown(N - 1, Rest) && done(N) };
        }
    }
}

fn rules_and_terms() -> Result<(), chr::Error> {
    let mut h = Lists::new();
    let [short, long, endless] = [h.var(), h.var(), h.var()];
    h.countdown(2, short)?;
    assert_eq!(h.show(&short), "Cons(2, Cons(1, Nil))");
    h.countdown(100, long)?;
    if cfg!(target_family = "wasm") {
        assert_eq!(h.countdown(1_000_000, endless).unwrap_err().kind(), ErrorKind::Recursion);
    }
    assert_eq!(h.store().done().count(), 102);
    Ok(())
}

fn search() -> Result<(), chr::Error> {
    let mut model = Fd::default();
    let x = model.ints("x", 5, 0..5)?;
    model.all_different(vars(&x), Strength::Domain)?;
    assert_eq!(Search::new(&mut model).branch(label(&x)).learn(Nogoods::new()).count()?.found, 120);
    let timed = Search::new(&mut model).branch(label(&x)).time_limit(Duration::from_secs(60)).count();
    assert_eq!(timed.is_err(), cfg!(target_family = "wasm"));
    Ok(())
}

fn main() -> Result<(), chr::Error> {
    rules_and_terms()?;
    search()
}
