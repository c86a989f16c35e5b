//! Builds random handlers, and compares their answers with those of the plain plan or of a recomputation.
//!
//! ```sh
//! cargo test -p chr-random -- --ignored --nocapture
//! FIRST_SEED=1000 HANDLERS=2000 cargo test -p chr-random -- --ignored --nocapture
//! ```
//!
//! The source of the last handlers stays in `target/tmp/random/src/main.rs`.

use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

/// Rustc's memory grows with the crate.
const HANDLERS_PER_CRATE: u64 = 20;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a setting is a number"))
}

fn make_crate(folder: &Path) {
    let this = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = this.join("../..");
    let manifest = format!(
        r#"
        workspace = {{}}
        package = {{ name = "random-handlers", version = "0.0.0", edition = "2024" }}

        [dependencies]
        chr-kit = {{ path = {root:?}, default-features = false }}
        chr-random = {{ path = {this:?} }}
        fastrand = "2"

        [profile.dev]
        debug = false
        incremental = false
        build-override = {{ opt-level = 1 }}
        "#
    );
    std::fs::create_dir_all(folder.join("src")).unwrap();
    std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    std::fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
}

/// The calls and the firings of each handler that is right. The others print why.
fn run(folder: &Path, source: String) -> Vec<[u64; 2]> {
    std::fs::write(folder.join("src/main.rs"), source).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--offline", "--target-dir", "target"]).current_dir(folder);
    let output = cargo.output().unwrap();
    eprint!("{}", String::from_utf8_lossy(&output.stderr));
    let counts = |line: &str| [2, 3].map(|word| line.split(' ').nth(word).unwrap().parse().unwrap());
    String::from_utf8(output.stdout).unwrap().lines().map(counts).collect()
}

/// `program` writes the source for some seeds.
fn check(program: fn(Range<u64>) -> String, default_count: u64) {
    // The tests share a folder, so that the library is built once.
    static FOLDER: Mutex<()> = Mutex::new(());
    let _lock = FOLDER.lock();
    let first = setting("FIRST_SEED", 0);
    let handlers = setting("HANDLERS", default_count);
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random");
    make_crate(&folder);

    let mut agreed = Vec::new();
    for start in (first..first + handlers).step_by(HANDLERS_PER_CRATE as usize) {
        let end = (start + HANDLERS_PER_CRATE).min(first + handlers);
        agreed.extend(run(&folder, program(start..end)));
        println!("{} of {} handlers agree so far", agreed.len(), end - first);
    }
    let [calls, firings] = [0, 1].map(|count| agreed.iter().map(|counts| counts[count]).sum::<u64>());
    println!("{calls} calls, {firings} firings or derived constraints");
    assert_eq!(agreed.len() as u64, handlers);
    assert!(firings > 10 * handlers, "the rules hardly fire");
}

#[test]
#[ignore = "compiles handlers for about a minute"]
fn the_optimised_plan_gives_the_answers_of_the_plain_plan() {
    check(chr_random::generate::program, 60);
}

#[test]
#[ignore = "compiles handlers for about a minute"]
fn derived_constraints_and_aggregates_equal_a_recomputation() {
    check(chr_random::derived::source::program, 20);
}
