//! From a fact back to the decisions that have led to it.

use std::collections::HashSet;

use super::journal::Journal;
use crate::trail::{Atom, Cause, Since};

impl Journal {
    /// The levels whose decisions make an atom true. `None` if some step has no explanation.
    pub fn levels_behind(&self, atom: Atom) -> Option<Vec<u32>> {
        let mut levels = Vec::new();
        let mut seen = HashSet::new();
        let mut open = vec![atom];
        while let Some(atom) = open.pop() {
            let Since::Entry(time, _) = self.trail.since(atom)? else { continue };
            let entry = &self.trail.entries[time as usize];
            if entry.level == 0 || !seen.insert(time) {
                continue;
            }
            let is_decision = matches!(entry.cause, Cause::Unexplained)
                && self.levels[entry.level as usize - 1].start == time;
            if is_decision {
                levels.push(entry.level);
            } else if !self.explain(entry.cause, Some(entry.atom), time, &mut open) {
                return None;
            }
        }
        Some(levels)
    }
}
