//! The page and the DOT file.

use std::process::Command;

use chr_fd::{Fd, Model, label};
use chr_runtime::trace::Trace;
use chr_runtime::{Error, Handler, Var, chr};
use chr_search::Search;

const AWKWARD: &str = "</script><b>\"naïve\" \\ &amp; 日本 /* script */";

chr! {
    handler sample {
        constraint leq(Var<i64>, Var<i64>);
        constraint note(Text);
        constraint count(u32);

        rules {
            { leq(X, Y) && leq(Y, X) } <=> { X = Y }     antisymmetry;
            { leq(X, Y) && leq(Y, Z) } ==> { leq(X, Z) } transitivity;
            { note(_) }                ==> { false }     refuse;
            if N > 0 { count(N) }      <=> { count(N - 1) } step;
        }

        goal cycle {
            variable Var<i64> X, Y, Z;
            leq(X, Y) && leq(Z, X) && leq(Y, Z)
        }
    }
}

/// Prints with no escapes.
#[derive(Clone)]
struct Text(&'static str);

impl std::fmt::Debug for Text {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

fn traced(run: impl FnOnce(&mut Sample) -> Result<(), Error>) -> Trace {
    let mut h = Sample::new();
    h.start_trace(20_000);
    let _ = run(&mut h);
    h.take_trace().unwrap()
}

fn queens() -> Trace {
    let mut h = Fd::new();
    let q = h.ints("q", 4, 1..=4).unwrap();
    for (a, b) in (0..4).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let distance = (b - a) as i64;
        h.require(q[a].ne(q[b]) & q[a].ne(q[b] + distance) & q[a].ne(q[b] - distance)).unwrap();
    }
    h.start_trace(20_000);
    assert_eq!(Search::new(&mut h).branch(label(q)).count().unwrap().found, 2);
    h.take_trace().unwrap()
}

#[test]
fn dot_has_the_derivation_and_escapes_values() {
    let dot = chr_visual::dot(&traced(|h| h.count(1).and(h.note(Text(AWKWARD)))));
    assert!(
        dot.contains("0 [label=\"count(1)\", shape=box, style=\"filled,dashed\"")
            && dot.contains("0 -> 1;\n")
            && dot.contains("1 -> 2;\n"),
        "{dot}"
    );
    assert!(
        dot.contains(r#"[label="note(</script><b>\"naïve\" \\ &amp;amp; 日本 /* script */)""#)
            && dot.contains("octagon"),
        "{dot}"
    );
}

#[test]
fn no_value_can_end_a_script() {
    assert_eq!(chr_visual::html(&traced(|h| h.note(Text(AWKWARD)))).matches("</script>").count(), 2);
}

#[test]
#[ignore = "needs Chromium, and `npm install` in chr-visual"]
fn the_page_works_in_a_browser() {
    let folder = tempfile::tempdir().unwrap();
    let pages = [
        ("leq", traced(Sample::cycle)),
        ("text", traced(|h| h.note(Text(AWKWARD)))),
        ("long", traced(|h| h.count(50_000))),
        ("queens", queens()),
    ];
    for (name, trace) in pages {
        std::fs::write(folder.path().join(format!("{name}.html")), chr_visual::html(&trace)).unwrap();
    }
    let mut node = Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/browser.js")).arg(folder.path()).arg(AWKWARD);
    assert!(node.status().unwrap().success());
}
