//! Runs a handler's goals from the command line.

use std::io::{self, Write};
use std::process::ExitCode;

use chr_runtime::__private::{Goal, Rules};

use crate::{Handler, Report};

/// A whole `main`: runs the handler's goals, each on a new handler, and prints their answers.
///
/// With no names on the command line it runs them all. It takes the flags of [`Report`] too. The exit code is 1 if a goal fails, and 2
/// if the command line is wrong.
///
/// ```no_run
/// # use chr::prelude::*;
/// # chr! { handler leq { constraint leq(Var<i64>, Var<i64>); } }
/// fn main() -> std::process::ExitCode {
///     chr::run_goals::<Leq>()
/// }
/// ```
pub fn run_goals<H: Handler + Default>() -> ExitCode {
    let outcome =
        Report::from_command_line().map_err(|error| error.to_string()).and_then(|(report, rest)| {
            if rest.iter().any(|argument| argument == "--help" || argument == "-h") {
                let goals: Vec<_> = H::Rules::goals().iter().map(|goal| goal.0).collect();
                println!(
                    "Runs the goals that are named, or all of them: {}\n\n{}",
                    goals.join(", "),
                    Report::HELP
                );
                return Ok(true);
            }
            let goals = select::<H>(rest.into_iter().skip(1))?;
            if goals.len() > 1 && report.writes_file() {
                return Err("a file holds the trace of one goal; name it on the command line".to_owned());
            }
            run::<H>(&goals, &report).map_err(|error| error.to_string())
        });
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::from(2)
        }
    }
}

fn select<H: Handler>(names: impl Iterator<Item = String>) -> Result<Vec<Goal<H::Rules>>, String> {
    let all = H::Rules::goals();
    if all.is_empty() {
        return Err(format!("`{}` has no goal; add `goal name {{ … }}` to it", H::Rules::NAME));
    }
    let find = |name: String| {
        let known = || all.iter().map(|goal| goal.0).collect::<Vec<_>>().join(", ");
        let goal = all.iter().find(|goal| goal.0 == name);
        goal.copied().ok_or_else(|| format!("there is no goal `{name}`; the goals are: {}", known()))
    };
    let named = names.map(find).collect::<Result<Vec<_>, _>>()?;
    Ok(if named.is_empty() { all } else { named })
}

/// Whether every goal has an answer.
fn run<H: Handler + Default>(goals: &[Goal<H::Rules>], report: &Report) -> io::Result<bool> {
    let (mut out, mut all_hold) = (io::stdout(), true);
    for (name, goal) in goals {
        if goals.len() > 1 {
            writeln!(out, "goal {name}:")?;
        }
        let mut handler = H::default();
        report.start(&mut handler);
        let result = H::machine(&mut handler).call(goal);
        report.write(&handler, &mut out)?;
        all_hold &= result.is_ok();
        match result {
            Ok(()) => writeln!(out, "{}", *handler)?,
            Err(error) if error.is_failure() => writeln!(out, "false: {error}")?,
            Err(error) => writeln!(out, "error: {error}")?,
        }
    }
    Ok(all_hold)
}
