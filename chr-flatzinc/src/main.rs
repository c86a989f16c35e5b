//! `fzn-chr`: solves a FlatZinc file, as a solver for MiniZinc.

mod annotations;
mod branchings;
mod builtins;
mod distinct;
mod install;
mod instance;
mod json;
mod load;
mod objective;
mod orders;
mod presolve;
mod print;
mod report;
mod scope;
mod solve;
mod strategy;
mod syntax;
mod unbounded;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use instance::Instance;

/// Anything that ends the run with a message.
type Problem = Box<dyn std::error::Error + Send + Sync>;

/// The solver's error, without the rule that it names: to a modeller, our source means nothing.
fn problem_of(error: chr_runtime::Error) -> Problem {
    let text = error.to_string();
    let place = error.rule().map(|rule| format!(", in {rule}")).unwrap_or_default();
    text.strip_suffix(&place).unwrap_or(&text).into()
}

/// Solves a FlatZinc model with the finite-domain solver of chr-kit
#[derive(Parser)]
#[command(name = "fzn-chr", version)]
struct Options {
    /// The model, as text or as JSON
    #[arg(required_unless_present = "install")]
    file: Option<PathBuf>,
    /// Registers this program with MiniZinc as the solver `chr`, by default for the present user
    #[arg(long, value_name = "DIR", conflicts_with = "file")]
    install: Option<Option<PathBuf>>,
    /// Prints all solutions, or each better one
    #[arg(short, long)]
    all_solutions: bool,
    /// Prints each better solution, if there is an objective
    #[arg(short, long)]
    intermediate: bool,
    /// Stops after this many solutions; 0 is all
    #[arg(short, long, value_name = "COUNT")]
    num_solutions: Option<u64>,
    /// Searches as it sees fit: by failures, with restarts and with neighbourhoods
    #[arg(short, long)]
    free_search: bool,
    /// Does not learn from failures
    #[arg(long)]
    no_learning: bool,
    /// Learns from failures even where that is unlikely to pay
    #[arg(long, conflicts_with = "no_learning")]
    learning: bool,
    /// Searches on this many threads; 0 is one for each core
    #[arg(short, long, value_name = "THREADS", default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=1024))]
    parallel: u16,
    /// Seeds the random choices
    #[arg(short, long, value_name = "SEED", default_value_t = 0, allow_negative_numbers = true)]
    random_seed: i128,
    /// Prints statistics
    #[arg(short, long)]
    statistics: bool,
    /// Says on the standard error what it is doing
    #[arg(short, long)]
    verbose: bool,
    /// Stops after this many milliseconds; 0 is never
    #[arg(short, long, value_name = "MS")]
    time_limit: Option<u64>,
}

impl Options {
    /// How many solutions to print at most.
    fn wanted(&self, instance: &Instance) -> u64 {
        match self.num_solutions {
            None if !self.all_solutions && instance.objective.is_none() => 1,
            None | Some(0) => u64::MAX,
            Some(count) => count,
        }
    }
}

fn main() -> ExitCode {
    let options = Options::parse();
    let result = match &options.file {
        Some(file) => {
            solve::run(file, &options).map_err(|problem| format!("{}: {problem}", file.display()).into())
        }
        None => install::run(options.install.flatten()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("error: {problem}");
            ExitCode::FAILURE
        }
    }
}
