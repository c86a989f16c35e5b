//! The folders of the runtime stand on each other, with no circle.

use std::path::Path;

/// Each may import only those before it.
const LAYERS: [&str; 13] = [
    "vec",
    "rule",
    "error",
    "capacity",
    "terms",
    "stores",
    "aggregates",
    "derived",
    "trace",
    "machine",
    "host",
    "saving",
    "generated",
];

fn check(path: &Path, below: &[&str]) -> usize {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| check(&entry.unwrap().path(), below)).sum();
    }
    let source = std::fs::read_to_string(path).unwrap();
    let before_tests = source.lines().take_while(|line| *line != "mod tests {");
    for line in before_tests.filter(|line| !line.trim_start().starts_with("//")) {
        for import in line.split("crate::").skip(1) {
            assert!(below.iter().any(|layer| import.starts_with(layer)), "{}: {line}", path.display());
        }
    }
    1
}

#[test]
fn no_layer_imports_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (position, layer) in LAYERS.iter().enumerate() {
        let folder = root.join(layer);
        let path = if folder.is_dir() { folder } else { folder.with_extension("rs") };
        assert!(check(&path, &LAYERS[..=position]) > 0);
    }
}
