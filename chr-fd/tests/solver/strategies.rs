//! Every strategy finds what brute force finds.

use chr_fd::{Expr, Fd, Int, Model, Strength, ValueOrder, VariableOrder, label, vars};
use chr_search::explore::{BestFirst, BreadthFirst, DepthFirst, Luby, Waves};
use chr_search::{Bounding, Search, Stop};
use fastrand::Rng;

const VARIABLE_ORDERS: [VariableOrder; 7] = {
    use VariableOrder::*;
    [Given, FirstFail, MostValues, Smallest, Largest, DomWdeg, Random]
};
const VALUE_ORDERS: [ValueOrder; 6] = {
    use ValueOrder::*;
    [Least, Greatest, Median, Split, ReverseSplit, Random]
};

type Solution = (Vec<i64>, i64);
type Definition<'a> = &'a dyn Fn(&[i64]) -> bool;

/// A model on four variables, its objective, and its solutions with their objectives.
fn random_model(random: &mut Rng) -> (Fd, Vec<Int>, Int, Vec<Solution>) {
    let mut h = Fd::default();
    let x = h.ints("x", 4, -2..=2).unwrap();
    let mut rows: Vec<Vec<i64>> =
        (0..625).map(|n| [1, 5, 25, 125].map(|place| n / place % 5 - 2).into()).collect();
    for _ in 0..4 {
        let ([a, b, c], k) = ([(); 3].map(|()| random.usize(..4)), random.i64(-2..3));
        let (posted, holds): (_, Definition<'_>) = match random.u8(..4) {
            0 => (h.require((x[a] + 2 * x[b]).le(x[c] + k)), &|v| v[a] + 2 * v[b] <= v[c] + k),
            1 => (h.require((x[a] * x[b]).ne(k) & (x[a].lt(x[c]) | x[b].eq(k))), &|v| {
                v[a] * v[b] != k && (v[a] < v[c] || v[b] == k)
            }),
            2 => (h.all_different(vars([x[a], x[b], x[c]]), Strength::Value), &|v| {
                v[a] != v[b] && v[b] != v[c] && v[a] != v[c]
            }),
            _ => (h.given([x[a], x[b], x[c]]).require(|a, b, c| (a + b + c) % 2 == 0), &|v| {
                (v[a] + v[b] + v[c]) % 2 == 0
            }),
        };
        assert!(posted.is_ok() || !rows.iter().any(|row| holds(row)));
        rows.retain(|row| posted.is_err() || holds(row));
    }
    let weights = [(); 4].map(|()| random.i64(-3..4));
    let objective = h.define(x.iter().zip(weights).map(|(&x, weight)| weight * x).sum::<Expr>()).unwrap();
    rows.sort();
    let solutions = rows
        .iter()
        .map(|row| (row.clone(), row.iter().zip(weights).map(|(x, weight)| x * weight).sum()))
        .collect();
    (h, x, objective, solutions)
}

fn search<'a>(h: &'a mut Fd, x: &[Int], strategy: u8, random: &mut Rng) -> Search<'a, Fd> {
    let labelling = label(x)
        .variables(VARIABLE_ORDERS[random.usize(..7)])
        .values(VALUE_ORDERS[random.usize(..6)])
        .seed(random.u64(..));
    let (search, first) = (Search::new(h).branch(labelling), x[0]);
    match strategy {
        0 => search.explore(DepthFirst::default()),
        1 => search.explore(BreadthFirst::default()),
        2 => search.explore(BestFirst::new(move |h: &Fd| h.domain(first).max())),
        3 => search.explore(Waves::limited_discrepancy()),
        4 => search.explore(Waves::iterative_deepening()),
        _ => search.explore(Luby::new(1)),
    }
}

#[test]
fn the_solutions_and_the_optimum_are_those_of_brute_force() {
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let (mut h, x, objective, solutions) = random_model(&mut random);
        let before = format!("{h:?}");
        let read = |s: &Fd| (s.values(&x), s.value_of(objective));
        for (strategy, parallel) in (0..6).map(|strategy| (strategy, false)).chain([(0, true), (5, true)]) {
            let context = format!("seed {seed}, strategy {strategy}, parallel {parallel}");
            let sorted = |outcome: Result<chr_search::Outcome<Vec<_>>, _>| {
                let mut outcome = outcome.unwrap();
                assert_eq!(outcome.stop, Stop::Exhausted);
                outcome.found.sort();
                outcome.found
            };
            let all = search(&mut h, &x, strategy, &mut random);
            let all = match (parallel, strategy) {
                (false, _) => all.all(read),
                (true, 0) => all.parallel().all(read),
                (true, _) => all.parallel().explore(|| Luby::new(1)).all(read),
            };
            assert_eq!(sorted(all), solutions, "{context}");

            for (bounding, sign) in [
                (Bounding::Monotonic, 1),
                (Bounding::Monotonic, -1),
                (Bounding::Dichotomic, 1),
                (Bounding::Dichotomic, -1),
            ] {
                let best = solutions.iter().map(|(_, value)| sign * value).min();
                let optimal: Vec<_> =
                    solutions.iter().filter(|(_, value)| Some(sign * value) == best).cloned().collect();
                for all_optimal in [false, true] {
                    let search = search(&mut h, &x, strategy, &mut random).bounding(bounding);
                    let search =
                        if sign > 0 { search.minimize(objective) } else { search.maximize(objective) };
                    if all_optimal {
                        assert_eq!(
                            sorted(if parallel {
                                search.parallel().all_optimal(read)
                            } else {
                                search.all_optimal(read)
                            }),
                            optimal,
                            "{context}"
                        );
                    } else {
                        let cost = |s: &Fd| sign * s.value_of(objective);
                        let costs = if parallel { search.parallel().all(cost) } else { search.all(cost) }
                            .unwrap()
                            .found;
                        assert!(
                            costs.is_sorted_by(|a, b| a > b) && costs.last() == best.as_ref(),
                            "{costs:?}, {context}"
                        );
                    }
                }
            }
        }
        assert_eq!(format!("{h:?}"), before);
    }
}

#[test]
fn each_order_starts_where_it_says() {
    let mut h = Fd::default();
    let x = [("a", 2..=5), ("b", 3..=4), ("c", 1..=3), ("d", 2..=9)]
        .map(|(name, values)| h.int(name, values).unwrap());
    let mut first_two = |variables, values| {
        let mut search = Search::new(&mut h).branch(label(x).variables(variables).values(values));
        search.solutions(|s| s.values(x)).take(2).collect::<Result<Vec<_>, _>>().unwrap()
    };
    // The variable that is labelled last is the first to change.
    assert_eq!(first_two(VariableOrder::Given, ValueOrder::Greatest), [[5, 4, 3, 9], [5, 4, 3, 8]]);
    assert_eq!(first_two(VariableOrder::FirstFail, ValueOrder::Median), [[3, 3, 2, 5], [3, 3, 2, 6]]);
    assert_eq!(first_two(VariableOrder::Smallest, ValueOrder::Least), [[2, 3, 1, 2], [2, 4, 1, 2]]);
    assert_eq!(first_two(VariableOrder::Largest, ValueOrder::ReverseSplit), [[5, 4, 3, 9], [5, 4, 2, 9]]);
}
