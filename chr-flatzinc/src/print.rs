//! Prints what MiniZinc expects.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often the output is flushed. A system call for each solution can take longer than finding it.
const TICK: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// There is no other solution, or no better one.
    Complete,
    Incomplete,
    Unbounded,
}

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

    /// Ends the output with the status, and with these statistics if there are any.
    pub fn finish(&self, ending: Ending, statistics: &[(&str, String)]) -> io::Result<()> {
        let mut page = self.page();
        let Page { out, written, found, held_back } = &mut *page;
        std::mem::replace(written, Ok(()))?;
        match (ending, *found) {
            (Ending::Unbounded, _) => writeln!(out, "=====UNBOUNDED=====")?,
            (Ending::Complete, 0) => writeln!(out, "=====UNSATISFIABLE=====")?,
            (Ending::Complete, _) => writeln!(out, "{held_back}==========")?,
            (Ending::Incomplete, 0) => writeln!(out, "=====UNKNOWN=====")?,
            (Ending::Incomplete, _) => write!(out, "{held_back}")?,
        }
        if !statistics.is_empty() {
            for (name, value) in statistics {
                writeln!(out, "%%%mzn-stat: {name}={value}")?;
            }
            writeln!(out, "%%%mzn-stat: solutions={found}\n%%%mzn-stat-end")?;
        }
        out.flush()
    }
}

impl Page {
    fn write(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        if self.written.is_ok() {
            self.written = write(&mut self.out);
        }
    }
}
