use chr::prelude::*;

use crate::answer;

chr! {
    handler guards {
        constraint truth(u8);
        constraint same(Var<i64>, Var<i64>);
        constraint is_three(Var<i64>);
        constraint halve(i64);
        constraint first_word(String);
        constraint state(Var<Vec<Var<i64>>>);
        constraint positive(Vec<Var<i64>>);
        constraint divides(i64, i64);
        constraint by(i64);
        constraint out(String);

        rules {
            variable i64 Half;

            if false { truth(0) } <=> { true };
            if (true) { truth(1) } <=> { true };
            if X = Y { same(X, Y) } <=> { true };
            if X = 1 + 2 { is_three(X) } <=> { true };
            if Half = N / 2 && Half > 0 { halve(N) } <=> { halve(Half) };
            if let Some((Word, _)) = S.split_once(' ') { first_word(S) } <=> { out(Word.to_owned()) };
            if bound(X) { state(X) } ==> { out("bound".into()) };
            if ground(X) { state(X) } ==> { out("ground".into()) };
            if Xs.iter().all(|x| value(x) > 0) { positive(Xs) } <=> { true };
            if (Zero != 0 || N == 0) && N != 0 && M % N == 0 { divides(M, N) && by(Zero) } <=> { true };
        }
    }
}

#[test]
fn true_holds_and_false_does_not() {
    let mut h = Guards::new();
    h.truth(0).and(h.truth(1)).unwrap();
    assert_eq!(answer(&h), "truth(0)");
}

#[test]
fn an_equation_only_asks() {
    let mut h = Guards::new();
    let (x, y) = (h.named_var("X"), h.named_var("Y"));
    h.same(x, y).and(h.is_three(x)).unwrap();
    assert_eq!(answer(&h), "same(X, Y), is_three(X)");
    h.unify(x, y).unwrap();
    assert_eq!(answer(&h), "Y = X, is_three(X)");
    h.unify(y, 3).unwrap();
    assert_eq!(answer(&h), "X = 3, Y = 3");
}

#[test]
fn what_a_guard_binds_reaches_the_body() {
    let mut h = Guards::new();
    h.halve(20).and(h.first_word("to be".into())).and(h.first_word("alone".into())).unwrap();
    assert_eq!(answer(&h), r#"halve(1), out("to"), first_word("alone")"#);
}

#[test]
fn bound_looks_at_the_top_and_ground_all_the_way() {
    let mut h = Guards::new();
    let (list, item) = (h.var(), h.var::<i64>());
    h.state(list).unwrap();
    let outputs = |h: &Guards| h.store().out().cloned().collect::<Vec<_>>();
    assert!(outputs(&h).is_empty());
    h.unify(list, vec![item]).unwrap();
    assert_eq!(outputs(&h), ["bound"]);
    h.unify(item, 1).unwrap();
    assert_eq!(outputs(&h), ["bound", "ground"]);
}

#[test]
fn a_guard_waits_for_a_value_inside_a_closure_too() {
    let mut h = Guards::new();
    let (x, y) = (h.var(), h.var());
    h.positive(vec![x, y]).and(h.unify(x, 1)).unwrap();
    assert_eq!(answer(&h), "positive([1, _1])");
    h.unify(y, 2).unwrap();
    assert_eq!(answer(&h), "true");
}

#[test]
fn a_conjunct_that_can_panic_waits_for_those_to_its_left() {
    chr! {
        handler careful {
            constraint index(usize);
            constraint list(Vec<u8>);
            rules { if !L.is_empty() && I - 1 < L.len() { index(I) &/& list(L) } <=> { true }; }
        }
    }
    let mut h = Careful::new();
    h.index(0).and(h.list(Vec::new())).and(h.index(0)).unwrap();
    assert_eq!(answer(&h), "index(0), list([]), index(0)");
    let mut h = Guards::new();
    h.by(1).and(h.divides(6, 0)).and(h.divides(6, 3)).unwrap();
    assert_eq!(answer(&h), "divides(6, 0)");
}

#[test]
fn a_name_that_is_shadowed_later_keeps_its_value_for_those_before() {
    chr! {
        handler shadows {
            constraint a(u64);
            constraint b(String);
            constraint out(u64, u64);
            rules {
                if let n: u64 = A && let m = n + 1 && let n: u64 = n * 100 { a(A) } <=> { out(m, n) };
                if let s: String = S.repeat(2) && let m = s.len() && let s = s.repeat(3) && let s: usize = s.len()
                { b(S) } <=> { out(m as u64, s as u64) };
            }
        }
    }
    let mut h = Shadows::new();
    h.a(1).and(h.b("x".into())).unwrap();
    assert_eq!(answer(&h), "out(2, 100), out(2, 6)");
}

#[test]
fn a_let_with_an_owned_type_is_evaluated_once_however_that_is_spelled() {
    mod snake_case {
        pub type Count = u32;
    }
    thread_local!(static CALLS: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });
    fn count() -> u32 {
        CALLS.replace(CALLS.get() + 1) + 1
    }
    chr! {
        handler once {
            constraint go();
            constraint out(u32, &'static str);
            rules { if let n: (snake_case::Count, &'static str) = (count(), "x") { go() } <=> { out(n.0, n.1) }; }
        }
    }
    let mut h = Once::new();
    h.go().unwrap();
    assert_eq!((CALLS.get(), answer(&h).as_str()), (1, r#"out(1, "x")"#));
}
