//! Wide domains and long constraints.

use chr_fd::{
    Automaton, Decision, Fd, Labelling, Model, Nogoods, Relation, ValueOrder, VariableOrder, label,
    propagations, vars,
};
use chr_runtime::{Error, Handler, Var};
use chr_search::explore::Restarts;
use chr_search::{Branching, Search, Stop};
use fastrand::Rng;

/// Each is x - y ≤ c. By Bellman and Ford, they have a solution if no cycle is negative.
fn is_feasible(variables: usize, differences: &[(usize, usize, i64)]) -> bool {
    let mut values = vec![0; variables];
    for _ in 0..variables {
        differences.iter().for_each(|&(x, y, c)| values[x] = values[x].min(values[y] + c));
    }
    differences.iter().all(|&(x, y, c)| values[x] - values[y] <= c)
}

#[test]
fn a_cycle_is_blamed_on_the_flags_that_have_closed_it() {
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let mut h = Fd::default();
        let x = vars(h.ints("x", 4, 0..=1_000_000_000).unwrap());
        let flags = vars(h.ints("flag", 8, 0..=1).unwrap());
        let difference = |_| {
            let low = random.usize(..4);
            (low, (low + random.usize(1..4)) % 4, random.i64(-3..3))
        };
        let differences = Vec::from_iter(flags.iter().map(difference));
        for (&flag, &(a, b, c)) in flags.iter().zip(&differences) {
            h.linear_if(flag, vec![(1, x[a]), (-1, x[b])], Relation::Le, c).unwrap();
        }
        let chosen = |bits: usize| {
            let side = |(place, &(a, b, c)): (usize, &(usize, usize, i64))| {
                if bits >> place & 1 == 1 { (a, b, c) } else { (b, a, -c - 1) }
            };
            Vec::from_iter((0_usize..).zip(&differences).map(side))
        };
        let expected = (0..256).filter(|&bits| is_feasible(4, &chosen(bits))).count();
        let outcome = Search::new(&mut h).branch(label(&flags)).learn(Nogoods::new()).count().unwrap();
        assert_eq!(outcome.found, expected as u64, "seed {seed}");
    }

    // Only a nogood that leaves out the idle flags can end this search soon.
    let mut h = Fd::default();
    let [a, b, c] = ["a", "b", "c"].map(|name| h.int(name, 0..=1_000_000_000).unwrap());
    let idle = h.ints("idle", 20, 0..=1).unwrap();
    let p = h.int("p", 0..=1).unwrap();
    h.require(a.lt(b) & b.lt(c) & p.eq(1).implies(c.lt(a)) & p.eq(0).implies((c + 2).lt(b))).unwrap();
    let search = Search::new(&mut h).branch(label(idle)).branch(label([p])).learn(Nogoods::new());
    assert_eq!(search.node_limit(100).count().unwrap().stop, Stop::Exhausted);
}

#[test]
fn a_search_gives_up_learning_that_does_not_pay() {
    let failures = |idle: usize, learner: Option<Nogoods>| {
        let mut h = Fd::default();
        let idle = h.ints("idle", idle, 0..=1).unwrap();
        let x = h.ints("x", 12, 0..=1).unwrap();
        let sum = Vec::from_iter(vars(&x).into_iter().map(|x| (1, x)));
        (0..=12).for_each(|total| h.linear(sum.clone(), Relation::Ne, total).unwrap());
        let search = Search::new(&mut h).branch(label(idle)).branch(label(x));
        let search = if let Some(learner) = learner { search.learn(learner) } else { search };
        search.count().unwrap().statistics.failures
    };
    // Every decision has a part in a failure of these sums, and no idle one has.
    assert_eq!(failures(0, Some(Nogoods::on_trial(70))), 1000 + failures(0, None));
    assert_eq!(failures(30, Some(Nogoods::on_trial(70))), failures(30, Some(Nogoods::new())));
}

/// Labels 1500 variables at random under some constraint, and returns their values and those of `result`.
fn label_long(seed: u64, post: impl Fn(&mut Fd, Vec<Var<i64>>, Var<i64>)) -> (Vec<i64>, i64) {
    let mut h = Fd::default();
    let x = vars(h.ints("x", 1500, 0..=3).unwrap());
    let result = h.int("result", 0..=1500).unwrap();
    post(&mut h, x.clone(), result.into());
    let before = propagations();
    let search =
        Search::new(&mut h).branch(label(&x).values(ValueOrder::Random).seed(seed)).branch(label([result]));
    let search = if seed.is_multiple_of(2) { search.learn(Nogoods::new()) } else { search };
    let outcome = search.first(|h| (h.values(&x), h.value_of(result))).unwrap();
    // The parts together are as strong as the whole, and a node runs only a few of them.
    assert_eq!(outcome.statistics.failures, 0);
    assert!(propagations() - before < 4 * outcome.statistics.nodes);
    outcome.found.unwrap()
}

#[test]
fn a_long_constraint_is_split_into_parts_that_mean_the_same() {
    for seed in 0..4 {
        let (x, times) = label_long(seed, |h, x, times| {
            h.between(times, 600, 700).and_then(|()| h.count(x, 2, times)).unwrap();
        });
        assert_eq!(x.iter().filter(|&&value| value == 2).count() as i64, times);

        let (x, most) = label_long(seed, |h, x, most| {
            x[..1499].iter().for_each(|&x| h.between(x, 0, 2).unwrap());
            h.between(most, 3, 9).and_then(|()| h.maximum(x, most)).unwrap();
        });
        assert_eq!((x[1499], most), (3, 3));

        // The sum is 5 more than a multiple of 7, and no letter is 3 when the sum so far is a multiple.
        let steps = (0..7).flat_map(|sum| (0..4).map(move |letter| (sum, letter as i64, (sum + letter) % 7)));
        let automaton = Automaton::new(0, steps.filter(|&(sum, letter, _)| (sum, letter) != (0, 3)), [5]);
        let (x, _) = label_long(seed, |h, x, _| h.regular(x, automaton.clone()).unwrap());
        let read = |sum: i64, &letter: &i64| ((sum, letter) != (0, 3)).then_some((sum + letter) % 7);
        assert_eq!(x.iter().try_fold(0, read), Some(5));
    }
}

#[test]
fn two_flags_for_one_equality_agree_before_any_value_is_tried() {
    let mut h = Fd::default();
    let [x, y] = ["x", "y"].map(|name| Var::from(h.int(name, 0..=1_000_000_000).unwrap()));
    let flag = h.var();
    for relation in [Relation::Eq, Relation::Ne] {
        h.linear_if(flag, vec![(1, x), (-1, y)], relation, 0).unwrap();
    }
    let search = Search::new(&mut h).branch(label([flag, x, y])).learn(Nogoods::new());
    assert_eq!(search.node_limit(10).count().unwrap().stop, Stop::Exhausted);
}

/// A labelling that remembers nothing from node to node, and so reads all its variables at each.
#[derive(Clone)]
struct Forgetful(Labelling);

impl Branching<Fd> for Forgetful {
    type Decision = Decision;

    fn branch(&mut self, h: &Fd, last: Option<&Decision>) -> Result<Option<Vec<Decision>>, Error> {
        self.0.clone().branch(h, last)
    }

    fn apply(&mut self, h: &mut Fd, decision: &Decision) -> Result<(), Error> {
        self.0.clone().apply(h, decision)
    }
}

/// Runs a search, and returns its decisions and how often it has moved a variable in a ranking.
fn decisions_and_moves(h: &Fd, branching: impl Branching<Fd>) -> (Vec<String>, u64) {
    #[derive(Clone)]
    struct Logged<B>(B, std::sync::mpsc::Sender<String>);

    impl<B: Branching<Fd>> Branching<Fd> for Logged<B> {
        type Decision = B::Decision;

        fn branch(&mut self, h: &Fd, last: Option<&B::Decision>) -> Result<Option<Vec<B::Decision>>, Error> {
            self.0.branch(h, last)
        }

        fn apply(&mut self, h: &mut Fd, decision: &B::Decision) -> Result<(), Error> {
            self.1.send(format!("{decision:?}")).unwrap();
            self.0.apply(h, decision)
        }
    }

    let mut h = h.clone();
    h.start_trace(0);
    let (sender, decisions) = std::sync::mpsc::channel();
    let search = Search::new(&mut h).branch(Logged(branching, sender)).explore(Restarts::constant(40));
    assert_eq!(search.node_limit(2500).count().unwrap().statistics.nodes, 2500);
    let profile = h.take_trace().unwrap().profile().clone();
    let (.., moves) = profile.rules().find(|(rule, ..)| rule.name() == "reassess").unwrap();
    (decisions.into_iter().collect(), moves)
}

#[test]
fn a_ranking_chooses_the_variables_that_reading_them_all_does() {
    use VariableOrder::{FirstFail, Largest, MaxRegret, MostValues, Smallest};
    for (seed, order) in (0..).zip([FirstFail, MostValues, Smallest, Largest, MaxRegret]) {
        let mut random = Rng::with_seed(seed);
        let mut h = Fd::default();
        let mut x = Vec::new();
        for number in 0..900 {
            let count = random.usize(4..8);
            let values = random.choose_multiple(-4..6_i64, count);
            x.push(Var::from(h.int(format!("x{number}"), values).unwrap()));
        }
        // Some decisions fail, and some unify two variables. One variable is there twice.
        for _ in 0..1500 {
            let [a, b] = [(); 2].map(|()| x[random.usize(..x.len())]);
            _ = h.ne(a, b, random.i64(-1..=1));
        }
        for three in x.chunks(3).take(60) {
            let flag = h.var();
            h.is_value(flag, three[0], h.domain(three[0]).min(), true).unwrap();
            h.linear_if(flag, vec![(1, three[1]), (-1, three[2])], Relation::Eq, 0).unwrap();
        }
        x.push(x[7]);

        let labelling = label(&x).variables(order);
        let (ranked, moves) = decisions_and_moves(&h, labelling.clone());
        let (plain, no_moves) = decisions_and_moves(&h, Forgetful(labelling));
        assert!(ranked == plain, "{order:?}");
        assert!(moves > 100 && no_moves == 0, "{moves} moves for {order:?}");
    }
}
