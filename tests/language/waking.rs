//! Each equation finds the matches that it makes possible, however little is watched.

use chr::prelude::*;
use fastrand::Rng;

use crate::answer;

#[derive(Clone, Debug, Term)]
enum Ty {
    Int,
    Sized(Var<u8>),
    Fun(Var<Ty>, Var<Ty>),
}

chr! {
    handler inner {
        constraint endo(Var<Ty>);
        constraint alike(Var<Ty>, Var<Ty>);
        constraint second_order(Var<Ty>);
        constraint curried(Var<Ty>);
        constraint closed(Var<Ty>);
        constraint argument(Var<Ty>);
        constraint known(Var<Ty>);
        constraint width(Var<u8>);

        rules {
            if let Ty::Fun(A, B) = value(F) && A = B { endo(F) } <=> { true };
            if value(X) = value(Y) { alike(X, Y) }               <=> { true };
            { second_order(Ty::Fun(Ty::Fun(_, _), _)) }          <=> { true };
            if let Ty::Fun(_, R) = value(F) && let Ty::Fun(_, S) = value(R) && bound(S) { curried(F) } <=> { true };
            if ground(R) { closed(Ty::Fun(_, R)) }               <=> { true };
            { known(T) &/& argument(Ty::Fun(T, _)) }             <=> { true };
            { width(W) &/& argument(Ty::Fun(_, Ty::Sized(W))) }  <=> { true };
            { known(Ty::Int) && width(1) }                       <=> { true };
            { known(T) &/& known(T) }                            <=> { true };
        }
    }
}

#[test]
fn two_inner_variables_that_become_one_wake_a_guard() {
    let mut h = Inner::new();
    let [x, y, z] = [(); 3].map(|()| h.var());
    h.endo(Ty::Fun(x, y)).and(h.alike(Ty::Fun(x, z), Ty::Fun(y, z))).and(h.unify(x, y)).unwrap();
    assert_eq!(answer(&h), "true");
}

#[test]
fn no_match_is_missed_among_random_equations_and_backtracking() {
    for seed in 0..1500 {
        let (mut random, mut h) = (Rng::with_seed(seed), Inner::new());
        let types: Vec<Var<Ty>> = (0..9).map(|_| h.var()).collect();
        let widths: Vec<Var<u8>> = (0..3).map(|_| h.var()).collect();
        let mut marks = Vec::new();
        for _ in 0..30 {
            let [a, b, c] = [(); 3].map(|()| types[random.usize(..9)]);
            let [v, w] = [(); 2].map(|()| widths[random.usize(..3)]);
            let outcome = match random.u8(..20) {
                0 => h.endo(a),
                1 => h.alike(a, b),
                2 => h.second_order(a),
                3 => h.curried(a),
                4 => h.closed(a),
                5 => h.argument(a),
                6 | 7 => h.known(a),
                8 => h.width(v),
                9 | 10 => h.unify(a, b),
                11..=13 => h.unify(a, Ty::Fun(b, c)),
                14 => h.unify(a, Ty::Int),
                15 => h.unify(a, Ty::Sized(v)),
                16 => h.unify(v, w),
                17 => h.unify(v, random.u8(..2)),
                18 => {
                    marks.push(h.checkpoint());
                    Ok(())
                }
                _ => marks.pop().map_or(Ok(()), |mark| h.backtrack(&mark)),
            };
            assert!(outcome.is_ok() || outcome.unwrap_err().is_failure());
            assert_eq!(h.audit(), Ok(()), "seed {seed}");
        }
    }
}

#[test]
fn a_guard_may_compare_with_a_variable_that_no_head_has() {
    chr! {
        handler outside {
            context wanted: Option<Var<u8>>;
            constraint c(Var<u8>);
            rules { if let Some(W) = wanted && X = W { c(X) } <=> { true }; }
        }
    }
    for flipped in [false, true] {
        let mut h = Outside::new();
        let [x, y] = [h.var(), h.var()];
        let (own, wanted) = if flipped { (x, y) } else { (y, x) };
        *h.context_mut() = Some(wanted);
        h.c(own).and(h.unify(x, y)).unwrap();
        assert_eq!(answer(&h), "true");
    }
}
