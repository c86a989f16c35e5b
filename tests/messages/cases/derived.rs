use chr::prelude::*;

#[derive(Clone, Debug, Term)]
enum Shape {
    Dot,
    Ring(Var<i64>),
}

#[derive(Clone, Debug)]
struct Blob;

chr! {
    handler game {
        #[removable] constraint shape(Shape);
        #[removable] constraint blob(Blob);
        constraint step(u32, u32);
        #[transient] constraint tick(u32);
        constraint keyed(#[key] u32);
        #[derived] constraint wins(u32);
        #[derived] constraint loses(u32);
        #[derived] constraint ratio(f64);

        rules {
            { step(X, Y) && loses(Y) } ==> { wins(X) } win;
            { step(X, _) && !wins(X) } ==> { loses(X) } lose;

            { tick(X) } ==> { wins(X) };
            if lookup().keyed(X).count() > 1 { step(X, _) } ==> { wins(X) };
            { shape(Shape::Ring(1)) } ==> { wins(1) };
            { shape(S) && let 2 = count(shape(S)) } ==> { step(0, 0) };
            { step(X, _) && let Some(_) = min(B for blob(B)) } ==> { keyed(X) };
            { step(X, _) && let _ = sum(X.to_string() for step(X, _)) } ==> { keyed(X) };
            { step(X, _) && let _ = collect(std::rc::Rc::new(Y) for step(X, Y)) } ==> { keyed(X) };
        }

        goal start { wins(0) }
    }
}

chr! {
    handler paths {
        constraint edge(u32);
        #[derived] constraint reach(u32);
    }
}

fn main() {
    let mut h = Paths::new();
    let _ = h.reach(1);
    let _ = h.remove().edge(1);
}
