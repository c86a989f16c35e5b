//! Runs a file, from reading it to its last solution.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use chr_fd::{Fd, Model, propagations};
use chr_runtime::{Error, ErrorKind, Handler};
use chr_search::{Search, Statistics, Stop};

use crate::instance::Instance;
use crate::print::{Ending, Printer};
use crate::report::Reporter;
use crate::strategy::{Learning, Strategy};
use crate::{Options, Problem, load, problem_of};

pub fn run(file: &Path, options: &Options) -> Result<(), Problem> {
    let started = Instant::now();
    let cancelled = cancellation(options)?;
    let printer = Printer::start();

    let text = decode(std::fs::read(file)?);
    let mut solver = Fd::default();
    solver.cancel_on(cancelled.clone());
    let mut loaded = None;
    let propagated = solver.batch(|solver| {
        let instance = load::load(&text, solver, options);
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
    let strategy = match Strategy::new(solver, instance, options) {
        Ok(strategy) => strategy,
        Err(error) if error.is_failure() => return Ok(Outcome::without_search(Ending::Complete)),
        Err(error) if error.kind() == ErrorKind::Cancelled => {
            return Ok(Outcome::without_search(Ending::Incomplete));
        }
        Err(error) => return Err(problem_of(error)),
    };
    let mut reporter = Reporter::new(solver, instance, options, printer, strategy.learning == Learning::Yes);
    if options.verbose {
        let manner = match strategy.learning {
            Learning::No => "without learning",
            Learning::OnTrial => "with a trial of learning",
            Learning::Yes => "with learning",
        };
        eprintln!("% presolving has taken out {} flags", instance.eliminated);
        eprintln!("% searching {manner}");
    }
    if options.parallel != 1 {
        rayon_core::ThreadPoolBuilder::new().num_threads(options.parallel.into()).build_global()?;
    }
    let search = strategy.search(solver, instance).cancel_on(cancelled);
    let (stop, statistics) =
        explore(search, &strategy, instance, options, &mut reporter).map_err(problem_of)?;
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

fn explore<'a>(
    search: Search<'a, Fd>,
    strategy: &'a Strategy,
    instance: &'a Instance,
    options: &Options,
    reporter: &mut Reporter<'_>,
) -> Result<(Stop, Statistics), Error> {
    let found = reporter.found.clone();
    let mut report = |solution: &Fd| reporter.report(solution);
    if options.parallel == 1 {
        let mut search = strategy.complete(search, 0, instance, found.as_ref());
        while search.next_solution()?.is_some_and(&mut report) {}
        return Ok((search.stop().unwrap_or(Stop::Satisfied), search.statistics()));
    }
    let outcome = if strategy.races {
        search
            .portfolio(|thread, search| strategy.complete(search, thread, instance, None))
            .for_each(report)?
    } else {
        let divided = strategy.complete(search, 0, instance, found.as_ref()).parallel();
        match strategy.restarts(0) {
            Some(policy) => divided.explore(move || policy.exploration()).for_each(report)?,
            None => divided.for_each(report)?,
        }
    };
    Ok((outcome.stop, outcome.statistics))
}
