//! A handler's own functions.

use chr::prelude::*;

use crate::{answer, sorted_answer};

chr! {
    handler tanks {
        context least: i64;
        constraint level(#[key] tank: u32, litres: Var<i64>);
        constraint poll(tank: u32);
        constraint refill(tank: u32);
        constraint watch(Var<i64>);
        constraint total(Vec<Var<i64>>, Var<i64>);

        pub(crate) fn is_low(litres: Var<i64>) -> bool { value(litres) < least }

        fn needs_refill(tank: u32) -> bool {
            lookup().level(tank).any(|(_, litres)| bound(*litres) && is_low(*litres))
        }

        fn sum(items: &[Var<i64>]) -> i64 {
            let [first, rest @ ..] = items else { return 0 };
            value(*first) + sum(rest)
        }

        rules {
            if needs_refill(T) { poll(T) } <=> { refill(T) };
            if is_low(L) { watch(L) } <=> { refill(0) };
            if let Sum = sum(&Items) { total(Items, T) } <=> { T = Sum };
        }
    }
}

#[test]
fn a_function_reads_the_store_the_context_and_other_functions() {
    let mut h = Tanks::with_context(10);
    h.level(1, 9).and(h.level(2, 10)).unwrap();
    h.poll(1).and(h.poll(2)).unwrap();
    assert_eq!(sorted_answer(&h), "level(1, 9), level(2, 10), poll(2), refill(1)");
}

#[test]
fn a_guard_waits_and_wakes_as_if_the_function_stood_in_it() {
    let mut h = Tanks::with_context(10);
    let [a, b, total]: [Var<i64>; 3] = [h.var(), h.var(), h.var()];
    h.watch(a).and(h.total(vec![a, b], total)).unwrap();
    assert_eq!(h.store().refill().count(), 0);
    h.unify(a, 3).unwrap();
    assert_eq!((h.store().refill().count(), h.value(total)), (1, None));
    h.unify(b, 4).unwrap();
    assert_eq!(h.value(total), Some(7));
}

#[test]
fn an_extension_calls_a_function_of_its_base_and_passes_one_as_a_value() {
    chr! {
        handler alarms extends tanks {
            constraint any_low(Vec<Var<i64>>);
            constraint alarm();
            rules { if Ls.iter().copied().any(is_low) { any_low(Ls) } <=> { alarm() }; }
        }
    }
    let mut h = Alarms::with_context(10);
    let [a, b]: [Var<i64>; 2] = [h.var(), h.var()];
    h.any_low(vec![a, b]).and(h.unify(a, 10)).unwrap();
    assert_eq!(h.store().alarm().count(), 0);
    h.unify(b, 9).unwrap();
    assert_eq!(answer(&h), "alarm()");
}

#[test]
fn a_value_under_a_test_of_another_variable_still_waits() {
    chr! {
        handler shadowed {
            constraint pair(Var<i64>, Var<i64>);
            constraint seen(i64);
            fn second(x: Var<i64>, y: Var<i64>) -> i64 { if bound(x) { let x = y; value(x) } else { value(y) } }
            rules { if let V = second(X, Y) { pair(X, Y) } <=> { seen(V) }; }
        }
    }
    let mut h = Shadowed::new();
    let y: Var<i64> = h.var();
    h.pair(1, y).and(h.unify(y, 5)).unwrap();
    assert_eq!(answer(&h), "seen(5)");
}
