//! How long a handler takes to compile, once its dependencies are built.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::Options;
use crate::measure::{Outcome, prepare};

/// Rules of five shapes, over one constraint for every four of them.
fn many_rules(count: usize) -> String {
    let constraints = count.div_ceil(4);
    let rule = |number: usize| {
        let [a, b, c] =
            [number / 4, number * 7 + 1, number * 13 + 2].map(|it| format!("c{}", it % constraints));
        match number % 5 {
            0 => format!("if N > {number} {{ {a}(K, N, X) }} <=> {{ {b}(K, N - 1, X) }};\n"),
            1 => format!("if M < N + {number} {{ {a}(K, M, _) &/& {b}(K, N, X) }} <=> {{ {c}(M, N, X) }};\n"),
            2 => format!("{{ {a}(K, {number}, X) && {b}(K, N, Y) }} ==> {{ X = Y && {c}(N, K, X) }};\n"),
            3 => format!(
                "if value(X) == {number} {{ {a}(K, N, X) && {b}(N, M, _) && {c}(M, K, Y) }} <=> {{ Y = N }};\n"
            ),
            _ => format!("{{ {a}(K, _, X) &/& {b}({number}, N, X) }} <=> {{ {c}(K, N, fresh()) }};\n"),
        }
    };
    let declarations: String =
        (0..constraints).map(|it| format!("constraint c{it}(i64, i64, Var<i64>);\n")).collect();
    let posts: String = (0..constraints).map(|it| format!("h.c{it}(n, n, n).ok();\n")).collect();
    let rules: String = (0..count).map(rule).collect();
    format!(
        "use chr::prelude::*;
        chr! {{ handler many {{ {declarations} rules {{ {rules} }} }} }}
        fn main() {{ let (mut h, n) = (Many::default(), std::env::args().count() as i64); {posts} println!(\"{{h}}\"); }}"
    )
}

fn extension(step: usize) -> String {
    format!(
        "use chr::{{fd::*, prelude::*, search::Search}};
        chr! {{ handler mine extends fd {{
            constraint apart(Var<i64>, Var<i64>);
            rules {{ if bound(X) {{ apart(X, Y) }} <=> {{ exclude(Y, value(X) + {step}) }}; }}
        }} }}
        fn main() {{
            let mut h = Mine::new();
            let x = h.ints(\"x\", 2, 0..=9).unwrap();
            h.apart(x[0], x[1]).unwrap();
            println!(\"{{}}\", Search::new(&mut h).branch(label(x)).count().unwrap().found);
        }}"
    )
}

/// The seconds that a command takes for `source`, just after it has run for `before`.
fn seconds(folder: &Path, command: &str, before: &str, source: &str) -> Outcome<f64> {
    let build = |source: &str| -> Outcome<f64> {
        std::fs::write(folder.join("src/main.rs"), source)?;
        let start = Instant::now();
        prepare(
            Command::new(env!("CARGO"))
                .current_dir(folder)
                .args(command.split(' '))
                .args(["--target-dir", "target"]),
        )?;
        Ok(start.elapsed().as_secs_f64())
    };
    build(before).and_then(|_| build(source))
}

pub fn table(options: &Options) -> Outcome<()> {
    if !options.wants("builds", "builds") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let (folder, project) = (folder.path(), concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    std::fs::create_dir(folder.join("src"))?;
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\nchr-kit.path = {project:?}\n[workspace]\n"
    );
    std::fs::write(folder.join("Cargo.toml"), manifest)?;
    println!("\n| Rules | `cargo check` | `cargo build --release` |\n| --: | --: | --: |");
    for count in [20.0, 200.0].map(|count| (count * options.scale) as usize) {
        let [check, release] = ["check", "build --release"]
            .map(|command| seconds(folder, command, "fn main() {}", &many_rules(count)));
        println!("| {count} | {:.1} s | {:.1} s |", check?, release?);
    }
    println!(
        "\nAn extension of `Fd` rebuilds in {:.1} s after an edit, in the debug profile.",
        seconds(folder, "build", &extension(1), &extension(2))?
    );
    Ok(())
}
