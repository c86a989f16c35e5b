//! Plans a round of deliveries that is far too long to solve exactly, by large-neighbourhood search.
//!
//! The search keeps most of its best route, and plans the rest afresh. Which part it frees is up to a
//! `Neighbourhood`. Ours frees the stops around one place.

use std::time::Duration;

use chr::fd::{Expr, Fd, Int, Model, Relax, VariableOrder, label, vars};
use chr::search::{Draw, Neighbourhood, Search};
use chr::{Error, Handler, Var};

type Place = (i64, i64);

/// Places that are scattered over a square, the same ones each time.
fn scatter(count: usize) -> Vec<Place> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| (random.i64(0..100), random.i64(0..100))).collect()
}

/// Along a grid of streets.
fn distance(from: Place, to: Place) -> i64 {
    (from.0 - to.0).abs() + (from.1 - to.1).abs()
}

struct Round {
    model: Fd,
    /// For each stop, the stop after it and the way there.
    next: Vec<Int>,
    legs: Vec<Int>,
    length: Int,
}

impl Round {
    fn through(stops: &[Place]) -> Result<Self, Error> {
        let mut model = Fd::default();
        let next = model.ints("next", stops.len(), 0..stops.len() as i64)?;
        model.circuit(vars(&next))?;

        let legs = model.ints("leg", stops.len(), 0..=200)?;
        for (stop, &from) in stops.iter().enumerate() {
            let distances = stops.iter().map(|&to| model.define(distance(from, to)));
            let distances = distances.collect::<Result<Vec<Int>, Error>>()?;
            model.element(Var::from(next[stop]), vars(distances), Var::from(legs[stop]))?;
        }
        let length = model.define(legs.iter().map(Expr::from).sum::<Expr>())?;
        Ok(Self { model, next, legs, length })
    }
}

/// Frees the stops that are nearest to a random one.
struct District<'a> {
    stops: &'a [Place],
    next: &'a [Int],
}

impl Neighbourhood<Fd> for District<'_> {
    type Solution = Vec<i64>;

    fn read(&self, route: &Fd) -> Vec<i64> {
        route.values(self.next)
    }

    fn keep(&self, model: &mut Fd, best: &Vec<i64>, draw: &mut Draw) -> Result<(), Error> {
        let centre = self.stops[draw.below(self.stops.len())];
        let mut nearest_first = Vec::from_iter(0..self.stops.len());
        nearest_first.sort_by_key(|&stop| distance(centre, self.stops[stop]));

        let kept = &nearest_first[draw.free_among(self.stops.len())..];
        model.batch(|model| {
            kept.iter().try_for_each(|&stop| model.assign(Var::from(self.next[stop]), best[stop]))
        })
    }
}

/// A search that takes the shortest legs first.
fn search<'a>(round: &'a mut Round, stops: &'a [Place], improves: bool) -> Search<'a, Fd> {
    let Round { model, next, legs, length } = round;
    let short_legs = label(&*legs).variables(VariableOrder::MaxRegret);
    let search = Search::new(model).branch(short_legs).branch(label(&*next)).minimize(*length);
    if improves { search.improve(District { stops, next }).improve(Relax::at_random(&*next)) } else { search }
}

fn main() -> Result<(), Error> {
    let stops = scatter(60);
    let mut round = Round::through(&stops)?;
    let length = round.length;
    for (title, improves) in [("Without neighbourhoods", false), ("With neighbourhoods", true)] {
        println!("{title}");
        let mut search = search(&mut round, &stops, improves).time_limit(Duration::from_secs(3));
        while let Some(found) = search.next_solution()?.map(|route| route.value_of(length)) {
            let time = search.statistics().time.as_secs_f64();
            println!("{time:6.2} s {found:5} {}", "#".repeat(found as usize / 20));
        }
    }
    Ok(())
}

#[test]
fn neighbourhoods_give_a_shorter_route_in_as_many_nodes() {
    let stops = scatter(40);
    let mut round = Round::through(&stops).unwrap();
    let next = round.next.clone();
    let [plain, improved] = [false, true].map(|improves| {
        let best = search(&mut round, &stops, improves).node_limit(3000).best(|route| route.values(&next));
        let route = best.unwrap().found.unwrap();
        let order =
            Vec::from_iter(std::iter::successors(Some(0), |&stop| Some(route[stop] as usize)).take(41));
        assert_eq!(order.iter().rposition(|&stop| stop == 0), Some(40));
        assert!((0..40).all(|stop| order.contains(&stop)));
        order.windows(2).map(|leg| distance(stops[leg[0]], stops[leg[1]])).sum::<i64>()
    });
    assert!(improved < plain, "{improved} and {plain}");
}
