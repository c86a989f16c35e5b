//! Neighbourhoods, portfolios and cores change how soon the optimum is found, and never what it is.

use std::sync::atomic::{AtomicUsize, Ordering};

use chr_fd::{Expr, Fd, Int, Model, Nogoods, Relation, Relax, ValueOrder, find_cores, label, vars};
use chr_runtime::{Error, ErrorKind, Var};
use chr_search::explore::{Restarts, Waves};
use chr_search::{Bounding, Draw, Neighbourhood, Search, Stop};
use fastrand::Rng;

struct Bag {
    model: Fd,
    take: Vec<Int>,
    worth: Int,
    optimum: i64,
}

/// A knapsack whose items are all about as good, with its optimum by dynamic programming.
fn bag(seed: u64) -> Bag {
    let mut random = Rng::with_seed(seed);
    let weights = Vec::from_iter((0..17).map(|_| random.i64(20..60)));
    let worths = Vec::from_iter(weights.iter().map(|weight| weight + random.i64(0..8)));
    let room = weights.iter().sum::<i64>() / 2;
    let mut best = vec![0; room as usize + 1];
    for (&weight, &worth) in weights.iter().zip(&worths) {
        for used in (weight as usize..best.len()).rev() {
            best[used] = best[used].max(best[used - weight as usize] + worth);
        }
    }
    let mut model = Fd::default();
    let take = model.ints("take", weights.len(), 0..=1).unwrap();
    let total = |amounts: &[i64]| take.iter().zip(amounts).map(|(&it, &amount)| amount * it).sum::<Expr>();
    model.require(total(&weights).le(room)).unwrap();
    let worth = model.define(total(&worths)).unwrap();
    Bag { model, take, worth, optimum: best[room as usize] }
}

/// Counts the visits to another neighbourhood.
struct Counted<'a>(Relax, &'a AtomicUsize);

impl Neighbourhood<Fd> for Counted<'_> {
    type Solution = <Relax as Neighbourhood<Fd>>::Solution;

    fn read(&self, solution: &Fd) -> Self::Solution {
        self.0.read(solution)
    }

    fn keep(&self, model: &mut Fd, best: &Self::Solution, draw: &mut Draw) -> Result<(), Error> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.keep(model, best, draw)
    }
}

#[test]
fn a_search_with_neighbourhoods_proves_the_optimum() {
    for seed in 0..6 {
        let Bag { mut model, take, worth, optimum } = bag(seed);
        let (before, visits) = (format!("{model:?}"), AtomicUsize::new(0));
        let relax = [Relax::at_random, Relax::by_position, Relax::by_value][seed as usize % 3](&take);
        let search =
            Search::new(&mut model).branch(label(&take)).maximize(worth).improve(Counted(relax, &visits));
        let search = match seed % 6 {
            0 => search,
            1 => search.bounding(Bounding::Dichotomic),
            2 => search.explore(Waves::limited_discrepancy()),
            3 => search.learn(Nogoods::new()),
            4 => search.learn(Nogoods::new()).explore(Restarts::luby(20)).bounding(Bounding::Dichotomic),
            _ => search.learn(Nogoods::on_trial(1)),
        };
        let outcome = search.all(|bag| bag.value_of(worth)).unwrap();
        assert_eq!((outcome.found.last(), outcome.stop), (Some(&optimum), Stop::Exhausted), "seed {seed}");
        assert!(outcome.found.is_sorted_by(|a, b| a < b), "seed {seed}");
        assert!(visits.into_inner() > 0, "seed {seed}");
        assert_eq!(format!("{model:?}"), before);
    }
}

#[test]
fn a_search_that_stops_in_a_neighbourhood_leaves_the_model_as_it_was() {
    let Bag { mut model, take, worth, .. } = bag(1);
    let before = format!("{model:?}");
    for nodes in 998..1030 {
        let search =
            Search::new(&mut model).branch(label(&take)).maximize(worth).improve(Relax::at_random(&take));
        let search = if nodes % 2 == 0 { search.learn(Nogoods::new()) } else { search };
        let outcome = search.node_limit(nodes).count().unwrap();
        assert_eq!((outcome.stop, outcome.statistics.nodes), (Stop::NodeLimit, nodes));
        assert_eq!(format!("{model:?}"), before);
    }
}

#[test]
fn neighbourhoods_need_an_objective_and_a_whole_tree() {
    let Bag { mut model, take, worth, .. } = bag(1);
    let aimless = Search::new(&mut model).branch(label(&take)).improve(Relax::at_random(&take)).count();
    assert_eq!(aimless.unwrap_err().kind(), ErrorKind::Invalid);
    let search =
        Search::new(&mut model).branch(label(&take)).maximize(worth).improve(Relax::at_random(&take));
    assert_eq!(search.parallel().count().unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn a_portfolio_proves_the_optimum() {
    for seed in 0..2 {
        let Bag { mut model, take, worth, optimum } = bag(seed);
        let search = Search::new(&mut model).maximize(worth).improve(Relax::by_position(&take));
        let search = if seed % 2 == 0 { search.learn(Nogoods::new()) } else { search };
        let portfolio = search.portfolio(|thread, search| {
            let order = label(&take).values(ValueOrder::Random).seed(thread as u64);
            search.branch(order).explore(Restarts::geometric(2.0, 100))
        });
        let outcome = portfolio.best(|bag| bag.value_of(worth)).unwrap();
        assert_eq!((outcome.found, outcome.stop), (Some(optimum), Stop::Exhausted), "seed {seed}");
    }
}

#[test]
fn cores_keep_the_value_of_a_sum_and_never_pass_its_optimum() {
    let (mut reached, mut raised) = (0, 0);
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let mut model = Fd::default();
        let x = vars(model.ints("x", 7, 0..=2).unwrap());
        let term = |random: &mut Rng| (random.i64(-4..=4), x[random.usize(..x.len())]);
        for _ in 0..8 {
            let relation = [Relation::Le, Relation::Ne][random.usize(..2)];
            // One that would leave no solution is not added.
            let _ =
                model.linear(Vec::from_iter((0..3).map(|_| term(&mut random))), relation, random.i64(-1..4));
        }
        let cost = Vec::from_iter((0..9).map(|_| term(&mut random)));
        let value =
            |terms: &[(i64, Var<i64>)], at: &Fd| terms.iter().map(|&(a, x)| a * at.value_of(x)).sum::<i64>();
        let least = |terms: &[(i64, Var<i64>)], at: &Fd| {
            terms.iter().map(|&(a, x)| (a * at.domain(x).min()).min(a * at.domain(x).max())).sum::<i64>()
        };
        let values = Search::new(&mut model).branch(label(&x)).all(|at| value(&cost, at)).unwrap().found;
        let at_first = least(&cost, &model);

        let Ok(cores) = find_cores(&mut model, &cost, &x, if seed % 3 == 0 { 15 } else { 10_000 }) else {
            assert!(values.is_empty(), "seed {seed}");
            continue;
        };
        let rewritten = Search::new(&mut model).branch(label(&x)).all(|at| value(&cores.terms, at)).unwrap();
        assert_eq!(rewritten.found, values, "seed {seed}");
        if cores.is_least_reached {
            assert_eq!(Some(&least(&cores.terms, &model)), values.iter().min(), "seed {seed}");
        }
        reached += usize::from(cores.is_least_reached);
        raised += usize::from(least(&cores.terms, &model) > at_first);
    }
    assert!(reached > 70 && raised > 70, "{reached} and {raised}");
}

chr_runtime::chr! {
    /// Puts jobs on three machines, with no finite domains. The cost is the load of the busiest.
    handler shop {
        constraint job(number: usize, hours: i64);
        constraint place(number: usize, machine: usize);
        constraint load(machine: usize, hours: i64);
        constraint plan(number: usize);

        rules {
            { place(N, M) &/& job(N, Hours) && load(M, SoFar) } <=> { load(M, SoFar + Hours) };
            { job(N, _) &/& plan(N) } <=> { choose machine in 0..3 { place(N, machine) && plan(N + 1) } };
            { place(N, _) &/& plan(N) } <=> { plan(N + 1) };
        }
    }
}

struct Busiest;

impl chr_search::Objective<Shop> for Busiest {
    fn range(&self, shop: &Shop) -> Result<std::ops::RangeInclusive<i64>, Error> {
        let most = shop.store().load().map(|(_, hours)| *hours).max().unwrap_or(0);
        Ok(most..=most + shop.store().job().map(|(_, hours)| hours).sum::<i64>())
    }
}

struct Jobs<'a>(&'a AtomicUsize);

impl Neighbourhood<Shop> for Jobs<'_> {
    type Solution = Vec<(usize, usize)>;

    fn read(&self, shop: &Shop) -> Self::Solution {
        shop.store().place().map(|(job, machine)| (*job, *machine)).collect()
    }

    /// The choice for the first job is pending already, so that job stays free.
    fn keep(&self, shop: &mut Shop, best: &Self::Solution, draw: &mut Draw) -> Result<(), Error> {
        self.0.fetch_add(1, Ordering::Relaxed);
        let is_free = draw.subset(best.len());
        let mut kept = best.iter().filter(|&&(job, _)| job > 0 && !is_free[job]);
        kept.try_for_each(|&(job, machine)| shop.place(job, machine))
    }
}

#[test]
fn any_handler_can_have_neighbourhoods() {
    let hours = [31, 7, 19, 23, 11, 29, 13, 17, 5, 37];
    let busiest = |plan: u32| {
        let on = |machine| (0..).zip(hours).filter(move |(job, _)| plan / 3_u32.pow(*job) % 3 == machine);
        (0..3).map(|machine| on(machine).map(|(_, hours)| hours).sum::<i64>()).max().unwrap()
    };
    let mut shop = Shop::default();
    (0..3).try_for_each(|machine| shop.load(machine, 0)).unwrap();
    (0..).zip(hours).try_for_each(|(job, hours)| shop.job(job, hours)).unwrap();
    shop.plan(0).unwrap();

    let visits = AtomicUsize::new(0);
    let search = Search::new(&mut shop).minimize(Busiest).improve(Jobs(&visits));
    let outcome = search.best(|shop| shop.store().load().map(|(_, hours)| *hours).max().unwrap()).unwrap();
    assert_eq!((outcome.found, outcome.stop), ((0..3_u32.pow(10)).map(busiest).min(), Stop::Exhausted));
    assert!(visits.into_inner() > 0);
}
