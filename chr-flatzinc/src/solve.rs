//! Runs the search.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use chr_fd::Fd;
use chr_runtime::Handler;
use chr_search::explore::Luby;
use chr_search::{Statistics, Stop};

use crate::print::Printer;
use crate::{Options, Problem, load, strategy};

const FAILURES_PER_RESTART: u64 = 100;

pub fn run(file: &Path, options: &Options) -> Result<(), Problem> {
    let started = Instant::now();
    let interrupted = Arc::new(AtomicBool::new(false));
    let flag = interrupted.clone();
    // A second signal ends the program even in the middle of a node.
    ctrlc::set_handler(move || {
        if flag.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    })?;

    let bytes = std::fs::read(file)?;
    let (mut solver, mut loaded) = (Fd::default(), None);
    let propagated = solver.batch(|solver| {
        let instance = load::load(&String::from_utf8_lossy(&bytes), solver);
        let go_on = instance.as_ref().is_ok_and(|instance| !instance.failed);
        loaded = Some((instance, Instant::now()));
        if go_on { Ok(()) } else { Err(chr_runtime::Error::failure()) }
    });
    let (instance, solving) = loaded.ok_or("the model was not loaded")?;
    let instance = instance?;

    let mut printer = Printer::new(&instance, options);
    let (stop, statistics) = match propagated {
        Err(error) if error.is_failure() => (Stop::Exhausted, Statistics::default()),
        Err(error) => return Err(error.into()),
        Ok(()) => {
            let time = options
                .time_limit
                .filter(|&limit| limit > 0)
                .map(|limit| Duration::from_millis(limit).saturating_sub(started.elapsed()));
            search(&mut solver, &mut printer, time, interrupted)?
        }
    };
    let times = [solving - started, solving.elapsed()];
    // Freeing a large model takes time, and the process is about to end.
    std::mem::forget(solver);
    Ok(printer.finish(stop, &statistics, times)?)
}

fn search(
    solver: &mut Fd,
    printer: &mut Printer<'_>,
    time: Option<Duration>,
    interrupted: Arc<AtomicBool>,
) -> Result<(Stop, Statistics), Problem> {
    let (instance, options) = (printer.instance, printer.options);
    let restarts = || Luby::new(FAILURES_PER_RESTART);
    let prepare = |solver| {
        let search = strategy::search(solver, instance, options).cancel_on(interrupted);
        if let Some(time) = time { search.time_limit(time) } else { search }
    };
    if options.parallel == 1 {
        let mut search =
            if options.free_search { prepare(solver).explore(restarts()) } else { prepare(solver) };
        while search.next_solution()?.is_some_and(|solution| printer.solution(solution)) {}
        return Ok((search.stop().unwrap_or(Stop::Satisfied), search.statistics()));
    }
    rayon::ThreadPoolBuilder::new().num_threads(options.parallel.into()).build_global()?;
    let search = prepare(solver).parallel();
    let outcome = if options.free_search { search.explore(restarts) } else { search }
        .for_each(|solution| printer.solution(solution))?;
    Ok((outcome.stop, outcome.statistics))
}
