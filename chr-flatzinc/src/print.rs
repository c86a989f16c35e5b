//! Prints what MiniZinc expects.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use chr_search::{Statistics, Stop};

/// How often the output is flushed. A system call for each solution can take longer than finding it.
const TICK: Duration = Duration::from_millis(10);

#[derive(Clone)]
pub struct Printer(Arc<Mutex<Page>>);

struct Page {
    out: BufWriter<Stdout>,
    /// The first error in writing, which ends the search.
    written: io::Result<()>,
    found: u64,
    /// The best solution so far, if only the last is to be printed.
    held_back: String,
}

impl Printer {
    pub fn start() -> Self {
        let out = BufWriter::new(io::stdout());
        let page = Page { out, written: Ok(()), found: 0, held_back: String::new() };
        let printer = Self(Arc::new(Mutex::new(page)));
        let shared = printer.clone();
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(TICK);
                shared.page().write(Write::flush);
            }
        });
        printer
    }

    fn page(&self) -> MutexGuard<'_, Page> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns how many solutions there have been, unless the output is closed.
    pub fn solution(&self, text: &str, hold_back: bool) -> Option<u64> {
        let mut page = self.page();
        if hold_back {
            text.clone_into(&mut page.held_back);
        } else {
            page.write(|out| out.write_all(text.as_bytes()));
        }
        page.found += 1;
        page.written.is_ok().then_some(page.found)
    }

    /// `statistics` comes with the times of loading and of solving.
    pub fn finish(&self, stop: Stop, statistics: Option<(Statistics, [Duration; 2])>) -> io::Result<()> {
        let mut page = self.page();
        let lines = statistics.map(|(statistics, [loading, solving])| {
            let Statistics { nodes, failures, restarts, depth, .. } = statistics;
            let lines = [
                format!("initTime={:.6}", loading.as_secs_f64()),
                format!("solveTime={:.6}", solving.as_secs_f64()),
                format!("solutions={}", page.found),
                format!("nodes={nodes}"),
                format!("failures={failures}"),
                format!("restarts={restarts}"),
                format!("peakDepth={depth}"),
            ];
            lines.map(|line| format!("%%%mzn-stat: {line}\n")).concat() + "%%%mzn-stat-end\n"
        });
        page.finish(stop, &lines.unwrap_or_default())
    }
}

impl Page {
    fn write(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        if self.written.is_ok() {
            self.written = write(&mut self.out);
        }
    }

    fn finish(&mut self, stop: Stop, statistics: &str) -> io::Result<()> {
        std::mem::replace(&mut self.written, Ok(()))?;
        let status = match (stop, self.found) {
            (Stop::Exhausted, 0) => "=====UNSATISFIABLE=====\n",
            (Stop::Exhausted, _) => "==========\n",
            (_, 0) => "=====UNKNOWN=====\n",
            _ => "",
        };
        write!(self.out, "{}{status}{statistics}", self.held_back)?;
        self.out.flush()
    }
}
