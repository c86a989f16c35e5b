//! The pages of the guide are read on GitHub and in rustdoc, so their links must work in both.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn pages() -> BTreeMap<String, String> {
    let files = project().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let page = |file: &Path| {
        (file.file_stem().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(file).unwrap())
    };
    files.filter(|file| file.extension().is_some_and(|it| it == "md")).map(|file| page(&file)).collect()
}

/// The name by which a link finds a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.trim().chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn each_link_between_pages_is_defined_for_both_readers_and_has_a_target() {
    let (pages, for_rustdoc) = (pages(), fs::read_to_string(project().join("src/guide/links.md")).unwrap());
    let mut links = 0;
    for (name, text) in &pages {
        let mut targets = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        assert_eq!(targets.find(|target| target.contains(".md")), None, "`{name}` has a link with no label");

        for label in text.split("][").skip(1).map(|rest| rest.split(']').next().unwrap()) {
            let (page, heading) = label.split_at(label.find('#').unwrap_or(label.len()));
            let Some(target) = pages.get(page) else { continue };
            assert!(text.contains(&format!("\n[{label}]: {page}.md{heading}\n")), "`{label}` in `{name}`");
            let module = page.replace('-', "_");
            assert!(
                for_rustdoc.contains(&format!("[{label}]: crate::guide::{module}{heading}\n")),
                "`{label}`"
            );

            let mut headings = target.lines().filter(|line| line.starts_with("##"));
            let is_wanted = |line: &str| anchor(line.trim_start_matches('#')) == heading[1..];
            assert!(heading.is_empty() || headings.any(is_wanted), "`{label}` in `{name}`");
            links += 1;
        }
    }
    assert!(links > 30);
}

#[test]
fn each_program_can_be_pasted_into_a_main_file() {
    for (name, text) in pages() {
        for program in text.split("```rust\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            assert!(program.contains("\nfn main()") && !program.contains("\n# "), "in `{name}`:\n{program}");
        }
    }
}

#[test]
fn the_index_has_every_example() {
    let index = &pages()["examples"];
    for file in project().join("examples").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_str().unwrap();
        assert!(file.is_dir() || index.contains(&format!("`{name}`")), "{name}");
    }
}
