use std::collections::HashSet;

use chr_runtime::trace::{Event, Trace};

/// The derivation graph: a node for each constraint, firing, equation and failure. A constraint
/// that a rule has removed is orange and dashed, and any other is blue.
pub fn dot(trace: &Trace) -> String {
    let removed = trace
        .events()
        .iter()
        .flat_map(|event| if let Event::Fire { removed, .. } = event { &removed[..] } else { &[] });
    let removed: HashSet<usize> = removed.copied().collect();
    let mut lines = vec![format!("digraph {} {{", quoted(trace.handler())), "  rankdir=LR;".to_owned()];
    if trace.is_cut() {
        lines.push(format!("  label=\"The trace was cut after {} events.\";", trace.events().len()));
    }
    for (position, event) in trace.events().iter().enumerate() {
        let (label, style) = match event {
            Event::Post { text, .. } if removed.contains(&position) => {
                (&**text, r##"shape=box, style="filled,dashed", fillcolor="#ffd9b0""##)
            }
            Event::Post { text, .. } => (&**text, r##"shape=box, style=filled, fillcolor="#cfe3ff""##),
            Event::Fire { rule, .. } => (rule.name(), "shape=ellipse"),
            Event::Bind { text, .. } => (&**text, "shape=hexagon"),
            Event::Fail { message, .. } => (&**message, "shape=octagon, color=red"),
            Event::Free { .. } => ("freed", "shape=diamond"),
            Event::Catch { .. } => ("try undone", "shape=diamond, color=red"),
            Event::Earlier { .. } => ("earlier events", "shape=plain"),
            _ => continue,
        };
        lines.push(format!("  {position} [label={}, {style}];", quoted(label)));
        lines.extend(event.premises().iter().map(|premise| format!("  {premise} -> {position};")));
    }
    lines.join("\n") + "\n}\n"
}

/// Graphviz reads backslashes and HTML entities even inside quotes.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}
