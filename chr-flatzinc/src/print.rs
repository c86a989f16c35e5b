//! Prints what MiniZinc expects.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use chr_fd::Fd;
use chr_search::{Statistics, Stop};

use crate::Options;
use crate::load::Instance;

/// Standard output, flushed at short intervals: a system call can take longer than a solution.
#[derive(Clone)]
struct Output(Arc<Mutex<BufWriter<Stdout>>>);

impl Output {
    fn new() -> Self {
        let output = Self(Arc::new(Mutex::new(BufWriter::new(io::stdout()))));
        let shared = output.clone();
        std::thread::spawn(move || {
            while shared.lock().flush().is_ok() {
                std::thread::sleep(Duration::from_millis(10));
            }
        });
        output
    }

    fn lock(&self) -> MutexGuard<'_, BufWriter<Stdout>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Printer<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    out: Output,
    /// The first error in writing, which ends the search.
    written: io::Result<()>,
    wanted: u64,
    found: u64,
    last: String,
    /// Only the best solution is printed, at the end.
    holds_back: bool,
}

impl<'a> Printer<'a> {
    pub fn new(instance: &'a Instance, options: &'a Options) -> Self {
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
            out: Output::new(),
            written: Ok(()),
            wanted,
            found: 0,
            last: String::new(),
            holds_back,
        }
    }

    /// Returns whether to go on.
    pub fn solution(&mut self, solution: &Fd) -> bool {
        let mut text = String::with_capacity(self.last.len());
        self.instance.outputs.iter().for_each(|output| output.write(solution, &mut text));
        text += "----------\n";
        if text != self.last || self.instance.objective.is_some() {
            (self.found, self.last) = (self.found + 1, text);
            if !self.holds_back {
                self.written = self.out.lock().write_all(self.last.as_bytes());
            }
        }
        self.written.is_ok() && self.found < self.wanted
    }

    pub fn finish(
        self,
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
        let mut out = self.out.lock();
        write!(out, "{}{status}", if self.holds_back { &self.last } else { "" })?;
        if self.options.statistics {
            let Statistics { nodes, failures, restarts, depth, .. } = *statistics;
            for (name, time) in [("initTime", loading), ("solveTime", solving)] {
                writeln!(out, "%%%mzn-stat: {name}={:.6}", time.as_secs_f64())?;
            }
            for (name, count) in [
                ("solutions", self.found),
                ("nodes", nodes),
                ("failures", failures),
                ("restarts", restarts),
                ("peakDepth", depth as u64),
            ] {
                writeln!(out, "%%%mzn-stat: {name}={count}")?;
            }
            writeln!(out, "%%%mzn-stat-end")?;
        }
        out.flush()
    }
}
