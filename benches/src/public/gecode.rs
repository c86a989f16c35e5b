//! Gecode with its own global constraints.
//!
//! Debian's library for Gecode declares `cumulative` where today's MiniZinc looks for `fzn_cumulative`.
//! MiniZinc then decomposes each global, which would make Gecode an easy peer. So this copies the
//! library under the new names, and puts the old ones back in the FlatZinc.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::measure::Outcome;

pub const NAME: &str = "gecode-native";
const LIBRARIES: &str = "/usr/share/minizinc";

pub fn install(folder: &Path) -> Outcome<()> {
    let libraries = Path::new(LIBRARIES);
    let mut files = BTreeMap::new();
    let entries = fs::read_dir(libraries.join("gecode"))
        .map_err(|error| format!("{LIBRARIES}/gecode, of Debian's `flatzinc`: {error}"))?;
    for entry in entries {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".mzn")) {
            files.insert(name.to_owned(), fs::read_to_string(&path)?);
        }
    }
    let is_global = |name: &str| {
        let declares = |text: &String| text.replace(" (", "(").contains(&format!("predicate {name}("));
        files.get(name).is_some_and(declares) && libraries.join(format!("std/fzn_{name}.mzn")).exists()
    };

    let library = folder.join(NAME);
    fs::create_dir(&library)?;
    for (name, text) in &files {
        if is_global(name) {
            fs::write(library.join(format!("fzn_{name}.mzn")), with_new_names(text, is_global))?;
        } else if name.starts_with("redefinitions") || name.starts_with("gecode") {
            fs::write(library.join(format!("{name}.mzn")), with_new_names(text, is_global))?;
        }
    }
    let configuration = format!(
        r#"{{"id": "bench.{NAME}", "name": "{NAME}", "version": "6", "executable": "fzn-gecode", "mznlib": {library:?}}}"#
    );
    Ok(fs::write(folder.join(format!("{NAME}.msc")), configuration)?)
}

/// Puts `fzn_` before each global that is called, declared or included.
fn with_new_names(text: &str, is_global: impl Fn(&str) -> bool) -> String {
    let is_between_words = |character: char| !character.is_alphanumeric() && character != '_';
    let mut renamed = String::new();
    let mut start = 0;
    for piece in text.split_inclusive(is_between_words) {
        let word = piece.trim_end_matches(is_between_words);
        let after = text[start + word.len()..].trim_start();
        if (after.starts_with('(') || after.starts_with(".mzn")) && is_global(word) {
            renamed += "fzn_";
        }
        renamed += piece;
        start += piece.len();
    }
    renamed
}

pub fn adapt(flat: &str) -> String {
    flat.replace("\nconstraint fzn_", "\nconstraint ")
}
