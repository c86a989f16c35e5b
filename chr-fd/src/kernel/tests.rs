//! Each fast form of a constraint leaves the same domains as its plain propagator.

use std::sync::Arc;

use chr_runtime::{Error, Handler, Var};
use fastrand::Rng;

use super::{Kernel, domain};
use crate::algorithms::{self, AbsoluteBounds, Binary, BinaryBounds, Extreme, Lexicographic, Relation};
use crate::clauses::Disjunction;
use crate::flags::Literal;
use crate::propagators::{Domains, Empty, Flag, Propagator, Status};
use crate::values::{Domain, Fact};

/// It hides a propagator's shape, and runs it after every change.
#[derive(Debug)]
struct Plain(Arc<dyn Propagator>);

impl Propagator for Plain {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        self.0.propagate(domains).map(|_| Status::Active)
    }
}

type Post = Box<dyn Fn(&mut Kernel, Vec<Var<i64>>) -> Result<(), Error>>;

/// The ranges of some variables, the plain propagator for them, and how to post the fast form.
struct Case(Vec<(i64, i64)>, Arc<dyn Propagator>, Post);

impl Case {
    fn of(ranges: Vec<(i64, i64)>, propagator: Arc<dyn Propagator>) -> Self {
        Self(ranges, propagator.clone(), Box::new(move |h, x| h.propagate(x, propagator.clone())))
    }
}

/// Narrows both forms alike, at random.
fn compare(make: impl Fn(&mut Rng) -> Case) {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let Case(ranges, propagator, post) = make(&mut random);
        let mut fast = Kernel::new();
        let x: Vec<Var<i64>> = ranges.iter().map(|_| fast.var()).collect();
        x.iter().zip(&ranges).for_each(|(&x, &(low, high))| fast.between(x, low, high).unwrap());
        let mut plain = fast.clone();
        let is_posted = post(&mut fast, x.clone()).is_ok();
        assert_eq!(is_posted, plain.propagate(x.clone(), Arc::new(Plain(propagator))).is_ok(), "seed {seed}");

        for _ in 0..3 * x.len() {
            let domains = |h: &Kernel| Vec::<Domain>::from_iter(x.iter().map(|&x| domain(h, x)));
            assert_eq!(domains(&fast), domains(&plain), "seed {seed}");
            let var = x[random.usize(..x.len())];
            let (values, kind) = (domain(&fast, var), random.u8(..3));
            let value = random.i64(values.min()..=values.max());
            let [a, b] = [&mut fast, &mut plain].map(|h| match kind {
                0 => h.between(var, value, i64::MAX).is_ok(),
                1 => h.between(var, i64::MIN, value).is_ok(),
                _ => h.exclude(var, value).is_ok(),
            });
            assert_eq!(a, b, "seed {seed}");
        }
    }
}

fn sum(terms: usize, random: &mut Rng) -> Case {
    let mut h = Kernel::new();
    let mut factor = || random.i64(1..4) * if random.bool() { 1 } else { -1 };
    let weighted: Vec<(i64, Var<i64>)> = (0..terms).map(|_| (factor(), h.var())).collect();
    let relation = [Relation::Eq, Relation::Ne, Relation::Le, Relation::Gt][random.usize(..4)];
    let flag = [Flag::None, Flag::None, Flag::Equivalent, Flag::Sufficient][random.usize(..4)];
    let mut ranges: Vec<_> = (0..terms).map(|_| if random.bool() { (0, 1) } else { (-3, 4) }).collect();
    ranges.extend((flag != Flag::None).then_some((0, 1)));
    Case::of(ranges, algorithms::linear(&weighted, relation, random.i64(-6..6), flag))
}

#[test]
fn short_sums() {
    compare(|random| sum(random.usize(1..8), random));
}

#[test]
fn long_sums() {
    compare(|random| sum(random.usize(12..16), random));
}

#[test]
fn offsets_and_functions() {
    let wide = (-6, 9);
    compare(|random| Case::of(vec![wide; 2], algorithms::offset(random.i64(-3..4))));
    compare(|_| Case::of(vec![wide; 2], Arc::new(AbsoluteBounds)));
    compare(|_| Case::of(vec![wide; 4], Arc::new(Extreme::Least)));
    compare(|_| Case::of(vec![wide; 6], Arc::new(Extreme::Greatest)));
    compare(|_| Case::of(vec![(0, 7), (0, 7), (-5, 40)], Arc::new(BinaryBounds(Binary::Product))));
    compare(|_| Case::of(vec![wide, (2, 2), (-5, 70)], Arc::new(BinaryBounds(Binary::Power))));
}

#[test]
fn words() {
    compare(|random| Case::of(vec![(0, 2); 10], Arc::new(Lexicographic { strict: random.bool() })));
}

fn fact(random: &mut Rng) -> Fact {
    [Fact::Is, Fact::IsNot, Fact::AtLeast, Fact::AtMost][random.usize(..4)](random.i64(0..6))
}

#[test]
fn flags() {
    compare(|random| {
        let fact = fact(random);
        let range = if random.bool() { (0, 5) } else { (-40, 40) };
        let post = move |h: &mut Kernel, x: Vec<_>| h.flag_for_fact(x[0], x[1], fact);
        Case(vec![(0, 1), range], algorithms::member_by(fact), Box::new(post))
    });
}

#[test]
fn clauses() {
    compare(|random| {
        let values: Vec<bool> = (0..random.usize(1..6)).map(|_| random.bool()).collect();
        let ranges = vec![(0, 1); values.len()];
        let plain = algorithms::clause(values.iter().map(|&value| Fact::Is(value.into())));
        let literals = move |x: Vec<_>| {
            Vec::from_iter(x.into_iter().zip(&values).map(|(flag, &value)| Literal { flag, value }))
        };
        Case(ranges, plain, Box::new(move |h, x| h.short_clause(literals(x))))
    });
}

#[test]
fn disjunctions() {
    compare(|random| {
        let facts = Vec::from_iter((0..random.usize(1..5)).map(|_| fact(random)));
        let (ranges, plain) = (vec![(0, 5); facts.len()], algorithms::clause(facts.clone()));
        let disjunction = move |x: Vec<_>| Disjunction(x.into_iter().zip(facts.clone()).collect());
        Case(ranges, plain, Box::new(move |h, x| h.clause_of_facts(disjunction(x))))
    });
}
