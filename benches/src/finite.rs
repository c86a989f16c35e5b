//! The finite-domain solver beside Gecode and GNU Prolog.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use chr::fd::{Model, label};
use chr::prelude::*;
use chr::search::Search;

use crate::Options;
use crate::measure::{
    Contestant, Outcome, answer_and_seconds, cell, compare, geometric_mean, is_installed, prepare,
};

const HERE: &str = env!("CARGO_MANIFEST_DIR");

/// A name, a size, and whether to find all solutions.
pub const MODELS: [(&str, u32, bool); 8] = [
    ("queens", 12, true),
    ("golomb", 10, false),
    ("magic_square", 4, true),
    ("magic_series", 500, true),
    ("langford", 11, true),
    ("schur", 44, false),
    ("open_tour", 13, false),
    ("job_shop", 8, false),
];

chr! {
    handler queens extends chr::fd::fd {
        constraint no_attack(Var<i64>, Var<i64>, distance: i64);

        rules {
            if bound(X) { no_attack(X, Y, D) } <=> { let V = value(X) && exclude(Y, V) && exclude(Y, V - D) && exclude(Y, V + D) };
            if bound(Y) { no_attack(X, Y, D) } <=> { no_attack(Y, X, D) };
        }
    }
}

pub fn count_queens() -> Outcome<()> {
    let mut board = Queens::new();
    let queens = board.ints("q", 12, 1..=12)?;
    for (row, &queen) in queens.iter().enumerate() {
        (1..)
            .zip(&queens[row + 1..])
            .try_for_each(|(distance, &other)| board.no_attack(queen, other, distance))?;
    }
    let start = Instant::now();
    let count = Search::new(&mut board).branch(label(queens)).count()?.found;
    println!("{count} {}", start.elapsed().as_secs_f64());
    Ok(())
}

pub fn tables(options: &Options) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let models: Vec<_> = MODELS.into_iter().filter(|model| options.wants("fd", model.0)).collect();
    let threads = options.wants("fd", "threads");
    if (threads || !models.is_empty()) && is_installed("minizinc") {
        let solvers = Solvers::install(folder.path())?;
        solvers.against_gecode(&models, options)?;
        if threads {
            solvers.threads(options)?;
        }
    } else if threads || !models.is_empty() {
        println!("\nMiniZinc is not installed, so its models are left out.");
    }
    if options.wants("fd", "no_attack") { against_prolog(folder.path(), options) } else { Ok(()) }
}

fn against_prolog(folder: &Path, options: &Options) -> Outcome<()> {
    let (mut ours, compiled) = (Command::new(std::env::current_exe()?), folder.join("queens"));
    ours.args(["no_attack", "--only", "rules"]);
    let mut compile = Command::new("gplc");
    compile.arg("--no-top-level").arg(format!("{HERE}/prolog/queens.pl")).arg("-o").arg(&compiled);
    let theirs = options
        .has_peer("gplc")
        .then(|| prepare(&mut compile).map(|()| Command::new(compiled)))
        .transpose()?;
    let contestants =
        [Some(ours), theirs].map(|command| Some(Contestant { command: command?, read: answer_and_seconds }));
    if let [Some(ours), theirs] = compare(contestants, options.runs.into())? {
        let ratio = cell(&theirs, |theirs| {
            format!(", {:.2} times the time of GNU Prolog", ours.seconds / theirs.seconds)
        });
        println!(
            "\nThe `no_attack` rule counts the 12 queens in {:.2} s and {:.0} MB{ratio}.",
            ours.seconds, ours.megabytes
        );
    }
    Ok(())
}

pub struct Solvers<'a> {
    folder: &'a Path,
    pub ours: PathBuf,
}

pub fn statistic<'a>(output: &'a str, name: &str) -> Option<&'a str> {
    output.lines().find_map(|line| line.strip_prefix("%%%mzn-stat: ")?.strip_prefix(name)?.strip_prefix('='))
}

/// The answer is a digest of the solutions, whatever their order and that of their lines.
fn read_flatzinc(output: &str) -> Option<(String, f64)> {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    let solution = |text: &str| {
        text.lines().filter(|line| line.ends_with(';')).map(str::to_owned).collect::<BTreeSet<_>>()
    };
    let solutions: BTreeSet<_> =
        output.split("----------").map(solution).filter(|lines| !lines.is_empty()).collect();
    let digest = BuildHasherDefault::<DefaultHasher>::default().hash_one(&solutions);
    Some((
        format!("{} solutions, {digest:x}", solutions.len()),
        statistic(output, "solveTime")?.parse().ok()?,
    ))
}

impl<'a> Solvers<'a> {
    pub fn install(folder: &'a Path) -> Outcome<Self> {
        prepare(Command::new(env!("CARGO")).current_dir(HERE).args([
            "build",
            "--release",
            "--package",
            "chr-flatzinc",
        ]))?;
        let ours = std::env::current_exe()?.with_file_name("fzn-chr");
        prepare(Command::new(&ours).arg("--install").arg(folder))?;
        Ok(Self { folder, ours })
    }

    /// Flattens a model for a solver. `gecode-globals` gives Gecode back the native propagators
    /// that Debian's library for it has lost.
    fn contestant(
        &self,
        solver: &str,
        (name, size, all): (&str, u32, bool),
        flags: &[&str],
    ) -> Outcome<Contestant> {
        let (flat, mut flatten) =
            (self.folder.join(format!("{name}-{size}-{solver}.fzn")), Command::new("minizinc"));
        flatten.env("MZN_SOLVER_PATH", self.folder).args([
            "--compile",
            "--no-output-ozn",
            "--solver",
            solver,
            "-D",
            &format!("n={size}"),
        ]);
        flatten.args((solver == "gecode").then(|| format!("-I{HERE}/minizinc/gecode-globals")));
        prepare(flatten.arg("--fzn").arg(&flat).arg(format!("{HERE}/minizinc/{name}.mzn")))?;
        let mut command =
            if solver == "gecode" { Command::new("fzn-gecode") } else { Command::new(&self.ours) };
        command.arg("-s").args(all.then_some("-a")).args(flags).arg(flat);
        Ok(Contestant { command, read: read_flatzinc })
    }

    fn against_gecode(&self, models: &[(&str, u32, bool)], options: &Options) -> Outcome<()> {
        if !models.is_empty() {
            println!(
                "\n| Model | Size | Solving | ÷ Gecode | Nodes | Gecode's | Loading ÷ Gecode | Memory | Gecode's |"
            );
            println!("| --- | --: | --: | --: | --: | --: | --: | --: | --: |");
        }
        let mut ratios = Vec::new();
        for &model in models {
            let gecode =
                options.has_peer("fzn-gecode").then(|| self.contestant("gecode", model, &[])).transpose()?;
            let [Some(ours), gecode] = compare(
                [Some(self.contestant("chr", model, &["--no-learning"])?), gecode],
                options.runs.into(),
            )?
            else {
                continue;
            };
            let number = |output: &str, name| {
                statistic(output, name).and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
            };
            ratios.extend(gecode.as_ref().map(|gecode| ours.seconds / gecode.seconds));
            println!(
                "| {} | {} | {:.2} s | {} | {} | {} | {} | {:.0} MB | {} |",
                model.0,
                model.1,
                ours.seconds,
                cell(&gecode, |gecode| format!("{:.2}", ours.seconds / gecode.seconds)),
                number(&ours.output, "nodes"),
                cell(&gecode, |gecode| number(&gecode.output, "nodes").to_string()),
                cell(&gecode, |gecode| format!(
                    "{:.1}",
                    number(&ours.output, "initTime") / number(&gecode.output, "initTime")
                )),
                ours.megabytes,
                cell(&gecode, |gecode| format!("{:.0} MB", gecode.megabytes)),
            );
        }
        if ratios.len() > 1 {
            println!("\nThe geometric mean is {:.2} times Gecode's time.", geometric_mean(&ratios));
        }
        Ok(())
    }

    fn threads(&self, options: &Options) -> Outcome<()> {
        let [one, two] =
            ["1", "2"].map(|threads| self.contestant("chr", ("queens", 13, true), &["-p", threads]));
        if let [Some(one), Some(two)] = compare([Some(one?), Some(two?)], options.runs.into())? {
            println!(
                "\nTwo threads count the 13 queens {:.2} times as fast as one.",
                one.seconds / two.seconds
            );
        }
        Ok(())
    }
}
