//! `fzn-chr`, run as a program.

mod builtins;
mod files;
mod minizinc;
mod models;
mod presolving;
mod random;
mod search;

use std::io::Write;
use std::process::{Command, Output};

fn command(model: &[u8], flags: &[&str]) -> (Command, tempfile::NamedTempFile) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(model).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_fzn-chr"));
    command.args(flags).arg(file.path());
    (command, file)
}

fn run(model: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    let (mut command, _file) = command(model.as_ref(), flags);
    command.output().unwrap()
}

fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn solve(model: &str, flags: &[&str]) -> String {
    stdout(run(model, flags))
}

/// The solutions of a complete search, sorted.
fn solutions(output: &str) -> Vec<String> {
    let mut solutions: Vec<_> = output.split("----------\n").map(str::to_owned).collect();
    let status = solutions.pop().unwrap();
    assert_eq!(status, if solutions.is_empty() { "=====UNSATISFIABLE=====\n" } else { "==========\n" });
    solutions.sort();
    solutions
}
