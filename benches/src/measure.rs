//! Runs each contestant in a process of its own, in turns, and takes medians.

use std::error::Error;
use std::ffi::{OsStr, OsString};
use std::process::{Command, Stdio};

use wait4::Wait4;

pub type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Clone)]
pub struct Measurement {
    pub answer: String,
    pub seconds: f64,
    pub megabytes: f64,
    /// The end of what it printed.
    pub output: String,
}

pub struct Contestant {
    pub command: Command,
    /// Finds the answer and the seconds in its output.
    pub read: fn(&str) -> Option<(String, f64)>,
}

/// Output of the form `ANSWER SECONDS`.
pub fn answer_and_seconds(output: &str) -> Option<(String, f64)> {
    let (answer, seconds) = output.trim().rsplit_once(' ')?;
    Some((answer.to_owned(), seconds.parse().ok()?))
}

pub fn is_installed(program: &str) -> bool {
    std::env::var_os("PATH")
        .is_some_and(|path| std::env::split_paths(&path).any(|folder| folder.join(program).is_file()))
}

impl Contestant {
    fn run(&mut self) -> Outcome<Measurement> {
        let mut watcher = Command::new(std::env::current_exe()?);
        watcher.arg("--").arg(self.command.get_program()).args(self.command.get_args());
        let run = watcher.stdin(Stdio::null()).stderr(Stdio::inherit()).output()?;
        let text = String::from_utf8_lossy(&run.stdout);
        let result =
            text.rsplit_once(PEAK).and_then(|(output, bytes)| Some((output, (self.read)(output)?, bytes)));
        let (output, (answer, seconds), bytes) =
            result.ok_or_else(|| format!("{:?} gave no result", self.command))?;
        let output = output.lines().rev().take(20).collect::<Vec<_>>().join("\n");
        Ok(Measurement { answer, output, seconds, megabytes: bytes.parse::<f64>()? / 1e6 })
    }
}

const PEAK: &str = "\npeak bytes: ";

/// Runs a command, and adds its peak memory to its output. The system counts a parent's memory
/// toward its child's, so this takes a small process of its own.
pub fn watch(program: &OsStr, arguments: &[OsString]) -> Outcome<()> {
    let usage = Command::new(program).args(arguments).spawn()?.wait4()?;
    if usage.status.success() {
        print!("{PEAK}{}", usage.rusage.maxrss);
    }
    Ok(())
}

/// The median run of each contestant that is there. It is an error if their answers differ.
pub fn compare<const N: usize>(
    mut contestants: [Option<Contestant>; N],
    runs: usize,
) -> Outcome<[Option<Measurement>; N]> {
    let mut all: [Vec<Measurement>; N] = std::array::from_fn(|_| Vec::new());
    for _ in 0..runs {
        for (contestant, results) in contestants.iter_mut().zip(&mut all) {
            results.extend(contestant.as_mut().map(Contestant::run).transpose()?);
        }
    }
    let mut answers: Vec<&str> = all.iter().flatten().map(|run| run.answer.as_str()).collect();
    answers.dedup();
    if answers.len() > 1 {
        return Err(format!("the answers differ: {}", answers.join(" | ")).into());
    }
    Ok(all.map(|mut results| {
        results.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        results.get(results.len() / 2).cloned()
    }))
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
}

/// A cell of a table, which is empty for a contestant that did not run.
pub fn cell(result: &Option<Measurement>, text: impl Fn(&Measurement) -> String) -> String {
    result.as_ref().map(text).unwrap_or_default()
}

/// Runs a step that prepares a measurement.
pub fn prepare(command: &mut Command) -> Outcome<()> {
    let output = command.output()?;
    if output.status.success() {
        Ok(())
    } else {
        Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into())
    }
}
