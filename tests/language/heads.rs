use chr::prelude::*;

use crate::{answer, unaudited_answer};

const MAX: i64 = 99;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Op {
    Add,
    Scale(i64),
    Shift(i64),
}

#[derive(Clone, Debug)]
struct Point {
    x: i64,
    y: f64,
}

chr! {
    pub handler patterns {
        constraint number(i64);
        constraint pair((i64, i64));
        constraint list(Vec<i64>);
        constraint op(Op);
        constraint option(Option<String>);
        constraint point(Point);
        constraint word(String);
        constraint logical(Var<i64>);
        constraint seen(&'static str, i64);

        rules {
            { number(-1) }                         <=> { seen("literal", 0) };
            { number(n @ 1..=9) }                  <=> { seen("range", n) };
            { number(self::MAX) }                  <=> { seen("constant", 0) };
            #[allow(ambiguous_name)]
            { number(MAX) }                        <=> { seen("variable", MAX) };
            { pair((X, X)) }                       <=> { seen("twice", X) };
            { list([First, Rest @ ..]) }           <=> { seen("item", First) && list(Rest) };
            { op(Op::Add) }                        <=> { seen("unit", 0) };
            { op(Op::Scale(N) | Op::Shift(N)) }    <=> { seen("either", N) };
            { option(Some(S)) }                    <=> { word(S) };
            { option(None) }                       <=> { seen("none", 0) };
            { point(Point { x: X, y }) }           <=> { seen("struct", X + y as i64) };
            { word("yes") }                        <=> { seen("string", 0) };
            { logical(N @ 1..) }                   <=> { seen("bound", value(N)) };
        }
    }
}

fn after(post: impl FnOnce(&mut Patterns) -> Result<(), chr::Error>) -> String {
    let mut h = Patterns::new();
    post(&mut h).unwrap();
    answer(&h).replace('"', "")
}

#[test]
fn an_argument_is_a_rust_pattern() {
    assert_eq!(after(|h| h.number(-1)), "seen(literal, 0)");
    assert_eq!(after(|h| h.number(9)), "seen(range, 9)");
    assert_eq!(after(|h| h.number(MAX)), "seen(constant, 0)");
    assert_eq!(after(|h| h.number(10)), "seen(variable, 10)");
    assert_eq!(after(|h| h.pair((2, 2))), "seen(twice, 2)");
    assert_eq!(after(|h| h.pair((2, 3))), "pair((2, 3))");
    assert_eq!(after(|h| h.list(vec![4, 5])), "seen(item, 4), seen(item, 5), list([])");
    assert_eq!(after(|h| h.op(Op::Add)), "seen(unit, 0)");
    assert_eq!(after(|h| h.op(Op::Scale(2)).and(h.op(Op::Shift(3)))), "seen(either, 2), seen(either, 3)");
    assert_eq!(after(|h| h.option(Some("yes".into()))), "seen(string, 0)");
    assert_eq!(after(|h| h.option(Some("no".into()))), "word(no)");
    assert_eq!(after(|h| h.option(None)), "seen(none, 0)");
    assert_eq!(after(|h| h.point(Point { x: 1, y: 2.5 })), "seen(struct, 3)");
}

#[test]
fn a_pattern_waits_for_a_variable_and_never_binds_it() {
    let mut h = Patterns::new();
    let x = h.named_var("X");
    h.logical(x).unwrap();
    assert_eq!(answer(&h), "logical(X)");
    h.unify(x, 5).unwrap();
    assert_eq!(answer(&h), r#"X = 5, seen("bound", 5)"#);
}

#[test]
fn keys_come_from_nested_variables_constants_and_guards() {
    chr! {
        handler keys {
            constraint ask(Option<i64>);
            constraint fact(i64, Op, Var<i64>);
            constraint found(u8);
            rules {
                { ask(Some(N)) && fact(N, Op::Add, _) }               ==> { found(1) };
                if M == N + 1 { ask(Some(N)) && fact(M, _, _) }       ==> { found(2) };
                if value(X) == 2 * N { ask(Some(N)) && fact(_, _, X) } ==> { found(3) };
                { ask(None) && fact(_, _, 6) }                        ==> { found(4) };
            }
        }
    }
    let mut h = Keys::new();
    let x = h.var();
    h.fact(3, Op::Add, x).unwrap();
    h.fact(4, Op::Scale(1), 0).unwrap();
    h.unify(x, 6).unwrap();
    h.ask(Some(3)).unwrap();
    h.ask(None).unwrap();
    assert_eq!(h.store().found().copied().collect::<Vec<_>>(), [1, 2, 3, 4]);
}

#[test]
fn a_passive_head_starts_no_match() {
    chr! {
        handler passive {
            constraint a(Var<i64>);
            constraint b(Var<i64>);
            rules { { a(X) && #[passive] b(X) } <=> { true }; }
        }
    }
    for flipped in [false, true] {
        let mut h = Passive::new();
        h.a(1).and(h.b(1)).and(h.b(2)).and(h.a(2)).unwrap();
        assert_eq!(unaudited_answer(&h), "a(1), b(1)");
        // Whichever variable goes under the other, the active side is woken.
        let (x, y) = (h.var(), h.var());
        let (x, y) = if flipped { (y, x) } else { (x, y) };
        h.a(x).and(h.b(y)).and(h.unify(x, y)).unwrap();
        assert_eq!(unaudited_answer(&h), "a(1), b(1)");
    }
}

#[test]
fn an_active_constraint_finds_the_passive_partners_that_its_bodies_post() {
    chr! {
        handler countdown {
            constraint go();
            constraint item(u32);
            rules { { go() &/& #[passive] item(N @ 1..) } <=> { item(N - 1) }; }
        }
    }
    let mut h = Countdown::new();
    h.item(5).and(h.go()).unwrap();
    assert_eq!(h.store().item().collect::<Vec<_>>(), [&0]);
}

#[test]
fn a_variable_behind_an_alias_or_in_a_vector_is_seen() {
    type Hidden = Var<i64>;
    chr! {
        handler twins {
            constraint one(Hidden);
            constraint many(Vec<Var<i64>>);
            rules {
                { one(X) && one(X) } <=> { true };
                { many(Xs) && many(Xs) } <=> { true };
            }
        }
    }
    let mut h = Twins::new();
    let (x, y) = (h.var(), h.var());
    h.one(x).and(h.one(y)).and(h.many(vec![x, y])).and(h.many(vec![y, y])).unwrap();
    assert_eq!(h.to_string().lines().count(), 4);
    h.unify(x, 1).and(h.unify(y, 1)).unwrap();
    assert_eq!(answer(&h), "true");
}

#[test]
fn each_alternative_compares_its_own_names() {
    chr! {
        handler alternatives {
            constraint late((u8, u8));
            constraint early((u8, u8));
            constraint after(u8, (u8, u8));
            constraint nested(Option<(u8, u8, u8)>);
            rules {
                { late((X, 0) | (X, X)) }                        <=> { true };
                { early((X, X) | (X, 0)) }                       <=> { true };
                { after(X, (X, _) | (_, X)) }                    <=> { true };
                { nested(Some((X, X, Y) | (X, Y, Y))) } <=> { true };
            }
        }
    }
    let fires = |post: &dyn Fn(&mut Alternatives) -> Result<(), chr::Error>| {
        let mut h = Alternatives::new();
        post(&mut h).unwrap();
        answer(&h) == "true"
    };
    for [a, b, c] in (0..27).map(|n| [n % 3, n / 3 % 3, n / 9]) {
        assert_eq!(fires(&|h| h.late((a, b))), b == 0 || a == b, "{a} {b}");
        assert_eq!(fires(&|h| h.early((a, b))), b == 0 || a == b, "{a} {b}");
        assert_eq!(fires(&|h| h.after(a, (b, c))), a == b || a == c, "{a} {b} {c}");
        assert_eq!(fires(&|h| h.nested(Some((a, b, c)))), a == b || b == c, "{a} {b} {c}");
    }
}
