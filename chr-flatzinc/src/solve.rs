//! Runs the search, and prints what MiniZinc expects.

use std::io::{self, BufWriter, Stdout, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use chr_fd::Fd;
use chr_runtime::Handler;
use chr_search::explore::Luby;
use chr_search::{Statistics, Stop};

use crate::load::{self, Instance};
use crate::{Options, Problem, strategy};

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

struct Printer<'a> {
    instance: &'a Instance,
    options: &'a Options,
    out: BufWriter<Stdout>,
    /// The first error in writing, which ends the search.
    written: io::Result<()>,
    wanted: u64,
    found: u64,
    last: String,
    /// Only the best solution is printed, at the end.
    holds_back: bool,
}

impl<'a> Printer<'a> {
    fn new(instance: &'a Instance, options: &'a Options) -> Self {
        let optimises = instance.objective.is_some();
        let wanted = match options.num_solutions {
            None if !options.all_solutions && !optimises => 1,
            None | Some(0) => u64::MAX,
            Some(count) => count,
        };
        let holds_back = optimises && !options.all_solutions && options.num_solutions.is_none();
        Self {
            instance,
            options,
            out: BufWriter::new(io::stdout()),
            written: Ok(()),
            wanted,
            found: 0,
            last: String::new(),
            holds_back,
        }
    }

    /// Returns whether to go on.
    fn solution(&mut self, solution: &Fd) -> bool {
        let mut text = String::with_capacity(self.last.len());
        self.instance.outputs.iter().for_each(|output| output.write(solution, &mut text));
        text += "----------\n";
        if text != self.last || self.instance.objective.is_some() {
            (self.found, self.last) = (self.found + 1, text);
            if !self.holds_back {
                self.written = self.out.write_all(self.last.as_bytes()).and_then(|()| self.out.flush());
            }
        }
        self.written.is_ok() && self.found < self.wanted
    }

    fn finish(
        mut self,
        stop: Stop,
        statistics: &Statistics,
        [loading, solving]: [Duration; 2],
    ) -> io::Result<()> {
        self.written?;
        let status = match (stop, self.found) {
            (Stop::Exhausted, 0) => "=====UNSATISFIABLE=====\n",
            (Stop::Exhausted, _) => "==========\n",
            (_, 0) => "=====UNKNOWN=====\n",
            _ => "",
        };
        write!(self.out, "{}{status}", if self.holds_back { &self.last } else { "" })?;
        if self.options.statistics {
            let Statistics { nodes, failures, restarts, depth, .. } = *statistics;
            for (name, time) in [("initTime", loading), ("solveTime", solving)] {
                writeln!(self.out, "%%%mzn-stat: {name}={:.6}", time.as_secs_f64())?;
            }
            for (name, count) in [
                ("solutions", self.found),
                ("nodes", nodes),
                ("failures", failures),
                ("restarts", restarts),
                ("peakDepth", depth as u64),
            ] {
                writeln!(self.out, "%%%mzn-stat: {name}={count}")?;
            }
            writeln!(self.out, "%%%mzn-stat-end")?;
        }
        self.out.flush()
    }
}
