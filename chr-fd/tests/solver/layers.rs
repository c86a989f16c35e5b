//! The folders of the solver stand on each other, and the files of a folder do too.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Each may import only those before it.
const LAYERS: [&str; 15] = [
    "values",
    "variables",
    "trail",
    "propagators",
    "sums",
    "cycles",
    "flags",
    "clauses",
    "learning",
    "rankings",
    "algorithms",
    "kernel",
    "constraints",
    "model",
    "search",
];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

/// The first name of each path in a file's code that starts with the prefix. It is empty before a `{`.
fn names_after(prefix: &str, file: &Path) -> Vec<String> {
    let source = std::fs::read_to_string(file).unwrap();
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = code.flat_map(|line| line.split(prefix).skip(1));
    paths.map(|path| path.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()).collect()
}

#[test]
fn no_layer_imports_one_above_it() {
    for file in root().read_dir().unwrap() {
        let name = stem(&file.unwrap().path());
        assert!(name == "lib" || LAYERS.contains(&&*name), "`{name}` is no layer");
    }
    for (position, layer) in LAYERS.iter().enumerate() {
        for file in files(&root().join(layer)) {
            for import in names_after("crate::", &file) {
                assert!(LAYERS[..=position].contains(&&*import), "{} imports `{import}`", file.display());
            }
        }
    }
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_circle() {
    for layer in LAYERS {
        let imports_of = |file: PathBuf| (stem(&file), names_after("super::", &file));
        let mut left: BTreeMap<_, _> = files(&root().join(layer)).into_iter().map(imports_of).collect();
        while let Some((lowest, _)) =
            left.iter().find(|(_, imports)| !imports.iter().any(|it| left.contains_key(it)))
        {
            left.remove(&lowest.clone());
        }
        assert!(left.is_empty(), "in `{layer}`: {left:?}");
    }
}
