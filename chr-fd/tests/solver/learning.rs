//! What a search gains by learning, and what it must not lose.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use chr_fd::{
    Domains, Empty, Expr, Fact, Fd, Int, Model, Nogoods, Propagator, Reason, Status, Strength, ValueOrder,
    label, vars,
};
use chr_runtime::{Error, ErrorKind, Handler, Var};
use chr_search::explore::BreadthFirst;
use chr_search::{Search, Stop, conflict};
use fastrand::Rng;

use crate::demands::{Demand, KINDS, Mixed, VARIABLES, all_rows, demands};

/// Ten variables that do not matter, and then some that `post` leaves with no solution.
fn nodes_to_refute(post: impl Fn(&mut Mixed, &[Int]) -> Result<(), Error>) -> u64 {
    let mut h = Mixed::new();
    let idle = h.ints("idle", 10, 0..=2).unwrap();
    let x = h.ints("x", 4, 0..=2).unwrap();
    post(&mut h, &x).unwrap();
    let outcome =
        Search::new(&mut h).branch(label([x[0]])).branch(label(idle)).branch(label(x)).learn(Nogoods::new());
    let outcome = outcome.count().unwrap();
    assert_eq!((outcome.found, outcome.stop), (0, Stop::Exhausted));
    outcome.statistics.nodes
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..4).flat_map(|b| (0..b).map(move |a| (a, b)))
}

/// Its two variables differ. It counts how often it is asked why.
#[derive(Debug)]
struct Differ(Arc<AtomicUsize>);

impl Propagator for Differ {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        for (one, other) in [(0, 1), (1, 0)] {
            domains[one].single().map_or(Ok(()), |value| domains.remove(other, value))?;
        }
        Ok(Status::Active)
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        self.0.fetch_add(1, Ordering::Relaxed);
        let shared = reason.domain(0).min();
        (0..2).for_each(|position| reason.add(position, Fact::Is(shared)));
    }
}

#[test]
fn rules_closures_and_propagators_blame_only_what_they_have_read() {
    let asked = Arc::new(AtomicUsize::new(0));
    let counts = [
        nodes_to_refute(|h, x| pairs().try_for_each(|(a, b)| h.apart(Var::from(x[a]), Var::from(x[b]), 0))),
        nodes_to_refute(|h, x| {
            let mut ends = pairs().zip(0..).flat_map(|((a, b), edge)| [(x[a], edge), (x[b], edge)]);
            ends.try_for_each(|(end, edge)| h.coloured(Var::from(end), edge))
        }),
        nodes_to_refute(|h, x| pairs().try_for_each(|(a, b)| h.given([x[a], x[b]]).require(|a, b| a != b))),
        nodes_to_refute(|h, x| {
            pairs().try_for_each(|(a, b)| h.propagate(vars([x[a], x[b]]), Arc::new(Differ(asked.clone()))))
        }),
    ];
    // Without learning, each of the 3¹⁰ assignments of the idle variables is refuted by itself.
    assert!(counts.iter().all(|&nodes| nodes < 400), "{counts:?}");
    assert!(asked.load(Ordering::Relaxed) > 0);
}

#[test]
fn nogoods_are_thinned_out_and_no_solution_is_lost() {
    let mut h = Fd::new();
    let rows = h.ints("row", 10, 0..10).unwrap();
    for slope in [-1, 0, 1] {
        let lines: Vec<Int> =
            (0..).zip(&rows).map(|(column, &row)| h.define(row + slope * column).unwrap()).collect();
        h.all_different(vars(lines), Strength::Value).unwrap();
    }
    let outcome = Search::new(&mut h)
        .branch(label(rows).values(ValueOrder::Split))
        .learn(Nogoods::new())
        .count()
        .unwrap();
    assert_eq!(outcome.found, 724);
    assert!(outcome.statistics.failures > 4000, "{:?}", outcome.statistics);
}

#[test]
fn a_clone_of_a_solution_goes_on_by_itself() {
    let mut h = Fd::new();
    let x = h.ints("x", 4, 0..=1).unwrap();
    h.any_of(vars(&x[1..]), Vec::new()).unwrap();
    let search = Search::new(&mut h).branch(label([x[0]])).learn(Nogoods::new());
    let mut clone = search.first(Fd::clone).unwrap().found.unwrap();
    assert_eq!(Search::new(&mut clone).branch(label(&x)).count().unwrap().found, 7);
    assert_eq!(Search::new(&mut clone).branch(label(&x)).learn(Nogoods::new()).count().unwrap().found, 7);
}

#[test]
fn limits_hold_and_another_order_is_refused() {
    let mut h = Fd::new();
    let x = h.ints("x", 9, 0..8).unwrap();
    h.all_different(vars(&x), Strength::Value).unwrap();
    let outcome =
        Search::new(&mut h).branch(label(&x)).learn(Nogoods::new()).failure_limit(50).count().unwrap();
    assert_eq!((outcome.stop, outcome.statistics.failures), (Stop::FailureLimit, 50));
    let error =
        Search::new(&mut h).branch(label(&x)).explore(BreadthFirst::default()).learn(Nogoods::new()).count();
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn a_conflict_has_no_solution_and_no_demand_to_spare() {
    let mut conflicts = 0;
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let mut h = Mixed::new();
        let x = h.ints("x", VARIABLES, -1..=2).unwrap();
        let all = [demands(KINDS, &mut random), demands(KINDS, &mut random)].concat();
        let numbered: Vec<(Demand, u32)> = all.into_iter().zip(0..).collect();
        let is_solvable = |h: &mut Mixed| {
            Ok(Search::new(h).branch(label(&x)).learn(Nogoods::new()).first(|_| ())?.found.is_some())
        };
        let found =
            conflict(&mut h, &numbered, |h, &(demand, number)| demand.post(h, &x, number), is_solvable)
                .unwrap();

        let can_hold =
            |some: &[&(Demand, u32)]| all_rows().iter().any(|row| some.iter().all(|it| it.0.holds(row)));
        assert_eq!(found.is_none(), can_hold(&Vec::from_iter(&numbered)), "seed {seed}");
        let Some(found) = found else { continue };
        conflicts += 1;
        assert!(!can_hold(&found), "seed {seed}: {found:?}");
        for spared in 0..found.len() {
            assert!(can_hold(&[&found[..spared], &found[spared + 1..]].concat()), "seed {seed}");
        }
    }
    assert!(conflicts > 10);
}

/// The kernel keeps the tests on a variable with many values in a store of their own.
#[test]
fn flags_follow_variables_with_many_values() {
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let tests = Vec::from_iter((0..8).map(|_| (random.usize(..2), random.usize(..4), random.i64(0..80))));
        let (wanted, are_unified) = (random.i64(2..6), random.bool());
        let holds = |values: [i64; 2], &(var, kind, limit): &(usize, usize, i64)| {
            [values[var] == limit, values[var] != limit, values[var] <= limit, values[var] >= limit][kind]
        };
        let pairs = (0..80_i64).flat_map(|a| (0..80).map(move |b| [a, b]));
        let expected = pairs
            .filter(|&[a, b]| if are_unified { a == b } else { (a - b).abs() <= 2 })
            .filter(|&pair| tests.iter().filter(|test| holds(pair, test)).count() as i64 == wanted)
            .count();

        for learns in [false, true] {
            let mut h = Fd::default();
            let x = h.ints("x", 2, 0..80).unwrap();
            let mut flags = Vec::new();
            for &(var, kind, limit) in &tests {
                let conditions = [x[var].eq(limit), x[var].ne(limit), x[var].le(limit), x[var].ge(limit)];
                flags.push(h.define(conditions[kind].clone()).unwrap());
            }
            let close =
                if are_unified { h.unify(x[0].into(), x[1]) } else { h.require((x[0] - x[1]).abs().le(2)) };
            let total: Expr = flags.iter().map(|&flag| Expr::from(flag)).sum();
            if close.and_then(|()| h.require(total.eq(wanted))).is_err() {
                assert_eq!(expected, 0, "seed {seed}");
                continue;
            }
            let search =
                Search::new(&mut h).branch(label(&flags[..3])).branch(label(&x).values(ValueOrder::Split));
            let search = if learns { search.learn(Nogoods::new()) } else { search };
            let solutions = search.all(|h| (h.values(&x), h.values(&flags))).unwrap().found;
            assert_eq!(solutions.len(), expected, "seed {seed}");
            for (x, flags) in solutions {
                assert_eq!(
                    flags,
                    Vec::from_iter(tests.iter().map(|test| i64::from(holds([x[0], x[1]], test))))
                );
            }
        }
    }
}
