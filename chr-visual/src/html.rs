use std::collections::HashMap;

use chr_runtime::Rule;
use chr_runtime::trace::{Event, Trace};

const PAGE: &str = include_str!("../page/page.html");
const STYLE: &str = include_str!("../page/style.css");
/// Each after those that it imports.
const MODULES: [&str; 7] = [
    include_str!("../page/dom.js"),
    include_str!("../page/recording.js"),
    include_str!("../page/layout.js"),
    include_str!("../page/store.js"),
    include_str!("../page/graph.js"),
    include_str!("../page/tree.js"),
    include_str!("../page/main.js"),
];

/// A page with the store step by step, the derivation graph and the search tree. It needs no
/// server and no network.
pub fn html(trace: &Trace) -> String {
    // A page from a file cannot load modules, so they become one script.
    let lines = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    let script: Vec<_> = lines.map(|line| line.strip_prefix("export ").unwrap_or(line)).collect();
    PAGE.replace("/* style */", STYLE).replace("/* script */", &script.join("\n")).replacen(
        "/* recording */",
        &recording(trace),
        1,
    )
}

/// The `Recording` of `recording.js`, as JSON. It is written by hand, since merely linking
/// `serde_json` breaks the inference of types in some of our users' comparisons.
fn recording(trace: &Trace) -> String {
    let (mut rules, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |rule: &Rule| {
        *numbers.entry((rule.file(), rule.line(), rule.name())).or_insert_with(|| {
            let [name, source, place] =
                [rule.name(), rule.source(), &format!("{}:{}", rule.file(), rule.line())].map(string);
            rules.push(format!(r#"{{"name":{name},"source":{source},"place":{place}}}"#));
            rules.len() - 1
        })
    };
    let event = |(position, event): (usize, &Event)| {
        let more = match event {
            Event::Post { name, is_private, .. } => {
                format!(r#","name":{},"isPrivate":{is_private}"#, string(name))
            }
            Event::Fire { rule, removed, heads, .. } => {
                format!(r#","rule":{},"removed":{removed:?},"heads":{}"#, number(rule), string(heads))
            }
            Event::Wake { constraint: target, .. }
            | Event::Backtrack { to: target, .. }
            | Event::Node { parent: Some(target), .. } => format!(r#","target":{target}"#),
            _ => String::new(),
        };
        let text = if let Event::Fire { rule, .. } = event {
            string(rule.name())
        } else {
            string(&trace.text(position))
        };
        format!(r#"{{"kind":"{}","text":{text},"premises":{:?}{more}}}"#, event.kind(), event.premises())
    };
    let events = trace.events().iter().enumerate().map(event).collect::<Vec<_>>().join(",\n");
    format!(
        r#"{{"handler":{},"isCut":{},"rules":[{}],"events":[{events}]}}"#,
        string(trace.handler()),
        trace.is_cut(),
        rules.join(",")
    )
}

/// With no `<` in it, no value can end the element that holds the data.
fn string(text: &str) -> String {
    let escape = |c: char| {
        if matches!(c, '"' | '\\' | '<' | '\0'..' ') {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.to_string()
        }
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
