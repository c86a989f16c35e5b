//! Every order of search against brute force, where the tree depends on the bound so far and on
//! variables that are made during the search.

use std::collections::BTreeSet;

use chr::Error;
use chr::fd::{Fd, Int, Model, label, vars};
use chr::prelude::*;
use chr::search::explore::{BestFirst, BreadthFirst, DepthFirst, Luby, Waves};
use chr::search::{Bounding, Branching, Exploration, Outcome, Search, Stop};
use fastrand::Rng;

chr! {
    handler picking extends fd {
        /// Labels by choices, which depend on the domains when they are made.
        constraint pick(Vec<Var<i64>>);
        /// Labels the next variable through a new one, which only a branching can bind.
        constraint mirror(Vec<Var<i64>>);
        constraint open(Var<i64>, Vec<Var<i64>>);

        rules {
            { pick([]) } <=> { true };
            if bound(X) { pick([X, Rest @ ..]) } <=> { pick(Rest) };
            { dom(X, D) &/& pick(All @ [X, Rest @ ..]) } <=> {
                let V = D.min() && either { X = V && pick(Rest) } or { exclude(X, V) && pick(All) }
            };

            { mirror([]) } <=> { true };
            if bound(X) { mirror([X, Rest @ ..]) } <=> { mirror(Rest) };
            { mirror([X, Rest @ ..]) } <=> { let Image = fresh() && eq(Image, X, 1) && open(Image, Rest) };
            if bound(Image) { open(Image, Rest) } <=> { mirror(Rest) };
        }
    }
}

/// Splits the domain of the variable that the rules have made.
#[derive(Clone)]
struct Images;

impl Branching<Picking> for Images {
    type Decision = (Var<i64>, i64, i64);

    fn branch(
        &mut self,
        h: &Picking,
        _: Option<&Self::Decision>,
    ) -> Result<Option<Vec<Self::Decision>>, Error> {
        let Some((&image, _)) = h.store().open().next() else { return Ok(None) };
        let middle = h.domain(image).min().midpoint(h.domain(image).max());
        Ok(Some(vec![(image, i64::MIN, middle), (image, middle + 1, i64::MAX)]))
    }

    fn apply(&mut self, h: &mut Picking, &(image, low, high): &Self::Decision) -> Result<(), Error> {
        h.between(image, low, high)
    }
}

/// Items, each taken 0 to 3 times.
#[derive(Debug)]
struct Knapsack {
    gains: Vec<i64>,
    weights: Vec<i64>,
    capacity: i64,
    /// How many items are labelled by `pick`. The others go to `mirror`.
    picked: usize,
}

fn dot(factors: &[i64], counts: &[i64]) -> i64 {
    factors.iter().zip(counts).map(|(factor, count)| factor * count).sum()
}

impl Knapsack {
    fn by_brute_force(&self) -> BTreeSet<Vec<i64>> {
        let items = self.gains.len();
        let all =
            (0..4_i64.pow(items as u32)).map(|n| Vec::from_iter((0..items).map(|item| n >> (2 * item) & 3)));
        all.filter(|counts| dot(&self.weights, counts) <= self.capacity).collect()
    }

    fn model(&self) -> Result<(Picking, Vec<Int>, Int), Error> {
        let mut h = Picking::new();
        let counts = h.ints("x", self.gains.len(), 0..=3)?;
        let total = |factors: &[i64]| {
            counts.iter().zip(factors).map(|(&count, &factor)| factor * count).sum::<chr::fd::Expr>()
        };
        h.require(total(&self.weights).le(self.capacity))?;
        let gain = h.define(total(&self.gains))?;
        h.pick(vars(counts[..self.picked].to_vec()))?;
        h.mirror(vars(counts[self.picked..].to_vec()))?;
        Ok((h, counts, gain))
    }

    /// Holds one order against brute force: alone and in parallel, with and without the objective.
    fn check<E: Exploration<Picking> + 'static>(
        &self,
        order: impl Fn() -> E + Copy + Sync,
    ) -> Result<(), Error> {
        let all = self.by_brute_force();
        let optimum = all.iter().map(|counts| dot(&self.gains, counts)).max();
        let optimal: BTreeSet<_> =
            all.iter().filter(|it| Some(dot(&self.gains, it)) == optimum).cloned().collect();
        let (mut h, counts, gain) = self.model()?;
        let read = |h: &Picking| h.values(counts.clone());

        for objective in [None, Some(Bounding::Monotonic), Some(Bounding::Dichotomic)] {
            for is_parallel in [false, true] {
                let mut search = Search::new(&mut h).branch(Images);
                if let Some(bounding) = objective {
                    search = search.maximize(gain).bounding(bounding);
                }
                let Outcome { mut found, stop, .. } = match is_parallel {
                    true => search.parallel().explore(order).all_optimal(read)?,
                    false => search.explore(order()).all_optimal(read)?,
                };
                found.sort();
                let expected =
                    Vec::from_iter(if objective.is_some() { optimal.clone() } else { all.clone() });
                assert_eq!(
                    (found, stop),
                    (expected, Stop::Exhausted),
                    "{self:?} {objective:?} {is_parallel}"
                );
            }
        }
        Ok(())
    }

    fn check_every_order(&self) -> Result<(), Error> {
        self.check(DepthFirst::default)?;
        self.check(BreadthFirst::default)?;
        self.check(|| BestFirst::new(|h: &Picking| h.store().dom().count() as i64 % 3))?;
        self.check(Waves::limited_discrepancy)?;
        self.check(Waves::iterative_deepening)?;
        self.check(|| Luby::new(1))
    }
}

#[test]
fn a_path_that_is_replayed_under_a_tighter_bound_takes_the_same_branches() {
    let knapsack = Knapsack { gains: vec![5, 9, 5], weights: vec![8, 2, 5], capacity: 9, picked: 3 };
    assert_eq!(knapsack.by_brute_force().iter().map(|counts| dot(&knapsack.gains, counts)).max(), Some(27));
    knapsack.check_every_order().unwrap();
}

#[test]
fn every_order_agrees_with_brute_force() {
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let items = random.usize(2..=4);
        let mut numbers =
            |range| Vec::from_iter((0..items).map(|_| random.i64(std::ops::Range::clone(&range))));
        let (gains, weights) = (numbers(-2..10), numbers(1..9));
        let knapsack =
            Knapsack { gains, weights, capacity: random.i64(4..20), picked: random.usize(..=items) };
        knapsack.check_every_order().unwrap_or_else(|error| panic!("{knapsack:?}: {error}"));
    }
}

#[test]
fn a_search_inside_a_batch_propagates() {
    let mut model = Fd::new();
    let x = model.ints("x", 3, 1..=5).unwrap();
    let counts = model.batch(|model| {
        model.require((x[0] + x[1] + x[2]).eq(4))?;
        let alone = Search::new(model).branch(label(x.clone())).count()?.found;
        let together = Search::new(model).branch(label(x.clone())).parallel().count()?.found;
        let in_clone = Search::new(&mut model.clone()).branch(label(x.clone())).count()?.found;
        Ok([alone, together, in_clone])
    });
    assert_eq!(counts.unwrap(), [3; 3]);
    // The searches have left the batch its own agenda.
    assert_eq!(model.domain(x[0]), (1..=2).into());
}
