//! Random models with many conflicts. Each way of searching must give what the definitions do.

mod kinds;
mod model;

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;

use crate::solve;
use kinds::KINDS;
use model::Model;

const CONSTRAINTS: usize = 70;
const CHECKSUMS: usize = 7;

const SEARCHES: [&[&str]; 6] = [
    &["--no-learning"],
    &["--learning"],
    &["-f", "--learning"],
    &["-f", "--no-learning"],
    &["-p2", "--learning"],
    &["-p2", "-f"],
];

/// What a range of seeds has exercised.
#[derive(Default)]
struct Coverage {
    kinds: BTreeSet<usize>,
    failures: u64,
}

fn generate(random: &mut Rng, coverage: &mut Coverage) -> Model {
    let mut model = Model::new();
    // A few kinds to a model, so that each meets itself often.
    let kinds = random.choose_multiple(0..KINDS.len(), 14);
    let mut checksums = 0;
    for _ in 0..CONSTRAINTS {
        if let Some(harder) = (checksums < CHECKSUMS).then(|| model.with_checksum(random)).flatten() {
            model = harder;
            checksums += 1;
        }
        let kind = kinds[random.usize(..kinds.len())];
        if let Some(larger) = (0..16).find_map(|_| model.with(&KINDS[kind], random)) {
            model = larger;
            coverage.kinds.insert(kind);
        }
    }
    model
}

fn annotation(model: &Model, random: &mut Rng) -> String {
    let mut names = Vec::from_iter(model.decided().map(|number| format!("v{number}")));
    random.shuffle(&mut names);
    let variables = random.choice(["input_order", "input_order", "first_fail", "dom_w_deg"]).unwrap();
    let values =
        random.choice(["indomain_split", "indomain_reverse_split", "indomain_split_random"]).unwrap();
    let restarts = random.choice(["none", "none", "luby(2)"]).unwrap();
    format!(":: restart_{restarts} :: int_search([{}], {variables}, {values})", names.join(", "))
}

/// The solutions in the order of their printing. The search must be complete.
fn printed(model: &str, flags: &[&str], coverage: &mut Coverage) -> Vec<Vec<i64>> {
    let output = solve(model, flags);
    assert!(output.contains("==========\n"), "{flags:?} does not finish on\n{model}");
    let failures = output.lines().find_map(|line| line.strip_prefix("%%%mzn-stat: failures="));
    coverage.failures += failures.unwrap().parse::<u64>().unwrap();
    let value = |line: &str| match line.split_once(" = ")?.1.trim_end_matches(';') {
        "true" => Some(1),
        "false" => Some(0),
        number => number.parse().ok(),
    };
    let solutions = output.split_terminator("----------\n").filter(|text| text.starts_with('v'));
    solutions.map(|text| text.lines().filter_map(value).collect()).collect()
}

fn check(seed: u64, coverage: &mut Coverage) {
    let mut random = Rng::with_seed(seed);
    let mut model = generate(&mut random, coverage);
    let sum = model.add_sum(&mut random);
    model.solutions.sort();
    let (direction, sign) = random.choice([("minimize", 1), ("maximize", -1)]).unwrap();
    let cost = |solution: &Vec<i64>| sign * solution[sum];
    let start = format!("{}solve {}", model.text(), annotation(&model, &mut random));

    for search in SEARCHES {
        let context = format!("seed {seed} with {search:?}:\n{start}");
        // The limit only ends a search that hangs. One of these takes a million nodes, on however slow a machine.
        let flags = [search, &["-a", "-s", "-t900000"]].concat();
        let mut all = printed(&format!("{start} satisfy;"), &flags, coverage);
        all.sort();
        assert!(all == model.solutions, "{} for {} solutions, {context}", all.len(), model.solutions.len());

        let better = printed(&format!("{start} {direction} v{sum};"), &flags, coverage);
        assert!(better.iter().all(|solution| model.solutions.contains(solution)), "{context}");
        assert!(better.is_sorted_by(|earlier, later| cost(earlier) > cost(later)), "{context}");
        assert_eq!(better.last().map(cost), model.solutions.iter().map(cost).min(), "{context}");
    }
}

fn check_all(seeds: Range<u64>) -> Coverage {
    let mut coverage = Coverage::default();
    let runs = (seeds.end - seeds.start) * 2 * SEARCHES.len() as u64;
    seeds.for_each(|seed| check(seed, &mut coverage));
    assert!(coverage.failures > 50 * runs, "{} failures in {runs} runs", coverage.failures);
    coverage
}

#[test]
fn every_search_agrees_with_the_definitions() {
    check_all(0..25);
}

#[test]
#[ignore = "takes over a minute"]
fn every_search_agrees_with_the_definitions_on_many_more_models() {
    assert_eq!(check_all(25..120).kinds.len(), KINDS.len());
}
