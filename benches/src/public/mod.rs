//! `fzn-chr` beside Gecode on models that other people wrote, each with the same time limit.

mod gecode;
mod run;

use std::path::Path;
use std::process::Command;

use crate::Options;
use crate::finite::Solvers;
use crate::measure::{Outcome, geometric_mean, prepare};
use run::Run;

/// On each line, the files of one instance within a checkout of MiniZinc/minizinc-benchmarks.
const INSTANCES: &str = include_str!("../../minizinc/public.txt");

pub fn table(checkout: &Path, options: &Options) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let instances: Vec<Vec<&str>> = INSTANCES.lines().map(|line| line.split(' ').collect()).collect();
    if let Some(missing) = instances.iter().flatten().find(|file| !checkout.join(file).is_file()) {
        let checkout = checkout.display();
        return Err(format!("{checkout} is no checkout of minizinc-benchmarks: it lacks {missing}").into());
    }
    let ours = Solvers::install(folder)?.ours;
    gecode::install(folder)?;
    let limit = ((options.seconds * 1e3) as u64).max(1).to_string();

    println!(
        "\n| Model | Gecode | Without learning | ÷ Gecode | By default |\n| --- | --- | --- | --: | --- |"
    );
    let mut closed = [0; 3];
    let mut ratios = Vec::new();
    for files in &instances {
        let name = files[0].split('/').next().unwrap_or_default();
        let flat = flatten(gecode::NAME, files, checkout, folder)?;
        let theirs = Run::new(Command::new("fzn-gecode").args(["-time", &limit]), &gecode::adapt(&flat))?;
        let flat = flatten("chr", files, checkout, folder)?;
        let plain = Run::new(Command::new(&ours).args(["-t", &limit, "--no-learning"]), &flat)?;
        let learning = Run::new(Command::new(&ours).args(["-t", &limit]), &flat)?;

        let runs = [&theirs, &plain, &learning];
        if runs.iter().any(|proof| runs.iter().any(|other| proof.is_refuted_by(other))) {
            return Err(format!(
                "the answers to {name} contradict each other: {theirs}; {plain}; {learning}"
            )
            .into());
        }
        for (count, run) in closed.iter_mut().zip(runs) {
            *count += usize::from(run.is_closed);
        }
        let ratio = plain.cost_beside(&theirs);
        ratios.extend(ratio);
        let ratio = ratio.map(|ratio| format!("{ratio:.2}")).unwrap_or_default();
        println!("| {name} | {theirs} | {plain} | {ratio} | {learning} |");
    }
    let [theirs, plain, learning] = closed;
    let mean = geometric_mean(&ratios);
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    println!(
        "\nOf {}, we close {learning} by default and {plain} without learning, and Gecode {theirs}.",
        instances.len()
    );
    println!(
        "Without learning, we take {mean:.2} times its time over {} of them, and at worst {worst:.1}.",
        ratios.len()
    );
    Ok(())
}

/// The FlatZinc of an instance, for one of the solvers that are installed in `folder`.
fn flatten(solver: &str, files: &[&str], checkout: &Path, folder: &Path) -> Outcome<String> {
    let flat = folder.join("instance.fzn");
    let mut command = Command::new("minizinc");
    command.current_dir(checkout).env("MZN_SOLVER_PATH", folder);
    command.args(["--compile", "--no-output-ozn", "--solver", solver, "--fzn"]).arg(&flat).args(files);
    prepare(&mut command)?;
    Ok(std::fs::read_to_string(flat)?)
}
