//! Checks a constraint against its definition: over all assignments, posted before and after them,
//! under random pruning, and for the strength that it claims. Each of its explanations is checked too.

use std::sync::{Arc, Mutex};

use chr_fd::{Domain, Fact, Fd, Model, Nogoods};
use chr_runtime::{Error, Handler, Var};
use chr_search::{Branching, Search};
use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    /// It loses no solution, and lets nothing else through.
    Sound,
    Bounds,
    Domain,
}

pub type Vars<'a> = &'a [Var<i64>];

pub const SIGNED: &[i64] = &[-3, -2, -1, 0, 1, 2, 3, 4];
pub const SMALL: &[i64] = &[-1, 0, 1, 2, 3];
pub const FLAG: &[i64] = &[-1, 0, 1, 2];
const EXTREME: &[i64] = &[i64::MIN, i64::MIN + 1, -200, -1, 0, 1, 2, 200, 1 << 32, i64::MAX - 1, i64::MAX];

fn assignments(domains: &[Vec<i64>]) -> Vec<Vec<i64>> {
    let extend = |rows: Vec<Vec<i64>>, values: &Vec<i64>| {
        rows.iter().flat_map(|row| values.iter().map(|&value| [&row[..], &[value]].concat())).collect()
    };
    domains.iter().fold(vec![Vec::new()], extend)
}

fn holds(result: Result<(), Error>) -> bool {
    result.inspect_err(|error| assert!(error.is_failure(), "{error}")).is_ok()
}

/// Splits any variable by any kind of fact. Unlike `label`, it takes the ends of `i64` too.
#[derive(Clone)]
struct AnySplit(Vec<Var<i64>>, Rng);

impl Branching<Fd> for AnySplit {
    type Decision = (Var<i64>, Fact);

    fn branch(&mut self, h: &Fd, _: Option<&Self::Decision>) -> Result<Option<Vec<Self::Decision>>, Error> {
        let Self(vars, random) = self;
        let open: Vec<_> = vars.iter().filter(|&&var| h.value(var).is_none()).collect();
        let Some(&var) = random.choice(open) else { return Ok(None) };
        let values: Vec<i64> = h.domain(var).values().collect();
        let (any, low) = (values[random.usize(..values.len())], values[random.usize(..values.len() - 1)]);
        let mut cases = match random.bool() {
            true => [Fact::Is(any), Fact::IsNot(any)],
            false => [Fact::AtMost(low), Fact::AtLeast(low + 1)],
        };
        random.shuffle(&mut cases);
        Ok(Some(cases.map(|fact| (var, fact)).into()))
    }

    fn apply(&mut self, h: &mut Fd, &(var, fact): &Self::Decision) -> Result<(), Error> {
        match fact {
            Fact::Is(value) => h.assign(var, value),
            Fact::IsNot(value) => h.exclude(var, value),
            Fact::AtLeast(low) => h.between(var, low, i64::MAX),
            Fact::AtMost(high) => h.between(var, i64::MIN, high),
        }
    }

    fn is_split(&self, _: &Self::Decision) -> bool {
        true
    }
}

/// Searches with learning. No explanation and no nogood may rule out a solution, and only a decision
/// may lack an explanation.
fn check_explanations(h: &mut Fd, vars: Vars<'_>, solutions: &[&Vec<i64>], seed: u64, context: &str) {
    let claims = Arc::new(Mutex::new(Vec::new()));
    let listed = claims.clone();
    let learner =
        Nogoods::audited(Arc::new(move |facts| listed.lock().unwrap().push(facts.map(<[_]>::to_vec))));
    let search = Search::new(h).branch(AnySplit(vars.to_vec(), Rng::with_seed(seed))).learn(learner);
    let mut outcome = search.all(|h| h.values(vars)).unwrap();
    outcome.found.sort();
    let mut expected: Vec<_> = solutions.iter().copied().cloned().collect();
    expected.sort();
    expected.dedup();
    assert_eq!(outcome.found, expected, "{context}");

    let claims = claims.lock().unwrap();
    let unexplained = claims.iter().filter(|claim| claim.is_none()).count();
    assert!((unexplained as u64) < outcome.statistics.nodes, "{unexplained} are not explained, {context}");
    for facts in claims.iter().flatten() {
        // A constraint may have variables of its own, of which the definition says nothing.
        let position = |var: Var<i64>| vars.iter().position(|&other| h.equal(other, var));
        let Some(facts) =
            facts.iter().map(|&(var, fact)| Some((position(var)?, fact))).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let lost =
            solutions.iter().find(|row| facts.iter().all(|&(position, fact)| fact.holds_for(row[position])));
        assert_eq!(lost, None, "{facts:?} is no nogood, {context}");
    }
}

/// Each variable draws its domain from its pool. `post` and `definition` share a parameter, which
/// `parameter` draws.
pub fn check<P: std::fmt::Debug>(
    claim: Claim,
    pools: &[&[i64]],
    parameter: impl Fn(&mut Rng) -> P,
    post: impl Fn(&mut Fd, Vars<'_>, &P) -> Result<(), Error>,
    definition: impl Fn(&[i64], &P) -> bool,
) {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let parameter = parameter(&mut random);
        let mut room = 400_f64;
        let mut draw = |(position, pool): (usize, &&[i64])| {
            let pool = if seed % 8 == 7 { EXTREME } else { pool };
            let most = room.powf(1.0 / (pools.len() - position) as f64).ceil() as usize;
            let (count, start) = (
                random.usize(1..=most.clamp(1, pool.len())).max(random.usize(1..=most.clamp(1, pool.len()))),
                random.usize(..pool.len()),
            );
            room /= count as f64;
            let has_holes = claim != Claim::Bounds || seed % 2 == 1;
            if has_holes {
                random.choose_multiple(pool.iter().copied(), count)
            } else {
                pool[start.min(pool.len() - count)..][..count].to_vec()
            }
        };
        let domains: Vec<Vec<i64>> = pools.iter().enumerate().map(&mut draw).collect();
        // Which variable stands at each position.
        let mut places: Vec<usize> = (0..pools.len()).collect();
        let repeats = seed % 5 == 4 && pools.len() > 1;
        if repeats {
            places[random.usize(..pools.len())] = random.usize(..pools.len());
        }
        let context = format!("seed {seed}: {parameter:?} on {places:?} of {domains:?}");
        let rows = assignments(&domains);
        let is_solution =
            |row: &Vec<i64>| definition(&Vec::from_iter(places.iter().map(|&place| row[place])), &parameter);

        let mut h = Fd::new();
        let vars: Vec<Var<i64>> = domains.iter().map(|_| h.var()).collect();
        let arguments: Vec<_> = places.iter().map(|&place| vars[place]).collect();
        vars.iter().zip(&domains).try_for_each(|(&var, values)| h.dom(var, values.clone().into())).unwrap();
        let assign =
            |h: &mut Fd, row: &[i64]| vars.iter().zip(row).all(|(&var, &value)| holds(h.unify(var, value)));
        let unposted = h.checkpoint();
        for row in rows.iter().filter(|_| random.usize(..rows.len()) < 20) {
            assert!(assign(&mut h, row));
            assert_eq!(
                holds(post(&mut h, &arguments, &parameter)),
                is_solution(row),
                "posted after {row:?}, {context}"
            );
            h.backtrack(&unposted).unwrap();
        }

        let mut alive = holds(post(&mut h, &arguments, &parameter));
        let posted = h.checkpoint();
        for row in &rows {
            assert_eq!(alive && assign(&mut h, row), is_solution(row), "posted before {row:?}, {context}");
            h.backtrack(&posted).unwrap();
        }

        let mut solutions: Vec<_> = rows.iter().filter(|row| is_solution(row)).collect();
        (accepted, refused) = (accepted + solutions.len(), refused + rows.len() - solutions.len());
        if alive {
            check_explanations(&mut h, &vars, &solutions, seed, &context);
        }
        let is_judged = !repeats && (claim == Claim::Domain || claim == Claim::Bounds && seed % 2 == 0);
        while alive {
            let left: Vec<Domain> = vars.iter().map(|&var| h.domain(var)).collect();
            let has_holes = left.iter().any(|domain| domain.ranges().count() > 1);
            for (position, domain) in left.iter().enumerate() {
                let supported: Domain = solutions.iter().map(|row| row[position]).collect();
                assert_eq!(
                    domain.intersection(&supported),
                    supported,
                    "lost a value at {position}, {context}"
                );
                match claim {
                    Claim::Domain if is_judged => {
                        assert_eq!(*domain, supported, "too weak at {position} in {left:?}, {context}")
                    }
                    Claim::Bounds if is_judged && !has_holes => {
                        assert_eq!(
                            (domain.min(), domain.max()),
                            (supported.min(), supported.max()),
                            "too weak at {position} in {left:?}, {context}"
                        );
                    }
                    _ => {}
                }
            }
            let Some(position) = random.choice(Vec::from_iter(
                (0..vars.len()).filter(|&position| left[position].single().is_none()),
            )) else {
                break;
            };
            let values: Vec<i64> = if claim == Claim::Bounds {
                vec![left[position].min(), left[position].max()]
            } else {
                left[position].values().collect()
            };
            let value = values[random.usize(..values.len())];
            solutions.retain(|row| row[position] != value);
            alive = holds(h.exclude(vars[position], value));
        }
        assert_eq!(alive, !solutions.is_empty(), "{context}");
    }
    assert!(
        accepted + refused > 0 && (pools.len() < 2 || accepted > 0 && refused > 0),
        "{accepted} accepted, {refused} refused"
    );
}

pub fn nothing(_: &mut Rng) {}
