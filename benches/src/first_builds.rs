//! How long a newcomer waits: builds in an empty target folder, beside one of a program on Ascent.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::Options;
use crate::measure::{Outcome, prepare};

const PROJECT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// As large as the README's program.
const ASCENT_PROGRAM: &str = "
    ascent::ascent! {
        relation leq(i64, i64);
        relation same(i64, i64);
        leq(x, z) <-- leq(x, y), leq(y, z);
        same(x, y) <-- leq(x, y), leq(y, x);
    }

    fn main() {
        let mut program = AscentProgram::default();
        program.leq = vec![(0, 1), (2, 0), (1, 2)];
        program.run();
        println!(\"{:?}\", program.same);
    }";

/// The first block of code in this language.
fn code_block<'a>(page: &'a str, language: &str) -> Outcome<&'a str> {
    let (_, rest) = page.split_once(&format!("```{language}\n")).ok_or("the README has no such code")?;
    let (code, _) = rest.split_once("```").ok_or("the README's code has no end")?;
    Ok(code)
}

/// The seconds that a Cargo command takes from nothing, once the crates are downloaded.
fn cargo_seconds(package: &Path, arguments: &[&str]) -> Outcome<f64> {
    let target = tempfile::tempdir()?;
    let cargo = || {
        // Through rustup, which then holds every crate to one toolchain. One of Ascent's asks for its own.
        let mut command = Command::new("cargo");
        command.current_dir(package).env("CARGO_TARGET_DIR", target.path());
        command
    };
    prepare(cargo().arg("fetch"))?;
    let start = Instant::now();
    prepare(cargo().args(arguments))?;
    Ok(start.elapsed().as_secs_f64())
}

/// Likewise for building a program with one dependency, in a package of its own.
fn program_seconds(dependency: &str, program: &str) -> Outcome<f64> {
    let package = tempfile::tempdir()?;
    let package = package.path();
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n[workspace]\n"
    );
    std::fs::write(package.join("Cargo.toml"), manifest)?;
    std::fs::create_dir(package.join("src"))?;
    std::fs::write(package.join("src/main.rs"), program)?;
    cargo_seconds(package, &["build"])
}

pub fn table(options: &Options) -> Outcome<()> {
    if !options.wants("builds", "first_builds") {
        return Ok(());
    }
    let project = Path::new(PROJECT);
    let readme = std::fs::read_to_string(project.join("README.md"))?;
    let program = code_block(&readme, "rust")?;
    let words_after_cargo = code_block(&readme, "sh")?.split_whitespace().skip(1);
    let first_command: Vec<_> = words_after_cargo.take_while(|word| !["#", "cargo"].contains(word)).collect();

    let ascent = program_seconds("ascent = \"0.8\"", ASCENT_PROGRAM)?;
    let print_row =
        |name: &str, seconds: f64| println!("| {name} | {seconds:.0} s | {:.1} |", seconds / ascent);
    println!("\n| Build | Time | ÷ Ascent |\n| --- | --: | --: |");
    print_row("A program on Ascent 0.8", ascent);
    let language_alone = format!("chr-kit = {{ path = {PROJECT:?}, default-features = false }}");
    print_row("The README's program, as the README builds it", program_seconds(&language_alone, program)?);
    let with_everything = format!("chr-kit = {{ path = {PROJECT:?} }}");
    print_row("The same with the default features", program_seconds(&with_everything, program)?);
    print_row("The README's first command", cargo_seconds(project, &first_command)?);
    Ok(())
}
