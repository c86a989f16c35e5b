//! Tells whether data that was saved as one type reads as another.

use hashbrown::HashSet;

use super::cause::damaged;
use super::format::{Shape, ShapeId};

pub const ENUM: &str = "enum";
/// The kind of a type that would not describe itself. It fits any other.
pub const UNKNOWN: &str = "unknown";

/// The shapes of the saved handler, and those of today's.
pub struct Shapes<'a> {
    pub saved: &'a [Shape],
    pub today: &'a [Shape],
}

impl Shapes<'_> {
    /// The error says what has changed. An enum may have gained variants at its end.
    pub fn compare(&self, saved: ShapeId, today: ShapeId) -> Result<(), String> {
        let mut compared = HashSet::new();
        let mut open = vec![(saved, today, None)];
        while let Some((saved, today, label)) = open.pop() {
            if !compared.insert((saved, today)) {
                continue;
            }
            let before = self.saved.get(saved as usize).ok_or_else(|| damaged("a shape is missing"))?;
            let now = &self.today[today as usize];
            if before.kind == UNKNOWN || now.kind == UNKNOWN {
                continue;
            }
            if !fits(before, now) {
                let place = label.map_or(String::new(), |label| format!(" at `{label}`"));
                return Err(format!("it had {}{place}, and now has {}", describe(before), describe(now)));
            }

            let parts = before.parts.iter().zip(&now.parts);
            open.extend(parts.map(|((_, saved), (label, today))| (*saved, *today, Some(label))));
        }
        Ok(())
    }
}

fn labels(shape: &Shape) -> Vec<&str> {
    shape.parts.iter().map(|(label, _)| label.as_str()).collect()
}

/// Leaves aside what is inside the parts.
fn fits(before: &Shape, now: &Shape) -> bool {
    let has_parts = if now.kind == ENUM {
        labels(now).starts_with(&labels(before))
    } else {
        labels(now) == labels(before)
    };
    before.kind == now.kind && has_parts
}

fn describe(shape: &Shape) -> String {
    match labels(shape).join(", ") {
        parts if parts.is_empty() => format!("`{}`", shape.kind),
        parts => format!("`{}({parts})`", shape.kind),
    }
}
