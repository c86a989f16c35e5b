use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use chr_fd::{Domain, Domains, Empty, Event, Fd, Int, Model, Propagator, Status, Strength, label, vars};
use chr_runtime::{Error, ErrorKind, Handler, Var};
use chr_search::Search;

#[test]
fn labelling_gives_the_values_in_order() {
    let mut h = Fd::new();
    let x = h.int("X", 2..=6).unwrap();
    assert_eq!(Search::new(&mut h).branch(label([x])).all(|s| s.value_of(x)).unwrap().found, [2, 3, 4, 5, 6]);
}

#[test]
fn variables_that_are_not_labelled_keep_their_domains() {
    let mut h = Fd::new();
    let (x, y) = (h.int("X", Domain::from_iter([2..=4, 6..=20])).unwrap(), h.int("Y", 1..=7).unwrap());
    h.require(x.lt(y)).unwrap();
    assert_eq!((h.domain(x), h.domain(y)), ([2, 3, 4, 6].into(), (3..=7).into()));
    let mut solutions =
        |labelled: &[Int]| Search::new(&mut h).branch(label(labelled)).all(|s| s.domain(y)).unwrap().found;
    assert_eq!(solutions(&[x]), [3..=7, 4..=7, 5..=7, 7..=7].map(Domain::from));
    assert_eq!((solutions(&[y]).len(), solutions(&[x, y]).len()), (5, 13));
}

#[test]
fn closures_prune_the_last_free_variable() {
    let mut h = Fd::new();
    let [a, b, c] = ["a", "b", "c"].map(|name| h.int(name, 1..=3).unwrap());
    h.given([a, b, c]).require(|a, b, c| a + b == c).and(h.given([a, b]).require(|a, b| a < b)).unwrap();
    assert_eq!(
        Search::new(&mut h).branch(label([a, b, c])).all(|s| s.values([a, b, c])).unwrap().found,
        [[1, 2, 3]]
    );
    h.unify(a.into(), 1).unwrap();
    assert_eq!(h.domain(b), [2, 3].into());
}

#[test]
fn the_rules_rewrite_without_domains() {
    let mut h = Fd::new();
    let (x, y): (Var<i64>, Var<i64>) = (h.var(), h.var());
    let mark = h.checkpoint();
    assert!(h.lt(x, y, 0).and(h.lt(y, x, 0)).unwrap_err().is_failure());
    h.backtrack(&mark).and(h.le(x, y, 0)).and(h.le(y, x, 0)).unwrap();
    assert!(h.equal(x, y));
}

#[test]
fn unifying_intersects_domains_and_keeps_every_constraint() {
    let mut h = Fd::new();
    let [x, y, low, flag] = [("x", 0..=5), ("y", 3..=9), ("low", 0..=9), ("flag", 0..=1)]
        .map(|(name, values)| h.int(name, values).unwrap());
    h.lt(low, y, 0).and(h.is_value(flag, y, 4, true)).and(h.le(x, 8, 0)).and(h.unify(x.into(), y)).unwrap();
    assert_eq!((h.domain(y), h.domain(low)), ((3..=5).into(), (0..=4).into()));
    h.between(x, 0, 3).unwrap();
    assert_eq!((h.values([y, flag]), h.domain(low)), (vec![3, 0], (0..=2).into()));
}

/// `x < y`, which counts its runs.
#[derive(Debug)]
struct Less(Arc<AtomicUsize>);

impl Propagator for Less {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        self.0.fetch_add(1, Ordering::Relaxed);
        domains.narrow(0, i128::MIN, domains.bounds(1).1 - 1)?;
        domains.narrow(1, domains.bounds(0).0 + 1, i128::MAX)?;
        Ok(Status::Active)
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }
}

#[test]
fn a_chain_in_one_batch_takes_linear_work() {
    let (mut h, runs, n) = (Fd::new(), Arc::new(AtomicUsize::new(0)), 1000);
    let chain: Vec<Int> = (0..n).map(|i| h.int(format!("v{i}"), i..=n).unwrap()).collect();
    let mark = h.checkpoint();
    h.batch(|h| chain.windows(2).try_for_each(|pair| h.propagate(vars(pair), Arc::new(Less(runs.clone())))))
        .unwrap();
    assert!(runs.load(Ordering::Relaxed) < 4 * n as usize, "{runs:?}");
    h.backtrack(&mark).unwrap();
    h.set_firing_budget(Some(40 * n as u64));
    h.batch(|h| chain.windows(2).try_for_each(|pair| h.require(pair[0].lt(pair[1])))).unwrap();
    assert!(chain.iter().zip(0..).all(|(v, i)| h.domain(v) == (i..=i + 1).into()));
}

#[test]
fn a_chain_whose_bounds_move_both_ways_takes_linear_work_too() {
    let (mut h, n) = (Fd::new(), 1000);
    let chain = h.ints("v", n as usize, 0..=2 * n).unwrap();
    h.set_firing_budget(Some(80 * n as u64));
    h.batch(|h| chain.windows(2).try_for_each(|pair| h.require(pair[0].lt(pair[1])))).unwrap();
    assert!(chain.iter().zip(0..).all(|(v, i)| h.domain(v) == (i..=i + n + 1).into()));
}

#[test]
fn bad_input_is_an_error_that_changes_nothing() {
    let (mut h, mut other) = (Fd::new(), Fd::new());
    let (x, foreign, free) = (h.int("x", 0..=9).unwrap(), other.int("x", 0..=9).unwrap(), h.var::<i64>());
    let before = format!("{h:?}");
    let results: [(Result<(), Error>, &str); 10] = [
        (h.int("x", 0..=1).map(drop), "named `x` already"),
        (h.int("y", 3..3).map(drop), "is empty"),
        (h.require((x + foreign).eq(1)), "another model"),
        (h.all_different(vars([x, foreign]), Strength::Value), "another handler"),
        (h.require((x * i64::MAX * 2).eq(0)), "overflow"),
        (h.linear(vec![(i64::MAX, x.into()), (i64::MAX, free)], chr_fd::Relation::Eq, 0), "overflow"),
        (h.table(vars([x]), vec![vec![1, 2]]), "lengths 2 and 1 differ"),
        (Search::new(&mut h).branch(label([free])).count().map(drop), "unbounded"),
        (Search::new(&mut h).branch(label([foreign])).count().map(drop), "another model"),
        (Search::new(&mut h).minimize(foreign).count().map(drop), "another"),
    ];
    for (result, message) in results {
        let error = result.unwrap_err();
        assert!(error.kind() == ErrorKind::Invalid && error.to_string().contains(message), "{error}");
    }
    assert_eq!(format!("{h:?}"), before);
}
