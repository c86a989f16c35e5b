//! A search finds the same with learning as without, whatever its constraints are made of.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use chr_fd::{
    Condition, Domains, Empty, Expr, Fact, Fd, Int, Model, Nogoods, Propagator, Reason, Relation, Status,
    Strength, ValueOrder, VariableOrder, label, vars,
};
use chr_runtime::{Error, ErrorKind, Handler, Var, chr};
use chr_search::explore::{BreadthFirst, Restarts};
use chr_search::{Bounding, Branching, Search, Stop, conflict};
use fastrand::Rng;

chr! {
    handler mixed extends fd {
        /// |x - y| ≠ gap
        constraint apart(Var<i64>, Var<i64>, gap: i64);
        /// x ≤ y, by their domains.
        constraint below(Var<i64>, Var<i64>);
        /// The same by a look-up.
        constraint under(Var<i64>, Var<i64>);
        /// If the first is positive, the others are one variable.
        constraint same_if(Var<i64>, Var<i64>, Var<i64>);
        /// If the first is odd, the second is less than the third.
        constraint less_if_odd(Var<i64>, Var<i64>, Var<i64>);
        /// x + y = z, by an equation.
        constraint plus(Var<i64>, Var<i64>, Var<i64>);
        /// The two have different remainders, as two constraints that meet find out.
        constraint coloured(Var<i64>, edge: u32);
        constraint colour(edge: u32, i64);
        /// x = 0 or y = 0.
        constraint one_is_zero(Var<i64>, Var<i64>);
        /// x ≠ y + 1, found out by trying.
        constraint not_next(Var<i64>, Var<i64>);
        /// x ≠ 2y, through a new variable.
        constraint not_double(Var<i64>, Var<i64>);
        /// x + y ≠ 3, later.
        #[deferred] constraint not_three(i64, Var<i64>);
        constraint soon_not_three(Var<i64>, Var<i64>);

        rules {
            if bound(X) { apart(X, Y, D) } <=> { exclude(Y, value(X) + D) && exclude(Y, value(X) - D) };
            if bound(Y) { apart(X, Y, D) } <=> { apart(Y, X, D) };

            { below(X, Y) && dom(X, D) }  ==> { between(Y, D.min(), i64::MAX) };
            { below(X, Y) && dom(Y, D) }  ==> { dom(X, (-9..=D.max()).into()) };
            if bound(X) { below(X, Y) }   <=> { between(Y, value(X), i64::MAX) };

            if bound(Y) { under(X, Y) } <=> {
                for (_, d) in lookup().dom(X) { for v in d.values() { if v > value(Y) { exclude(X, v) } } }
                && if bound(X) { value(X) <= value(Y) }
            };

            if bound(C) { same_if(C, X, Y) }     <=> { if value(C) > 0 { X = Y } };
            if bound(C) { less_if_odd(C, X, Y) } <=> { if value(C) % 2 != 0 { lt(X, Y, 0) } };
            if bound(X) && bound(Y) { plus(X, Y, Z) } <=> { Z = value(X) + value(Y) };

            if bound(X) { coloured(X, E) }     <=> { colour(E, value(X).rem_euclid(3)) };
            { colour(E, C) && colour(E, C) }   <=> { false };

            if bound(X) { one_is_zero(X, Y) } <=> { if value(X) != 0 { choose _ in 0..1 { Y = 0 } } };

            if bound(Y) { not_next(X, Y) } <=> {
                try { assign(X, value(Y) + 1) && false } else { exclude(X, value(Y) + 1) }
            };

            if bound(Y) { not_double(X, Y) } <=> {
                let Twice = fresh() && ne(X, Twice, 0) && linear(vec![(2, Y), (-1, Twice)], Relation::Eq, 0)
            };

            if bound(X) { soon_not_three(X, Y) } <=> { not_three(value(X), Y) };
            { not_three(V, Y) }                  <=> { exclude(Y, 3 - V) };
        }
    }
}

/// The sum of its variables is even. It has the default explanation.
#[derive(Debug)]
struct Even;

impl Propagator for Even {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let fixed: i64 = domains.iter().filter_map(|values| values.single()).sum();
        let open: Vec<usize> =
            (0..domains.iter().len()).filter(|&it| domains[it].single().is_none()).collect();
        match open[..] {
            [] if fixed % 2 != 0 => return Err(Empty),
            [last] => domains.retain(last, |value| (fixed + value) % 2 == 0)?,
            _ => {}
        }
        Ok(Status::Active)
    }
}

const VARIABLES: usize = 6;
const KINDS_OF_FD: u32 = 12;
const KINDS: u32 = KINDS_OF_FD + 10;

/// A constraint of some kind, on the variables at some places, with a number.
#[derive(Clone, Copy, Debug)]
struct Demand(u32, [usize; 3], i64);

impl Demand {
    fn holds(self, row: &[i64]) -> bool {
        let Self(kind, places, k) = self;
        let [a, b, c] = places.map(|place| row[place]);
        match kind {
            0 => a + 2 * b <= c + k + 2,
            1 => a * b != k && (a < c || b == k),
            2 | 3 => a != b && b != c && a != c,
            4 => (a + b + c) % 2 == 0,
            5 => row.iter().chain(row).sum::<i64>() % 2 == 0 && (a + b + c) % 2 == 0,
            6 => a == b || b != c,
            7 => a.max(b) != c.abs(),
            8 => a == b,
            9 => row.iter().filter(|&&value| value >= k).count() != 3,
            10 => row.iter().chain(row).zip(1..).map(|(value, factor)| factor * value).sum::<i64>() <= 30 + k,
            11 => a == k || b < k || c > a || a + b == 1,
            12 => (a - b).abs() != k.abs(),
            13 | 14 => a <= b,
            15 => a <= 0 || b == c,
            16 => a % 2 == 0 || b < c,
            17 => a + b == c,
            18 => a.rem_euclid(3) != b.rem_euclid(3),
            19 => a == 0 || b == 0,
            20 => a != b + 1 && a != 2 * c,
            _ => a + b != 3,
        }
    }

    fn post_on_any(self, h: &mut impl Model, x: &[Int]) -> Result<(), Error> {
        let Self(kind, places, k) = self;
        let [a, b, c] = places.map(|place| x[place]);
        let all_different =
            |h: &mut _, strength| chr_fd::ExtendsFd::all_different(h, vars([a, b, c]), strength);
        match kind {
            0 => h.require((a + 2 * b).le(c + k + 2)),
            1 => h.require((a * b).ne(k) & (a.lt(c) | b.eq(k))),
            2 => all_different(h, Strength::Value),
            3 => all_different(h, Strength::Domain),
            4 => h.given([a, b, c]).require(|a, b, c| (a + b + c) % 2 == 0),
            5 => h.propagate(vars(x.iter().chain(x).copied().chain([a, b, c])), Arc::new(Even)),
            6 => h.require(a.eq(b) | b.ne(c)),
            7 => h.require(a.max(b).ne(c.abs())),
            8 => h.unify(a.into(), Var::<i64>::from(b)),
            9 => h.require(x.iter().map(|x| Expr::from(x.ge(k))).sum::<Expr>().ne(3)),
            10 => h.linear(
                x.iter().chain(x).zip(1..).map(|(&x, factor)| (factor, x.into())).collect(),
                Relation::Le,
                30 + k,
            ),
            _ => h.require(Condition::any([a.eq(k), b.lt(k), c.gt(a), (a + b).eq(1)])),
        }
    }

    fn post(self, h: &mut Mixed, x: &[Int], number: u32) -> Result<(), Error> {
        let Self(kind, places, k) = self;
        let [a, b, c] = places.map(|place| Var::from(x[place]));
        h.batch(|h| match kind {
            ..KINDS_OF_FD => self.post_on_any(h, x),
            12 => h.apart(a, b, k),
            13 => h.below(a, b),
            14 => h.under(a, b),
            15 => h.same_if(a, b, c),
            16 => h.less_if_odd(a, b, c),
            17 => h.plus(a, b, c),
            18 => h.coloured(a, number).and_then(|()| h.coloured(b, number)),
            19 => h.one_is_zero(a, b),
            20 => h.not_next(a, b).and_then(|()| h.not_double(a, c)),
            _ => h.soon_not_three(a, b),
        })
    }
}

fn demands(kinds: u32, random: &mut Rng) -> Vec<Demand> {
    let mut demand = || {
        let mut places: Vec<usize> = (0..VARIABLES).collect();
        random.shuffle(&mut places);
        Demand(random.u32(..kinds), [places[0], places[1], places[2]], random.i64(-1..3))
    };
    (0..7).map(|_| demand()).collect()
}

fn all_rows() -> Vec<Vec<i64>> {
    let row = |n: i64| Vec::from_iter((0..VARIABLES).rev().map(|place| (n >> (2 * place) & 3) - 1));
    (0..1 << (2 * VARIABLES)).map(row).collect()
}

/// Orders the first two variables in one of three ways, by posting a constraint.
#[derive(Clone)]
struct ThreeWays([Int; 2]);

impl<M: Model> Branching<M> for ThreeWays {
    type Decision = u8;

    fn branch(&mut self, _: &M, last: Option<&u8>) -> Result<Option<Vec<u8>>, Error> {
        Ok(last.is_none().then(|| vec![0, 1, 2]))
    }

    fn apply(&mut self, h: &mut M, way: &u8) -> Result<(), Error> {
        let [a, b] = self.0;
        h.require([a.lt(b), a.eq(b), a.gt(b)][usize::from(*way)].clone())
    }
}

/// Holds several searches that learn against the rows that brute force has left.
fn compare<M: Model + Clone + Send + Sync>(
    h: &mut M,
    x: &[Int],
    rows: &[Vec<i64>],
    random: &mut Rng,
    context: &str,
) {
    let weights = Vec::from_iter(x.iter().map(|_| random.i64(-3..4)));
    let cost = |row: &Vec<i64>| row.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<i64>();
    let objective = h.define(x.iter().zip(&weights).map(|(&x, &weight)| weight * x).sum::<Expr>()).unwrap();
    let least = rows.iter().map(cost).min();
    let optimal = Vec::from_iter(rows.iter().filter(|row| Some(cost(row)) == least).cloned());

    for bounding in [None, None, Some(Bounding::Monotonic), Some(Bounding::Dichotomic)] {
        let mut labelling = || {
            let variables = [VariableOrder::Given, VariableOrder::Random, VariableOrder::Activity];
            let values = [
                ValueOrder::Random,
                ValueOrder::RandomSplit,
                ValueOrder::ExceptRandom,
                ValueOrder::BestSoFar,
            ];
            (variables[random.usize(..3)], values[random.usize(..4)], random.u64(..))
        };
        let [first, rest] = [&x[2..4], x].map(|x| {
            let (variables, values, seed) = labelling();
            label(x).variables(variables).values(values).seed(seed)
        });
        let mut search = Search::new(h).learn(Nogoods::new()).branch(first);
        if random.u8(..4) == 0 {
            search = search.branch(ThreeWays([x[0], x[1]]));
        }
        search = search.branch(rest);
        if let Some(bounding) = bounding {
            search = search.minimize(objective).bounding(bounding);
        }
        let read = |h: &M| h.values(x);
        let mut outcome = match random.u8(..4) {
            0 => search.parallel().all_optimal(read),
            1 => search.explore(Restarts::luby(1)).all_optimal(read),
            _ => search.all_optimal(read),
        }
        .unwrap();
        outcome.found.sort();
        let expected = if bounding.is_some() { &optimal } else { rows };
        assert_eq!(
            (&outcome.found[..], outcome.stop),
            (expected, Stop::Exhausted),
            "{bounding:?}, {context}"
        );
    }
}

/// Set `CHR_SEEDS` to try more. Of the last three, two have a branching that unifies variables with
/// flags, and one a rule that sees a `dom` after an equation has bound its variable.
fn seeds() -> impl Iterator<Item = u64> {
    (0..std::env::var("CHR_SEEDS").map_or(150, |count| count.parse().unwrap())).chain([259, 1106, 1401])
}

#[test]
fn the_solvers_own_constraints_give_the_solutions_of_brute_force() {
    for seed in seeds() {
        let mut random = Rng::with_seed(seed);
        let (mut h, mut rows) = (Fd::new(), all_rows());
        let x = h.ints("x", VARIABLES, -1..=2).unwrap();
        let mut demands = demands(KINDS_OF_FD, &mut random);
        demands.retain(|demand| demand.post_on_any(&mut h, &x).is_ok());
        rows.retain(|row| demands.iter().all(|demand| demand.holds(row)));
        compare(&mut h, &x, &rows, &mut random, &format!("seed {seed}: {demands:?}"));
    }
}

#[test]
fn so_do_a_users_rules() {
    for seed in seeds() {
        let mut random = Rng::with_seed(seed);
        let (mut h, mut rows) = (Mixed::new(), all_rows());
        let x = h.ints("x", VARIABLES, -1..=2).unwrap();
        let mut numbered: Vec<_> = demands(KINDS, &mut random).into_iter().zip(0..).collect();
        numbered.retain(|&(demand, number)| demand.post(&mut h, &x, number).is_ok());
        rows.retain(|row| numbered.iter().all(|(demand, _)| demand.holds(row)));
        let before = format!("{h:?}");
        let checkpoint = h.checkpoint();
        compare(&mut h, &x, &rows, &mut random, &format!("seed {seed}: {numbered:?}"));
        h.backtrack(&checkpoint).unwrap();
        assert_eq!(format!("{h:?}"), before);
    }
}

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
        assert!(!can_hold(&found), "seed {seed}");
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
