//! The flags with which a program shows its rules at work.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use chr_runtime::trace::Trace;

use crate::{Error, Handler};

const DEFAULT_LIMIT: usize = 100_000;

/// What the command line asks to see of a run: see [`Self::HELP`].
///
/// ```no_run
/// # use chr::prelude::*;
/// # chr! { handler gcd { constraint gcd(u32); } }
/// let (report, _other_arguments) = chr::Report::from_command_line()?;
/// let mut solver = Gcd::new();
/// report.start(&mut solver);
/// solver.gcd(6)?;
/// report.write(&solver, &mut std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Report {
    plan: bool,
    trace: bool,
    profile: bool,
    why: Vec<String>,
    files: Vec<(PathBuf, Format)>,
    limit: Option<usize>,
    keeps_last: bool,
}

type Format = fn(&Trace) -> String;

impl Report {
    /// The flags, for a program's `--help`.
    pub const HELP: &'static str = "\
Watching the rules:
      --plan              Prints how the rules were compiled
      --trace             Prints each event
      --profile           Prints the tries and firings of each rule, and the peak of each store
      --why CONSTRAINT    Prints how a constraint of the answer came about, or `false` for a failure
      --html FILE         Writes a page to step through
      --dot FILE          Writes the derivation graph for Graphviz
      --events COUNT      Records at most this many events [default: 100000]
      --last-events       Keeps the last events, and not the first";

    /// Takes its flags from the program's arguments, and returns the others, the program's name first.
    pub fn from_command_line() -> Result<(Self, Vec<String>), Error> {
        let (mut report, mut rest) = (Self::default(), Vec::new());
        let mut arguments = std::env::args_os();
        while let Some(argument) = arguments.next() {
            let argument = argument.to_string_lossy();
            let (flag, attached) = argument
                .split_once('=')
                .map_or((&*argument, None), |(flag, value)| (flag, Some(value.into())));
            let value = || {
                attached
                    .or_else(|| arguments.next())
                    .ok_or_else(|| Error::invalid(format!("`{flag}` needs a value")))
            };
            match flag {
                "--plan" => report.plan = true,
                "--trace" => report.trace = true,
                "--profile" => report.profile = true,
                "--last-events" => report.keeps_last = true,
                "--why" => report.why.push(value()?.to_string_lossy().into_owned()),
                "--events" => {
                    report.limit = Some(
                        value()?
                            .to_string_lossy()
                            .parse()
                            .map_err(|_| Error::invalid("`--events` takes a count"))?,
                    )
                }
                "--html" | "--dot" => report.files.push((value()?.into(), format(flag)?)),
                _ => rest.push(argument.into_owned()),
            }
        }
        Ok((report, rest))
    }

    /// Starts a trace, if one is needed.
    pub fn start(&self, handler: &mut impl Handler) {
        if self.trace || self.writes_file() || !self.why.is_empty() {
            let limit = self.limit.unwrap_or(DEFAULT_LIMIT);
            if self.keeps_last { handler.start_rolling_trace(limit) } else { handler.start_trace(limit) }
        } else if self.profile {
            handler.start_trace(0);
        }
    }

    /// Writes the text that was asked for to `out`, and the files.
    pub fn write<H: Handler>(&self, handler: &H, out: &mut impl Write) -> io::Result<()> {
        if self.plan {
            writeln!(out, "{}", H::plan())?;
        }
        let Some(trace) = handler.trace() else { return Ok(()) };
        if self.trace {
            writeln!(out, "{trace}")?;
        }
        if self.profile {
            writeln!(out, "{}", trace.profile())?;
        }
        for wanted in &self.why {
            let derivation = if wanted == "false" { trace.why_failed() } else { handler.why(wanted) };
            writeln!(
                out,
                "{}",
                derivation.unwrap_or_else(|| format!("The recorded run does not end with `{wanted}`.\n"))
            )?;
        }
        self.files.iter().try_for_each(|(path, format)| save(path, &format(trace)))
    }

    pub(crate) fn writes_file(&self) -> bool {
        !self.files.is_empty()
    }
}

pub(crate) fn save(path: &Path, text: &str) -> io::Result<()> {
    std::fs::write(path, text)
        .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}

#[cfg(feature = "visual")]
fn format(flag: &str) -> Result<Format, Error> {
    Ok(if flag == "--html" { chr_visual::html } else { chr_visual::dot })
}

#[cfg(not(feature = "visual"))]
fn format(flag: &str) -> Result<Format, Error> {
    Err(Error::invalid(format!("`{flag}` needs the `visual` feature of chr-kit")))
}
