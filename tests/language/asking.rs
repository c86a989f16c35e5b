//! `=` inside guards, `_` in bodies, and the order of variables.

use chr::prelude::*;

use crate::answer;

#[derive(Clone, Debug, Term)]
enum Ty {
    Int,
    Fun(Var<Ty>, Var<Ty>),
}

chr! {
    handler asks {
        constraint apart(Var<i64>, Var<i64>);
        constraint either_way(Var<i64>, Var<i64>);
        constraint or_bound(Var<i64>, Var<i64>);
        constraint among(Var<i64>, Vec<Var<i64>>);
        constraint maybe(Var<i64>, Option<Var<i64>>);
        constraint flags(bool, bool, bool);
        constraint total(Vec<u8>);
        constraint returns(Var<Ty>, Var<Ty>);
        constraint function(Var<Ty>);

        rules {
            if !(X = Y) { apart(X, Y) }                             <=> { true };
            if (X = Y || X = 0) { either_way(X, Y) }                <=> { true };
            if X = Y || bound(X) { or_bound(X, Y) }                 <=> { true };
            if Xs.iter().any(|x| *x = Y) { among(Y, Xs) }           <=> { true };
            if matches!(M, Some(x) if x = Y) { maybe(Y, M) }        <=> { true };
            if A = B || C { flags(A, B, C) }                        <=> { true };
            if { let mut last = 0; Ns.iter().for_each(|n| last = *n); if last > 9 { last = 9 } last == 9 }
            { total(Ns) } <=> { true };

            { returns(F, R) } <=> { F = Ty::Fun(_, R) && _ = R };
            { function(F) }   <=> { returns(F, _) };
        }
    }
}

#[test]
fn an_equation_asks_wherever_a_bool_can_stand() {
    let mut h = Asks::new();
    let [x, y, z] = ["X", "Y", "Z"].map(|name| h.named_var(name));
    h.apart(x, y).and(h.either_way(0, z)).and(h.or_bound(1, z)).unwrap();
    assert_eq!(answer(&h), "true");
    h.either_way(x, y).and(h.or_bound(x, y)).and(h.among(x, vec![z, y])).and(h.maybe(x, Some(y))).unwrap();
    assert_eq!(answer(&h).matches(", Y").count(), 3);
    h.unify(x, y).and(h.apart(x, y)).unwrap();
    assert_eq!(answer(&h), "Y = X, apart(X, X)");
}

#[test]
fn assignments_and_equations_between_bools_stay_as_rust_reads_them() {
    let mut h = Asks::new();
    h.flags(false, false, true).and(h.flags(true, false, true)).unwrap();
    h.total(vec![1, 20]).and(h.total(vec![20, 1])).unwrap();
    assert_eq!(answer(&h), "flags(false, false, true), total([20, 1])");
}

#[test]
fn a_blank_is_a_fresh_variable() {
    let mut h = Asks::new();
    let f = h.var();
    h.function(f).unwrap();
    let Some(Ty::Fun(argument, result)) = h.value(f) else { panic!() };
    assert!(!h.equal(argument, result));
    h.unify(argument, Ty::Int).unwrap();
    assert!(h.value(result).is_none());
}

#[test]
fn ranks_keep_a_sum_in_one_form_as_variables_become_one() {
    chr! {
        handler sums {
            constraint sum(Var<i64>, Var<i64>);
            rules {
                if chr::rank(X) > chr::rank(Y) { sum(X, Y) } <=> { sum(Y, X) };
                { sum(X, Y) &/& sum(X, Y) }                  <=> { true };
            }
        }
    }
    let mut h = Sums::new();
    let [a, b, c] = [(); 3].map(|()| h.var::<i64>());
    h.sum(a, b).and(h.sum(b, a)).and(h.sum(b, c)).unwrap();
    assert_eq!(h.store().sum().count(), 2);
    h.unify(a, c).and(h.audit()).unwrap();
    assert_eq!(h.store().sum().count(), 1);
}

#[test]
#[deny(warnings)]
fn a_name_may_be_that_of_a_variant_that_is_not_in_scope() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    enum Axis {
        X,
        Y,
    }
    chr! {
        handler axes {
            constraint turn(Axis);
            constraint turned(Axis, Axis);
            rules { { turn(X) &/& turn(Y) } <=> { turned(X, Y) }; }
        }
    }
    let mut h = Axes::new();
    h.turn(Axis::Y).and(h.turn(Axis::X)).unwrap();
    assert_eq!(answer(&h), "turn(Y), turned(Y, X)");
}
