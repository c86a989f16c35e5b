//! Orders batches of paint in one mixer. Going to a lighter shade takes a long wash.

#[path = "shared/gantt.rs"]
mod gantt;

use chr::fd::{Fd, Model, VariableOrder, label, vars};
use chr::search::{Bounding, Search};

/// A letter, how dark the paint is, the hours that it takes, and when it is due.
const BATCHES: [(char, i64, i64, i64); 6] =
    [('K', 5, 4, 12), ('W', 0, 6, 60), ('R', 3, 3, 60), ('Y', 1, 5, 30), ('B', 4, 4, 25), ('G', 2, 3, 60)];

fn wash(from: usize, to: usize) -> i64 {
    1 + 2 * (BATCHES[from].1 - BATCHES[to].1).max(0)
}

fn plan(mut report: impl FnMut(i64, String)) -> Result<(), chr::Error> {
    let (mut mixer, count) = (Fd::default(), BATCHES.len());
    let washes: Vec<Vec<i64>> =
        (0..count).map(|from| (0..count).map(|to| wash(from, to)).collect()).collect();
    let mut tasks = Vec::new();
    for (letter, _, hours, due) in BATCHES {
        let start = mixer.int(letter, 0..=due - hours)?;
        tasks.push(mixer.task(start, hours)?);
    }
    let (next, washing) = (mixer.ints("next", count + 1, 0..=count as i64)?, mixer.int("washing", 0..=100)?);
    mixer.setup_times(tasks.clone(), vars(&next), washes.clone())?;
    mixer.setup_costs(vars(&next), washes, washing)?;

    let (order, starts) =
        (label(next).variables(VariableOrder::FirstFail), label(tasks.iter().map(|task| task.start)));
    let mut search =
        Search::new(&mut mixer).branch(order).branch(starts).minimize(washing).bounding(Bounding::Dichotomic);
    while let Some(plan) = search.next_solution()? {
        report(
            plan.value_of(washing),
            gantt::line(plan, BATCHES.iter().map(|batch| batch.0).zip(tasks.iter().copied())),
        );
    }
    Ok(())
}

fn main() -> Result<(), chr::Error> {
    plan(|hours, chart| println!("{hours:2} hours of washing  {chart}"))
}

#[test]
fn no_order_of_the_batches_does_better() {
    fn least(order: &[usize], now: i64) -> Option<i64> {
        let then = |next: usize| {
            let washing = order.last().map_or(0, |&last| wash(last, next));
            let end = Some(now + washing + BATCHES[next].2).filter(|&end| end <= BATCHES[next].3)?;
            Some(washing + least(&[order, &[next]].concat(), end)?)
        };
        if order.len() == BATCHES.len() {
            Some(0)
        } else {
            (0..BATCHES.len()).filter(|next| !order.contains(next)).filter_map(then).min()
        }
    }
    let mut best = None;
    plan(|hours, _| best = Some(hours)).unwrap();
    assert_eq!(best, least(&[], 0));
}
