//! Saving a handler, and loading it again. These tests are apart from those of the language, since `serde_json`
//! changes what Rust can infer in a crate.

mod damage;
mod handler;
#[path = "../language/helpers.rs"]
mod helpers;
mod upgrades;
mod version_1;

use std::collections::BTreeMap;

use chr::prelude::*;
use chr::{Atom, Identity};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use helpers::{answer, on_small_stack, sorted_answer, unaudited_answer};

/// A handler that has been saved as one type and loaded as another, in JSON and in postcard.
fn convert<New: DeserializeOwned>(old: &impl Serialize) -> [Result<New, chr::Error>; 2] {
    [
        chr::with_cause(|| serde_json::from_str(&serde_json::to_string(old)?)),
        chr::with_cause(|| postcard::to_vec(old))
            .and_then(|bytes| chr::with_cause(|| postcard::from_bytes(&bytes))),
    ]
}

fn loaded<New: DeserializeOwned>(old: &impl Serialize) -> [New; 2] {
    convert(old).map(Result::unwrap)
}

fn copies<H: Serialize + DeserializeOwned>(handler: &H) -> [H; 2] {
    loaded(handler)
}

#[track_caller]
fn assert_refused<New: DeserializeOwned>(old: &impl Serialize, cause: &str) {
    for outcome in convert::<New>(old) {
        let message = outcome.err().expect("an error").to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[derive(Clone, Debug, Term, Serialize, Deserialize)]
enum Tree {
    Leaf(u8),
    Fork(Var<Tree>, Var<Tree>),
    Wide(Vec<Var<Tree>>),
}

chr! {
    #[derive(Serialize, Deserialize)]
    handler trees {
        constraint tree(Var<Tree>);
        constraint note(#[key] Identity<i64>, Atom<String>);
        constraint pick(Var<i64>);
        #[deferred] constraint later();
        #[transient] constraint event(&'static str);
        #[watched] constraint seen(Var<Tree>);

        rules {
            { tree(Tree::Leaf(0)) } <=> { true };
            { pick(X) } <=> { either { X = 1 } or { X = 2 } };
            { event(_) && tree(T) } ==> { seen(T) };
        }
    }
}

chr! {
    #[derive(Serialize, Deserialize)]
    handler leq<T: Term> {
        constraint leq(Var<T>, Var<T>);

        rules {
            { leq(X, X) } <=> { true };
            { leq(X, Y) && leq(Y, X) } <=> { X = Y };
            { leq(X, Y) &/& leq(X, Y) } <=> { true };
            { leq(X, Y) && leq(Y, Z) } ==> { leq(X, Z) } transitivity;
        }
    }
}

#[test]
fn a_loaded_handler_fires_the_rules_of_the_saved_one_in_the_same_order() {
    let names = ["A", "B", "C", "D", "E", "F", "G", "H", "I", "J"];
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut lasting = Leq::<i64>::new();
        names.iter().for_each(|name| _ = lasting.named_var::<i64>(name));
        let mut stopped = lasting.clone();
        for step in 0..16 {
            let pair = [(); 2].map(|()| names[random.usize(..names.len())]);
            let [first, second] = [&mut lasting, &mut stopped].map(|h| {
                let [x, y] = pair.map(|name| h.variable::<i64>(name).unwrap());
                if step % 4 == 3 { h.unify(x, y) } else { h.leq(x, y) }.unwrap();
                answer(h)
            });
            assert_eq!(first, second, "seed {seed}, step {step}");
            stopped = copies(&stopped)[step % 2].clone();
        }
    }
}

#[test]
fn names_numbers_and_identities_of_variables_last() {
    let mut h = Trees::new();
    let _unreachable: Var<u8> = h.var();
    let [x, y, z] = ["X", "Y", "Z"].map(|name| h.named_var::<i64>(name));
    let text = h.named_var("Text");
    let _free: Var<Vec<u8>> = h.named_var("Free");
    let open = h.var();
    h.tree(Tree::Fork(open, open)).unwrap();
    h.unify(text, "loose".to_owned()).unwrap();
    h.note(Identity(x), Atom("x".to_owned())).unwrap();
    h.note(Identity(z), Atom("z".to_owned())).unwrap();
    h.unify(x, y).unwrap();
    h.unify(x, 1).unwrap();
    h.unify(z, 1).unwrap();

    let mut copies = copies(&h);
    for h in copies.iter_mut().chain([&mut h]) {
        let notes = |name| h.lookup().note(Identity(h.variable(name).unwrap())).map(|it| it.1.0.clone());
        assert_eq!(Vec::from_iter(notes("Y").chain(notes("Z"))), ["x", "z"]);
        assert_eq!(h.value(h.variable("Text").unwrap()), Some("loose".to_owned()));
        assert!(h.variable::<Vec<u8>>("Free").is_some());
        assert!(h.variable::<u32>("X").is_none() && h.variable::<i64>("Nobody").is_none());

        let new = h.var();
        h.tree(new).unwrap();
    }
    assert_eq!(copies.each_ref().map(answer), [answer(&h), answer(&h)]);
    assert!(!copies[0].owns(x));
}

#[test]
fn a_term_that_is_a_million_deep_saves_and_loads_on_a_small_stack() {
    on_small_stack(|| {
        let mut h = Trees::new();
        let bottom = h.named_var("Bottom");
        let mut top = bottom;
        for _ in 0..1_000_000 {
            let above = h.var();
            h.unify(above, Tree::Fork(top, top)).unwrap();
            top = above;
        }
        h.seen(top).unwrap();

        let loaded: Trees = postcard::from_bytes(&postcard::to_vec(&h).unwrap()).unwrap();
        let below = |&var: &Var<Tree>| match loaded.value(var)? {
            Tree::Fork(left, _) => Some(left),
            _ => None,
        };
        let path = Vec::from_iter(std::iter::successors(loaded.store().seen().next().copied(), below));
        assert_eq!(path.len(), 1_000_001);
        assert!(loaded.equal(path[1_000_000], loaded.variable("Bottom").unwrap()));
    });
}

#[test]
fn a_value_that_many_variables_share_is_saved_once() {
    let mut h = Trees::new();
    let [leaf, wide] = [h.var(), h.var()];
    h.unify(leaf, Tree::Leaf(1)).unwrap();
    h.unify(wide, Tree::Wide(vec![leaf; 1000])).unwrap();
    for _ in 0..1000 {
        let copy = h.var();
        h.unify(copy, wide).unwrap();
        h.tree(copy).unwrap();
    }
    assert!(postcard::to_vec(&h).unwrap().len() < 20_000);
    assert_eq!(copies(&h)[1].to_string(), h.to_string());
}

#[test]
fn a_removed_constraint_is_reported_though_its_variable_is_destroyed() {
    let mut h = Trees::new();
    let start = h.checkpoint();
    let gone = h.var();
    h.tree(gone).unwrap();
    h.event("look").unwrap();
    h.take_changes();
    h.backtrack(&start).unwrap();
    for mut loaded in copies(&h) {
        assert_eq!(loaded.take_changes().removed().seen().count(), 1);
    }
}

#[test]
fn what_cannot_be_saved_is_an_error() {
    let mut h = Trees::new();
    let x = h.var();
    assert!(serde_json::to_string(&x).unwrap_err().to_string().contains("as a part of its handler"));
    h.pick(x).unwrap();
    assert_refused::<Trees>(&h, "a choice is pending");

    let in_batch = |h: &mut Trees| h.later().map(|()| assert_refused::<Trees>(h, "end of a batch"));
    Trees::new().batch(in_batch).unwrap();

    let mut h = Trees::new();
    let list = h.named_var("List");
    h.unify(list, vec![1_u8]).unwrap();
    assert_refused::<Trees>(&h, "`List` has a value, but no argument or context can hold a `Var<Vec<u8>>`");
}

mod layers {
    use super::*;

    chr! {
        pub handler tally<K: Ord + std::hash::Hash> {
            context counts: BTreeMap<K, u32>;
            #[private] constraint last(K);
            constraint hit(K);

            rules {
                { hit(Key) } <=> { *counts.entry(Key.clone()).or_default() += 1 && last(Key) };
                { last(_) &/& last(_) } <=> { true };
            }
        }
    }

    chr! {
        #[derive(serde::Serialize, serde::Deserialize)]
        handler shop extends Tally<String> {
            context inner: Vec<Leq<u8>>;
            #[private] constraint last(bool);
            constraint close();
            rules { { close() } <=> { last(true) }; }
        }
    }

    #[test]
    fn an_extension_saves_its_bases_and_their_contexts() {
        let mut h = Shop::new();
        let mut inner = Leq::new();
        let [x, y] = [inner.named_var("X"), inner.var()];
        inner.leq(x, y).unwrap();
        h.context_mut::<Vec<Leq<u8>>>().push(inner);
        h.hit("tea".to_owned()).unwrap();
        h.close().unwrap();

        for mut loaded in copies(&h) {
            assert_eq!(format!("{loaded:?}"), format!("{h:?}"));
            loaded.hit("tea".to_owned()).unwrap();
            assert_eq!(loaded.context::<BTreeMap<String, u32>>()["tea"], 2);
            assert_eq!(unaudited_answer(&loaded.context::<Vec<Leq<u8>>>()[0]), "leq(X, _1)");
        }
    }
}
