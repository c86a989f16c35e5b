//! The shortest schedule for jobs that each visit five machines in an order of their own.

#[path = "shared/gantt.rs"]
mod gantt;

use chr::fd::{Fd, Int, Model, Precedences, Task, VariableOrder, label};
use chr::search::{Search, Statistics};
use clap::Parser;

/// The machine and the duration of each step of a job, counting jobs from 1.
fn steps(job: i64) -> impl Iterator<Item = (usize, i64)> {
    (1..=5).map(move |step| {
        (
            ((job * job + step * (job % 4 + 1)) % 5) as usize,
            (job * job * 7 + step * step * 13 + job * step * 5) % 17 + 2,
        )
    })
}

/// Reports each better schedule, as its makespan and its chart.
fn solve(jobs: u8, order_first: bool, mut report: impl FnMut(i64, String)) -> Result<Statistics, chr::Error> {
    let mut shop = Fd::default();
    let horizon = (1..=jobs.into()).flat_map(steps).map(|(_, duration)| duration).sum();
    let finish = shop.int("finish", 0..=horizon)?;
    let (mut machines, mut starts): ([Vec<Task>; 5], Vec<Int>) = Default::default();
    for job in 1..=jobs.into() {
        let mut ready = 0.into();
        for (machine, duration) in steps(job) {
            let start = shop.int(format!("job {job} on {machine}"), 0..=horizon)?;
            shop.require(start.ge(std::mem::replace::<chr::fd::Expr>(&mut ready, start + duration)))?;
            machines[machine].push(shop.task(start, duration)?);
            starts.push(start);
        }
        shop.require(finish.ge(ready))?;
    }
    machines.iter().try_for_each(|tasks| shop.disjunctive(tasks.clone()))?;

    let ordered = machines.iter().map(Vec::as_slice).filter(|_| order_first);
    let order = Precedences::new(&mut shop, ordered)?;
    let mut search = Search::new(&mut shop)
        .branch(order)
        .branch(label(starts).variables(VariableOrder::Smallest))
        .minimize(finish);
    while let Some(schedule) = search.next_solution()? {
        let lines =
            machines.iter().map(|tasks| gantt::line(schedule, ('A'..).zip(tasks.iter().copied())) + "\n");
        report(schedule.value_of(finish), lines.collect());
    }
    Ok(search.statistics())
}

/// Schedules a job shop
#[derive(Parser)]
struct Options {
    #[arg(default_value_t = 6, value_parser = clap::value_parser!(u8).range(0..=26))]
    jobs: u8,
    /// Labels the starts, without ordering the tasks of each machine first
    #[arg(long)]
    label_starts: bool,
}

fn main() -> Result<(), chr::Error> {
    let (options, mut best) = (Options::parse(), String::new());
    let statistics = solve(options.jobs, !options.label_starts, |makespan, chart| {
        println!("makespan {makespan}");
        best = chart;
    })?;
    println!("{best}proved optimal in {} nodes", statistics.nodes);
    Ok(())
}

#[test]
fn the_optima_are_proved_and_ordering_first_needs_fewer_nodes() {
    let run = |jobs, order_first| {
        let mut best = 0;
        let nodes = solve(jobs, order_first, |makespan, _| best = makespan).unwrap().nodes;
        (best, nodes)
    };
    let [six, ordering, labelling] = [run(6, true), run(7, true), run(7, false)];
    assert_eq!([six.0, ordering.0, labelling.0], [74, 84, 84]);
    assert!(ordering.1 < labelling.1, "{ordering:?} against {labelling:?}");
}
