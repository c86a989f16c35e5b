//! Builds a house in the fewest days, with four workers.

#[path = "shared/gantt.rs"]
mod gantt;

use chr::fd::{Fd, Model, Task, VariableOrder, label, vars};
use chr::search::Search;

const WORKERS: i64 = 4;

/// A name, the days and the workers that it takes, and the steps that come before it.
const STEPS: [(&str, i64, i64, &[usize]); 8] = [
    ("foundation", 4, 4, &[]),
    ("walls", 6, 3, &[0]),
    ("drains", 3, 2, &[0]),
    ("roof", 4, 2, &[1]),
    ("wiring", 5, 1, &[1]),
    ("plumbing", 4, 2, &[1, 2]),
    ("garden", 7, 1, &[0]),
    ("painting", 3, 3, &[3, 4, 5]),
];

fn plan(mut report: impl FnMut(i64, String)) -> Result<(), chr::Error> {
    let mut site = Fd::default();
    let finish = site.int("finish", 0..=60)?;
    let (mut tasks, mut crews): (Vec<Task>, Vec<_>) = Default::default();
    for (name, days, workers, earlier) in STEPS {
        let start = site.int(name, 0..=60)?;
        let task = site.task(start, days)?;
        earlier.iter().try_for_each(|&step| site.before(tasks[step], task))?;
        site.require(finish.ge(start + days))?;
        tasks.push(task);
        crews.push(site.define(workers)?);
    }
    site.cumulative(tasks.clone(), vars(crews), WORKERS)?;

    let starts = label(tasks.iter().map(|task| task.start)).variables(VariableOrder::Smallest);
    let mut search = Search::new(&mut site).branch(starts).minimize(finish);
    while let Some(plan) = search.next_solution()? {
        let line = |(step, &task): (&(&str, i64, i64, _), &Task)| {
            format!("{:11}{}\n", step.0, gantt::line(plan, [(char::from(b'0' + step.2 as u8), task)]))
        };
        report(plan.value_of(finish), STEPS.iter().zip(&tasks).map(line).collect());
    }
    Ok(())
}

fn main() -> Result<(), chr::Error> {
    plan(|days, chart| println!("{days} days; each digit is the workers on that day\n{chart}"))
}

/// Some optimal plan starts each step as early as it can, in some order of the steps.
#[test]
fn no_order_of_the_steps_does_better() {
    fn shortest(ends: [Option<usize>; 8], busy: [i64; 64]) -> usize {
        let ready = (0..8).filter(|&step| {
            ends[step].is_none() && STEPS[step].3.iter().all(|&earlier| ends[earlier].is_some())
        });
        let place = |step: usize| {
            let ((_, days, workers, earlier), mut ends, mut busy) = (STEPS[step], ends, busy);
            let release = earlier.iter().filter_map(|&earlier| ends[earlier]).max().unwrap_or(0);
            let start = (release..)
                .find(|&start| busy[start..][..days as usize].iter().all(|busy| busy + workers <= WORKERS))
                .unwrap();
            busy[start..][..days as usize].iter_mut().for_each(|busy| *busy += workers);
            ends[step] = Some(start + days as usize);
            shortest(ends, busy)
        };
        ready.map(place).min().unwrap_or_else(|| ends.into_iter().flatten().max().unwrap())
    }
    let mut best = 0;
    plan(|days, _| best = days).unwrap();
    assert_eq!(best as usize, shortest([None; 8], [0; 64]));
}
