use std::cell::Cell;
use std::rc::Rc;

use chr::ErrorKind;
use chr::prelude::*;

use crate::answer;

chr! {
    handler bodies {
        constraint truth(bool);
        constraint equate(Var<i64>, Var<i64>);
        constraint equal(i64, i64);
        constraint unwrap(Option<i64>);
        constraint square(i64);
        constraint sign(i64);
        constraint describe(Option<Vec<i64>>);
        constraint spread(Vec<i64>);
        constraint read(Var<i64>);
        constraint make();
        constraint check(i64);
        constraint number(Var<i64>);
        constraint text(String);

        rules {
            variable i64 Square;

            { truth(true) }  <=> { true };
            { truth(false) } <=> { false } never;
            { equate(X, Y) } <=> { X = Y };
            { equal(A, B) }  <=> { A = B };
            { unwrap(O) }    <=> { let Some(N) = O && N > 0 && number(N) };
            { square(N) }    <=> { Square = N * N && number(Square) };
            { sign(N) }      <=> { if N > 0 && N < 100 { number(1) } else if N < 0 { number(-1) } && number(N) };
            { describe(O) }  <=> { match O { Some(L) if L.len() > 1 => { spread(L) } Some(_) => { false }, None => text("none".into()) } };
            { spread(L) }    <=> { for n in &L { number(n) } && L.push(0) && text(format!("{L:?} {}", L.len())) };
            { read(X) }      <=> { text(format!("{}", value(X) + 1)) } reading;
            { make() }       <=> { number(fresh()) && number(var(2)) && let X = fresh() && number(X) && X = 3 };
            { check(N) }     <=> { if N < 0 { Err(chr::Error::invalid("negative")) } else if N == 0 { unreachable!() } };
        }
    }
}

fn after(post: impl FnOnce(&mut Bodies) -> Result<(), chr::Error>) -> Result<String, ErrorKind> {
    let mut h = Bodies::new();
    post(&mut h).map(|()| answer(&h)).map_err(|error| error.kind())
}

#[test]
fn false_fails_and_names_its_rule() {
    assert_eq!(after(|h| h.truth(true)).unwrap(), "true");
    let error = Bodies::new().truth(false).unwrap_err();
    let line = include_str!("bodies.rs").lines().position(|line| line.ends_with("never;")).unwrap() + 1;
    assert_eq!(
        error.to_string(),
        format!("the constraints are inconsistent, in rule `never` ({}:{line})", file!())
    );
    assert_eq!(error.rule().unwrap().source(), "{ truth(false) } <=> { false }");
}

#[test]
fn an_equation_makes_equal_or_fails() {
    let bind = |h: &mut Bodies| {
        let x = h.named_var("X");
        h.equate(x, 4)
    };
    assert_eq!(after(bind).unwrap(), "X = 4");
    assert_eq!(after(|h| h.equate(3, 4)), Err(ErrorKind::Failure));
    assert_eq!(after(|h| h.equal(4, 4)).unwrap(), "true");
    assert_eq!(after(|h| h.equal(3, 4)), Err(ErrorKind::Failure));
    assert_eq!(after(|h| h.square(3)).unwrap(), "number(9)");
}

#[test]
fn a_let_or_a_test_that_does_not_hold_is_failure() {
    assert_eq!(after(|h| h.unwrap(Some(1))).unwrap(), "number(1)");
    assert_eq!(after(|h| h.unwrap(Some(0))), Err(ErrorKind::Failure));
    assert_eq!(after(|h| h.unwrap(None)), Err(ErrorKind::Failure));
}

#[test]
fn control_flow_surrounds_posts() {
    assert_eq!(after(|h| h.sign(5)).unwrap(), "number(1), number(5)");
    assert_eq!(after(|h| h.sign(-5)).unwrap(), "number(-1), number(-5)");
    assert_eq!(after(|h| h.sign(0)).unwrap(), "number(0)");
    assert_eq!(
        after(|h| h.describe(Some(vec![7, 8]))).unwrap(),
        r#"number(7), number(8), text("[7, 8, 0] 3")"#
    );
    assert_eq!(after(|h| h.describe(Some(vec![7]))), Err(ErrorKind::Failure));
    assert_eq!(after(|h| h.describe(None)).unwrap(), r#"text("none")"#);
}

#[test]
fn the_head_of_a_block_may_have_blocks_of_its_own() {
    chr! {
        handler nested {
            constraint number(i64);
            constraint mark(i64);
            rules {
                { number(N) } <=> {
                    if N > 9 || match N { 1 | 2 => true, _ => false } { mark(0) }
                    && for k in if N < 0 { 1..3 } else if N < 2 { 3..4 } else { 0..0 } { mark(k) }
                    && match match N { 1 => Some(7), _ => None } { Some(k) => { mark(k) } None => { true } }
                };
            }
        }
    }
    for (number, expected) in [(-1, vec![1, 2]), (1, vec![0, 3, 7]), (5, vec![]), (10, vec![0])] {
        let mut h = Nested::new();
        h.number(number).unwrap();
        let mut marks = Vec::from_iter(h.store().mark().copied());
        marks.sort_unstable();
        assert_eq!(marks, expected);
    }
}

#[test]
fn the_value_of_an_unbound_variable_is_an_error_that_names_the_rule() {
    assert_eq!(after(|h| h.read(1)).unwrap(), r#"text("2")"#);
    let mut h = Bodies::new();
    let x = h.var();
    let error = h.read(x).unwrap_err();
    assert_eq!((error.kind(), error.rule().unwrap().name()), (ErrorKind::Unbound, "reading"));
}

#[test]
fn fresh_and_var_make_variables() {
    assert_eq!(after(Bodies::make).unwrap(), "number(_0), number(2), number(3)");
}

#[test]
fn a_body_can_raise_an_error_that_is_no_failure() {
    assert_eq!(after(|h| h.check(-1)), Err(ErrorKind::Invalid));
    assert_eq!(after(|h| h.check(1)).unwrap(), "true");
}

#[derive(Debug, Default)]
struct Counted(Rc<Cell<u32>>);

impl Clone for Counted {
    fn clone(&self) -> Self {
        self.0.set(self.0.get() + 1);
        Self(self.0.clone())
    }
}

#[test]
fn the_body_owns_what_only_removed_heads_bind() {
    fn consume(value: Counted) -> Counted {
        value
    }
    chr! {
        handler owner {
            constraint pass(u32, Counted);
            constraint copy();
            constraint twice(Counted);
            constraint end(Counted);
            rules {
                { pass(N @ 1.., V) } <=> { pass(N - 1, consume(V)) };
                { pass(0, V) &/& copy() } <=> { twice(V) };
                { twice(V) } <=> { end(V) && end(V) };
            }
        }
    }
    let (mut h, clones) = (Owner::new(), Rc::new(Cell::new(0)));
    h.pass(100, Counted(clones.clone())).unwrap();
    assert_eq!(clones.get(), 0);
    h.copy().unwrap();
    assert_eq!(h.store().end().count(), 2);
}

#[test]
fn rust_inside_a_body_may_shadow_and_abbreviate() {
    #[derive(Clone, Debug)]
    struct Named {
        name: String,
    }
    chr! {
        handler rust {
            constraint input(String, Vec<u32>);
            constraint output(String);
            rules {
                { input(name, L) } ==> {
                    let total: u32 = L.iter().map(|name| name + 1).sum()
                    && let size = Some(&L).map(|L| L.len())
                    && matches!(size, Some(n) if n == L.len())
                    && if total > 0 { let copy = name.clone(); drop(copy); }
                    && output(format!("{name} {total} {width}", width = L.len()))
                };
                { input(name, _) } <=> { output(Named { name }.name) };
            }
        }
    }
    let mut h = Rust::new();
    h.input("a".into(), vec![1, 2]).unwrap();
    assert_eq!(answer(&h), r#"output("a 5 2"), output("a")"#);
}
