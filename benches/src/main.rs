//! Times chr-kit beside its peers, checks that the answers agree, and prints Markdown tables.

mod builds;
mod facts;
mod finite;
mod first_builds;
mod growth;
mod manners;
mod measure;
mod public;
mod rules;
mod saving;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::{Parser, ValueEnum};

use measure::{Contestant, Outcome, answer_and_seconds, cell, compare, is_installed, prepare};
use rules::{PROGRAMS, Program};

#[derive(Parser)]
#[command(about)]
struct Options {
    /// The programs to run, or the groups `rules`, `facts`, `growth`, `fd` and `builds`; all but `builds` by default
    names: Vec<String>,
    /// How many runs each median is taken from
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Multiplies the size of each rule program
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// Leaves out the peers that are not written in Rust
    #[arg(long)]
    alone: bool,
    /// Runs only the public models, from this checkout of MiniZinc/minizinc-benchmarks
    #[arg(long, value_name = "CHECKOUT", conflicts_with_all = ["names", "only", "alone"])]
    public: Option<PathBuf>,
    /// The time limit for each public model
    #[arg(long, default_value_t = 3.0)]
    seconds: f64,
    /// Runs one variant once, in this process, as for a profiler
    #[arg(long)]
    only: Option<Variant>,
    /// With `--only`, times single updates of a program of the group `facts`
    #[arg(long, requires = "only")]
    updates: bool,
    #[arg(last = true, hide = true)]
    watched: Vec<OsString>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Variant {
    Rules,
    Hand,
    Ascent,
    Differential,
}

impl Options {
    fn wants(&self, group: &str, name: &str) -> bool {
        self.names.is_empty() && group != "builds"
            || self.names.iter().any(|wanted| wanted == name || wanted == group)
    }

    fn has_peer(&self, program: &str) -> bool {
        !self.alone && is_installed(program)
    }

    fn size(&self, program: &Program) -> i64 {
        (program.size as f64 * self.scale) as i64
    }
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Outcome<()> {
    if let [program, arguments @ ..] = &options.watched[..] {
        return measure::watch(program, arguments);
    }
    if let Some(checkout) = &options.public {
        return public::table(checkout, options);
    }
    let programs = PROGRAMS.iter().map(|program| program.name).chain(finite::MODELS.map(|model| model.0));
    let programs = programs.chain(growth::CASES.iter().map(|case| case.name));
    let programs = programs.chain(facts::PROGRAMS.iter().map(|program| program.name));
    let known: Vec<_> = programs
        .chain([
            "manners",
            "saving",
            "no_attack",
            "threads",
            "first_builds",
            "rules",
            "facts",
            "growth",
            "fd",
            "builds",
        ])
        .collect();
    if let Some(name) = options.names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("there is no benchmark `{name}`; there are: {}", known.join(", ")).into());
    }
    let programs: Vec<_> = PROGRAMS.iter().filter(|program| options.wants("rules", program.name)).collect();
    match options.only {
        Some(_) if options.names == ["no_attack"] => finite::count_queens(),
        Some(variant) => programs
            .iter()
            .try_for_each(|program| run_here(program, variant, options))
            .and_then(|()| facts::run_here(variant, options))
            .and_then(|()| manners::run_here(options))
            .and_then(|()| saving::run_here(variant, options))
            .and_then(|()| growth::run_here(options)),
        None => rules_table(&programs, options)
            .and_then(|()| facts::table(options))
            .and_then(|()| manners::table(options))
            .and_then(|()| saving::table(options))
            .and_then(|()| growth::table(options))
            .and_then(|()| finite::tables(options))
            .and_then(|()| first_builds::table(options))
            .and_then(|()| builds::table(options)),
    }
}

fn run_here(program: &Program, variant: Variant, options: &Options) -> Outcome<()> {
    let run = match variant {
        Variant::Rules => Some(program.rules),
        Variant::Hand => program.by_hand,
        Variant::Ascent => program.ascent,
        Variant::Differential => None,
    };
    let (checksum, time) = run.ok_or("this program has no such variant")?(options.size(program))?;
    println!("{checksum} {}", time.as_secs_f64());
    Ok(())
}

fn speed(ratio: f64) -> String {
    if ratio < 10.0 { format!("{ratio:.1}") } else { format!("{ratio:.0}") }
}

/// Compiles the program's twin in plain Prolog to native code, if it has one.
fn gnu_prolog(program: &Program, size: i64, folder: &Path, options: &Options) -> Outcome<Option<Contestant>> {
    let twins = Path::new(env!("CARGO_MANIFEST_DIR")).join("prolog/plain");
    let twin = twins.join(program.name).with_extension("pl");
    if !twin.exists() || !options.has_peer("gplc") {
        return Ok(None);
    }
    let compiled = folder.join(program.name);
    prepare(
        Command::new("gplc")
            .arg("--no-top-level")
            .arg(twin)
            .arg(twins.join("harness.pl"))
            .arg("-o")
            .arg(&compiled),
    )?;
    let mut command = Command::new(compiled);
    command.arg(size.to_string());
    Ok(Some(Contestant { command, read: answer_and_seconds }))
}

fn rules_table(programs: &[&Program], options: &Options) -> Outcome<()> {
    if !programs.is_empty() {
        println!(
            "| Program | Size | Time | Memory | Speed ÷ SWI-Prolog | SWI's memory | Speed ÷ GNU Prolog | Time ÷ by hand | Time ÷ Ascent |"
        );
        println!("| --- | --: | --: | --: | --: | --: | --: | --: | --: |");
    }
    let this = std::env::current_exe()?;
    let folder = tempfile::tempdir()?;
    for program in programs {
        let size = options.size(program);
        let ours = |variant: &str| {
            let mut command = Command::new(&this);
            command.args([program.name, "--only", variant, "--scale", &options.scale.to_string()]);
            Contestant { command, read: answer_and_seconds }
        };
        let twin = format!("{}/prolog/{}.pl", env!("CARGO_MANIFEST_DIR"), program.name);
        let swi = (options.has_peer("swipl") && Path::new(&twin).exists()).then(|| {
            let mut command = Command::new("swipl");
            command.args(["-O", &twin, &size.to_string()]);
            Contestant { command, read: answer_and_seconds }
        });
        let contestants = [
            Some(ours("rules")),
            swi,
            gnu_prolog(program, size, folder.path(), options)?,
            program.by_hand.map(|_| ours("hand")),
            program.ascent.map(|_| ours("ascent")),
        ];
        let [Some(rules), swi, gnu, hand, ascent] = compare(contestants, options.runs.into())? else {
            continue;
        };
        println!(
            "| {} | {size} | {:.1} ms | {:.0} MB | {} | {} | {} | {} | {} |",
            program.name,
            rules.seconds * 1e3,
            rules.megabytes,
            cell(&swi, |swi| speed(swi.seconds / rules.seconds)),
            cell(&swi, |swi| format!("{:.0} MB", swi.megabytes)),
            cell(&gnu, |gnu| speed(gnu.seconds / rules.seconds)),
            cell(&hand, |hand| format!("{:.1}", rules.seconds / hand.seconds)),
            cell(&ascent, |ascent| format!("{:.1}", rules.seconds / ascent.seconds)),
        );
    }
    Ok(())
}
