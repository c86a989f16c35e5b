//! Garbage collection.

use chr::prelude::*;
use fastrand::Rng;

use crate::answer;

#[derive(Clone, Debug, Term)]
enum Tree {
    Leaf,
    Label(String),
    Pair(Var<Tree>, Var<Tree>),
}

/// Neither a term nor `Eq`.
#[derive(Clone, Debug)]
struct Hidden(Var<Tree>);

chr! {
    handler forest {
        constraint same(Var<Tree>, Var<Tree>);
        constraint split(Var<Tree>);
        constraint rank(#[ordered] u8, Var<Tree>);
        constraint hide(Hidden);
        constraint reveal();
        constraint perhaps(Var<Tree>);
        constraint forget(u8);
        constraint lonely(u8);
        #[deferred] constraint later(Var<Tree>);

        rules {
            variable Var<Tree> A;

            { same(X, X) }                   <=> { true };
            { same(X, Y) && same(Y, X) }     <=> { X = Y };
            { split(Tree::Pair(L, R)) }      <=> { same(L, _) && rank(1, R) && let _ = var(Tree::Label("garbage".into())) };
            { split(Tree::Leaf) }            <=> { false };
            { rank(N, X) && split(X) }       ==> { try { X = Tree::Pair(_, _) } else { rank(N + 1, _) } };
            { forget(N) &/& rank(N, _) }     <=> { true };
            { forget(_) &/& same(_, _) }     <=> { true };
            { forget(N) }                    <=> { lonely(N + 1) };
            { lonely(N) && !rank(N, _) }     <=> { true };
            { reveal() && hide(H) }          <=> { later(H.0) };
            { later(X) }                     <=> { split(X) };
            { perhaps(X) }                   <=> { either { X = Tree::Pair(A, A) } or { same(X, A) } };
        }
    }
}

#[test]
fn only_what_cannot_be_reached_is_freed() {
    let mut h = Forest::new();
    let [kept, inner, stored, hidden, chosen, waiting, lost] = [(); 7].map(|()| h.var::<Tree>());
    let named = h.named_var::<Tree>("N");
    h.unify(kept, Tree::Pair(inner, inner)).and(h.rank(0, stored)).and(h.hide(Hidden(hidden))).unwrap();
    h.perhaps(chosen).unwrap();
    h.collect_garbage(&(kept, waiting));
    assert!([kept, inner, stored, hidden, chosen, named].iter().all(|&var| h.owns(var)) && !h.owns(lost));

    let successor = h.var::<Tree>();
    assert!(h.owns(successor) && !h.split(lost).unwrap_err().is_failure());
    h.batch(|h| h.later(waiting).map(|()| h.collect_garbage(&()))).unwrap();
    h.collect_garbage(&());
    assert!(h.owns(waiting) && !h.owns(kept) && !h.owns(inner));
}

/// One of two handlers that get the same calls.
struct Twin {
    h: Forest,
    variables: Vec<Var<Tree>>,
    marks: Vec<(Checkpoint, Vec<Var<Tree>>)>,
}

impl Twin {
    fn new() -> Self {
        let mut h = Forest::new();
        Self { variables: (0..5).map(|_| h.var()).collect(), h, marks: Vec::new() }
    }

    fn step(&mut self, mut random: Rng) -> Result<(), chr::Error> {
        let Self { h, variables, marks } = self;
        let [a, b, c] = [(); 3].map(|()| variables[random.usize(..5)]);
        match random.u8(..22) {
            0..=3 => variables[random.usize(..5)] = h.var(),
            4 | 5 => h.same(a, b)?,
            6 => h.split(a)?,
            7 => h.rank(random.u8(..3), a)?,
            8 => h.hide(Hidden(a))?,
            9 => h.reveal()?,
            10 => h.perhaps(a)?,
            11 | 12 => h.forget(random.u8(..3))?,
            13 | 14 => h.unify(a, b)?,
            15 => h.unify(a, Tree::Pair(b, c))?,
            16 => h.unify(a, if random.bool() { Tree::Leaf } else { Tree::Label("x".into()) })?,
            17 => marks.push((h.checkpoint(), variables.clone())),
            18 => marks.pop().map_or(Ok(()), |(mark, _)| h.commit(mark))?,
            19 => {
                if let Some((mark, before)) = marks.last() {
                    h.backtrack(mark)?;
                    variables.clone_from(before);
                }
            }
            20 => *h = h.clone(),
            _ => chr::__private::Searchable::take_branch(h, random.usize(..2))?,
        }
        Ok(())
    }

    fn state(&self) -> (String, String) {
        (answer(&self.h), self.h.show(&self.variables))
    }
}

#[test]
fn collecting_at_random_points_changes_no_answer() {
    for seed in 0..400 {
        let (mut random, mut plain, mut tidy) = (Rng::with_seed(seed), Twin::new(), Twin::new());
        plain.h.set_firing_budget(Some(200));
        tidy.h.set_firing_budget(Some(200));
        for _ in 0..60 {
            let step = random.fork();
            assert_eq!(tidy.step(step.clone()), plain.step(step), "seed {seed}");
            if random.u8(..3) == 0 {
                tidy.h.collect_garbage(&tidy.variables);
            }
            assert_eq!(tidy.state(), plain.state(), "seed {seed}");
        }
    }
}

#[test]
fn a_variable_that_only_a_propagator_holds_survives() {
    use chr::fd::{Fd, Model, label};

    let mut h = Fd::new();
    let [x, y] = [h.int("x", 0..=9).unwrap(), h.int("y", 0..=9).unwrap()];
    h.require((x * y + 1000).eq(1012) | (x + y).eq(0)).unwrap();
    h.collect_garbage(&());
    let solutions = chr::search::Search::new(&mut h).branch(label([x, y])).all(|h| h.values([x, y]));
    assert_eq!(solutions.unwrap().found, [[0, 0], [2, 6], [3, 4], [4, 3], [6, 2]]);
}

#[test]
fn values_of_several_types_keep_their_places_through_collecting_cloning_and_backtracking() {
    type Kept = (Var<String>, Var<Vec<u32>>, u32);
    let mut h = Forest::new();
    let mut kept = Vec::new();
    let mut random = Rng::with_seed(7);
    let mut add_some = |h: &mut Forest, kept: &mut Vec<Kept>| {
        for _ in 0..40 {
            let (text, list, number) = (h.var(), h.var(), random.u32(..));
            h.unify(text, number.to_string()).and(h.unify(list, vec![number; 2])).unwrap();
            kept.extend(random.bool().then_some((text, list, number)));
        }
    };
    let check = |h: &Forest, kept: &[Kept]| {
        for &(text, list, number) in kept {
            assert_eq!((h.value(text), h.value(list)), (Some(number.to_string()), Some(vec![number; 2])));
        }
    };
    for _ in 0..4 {
        add_some(&mut h, &mut kept);
        h.collect_garbage(&kept);
        let mark = h.checkpoint();
        let mut more = kept.clone();
        add_some(&mut h, &mut more);
        h.collect_garbage(&more);
        let copy = h.clone();
        h.backtrack(&mark).and(h.commit(mark)).unwrap();
        add_some(&mut h, &mut kept);
        check(&h, &kept);
        check(&copy, &more);
    }
}

/// It is `Eq` by its id alone.
#[derive(Clone, Debug)]
struct Ticket(u32, #[allow(dead_code, reason = "only `Debug` reads it")] Var<i64>);

impl PartialEq for Ticket {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Ticket {}

impl std::hash::Hash for Ticket {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

#[derive(Clone, Debug, Term)]
struct Job(Option<Ticket>);

#[derive(Clone, Term)]
#[term(by = key)]
struct Query(u32, Var<i64>);

fn key(query: &Query) -> u32 {
    query.0
}

impl std::fmt::Debug for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Query")
    }
}

#[test]
fn a_variable_that_equality_leaves_out_is_kept() {
    chr! {
        handler desk {
            constraint ticket(Ticket);
            constraint job(Var<Job>);
            constraint atom(Vec<chr::Atom<Ticket>>);
            constraint query(Query);
            rules { if bound(Q.1) { query(Q) } <=> { true }; }
        }
    }
    let mut h = Desk::new();
    let held @ [a, b, c, d, e] = [(); 5].map(|()| h.var());
    let lost = h.var::<i64>();
    h.ticket(Ticket(0, a)).and(h.job(Job(Some(Ticket(0, b))))).unwrap();
    h.atom(vec![chr::Atom(Ticket(0, c))]).and(h.query(Query(0, d))).unwrap();
    h.collect_garbage(&Job(Some(Ticket(0, e))));
    assert!(held.iter().all(|&var| h.owns(var)) && !h.owns(lost));
    h.unify(d, 1).unwrap();
    assert_eq!(h.store().query().count(), 0);
}

#[test]
fn a_generic_argument_keeps_every_variable_unless_it_can_be_searched() {
    chr! { #[allow(hidden_variable)] handler vault<T> { constraint kept(T); } }
    chr! { handler term_vault<T: Term> { constraint kept(T); } }
    let (mut unknown, mut text, mut term) = (Vault::new(), Vault::new(), TermVault::new());
    let [hidden, found] = [unknown.var(), term.var()];
    let lost: [Var<i64>; 2] = [text.var(), term.var()];
    unknown.kept(Query(0, hidden)).and(text.kept("pin")).and(term.kept(Query(0, found))).unwrap();
    unknown.collect_garbage(&());
    text.collect_garbage(&());
    term.collect_garbage(&());
    assert!(unknown.owns(hidden) && term.owns(found));
    assert!(!text.owns(lost[0]) && !term.owns(lost[1]));
}

#[test]
fn the_store_is_listed_oldest_first_with_or_without_a_collection() {
    for collects in [false, true] {
        let mut h = Forest::new();
        let x = h.var();
        h.rank(1, x).and(h.rank(2, x)).and(h.forget(1)).unwrap();
        if collects {
            h.collect_garbage(&x);
        }
        h.rank(0, x).unwrap();
        assert!(h.store().rank().map(|row| *row.0).eq([2, 0]));
    }
}
