//! Tells MiniZinc about this solver.

use std::fs;
use std::path::PathBuf;

use include_dir::{Dir, include_dir};

use crate::Problem;

static LIBRARY: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/library");

pub fn run(folder: Option<PathBuf>) -> Result<(), Problem> {
    let usual = || match cfg!(windows) {
        true => std::env::var_os("APPDATA").map(|data| PathBuf::from(data).join("MiniZinc/solvers")),
        false => std::env::home_dir().map(|home| home.join(".minizinc/solvers")),
    };
    let is_usual = folder.is_none();
    let folder = std::path::absolute(
        folder.or_else(usual).ok_or("there is no home folder; name one: `--install DIR`")?,
    )?;
    let configuration = serde_json::json!({
        "id": "rs.chr-kit.chr",
        "name": "chr",
        "description": "The finite-domain solver of chr-kit",
        "version": env!("CARGO_PKG_VERSION"),
        "executable": std::env::current_exe()?.to_string_lossy(),
        "mznlib": "chr-library",
        "tags": ["cp", "int"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
        "extraFlags": [
            ["--no-learning", "Does not learn from failures", "bool", "false"],
            ["--learning", "Learns from failures even where that is unlikely to pay", "bool", "false"],
        ],
        "supportsFzn": true,
        "needsSolns2Out": true,
    });
    let library = folder.join("chr-library");
    let written = fs::create_dir_all(&library).and_then(|()| LIBRARY.extract(&library));
    written
        .and_then(|()| fs::write(folder.join("chr.msc"), format!("{configuration:#}\n")))
        .map_err(|error| format!("{}: {error}", folder.display()))?;
    println!("Installed in {}.", folder.display());
    println!(
        "Run `{}minizinc --solver chr MODEL.mzn`.",
        if is_usual { String::new() } else { format!("MZN_SOLVER_PATH={} ", folder.display()) }
    );
    Ok(())
}
