//! `chr::copy`, `chr::variables`, values in constructors, and what a failed equation says.

use std::collections::HashMap;
use std::rc::Rc;

use chr::prelude::*;

use crate::{answer, on_small_stack};

#[derive(Clone, Debug, Term)]
enum Type {
    Int,
    Sized(Var<u8>),
    Fun(Var<Type>, Var<Type>),
    Record { fields: Vec<(String, Var<Type>)>, rest: Var<Type> },
}

use Type::*;

chr! {
    handler types {
        constraint instance(Var<Type>, keep: Vec<Var<Type>>, Var<Type>);
        constraint open(Var<Type>);
        constraint nearly_closed(Vec<Var<Type>>);
        constraint build(u8, Var<Type>);
        constraint same(Var<Type>, Var<Type>);
        constraint attempt(Var<Type>);

        rules {
            { instance(T, Keep, Copy) } <=> { Copy = chr::copy(T, Keep) };
            if let Open = chr::variables::<Type>(T) && Open.len() < 2 { open(T) } <=> { nearly_closed(Open) };
            { build(N, T) } <=> {
                let Small = Sized(N + 1) && T = Fun(Fun(Int, Small), Record { fields: Vec::new(), rest: Sized(7) })
            };
            { same(A, B) } <=> { A = B } equate;
            { attempt(T) } <=> { try { T = Int } else { false } };
        }
    }
}

fn bound_to(h: &mut Types, ty: Type) -> Var<Type> {
    let var = h.var();
    h.unify(var, ty).unwrap();
    var
}

#[test]
fn a_copy_has_new_variables_but_for_those_that_are_kept() {
    let mut h = Types::new();
    let [a, b, kept, copy] = ["A", "B", "Kept", "Copy"].map(|name| h.named_var(name));
    let size = h.named_var("Size");
    let sized = bound_to(&mut h, Sized(size));
    let inner =
        bound_to(&mut h, Record { fields: vec![("x".to_owned(), a), ("y".to_owned(), sized)], rest: kept });
    let holder = bound_to(&mut h, Fun(kept, kept));
    h.unify(a, b).unwrap();
    h.instance(Fun(inner, b), vec![holder], copy).unwrap();

    let [new, still] = h.variables::<Type>(&copy)[..] else { panic!() };
    let [new_size] = h.variables::<u8>(&copy)[..] else { panic!() };
    assert!(h.equal(still, kept) && !h.equal(new, a) && !h.equal(new_size, size));
    h.unify(new, Int).and(h.unify(new_size, 3)).unwrap();
    assert_eq!(h.show(&copy), r#"Fun(Record { fields: [("x", Int), ("y", Sized(3))], rest: Kept }, Int)"#);
    assert!(h.value(a).is_none() && h.value(size).is_none());
}

#[test]
fn a_copy_shares_as_its_original_does_and_leaves_ground_parts_alone() {
    on_small_stack(|| {
        let mut h = Types::new();
        let bottom = h.var();
        let int = bound_to(&mut h, Int);
        let ground = (0..1000).fold(int, |below, _| bound_to(&mut h, Fun(below, below)));
        let open = (0..100_000).fold(bottom, |below, _| bound_to(&mut h, Fun(below, below)));

        let age = |h: &mut Types| {
            let next: Var<u8> = h.var();
            h.show(&next)[1..].parse::<u32>().unwrap()
        };
        let before = age(&mut h);
        let (_, copy) = h.copy(&(ground, open), &());
        h.copy(&open, &bottom);
        assert_eq!(age(&mut h) - before, 1 + 100_001);

        let [new_bottom] = h.variables::<Type>(&copy)[..] else { panic!() };
        assert!(h.unify(new_bottom, copy).unwrap_err().is_failure());
    });
}

#[test]
fn a_guard_that_counts_variables_is_tried_again_when_they_change() {
    let mut h = Types::new();
    let [a, b, c] = ["A", "B", "C"].map(|name| h.named_var(name));
    let inner = bound_to(&mut h, Fun(c, b));
    assert_eq!(h.show(&h.variables::<Type>(&Fun(inner, a))), "[C, B, A]");
    h.open(Fun(inner, a)).and(h.unify(c, Int)).unwrap();
    assert_eq!(h.store().open().count(), 1);
    h.unify(a, b).unwrap();
    assert_eq!(answer(&h), "B = A, C = Int, nearly_closed([A])");
}

#[derive(Clone, Debug, Term)]
#[term(by = Self::sorted)]
struct Row(HashMap<u8, Var<i64>>, Rc<Option<Var<i64>>>);

impl Row {
    fn sorted(&self) -> impl Term + use<> {
        let mut fields = Vec::from_iter(self.0.clone());
        fields.sort_by_key(|field| field.0);
        (fields, *self.1)
    }
}

#[test]
fn a_term_with_a_structure_of_its_own_is_copied_too() {
    let mut h = Types::new();
    let [x, y, z] = ["X", "Y", "Z"].map(|name| h.named_var(name));
    let row = Row(HashMap::from([(2, x), (1, y)]), Rc::new(Some(z)));
    let copy = h.copy(&row, &x);
    assert_eq!(h.show(&h.variables::<i64>(&row)), "[Y, X, Z]");
    assert!(h.equal(copy.0[&2], x) && !h.equal(copy.0[&1], y) && !h.equal(copy.1.unwrap(), z));
}

#[test]
fn a_value_will_do_for_a_variable_in_a_constructor() {
    let mut h = Types::new();
    let ty = h.named_var("T");
    h.build(1, ty).unwrap();
    assert_eq!(answer(&h), "T = Fun(Fun(Int, Sized(2)), Record { fields: [], rest: Sized(7) })");
}

#[derive(Clone, Debug, Term)]
enum List<T> {
    Nil,
    Cons(T, Var<List<T>>),
}

#[derive(Clone, Debug, Term)]
struct Wrap<T>(Var<T>);

#[derive(Clone, Debug)]
struct Any<T>(T);

#[derive(Clone, Debug)]
struct Named<T> {
    inner: T,
}

fn double(number: u8) -> u8 {
    2 * number
}

chr! {
    handler inference {
        context names: Vec<String>;
        constraint go(Var<u8>);
        constraint list(Var<List<u8>>);
        constraint wrapped(Wrap<u8>);
        constraint function(Any<fn(u8) -> u8>, Named<Rc<dyn std::fmt::Debug>>);
        constraint length(Any<usize>, usize);

        fn first(names: &[String]) -> &str {
            &names[0]
        }

        rules {
            { go(X) } ==> {
                list(List::Cons(1, List::Cons(2, List::Nil)))
                && let Unused = Wrap(X)
                && wrapped(Wrap(From::from(&X)))
                && wrapped(Wrap(double(2)))
                && function(Any(double), Named { inner: Rc::new(5) })
                && let Borrowed = Any(&"temporary".to_owned())
                && length(Any(Borrowed.0.len()), 0)
            };
            { go(_) } ==> { let Name = first(&names) && length(Any(1), Name.len()) };
        }
    }
}

#[test]
fn constructors_infer_coerce_and_borrow_as_they_do_in_rust() {
    let mut h = Inference::with_context(vec!["ada".to_owned()]);
    let x = h.named_var("X");
    h.go(x).unwrap();
    let (function, named) = h.store().function().next().unwrap();
    assert_eq!((function.0(4), format!("{:?}", named.inner)), (8, "5".to_owned()));
    let answer = answer(&h);
    assert!(answer.contains("list(Cons(1, Cons(2, Nil))), wrapped(Wrap(X)), wrapped(Wrap(4))"), "{answer}");
    assert!(answer.contains("length(Any(9), 0), length(Any(1), 3)"), "{answer}");
}

#[test]
fn a_failed_equation_says_why() {
    let mut h = Types::new();
    let a = h.named_var("A");
    let int = bound_to(&mut h, Int);
    let function = bound_to(&mut h, Fun(a, int));

    let error = h.same(function, Int).unwrap_err().to_string();
    assert!(
        error.contains("in rule `equate`") && error.ends_with(": `Fun(A, Int)` clashes with `Int`"),
        "{error}"
    );
    let error = h.unify(a, function).unwrap_err();
    assert!(error.to_string().contains("the occurs check refuses `A = Fun(A, Int)`"), "{error}");
    assert_eq!(error, chr::Error::failure());

    // A failure that `try` has caught is not the cause of a later one.
    assert!(!h.attempt(function).unwrap_err().to_string().contains("clashes"));
    assert_eq!(chr::search::Search::new(&mut h).count().unwrap().found, 1);
    let deep = (0..10_000).fold(int, |below, _| bound_to(&mut h, Fun(below, below)));
    let error = h.unify(deep, Int).unwrap_err().to_string();
    assert!(error.len() < 300 && error.ends_with("…` clashes with `Int`"), "{error}");
}
