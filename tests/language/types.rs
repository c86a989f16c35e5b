//! What a type means does not depend on how it is spelled.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use chr::prelude::*;

use crate::answer;

mod ast {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    pub struct Var<T>(pub T);
}

#[test]
fn another_type_may_be_called_var() {
    chr! {
        handler scopes {
            constraint declared(ast::Var<u32>);
            constraint used(ast::Var<u32>, ast::Var<String>);
            rules {
                { declared(V) &/& used(V, _) }       <=> { true };
                { used(ast::Var(0), Name) }          <=> { used(ast::Var(1), Name) && used(ast::Var(2), Name) };
                if A == B { declared(A) &/& declared(B) } <=> { true };
            }
        }
    }
    chr! { handler more extends scopes {} }
    let mut h = More::new();
    h.declared(ast::Var(1))
        .and(h.declared(ast::Var(1)))
        .and(h.used(ast::Var(0), ast::Var("x".into())))
        .unwrap();
    assert_eq!(answer(&h), r#"declared(Var(1)), used(Var(2), Var("x"))"#);
}

#[test]
fn a_type_with_a_standard_name_may_hold_variables() {
    #[derive(Clone, Debug, Term)]
    struct Box<T>(chr::Var<T>);
    chr! {
        handler layout {
            constraint placed(Box<u32>);
            rules { { placed(Box(1)) } <=> { true }; }
        }
    }
    let mut h = Layout::new();
    let x = h.var();
    h.placed(Box(x)).and(h.unify(x, 1)).unwrap();
    assert_eq!(answer(&h), "true");
}

#[test]
fn a_part_of_a_plain_argument_can_be_compared() {
    #[derive(Clone, Debug)]
    struct Point {
        x: i32,
    }
    chr! {
        handler points {
            constraint point(Point);
            constraint column(i32);
            rules { { column(X) &/& point(Point { x: X }) } <=> { true }; }
        }
    }
    let mut h = Points::new();
    h.point(Point { x: 1 }).and(h.column(1)).and(h.point(Point { x: 1 })).unwrap();
    assert_eq!(answer(&h), "column(1)");
}

#[test]
fn a_pattern_looks_through_variables_and_pointers_in_any_order() {
    chr! {
        handler layers {
            constraint boxed(Box<Var<Box<Option<u8>>>>);
            constraint twice(Rc<Var<Arc<Var<Box<u8>>>>>);
            constraint rest(Vec<Var<u8>>);
            rules {
                { boxed(Some(1)) } <=> { true };
                { twice(2) } <=> { true };
                if ground(Rest) { rest([_, Rest @ ..]) } <=> { true };
            }
        }
    }
    let mut h = Layers::new();
    let (boxed, outer, inner, first, second) = (h.var(), h.var(), h.var(), h.var(), h.var());
    h.boxed(Box::new(boxed)).and(h.twice(Rc::new(outer))).and(h.rest(vec![first, second])).unwrap();
    h.unify(outer, Arc::new(inner)).unwrap();
    assert_eq!(answer(&h).matches('(').count(), 3);
    h.unify(boxed, Box::new(Some(1))).and(h.unify(inner, Box::new(2))).and(h.unify(second, 3)).unwrap();
    assert_eq!(answer(&h), "true");
}

chr! { handler empty {} }

#[test]
fn every_nan_is_one_term() {
    let mut h = Empty::new();
    let (wide, narrow) = (h.var::<f64>(), h.var::<f32>());
    h.unify(wide, f64::NAN)
        .and(h.unify(wide, -f64::NAN))
        .and(h.unify(wide, f64::from_bits(u64::MAX)))
        .unwrap();
    h.unify(narrow, f32::NAN).and(h.unify(narrow, -f32::NAN)).unwrap();
    assert!(h.unify(wide, f64::INFINITY).unwrap_err().is_failure());
}

#[test]
fn maps_and_structures_given_by_hand_unify() {
    #[derive(Clone, Debug, Term)]
    struct Record(BTreeMap<String, Var<u8>>);

    /// The first field is no part of it.
    #[derive(Clone, Debug, Term)]
    #[term(by = Self::content)]
    struct Located(std::cell::Cell<u32>, Var<u8>);
    impl Located {
        fn content(&self) -> Var<u8> {
            self.1
        }
    }

    let mut h = Empty::new();
    let [x, y, z] = ["X", "Y", "Z"].map(|name| h.named_var(name));
    let (record, located) = (h.var(), h.var());
    let with = |name: &str, var| Record([(name.to_owned(), var)].into());
    h.unify(record, with("a", x)).and(h.unify(record, with("a", y))).unwrap();
    assert!(h.unify(record, with("b", z)).unwrap_err().is_failure());
    h.unify(located, Located(1.into(), x)).and(h.unify(located, Located(2.into(), z))).unwrap();
    assert_eq!((answer(&h).as_str(), h.value(located).unwrap().0.get()), ("Y = X, Z = X", 1));
}

#[test]
fn a_handler_that_is_send_can_be_used_and_dropped_on_another_thread() {
    chr! {
        handler scratch {
            constraint go();
            rules {
                variable Var<Rc<str>> X;
                { go() } <=> { X = Rc::<str>::from("a") && bound(X) && let _ = var(Rc::new(1)) };
            }
            goal named { variable Var<Rc<str>> Name; Name = Rc::<str>::from("b") }
        }
    }
    let mut h = Scratch::new();
    h.go().and(h.named()).unwrap();
    let elsewhere = std::thread::spawn(move || h.go().map(|()| answer(&h)));
    assert_eq!(elsewhere.join().unwrap().unwrap(), "Name = <a value of another thread>");
}
