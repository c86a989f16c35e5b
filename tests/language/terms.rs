use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use chr::Atom;
use chr::prelude::*;
use fastrand::Rng;

use crate::{answer, on_small_stack};

#[derive(Clone, Debug, Term)]
enum Type {
    Int,
    Bool,
    Fun(Var<Type>, Var<Type>),
}

chr! {
    pub handler types {
        constraint call(Var<Type>, Var<Type>, Var<Type>);
        constraint from_int(Var<Type>);
        constraint once(Var<Type>);
        constraint closed(Var<Type>);

        rules {
            { call(F, Arg, Result) }              <=> { F = Type::Fun(Arg, Result) };
            { from_int(Type::Fun(Type::Int, _)) } <=> { true };
            { once(T) &/& once(T) }               <=> { true };
            if ground(T) { closed(T) }            <=> { true };
        }
    }
}

#[test]
fn patterns_and_indexes_follow_nested_bindings() {
    let mut h = Types::new();
    let [f, g, a, b] = ["F", "G", "A", "B"].map(|name| h.named_var(name));
    h.from_int(f).and(h.once(f)).and(h.once(g)).and(h.call(f, a, a)).and(h.call(g, a, b)).unwrap();
    assert_eq!(
        answer(&h),
        "F = Fun(A, A), G = Fun(A, B), from_int(Fun(A, A)), once(Fun(A, A)), once(Fun(A, B))"
    );
    h.unify(a, Type::Int).and(h.unify(b, Type::Int)).unwrap();
    assert_eq!(answer(&h), "F = Fun(Int, Int), G = Fun(Int, Int), A = Int, B = Int, once(Fun(Int, Int))");
}

#[test]
fn deep_and_shared_terms_take_neither_stack_nor_exponential_time() {
    on_small_stack(|| {
        for shared in [false, true] {
            let mut h = Types::new();
            let [(low, high), (other_low, other_high)] = [(); 2].map(|()| {
                let low = h.var::<Type>();
                let high = (0..100_000).fold(low, |inner, _| {
                    let outer = h.var();
                    h.call(outer, inner, if shared { inner } else { low }).unwrap();
                    outer
                });
                (low, high)
            });
            h.once(high).and(h.once(other_high)).and(h.closed(high)).unwrap();
            assert!(h.unify(low, high).unwrap_err().is_failure());
            assert!(!h.equal(high, other_high));
            h.unify(high, other_high).and(h.unify(low, Type::Bool)).unwrap();
            assert!(matches!(h.value(other_low), Some(Type::Bool)));
            assert_eq!((h.store().once().count(), h.store().closed().count()), (1, 0));
            assert!((100_000..10_000_000).contains(&h.to_string().len()));
        }
    });
}

#[derive(Clone, Debug, Term)]
struct Record<T> {
    items: Vec<(T, Option<Var<T>>)>,
    path: PathBuf,
    boxed: Box<[Arc<Var<T>>; 1]>,
}

#[test]
fn standard_and_generic_types_unify_by_structure() {
    let mut h = Types::new();
    let [x, y, z] = ["X", "Y", "Z"].map(|name| h.named_var::<f64>(name));
    let record = |a, b, path: &str| Record {
        items: vec![(0.5, Some(a))],
        path: path.into(),
        boxed: Box::new([Arc::new(b)]),
    };
    let r = h.var::<Record<f64>>();
    h.unify(r, record(x, y, "a")).unwrap();
    assert!(h.unify(r, record(x, y, "b")).unwrap_err().is_failure());
    h.unify(r, record(y, z, "a")).and(h.unify(z, -0.0)).and(h.unify(x, 0.0)).unwrap();
    let foreign = h.named_var::<Atom<PathBuf>>("P");
    h.unify(foreign, Atom("p".into())).unwrap();
    let shown = std::thread::spawn(move || h.show(&(r, foreign))).join().unwrap();
    assert_eq!(shown, r#"(Record { items: [(0.5, Some(-0.0))], path: "a", boxed: [-0.0] }, "p")"#);
}

#[test]
fn a_term_may_hold_an_rc() {
    #[derive(Clone, Debug, Term)]
    struct Named(Rc<str>, Rc<Var<i64>>);
    chr! {
        handler local {
            constraint named(Var<Named>);
            rules { { named(Named("x", 1)) } <=> { true }; }
        }
    }
    let mut h = Local::new();
    let x = h.var();
    h.named(Named("x".into(), Rc::new(x))).unwrap();
    assert_eq!(answer(&h), r#"named(Named("x", _0))"#);
    h.unify(x, 1).unwrap();
    assert_eq!(answer(&h), "true");
}

/// Unification by substitution, as textbooks have it.
#[derive(Clone, PartialEq)]
enum Naive {
    Var(usize),
    Node(&'static str, Vec<Naive>),
}

impl Naive {
    fn replace(&self, var: usize, by: &Self) -> Self {
        match self {
            Self::Var(this) if *this == var => by.clone(),
            Self::Var(_) => self.clone(),
            Self::Node(name, parts) => {
                Self::Node(name, parts.iter().map(|part| part.replace(var, by)).collect())
            }
        }
    }

    fn unify(mut terms: Vec<Self>, a: Self, b: Self) -> Option<Vec<Self>> {
        let mut open = vec![a, b];
        while let (Some(a), Some(b)) = (open.pop(), open.pop()) {
            match (a, b) {
                (a, b) if a == b => {}
                (Self::Var(a), Self::Var(b)) => terms
                    .iter_mut()
                    .chain(&mut open)
                    .for_each(|term| *term = term.replace(a.max(b), &Self::Var(a.min(b)))),
                (Self::Var(var), value) | (value, Self::Var(var)) => {
                    (value.replace(var, &Self::Node("", Vec::new())) == value).then_some(())?;
                    terms.iter_mut().chain(&mut open).for_each(|term| *term = term.replace(var, &value));
                }
                (Self::Node(f, xs), Self::Node(g, ys)) => {
                    (f == g).then_some(())?;
                    open.extend(xs.into_iter().zip(ys).flat_map(|(x, y)| [x, y]));
                }
            }
        }
        Some(terms)
    }

    fn text(&self) -> String {
        match self {
            Self::Var(var) => format!("V{var}"),
            Self::Node(name, parts) if parts.is_empty() => (*name).to_owned(),
            Self::Node(name, parts) => format!("{name}({}, {})", parts[0].text(), parts[1].text()),
        }
    }
}

#[test]
fn unification_agrees_with_a_naive_one() {
    for seed in 0..500 {
        let (mut random, mut h) = (Rng::with_seed(seed), Types::new());
        let vars: Vec<Var<Type>> = (0..8).map(|var| h.named_var(format!("V{var}"))).collect();
        let mut terms: Vec<Naive> = (0..8).map(Naive::Var).collect();
        vars.iter().try_for_each(|&var| h.once(var)).unwrap();
        for _ in 0..10 {
            let [a, b, c] = [(); 3].map(|()| random.usize(..8));
            let (result, other) = match random.u8(..8) {
                0 => (h.unify(vars[a], Type::Int), Naive::Node("Int", Vec::new())),
                1 => (h.unify(vars[a], Type::Bool), Naive::Node("Bool", Vec::new())),
                2..5 => (h.unify(vars[a], vars[b]), terms[b].clone()),
                _ => (
                    h.call(vars[a], vars[b], vars[c]),
                    Naive::Node("Fun", vec![terms[b].clone(), terms[c].clone()]),
                ),
            };
            let expected = Naive::unify(terms.clone(), terms[a].clone(), other);
            assert_eq!(result.is_ok(), expected.is_some(), "seed {seed}");
            terms = expected.unwrap_or(terms);
            let mut texts: Vec<_> = terms.iter().map(Naive::text).collect();
            assert_eq!(vars.iter().map(|var| h.show(var)).collect::<Vec<_>>(), texts, "seed {seed}");
            texts.sort();
            texts.dedup();
            assert_eq!(h.store().once().count(), texts.len(), "seed {seed}");
        }
    }
}
