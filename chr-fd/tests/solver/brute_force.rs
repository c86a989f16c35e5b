//! A search that learns finds the solutions of brute force, whatever its constraints and its branchings are
//! made of. None of its explanations and nogoods rules out a solution.

use std::sync::{Arc, Mutex};

use chr_fd::{Expr, Fact, Fd, Int, Kernel, Model, Nogoods, ValueOrder, VariableOrder, label, vars};
use chr_runtime::{Error, Var};
use chr_search::explore::Restarts;
use chr_search::{Bounding, Search, Stop};
use fastrand::Rng;

use crate::branchings::{LookAhead, Posts, Split, ThreeWays};
use crate::demands::{Demand, KINDS, KINDS_OF_FD, Mixed, VARIABLES, all_rows, demands};

/// Facts that are said not to hold together.
type Claim = Vec<(Var<i64>, Fact)>;

/// Posts a demand. No two get the same number.
type Post<M> = fn(Demand, &mut M, &[Int], u32) -> Result<(), Error>;

/// A model, and its solutions by brute force.
struct Problem<M> {
    h: M,
    x: Vec<Int>,
    /// For each variable, whether it is positive. A clause may demand that of one of the last three.
    flags: Vec<Int>,
    /// See [`Posts`].
    is_done: Int,
    rows: Vec<Vec<i64>>,
    kinds: u32,
    post: Post<M>,
    context: String,
}

/// What is posted in the middle of a search.
#[derive(Clone, Copy, Debug)]
enum Late {
    Nothing,
    Demand(Demand),
    /// The flags of the first three variables become those of the last three.
    SameFlags,
}

impl Late {
    fn holds(self, row: &[i64]) -> bool {
        match self {
            Self::Nothing => true,
            Self::Demand(demand) => demand.holds(row),
            Self::SameFlags => (0..3).all(|place| (row[place] > 0) == (row[place + 3] > 0)),
        }
    }
}

impl<M: Model + Clone + Send + Sync> Problem<M> {
    fn new(mut h: M, kinds: u32, post: Post<M>, seed: u64, random: &mut Rng) -> Self {
        let x = h.ints("x", VARIABLES, -1..=2).unwrap();
        let flags: Vec<Int> = x.iter().map(|x| h.define(x.ge(1)).unwrap()).collect();
        let is_done = h.int("is_done", 0..=1).unwrap();
        let mut rows = all_rows();
        if random.bool() {
            h.any_of(vars(&flags[3..]), Vec::new()).unwrap();
            rows.retain(|row| row[3..].iter().any(|&value| value > 0));
        }
        let mut numbered: Vec<_> =
            demands(kinds, random).into_iter().zip(0..).skip(random.usize(..4)).collect();
        numbered.retain(|&(demand, number)| h.batch(|h| post(demand, h, &x, number)).is_ok());
        rows.retain(|row| numbered.iter().all(|(demand, _)| demand.holds(row)));
        Self { h, x, flags, is_done, rows, kinds, post, context: format!("seed {seed}: {numbered:?}") }
    }

    /// Runs one random search, and compares what it finds.
    fn search(&mut self, learner: Nogoods, goal: Option<Bounding>, may_be_parallel: bool, random: &mut Rng) {
        let Self { h, x, flags, post, .. } = self;
        let (x, flags, post) = (&x[..], &flags[..], *post);
        let weights = Vec::from_iter(x.iter().map(|_| random.i64(-3..4)));
        let late = match random.u8(..4) {
            0 => Late::Nothing,
            1 => Late::SameFlags,
            _ => Late::Demand(demands(self.kinds, random)[0]),
        };
        let post_late = move |h: &mut M| match late {
            Late::Nothing => Ok(()),
            Late::Demand(demand) => post(demand, h, x, 100),
            Late::SameFlags => {
                (0..3).try_for_each(|at| h.unify(flags[at].into(), Var::<i64>::from(flags[at + 3])))
            }
        };

        let objective = goal.map(|bounding| {
            let cost: Expr = x.iter().zip(&weights).map(|(&x, &weight)| weight * x).sum();
            (h.define(cost).unwrap(), bounding)
        });
        let mut search =
            with_any_branching(Search::new(h).learn(learner), &x[2..random.usize(2..=4)], random);
        if !matches!(late, Late::Nothing) {
            search = search.branch(Posts { post: post_late, is_done: self.is_done });
        }
        if random.u8(..4) == 0 {
            search = search.branch(ThreeWays([x[0], x[1]]));
        }
        search = with_any_branching(search, x, random);
        if let Some((cost, bounding)) = objective {
            search = search.minimize(cost).bounding(bounding);
        }
        let read = |h: &M| h.values(x);
        let outcome = match random.u8(..4) {
            0 if may_be_parallel => search.parallel().all_optimal(read),
            1 => search.explore(Restarts::luby(1)).all_optimal(read),
            _ => search.all_optimal(read),
        };
        let mut outcome = outcome.unwrap();
        outcome.found.sort();

        let mut expected = Vec::from_iter(self.rows.iter().filter(|row| late.holds(row)).cloned());
        let cost =
            |row: &Vec<i64>| row.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<i64>();
        let least = expected.iter().map(cost).min();
        expected.retain(|row| goal.is_none() || Some(cost(row)) == least);
        assert_eq!(
            (outcome.found, outcome.stop),
            (expected, Stop::Exhausted),
            "{goal:?}, {late:?}, {}",
            self.context
        );
    }

    /// Checks claims against each solution, with the values that it gives to the solver's own variables too.
    fn check(&mut self, claims: Vec<Claim>) {
        let Self { h, x, rows, context, .. } = self;
        let variables: Vec<Var<i64>> = h.store_of::<Kernel>().dom().map(|(var, _)| *var).collect();
        let place = |var: Var<i64>| variables.iter().position(|&other| (**h).equal(other, var)).unwrap();
        let mut claims: Vec<Vec<(usize, Fact)>> = claims
            .into_iter()
            .map(|claim| claim.into_iter().map(|(var, fact)| (place(var), fact)).collect())
            .collect();
        claims.sort();
        claims.dedup();

        let start = h.checkpoint();
        for row in rows {
            x.iter().zip(&*row).for_each(|(&x, &value)| h.assign(x, value).unwrap());
            h.assign(self.is_done, 1).unwrap();
            let values = h.values(variables.iter().copied());
            let wrong =
                claims.iter().find(|claim| claim.iter().all(|&(place, fact)| fact.holds_for(values[place])));
            assert_eq!(wrong, None, "it rules out {row:?}, or {values:?} in all; {context}");
            h.backtrack(&start).unwrap();
        }
    }

    /// Returns how many claims it has checked.
    fn try_searches(&mut self, random: &mut Rng) -> usize {
        let before = format!("{:?}", *self.h);
        let claims = Arc::new(Mutex::new(Vec::new()));
        for _ in 0..2 {
            let listed = claims.clone();
            let auditor = move |facts: Option<&[_]>| listed.lock().unwrap().extend(facts.map(<[_]>::to_vec));
            self.search(Nogoods::audited(Arc::new(auditor)), None, false, random);
        }
        assert_eq!(format!("{:?}", *self.h), before);
        let claims = std::mem::take(&mut *claims.lock().unwrap());
        let count = claims.len();
        self.check(claims);

        // A nogood may rule out a solution that is too costly, or in another thread's subtree.
        for goal in [None, Some(Bounding::Monotonic), Some(Bounding::Dichotomic)] {
            self.search(Nogoods::new(), goal, true, random);
        }
        count
    }
}

fn with_any_branching<'a, M: Model + Clone>(
    search: Search<'a, M>,
    x: &[Int],
    random: &mut Rng,
) -> Search<'a, M> {
    let variables = [VariableOrder::Given, VariableOrder::Random, VariableOrder::Activity][random.usize(..3)];
    let values =
        [ValueOrder::Random, ValueOrder::RandomSplit, ValueOrder::ExceptRandom, ValueOrder::BestSoFar];
    match random.u8(..8) {
        0 => search.branch(LookAhead(x.to_vec())),
        1..=3 => search.branch(Split { variables: x.to_vec(), unifies: random.bool() }),
        _ => search
            .branch(label(x).variables(variables).values(values[random.usize(..4)]).seed(random.u64(..))),
    }
}

/// Set `CHR_SEEDS` to try more.
fn try_seeds<M: Model + Clone + Default + Send + Sync>(kinds: u32, post: Post<M>) {
    let seeds = std::env::var("CHR_SEEDS").map_or(150, |count| count.parse().unwrap());
    let claims = (0..seeds).map(|seed| {
        let mut random = Rng::with_seed(seed);
        Problem::new(M::default(), kinds, post, seed, &mut random).try_searches(&mut random)
    });
    assert!(claims.sum::<usize>() > 10 * seeds as usize);
}

#[test]
fn with_the_solvers_own_constraints() {
    try_seeds::<Fd>(KINDS_OF_FD, |demand, h, x, _| demand.post_on_any(h, x));
}

#[test]
fn with_a_users_rules() {
    try_seeds::<Mixed>(KINDS, Demand::post);
}
