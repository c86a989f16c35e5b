//! Keys that follow a variable, and not its value.

use chr::Identity;
use chr::prelude::*;

chr! {
    handler tags {
        constraint tag(#[key] Identity<i64>, u32);
        constraint shared(u32, u32);
        rules { if A < B { tag(X, A) && tag(X, B) } ==> { shared(A, B) }; }
    }
}

fn shared(h: &Tags) -> Vec<(u32, u32)> {
    h.audit().unwrap();
    h.store().shared().map(|(a, b)| (*a, *b)).collect()
}

#[test]
fn unifying_joins_two_identities_and_equal_values_do_not() {
    let mut h = Tags::new();
    let x: [Var<i64>; 3] = [h.var(), h.var(), h.var()];
    (0..).zip(x).for_each(|(number, x)| h.tag(Identity(x), number).unwrap());
    let start = h.checkpoint();

    h.unify(x[0], x[1]).unwrap();
    h.unify(x[0], 7).and(h.unify(x[2], 7)).unwrap();
    assert_eq!(shared(&h), [(0, 1)]);
    assert_eq!(x.map(|x| h.lookup().tag(Identity(x)).count()), [2, 2, 1]);

    h.backtrack(&start).unwrap();
    assert_eq!(x.map(|x| h.lookup().tag(Identity(x)).count()), [1, 1, 1]);
}

#[test]
fn an_identity_outlasts_a_collection() {
    let mut h = Tags::new();
    let x: [Var<i64>; 4] = [h.var(), h.var(), h.var(), h.var()];
    h.tag(Identity(x[1]), 1).and(h.tag(Identity(x[3]), 3)).unwrap();
    h.unify(x[1], x[2]).and(h.unify(x[2], 7)).and(h.unify(x[3], 7)).unwrap();
    h.collect_garbage(&x[2]);
    h.tag(Identity(x[2]), 2).unwrap();
    assert_eq!(shared(&h), [(1, 2)]);
}
