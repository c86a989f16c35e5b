//! Runs a file, from reading it to its last solution.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use chr_fd::Fd;
use chr_runtime::{Error, Handler};
use chr_search::explore::Luby;
use chr_search::{Search, Statistics, Stop};

use crate::instance::Instance;
use crate::print::Printer;
use crate::{Options, Problem, load, strategy};

const FAILURES_PER_RESTART: u64 = 100;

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

    let (stop, statistics) = match (instance, propagated) {
        _ if cancelled.load(Ordering::Relaxed) => (Stop::Cancelled, Statistics::default()),
        (Err(problem), _) => return Err(problem),
        (_, Err(error)) if error.is_failure() => (Stop::Exhausted, Statistics::default()),
        (_, Err(error)) => return Err(error.into()),
        (Ok(instance), Ok(())) => {
            let search = strategy::search(&mut solver, &instance, options).cancel_on(cancelled);
            explore(search, options, reporter(&instance, options, &printer))?
        }
    };
    let times = [solving - started, solving.elapsed()];
    // Freeing a large model takes time, and the process is about to end.
    std::mem::forget(solver);
    Ok(printer.finish(stop, options.statistics.then_some((statistics, times)))?)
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

/// Prints a solution, and says whether to go on.
fn reporter(instance: &Instance, options: &Options, printer: &Printer) -> impl FnMut(&Fd) -> bool + Send {
    let optimises = instance.objective.is_some();
    let wanted = match options.num_solutions {
        None if !options.all_solutions && !optimises => 1,
        None | Some(0) => u64::MAX,
        Some(count) => count,
    };
    let hold_back = optimises && !options.all_solutions && options.num_solutions.is_none();
    let mut last = String::new();
    move |solution| {
        let mut text = String::with_capacity(last.len());
        instance.outputs.iter().for_each(|output| output.write(solution, &mut text));
        text += "----------\n";
        let is_new = optimises || text != last;
        last = text;
        !is_new || printer.solution(&last, hold_back).is_some_and(|found| found < wanted)
    }
}

fn explore(
    search: Search<'_, Fd>,
    options: &Options,
    mut report: impl FnMut(&Fd) -> bool + Send,
) -> Result<(Stop, Statistics), Problem> {
    let restarts = || Luby::new(FAILURES_PER_RESTART);
    if options.parallel == 1 {
        let mut search = if options.free_search { search.explore(restarts()) } else { search };
        while search.next_solution()?.is_some_and(&mut report) {}
        return Ok((search.stop().unwrap_or(Stop::Satisfied), search.statistics()));
    }
    rayon::ThreadPoolBuilder::new().num_threads(options.parallel.into()).build_global()?;
    let search = search.parallel();
    let outcome = if options.free_search { search.explore(restarts) } else { search }.for_each(report)?;
    Ok((outcome.stop, outcome.statistics))
}
