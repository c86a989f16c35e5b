//! Runs a file, from reading it to its last solution.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use chr_fd::{Fd, Model, propagations};
use chr_runtime::{Error, Handler};
use chr_search::{Search, Statistics, Stop};

use crate::instance::{Instance, RestartPolicy};
use crate::print::{Ending, Printer};
use crate::report::Reporter;
use crate::{Options, Problem, load, problem_of, strategy};

const FREE_RESTARTS: RestartPolicy = RestartPolicy::Luby(100);

pub fn run(file: &Path, options: &Options) -> Result<(), Problem> {
    let started = Instant::now();
    let cancelled = cancellation(options)?;
    let printer = Printer::start();

    let text = decode(std::fs::read(file)?);
    let mut solver = Fd::default();
    solver.cancel_on(cancelled.clone());
    let mut loaded = None;
    let propagated = solver.batch(|solver| {
        let instance = load::load(&text, solver);
        let go_on = instance.as_ref().is_ok_and(|instance| !instance.failed);
        loaded = Some((instance, Instant::now()));
        if go_on { Ok(()) } else { Err(Error::failure()) }
    });
    let (instance, solving) = loaded.ok_or("the model was not loaded")?;

    if options.verbose {
        eprintln!("% loaded in {:.3} s", (solving - started).as_secs_f64());
    }

    let outcome = match (instance, propagated) {
        _ if cancelled.load(Ordering::Relaxed) => Outcome::without_search(Ending::Incomplete),
        (Err(problem), _) => return Err(problem),
        (_, Err(error)) if error.is_failure() => Outcome::without_search(Ending::Complete),
        (_, Err(error)) => return Err(problem_of(error)),
        (Ok(instance), Ok(())) => search(&mut solver, &instance, options, &printer, cancelled)?,
    };
    let times = [solving - started, solving.elapsed()];
    if options.verbose {
        eprintln!("% searched {} nodes in {:.3} s", outcome.statistics.nodes, times[1].as_secs_f64());
    }
    // Freeing a large model takes time, and the process is about to end.
    std::mem::forget(solver);
    let statistics = if options.statistics { outcome.statistics(times, options) } else { Vec::new() };
    Ok(printer.finish(outcome.ending, &statistics)?)
}

struct Outcome {
    ending: Ending,
    statistics: Statistics,
    /// The best value found, and the best that may exist.
    objective: Option<i64>,
    bound: Option<i64>,
}

impl Outcome {
    fn without_search(ending: Ending) -> Self {
        Self { ending, statistics: Statistics::default(), objective: None, bound: None }
    }

    fn statistics(
        &self,
        [loading, solving]: [Duration; 2],
        options: &Options,
    ) -> Vec<(&'static str, String)> {
        let Statistics { nodes, failures, restarts, depth, .. } = self.statistics;
        let on_other_threads =
            if options.parallel == 1 { Vec::new() } else { rayon_core::broadcast(|_| propagations()) };
        let mut lines = vec![
            ("initTime", format!("{:.6}", loading.as_secs_f64())),
            ("solveTime", format!("{:.6}", solving.as_secs_f64())),
            ("nodes", nodes.to_string()),
            ("failures", failures.to_string()),
            ("restarts", restarts.to_string()),
            ("peakDepth", depth.to_string()),
            ("propagations", (propagations() + on_other_threads.iter().sum::<u64>()).to_string()),
        ];
        lines.extend(self.objective.map(|value| ("objective", value.to_string())));
        lines.extend(self.bound.map(|value| ("objectiveBound", value.to_string())));
        lines
    }
}

fn search(
    solver: &mut Fd,
    instance: &Instance,
    options: &Options,
    printer: &Printer,
    cancelled: Arc<AtomicBool>,
) -> Result<Outcome, Problem> {
    let first_bound = instance.objective.map(|(objective, is_maximised)| {
        let values = solver.domain(objective);
        if is_maximised { values.max() } else { values.min() }
    });
    let learns = strategy::learns(solver, instance, options);
    let mut reporter = Reporter::new(solver, instance, options, printer, learns);
    if options.verbose {
        eprintln!("% searching {} learning", if learns { "with" } else { "without" });
    }
    let search =
        strategy::search(solver, instance, options, reporter.found.as_ref(), learns).cancel_on(cancelled);
    let is_free = options.free_search || (learns && instance.plan.phases.is_empty());
    let restarts =
        instance.plan.restarts.filter(|_| !options.free_search).or(is_free.then_some(FREE_RESTARTS));
    // With no nogoods, each restart would walk again all that has no further solution.
    let restarts = restarts.filter(|_| learns || !reporter.enumerates);
    if options.parallel != 1 {
        rayon_core::ThreadPoolBuilder::new().num_threads(options.parallel.into()).build_global()?;
    }
    let (stop, statistics) =
        explore(search, options, restarts, |solution| reporter.report(solution)).map_err(problem_of)?;
    let (ending, objective, bound) = match stop {
        _ if reporter.is_unbounded => (Ending::Unbounded, None, None),
        Stop::Exhausted => (Ending::Complete, reporter.objective, reporter.objective),
        _ => (Ending::Incomplete, reporter.objective, first_bound),
    };
    Ok(Outcome { ending, statistics, objective, bound })
}

/// A flag that is raised at Ctrl-C, and at the time limit.
fn cancellation(options: &Options) -> Result<Arc<AtomicBool>, Problem> {
    let flag = Arc::new(AtomicBool::new(false));
    let on_signal = flag.clone();
    ctrlc::set_handler(move || on_signal.store(true, Ordering::Relaxed))?;
    if let Some(limit) = options.time_limit.filter(|&limit| limit > 0) {
        let on_time = flag.clone();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(limit));
            on_time.store(true, Ordering::Relaxed);
        });
    }
    Ok(flag)
}

/// UTF-8, or UTF-16 with a byte-order mark, as PowerShell's `>` writes.
fn decode(bytes: Vec<u8>) -> String {
    let unit = match bytes[..] {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes)
                .unwrap_or_else(|it| String::from_utf8_lossy(it.as_bytes()).into());
        }
    };
    String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit)))
}

fn explore(
    search: Search<'_, Fd>,
    options: &Options,
    restarts: Option<RestartPolicy>,
    mut report: impl FnMut(&Fd) -> bool + Send,
) -> Result<(Stop, Statistics), Error> {
    if options.parallel == 1 {
        let mut search = match restarts {
            Some(policy) => search.explore(policy.exploration()),
            None => search,
        };
        while search.next_solution()?.is_some_and(&mut report) {}
        return Ok((search.stop().unwrap_or(Stop::Satisfied), search.statistics()));
    }
    let search = match restarts {
        Some(policy) => search.parallel().explore(move || policy.exploration()),
        None => search.parallel(),
    };
    let outcome = search.for_each(report)?;
    Ok((outcome.stop, outcome.statistics))
}
