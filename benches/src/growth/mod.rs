//! Programs that are easy to compile to something quadratic, each at a size and at ten times that.

mod absence;
mod derived;
mod joins;
mod programs;
mod solvers;
mod terms;
mod undoing;

use std::process::Command;

use crate::Options;
use crate::measure::{Contestant, Outcome, answer_and_seconds, compare};
use crate::rules::timed;

/// A checksum.
type Checked = Result<i64, chr::Error>;

pub struct Case {
    pub name: &'static str,
    /// An amount of work. A program whose job is not linear takes its input from this.
    size: i64,
    run: fn(i64) -> Checked,
    /// The checksum, from the definition of the job.
    expected: fn(i64) -> i64,
}

const fn case(name: &'static str, size: i64, run: fn(i64) -> Checked, expected: fn(i64) -> i64) -> Case {
    Case { name, size, run, expected }
}

pub const CASES: &[Case] = &[
    case("ground_list", 4000, terms::ground_list, |n| n),
    case("shared_type", 4000, terms::shared_type, |_| 1),
    case("long_keys", 1000, terms::long_keys, |n| n),
    case("named_variables", 1000, terms::named_variables, |n| n),
    case("dead_history", 5000, joins::dead_history, |n| 2 * n),
    case("empty_partner", 5000, joins::empty_partner, |n| n),
    case("uneven_stores", 5000, joins::uneven_stores, |n| n),
    case("passive_elsewhere", 2000, joins::passive_elsewhere, |n| n),
    case("crafted_keys", 5000, joins::crafted_keys, |n| n),
    case("neighbours", 5000, joins::neighbours, |n| n),
    case("records", 5000, joins::records, |n| 2 * n),
    case("withdrawal", 100_000, absence::withdrawal, |n| n),
    case("best_bid", 5000, absence::best_bid, |n| n),
    case("dense_cuts", 1000, derived::dense_cuts, |n| n),
    case("group_totals", 2000, derived::group_totals, |n| n * (n - 1) / 2),
    case("steady_minimum", 2000, derived::steady_minimum, |n| 3 * n - 1),
    case("nested_tries", 5000, undoing::nested_tries, |n| n),
    case("undone_sweeps", 6000, undoing::undone_sweeps, |_| 2),
    case("interval_sums", 300, solvers::interval_sums, |n| n),
    case("linear_values", 300, solvers::linear_values, |n| n),
    case("long_clause", 2000, solvers::long_clause, |_| 1),
    case("turing", 5000, programs::turing, |n| n),
    case("hopcroft", 1000, programs::hopcroft, |n| n),
    case("cyk", 10_000, programs::cyk, programs::cyk_phrases),
    case("hamming", 500, programs::hamming, programs::hamming_by_hand),
];

pub fn run_here(options: &Options) -> Outcome<()> {
    for case in CASES.iter().filter(|case| options.wants("growth", case.name)) {
        let size = (case.size as f64 * options.scale) as i64;
        let (checksum, time) =
            if size == 0 { Default::default() } else { timed(|| (case.run)(size), |it| it)? };
        if size > 0 && checksum != (case.expected)(size) {
            return Err(format!("`{}` gives {checksum}, not {}", case.name, (case.expected)(size)).into());
        }
        println!("{checksum} {}", time.as_secs_f64());
    }
    Ok(())
}

fn arguments(case: &Case, scale: f64) -> [String; 5] {
    [case.name, "--only", "rules", "--scale", &scale.to_string()].map(str::to_owned)
}

/// The instructions of a whole run, as Valgrind counts them.
fn instructions(case: &Case, scale: f64) -> Outcome<f64> {
    let counts = tempfile::NamedTempFile::new()?;
    let mut command = Command::new("valgrind");
    command.args(["--tool=cachegrind", "--cache-sim=no"]);
    command.arg(format!("--cachegrind-out-file={}", counts.path().display()));
    crate::measure::prepare(command.arg(std::env::current_exe()?).args(arguments(case, scale)))?;
    let text = std::fs::read_to_string(counts.path())?;
    let summary = text.lines().find_map(|line| line.strip_prefix("summary: "));
    Ok(summary.ok_or("Valgrind gave no count")?.trim().parse()?)
}

pub fn table(options: &Options) -> Outcome<()> {
    let cases: Vec<_> = CASES.iter().filter(|case| options.wants("growth", case.name)).collect();
    if !cases.is_empty() {
        println!("\n| Case | Size | Instructions grow by | Time grows by | Memory at ten times |");
        println!("| --- | --: | --: | --: | --: |");
    }
    for case in cases {
        let [small, large] = [options.scale, 10.0 * options.scale];
        let measure = |scale| -> Outcome<_> {
            let mut command = Command::new(std::env::current_exe()?);
            command.args(arguments(case, scale));
            let [run] =
                compare([Some(Contestant { command, read: answer_and_seconds })], options.runs.into())?;
            Ok(run.ok_or("there was no run")?)
        };
        let (before, after) = (measure(small)?, measure(large)?);
        let mut growth = String::new();
        if options.has_peer("valgrind") {
            let start_up = instructions(case, 0.0)?;
            let ratio = (instructions(case, large)? - start_up) / (instructions(case, small)? - start_up);
            growth = format!("{ratio:.1}");
        }
        let size = (case.size as f64 * small) as i64;
        let time = after.seconds / before.seconds;
        println!("| {} | {size} | {growth} | {time:.0} | {:.0} MB |", case.name, after.megabytes);
    }
    Ok(())
}

#[test]
fn each_case_gives_its_checksum() {
    for case in CASES {
        assert_eq!((case.run)(150), Ok((case.expected)(150)), "{}", case.name);
    }
}
