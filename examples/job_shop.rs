//! The shortest schedule for jobs that each visit five machines in an order of their own.

#[path = "shared/gantt.rs"]
mod gantt;

use chr::fd::{Expr, Fd, Int, Model, Precedences, Task, VariableOrder, label};
use chr::search::{Search, Stop};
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

/// Reports each better schedule, as its makespan and its chart. Returns why it stopped, and its nodes.
fn solve(options: &Options, mut report: impl FnMut(i64, String)) -> Result<(Option<Stop>, u64), chr::Error> {
    let jobs = i64::from(options.jobs);
    let mut shop = Fd::default();
    let horizon = (1..=jobs).flat_map(steps).map(|(_, duration)| duration).sum();
    let finish = shop.int("finish", 0..=horizon)?;
    let (mut machines, mut starts): ([Vec<Task>; 5], Vec<Int>) = Default::default();
    for job in 1..=jobs {
        let mut ready = Expr::from(0);
        for (machine, duration) in steps(job) {
            let start = shop.int(format!("job {job} on {machine}"), 0..=horizon)?;
            shop.require(start.ge(ready))?;
            ready = start + duration;
            machines[machine].push(shop.task(start, duration)?);
            starts.push(start);
        }
        shop.require(finish.ge(ready))?;
    }
    machines.iter().try_for_each(|tasks| shop.disjunctive(tasks.clone()))?;

    let ordered = machines.iter().map(Vec::as_slice).filter(|_| !options.label_starts);
    let order = Precedences::new(&mut shop, ordered)?;
    let mut search = Search::new(&mut shop)
        .branch(order)
        .branch(label(starts).variables(VariableOrder::Smallest))
        .minimize(finish)
        .node_limit(options.nodes);
    while let Some(schedule) = search.next_solution()? {
        let lines =
            machines.iter().map(|tasks| gantt::line(schedule, ('A'..).zip(tasks.iter().copied())) + "\n");
        report(schedule.value_of(finish), lines.collect());
    }
    Ok((search.stop(), search.statistics().nodes))
}

/// Schedules a job shop
#[derive(Parser)]
struct Options {
    #[arg(default_value_t = 6, value_parser = clap::value_parser!(u8).range(0..=26))]
    jobs: u8,
    /// Labels the starts, without ordering the tasks of each machine first
    #[arg(long)]
    label_starts: bool,
    /// Gives up after this many nodes
    #[arg(long, default_value_t = 1_000_000)]
    nodes: u64,
}

fn main() -> Result<(), chr::Error> {
    let mut best = String::new();
    let (stop, nodes) = solve(&Options::parse(), |makespan, chart| {
        println!("makespan {makespan}");
        best = chart;
    })?;
    println!(
        "{best}{} after {nodes} nodes",
        if stop == Some(Stop::Exhausted) { "proved optimal" } else { "gave up" }
    );
    Ok(())
}

#[test]
fn the_optima_are_proved_and_ordering_first_needs_fewer_nodes() {
    let run = |jobs, label_starts, nodes| {
        let mut best = 0;
        let (stop, nodes) =
            solve(&Options { jobs, label_starts, nodes }, |makespan, _| best = makespan).unwrap();
        (best, stop.unwrap(), nodes)
    };
    assert!(matches!(run(6, false, u64::MAX), (74, Stop::Exhausted, _)));
    let (84, Stop::Exhausted, nodes) = run(7, false, u64::MAX) else { panic!("7 jobs take 84") };
    assert_eq!(run(7, true, nodes).1, Stop::NodeLimit);
}
