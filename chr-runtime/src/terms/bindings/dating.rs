//! Keeps what was learnt about a term when the bindings that it rests on outlast an undoing.
//!
//! A walk that finds a term ground does not know how old the bindings in it are. The first undoing
//! finds that out, and dates the summary by the newest of them. So an attempt that fails does not
//! make the next one walk an old term again.

use super::{Bindings, Extent, RawVar, Value};
use crate::terms::heap::Summary;

/// The place of each binding on the trail. It is worked out only for a program that needs it.
#[derive(Clone, Default)]
pub(super) struct Places {
    /// By the index of the variable. An entry counts only if the trail confirms it.
    by_variable: Vec<u32>,
    /// How much of the trail has been entered.
    entered: usize,
}

impl Places {
    /// The trail has changed from this place on.
    #[inline]
    pub fn forget_from(&mut self, place: usize) {
        self.entered = self.entered.min(place);
    }

    fn catch_up(&mut self, trail: &[u32]) {
        for (place, &index) in trail.iter().enumerate().skip(self.entered) {
            if self.by_variable.len() <= index as usize {
                self.by_variable.resize(index as usize + 1, 0);
            }
            self.by_variable[index as usize] = place as u32;
        }
        self.entered = trail.len();
    }

    /// The least height at which the trail has this variable's binding. It is 0 for a settled one.
    fn height(&self, index: u32, trail: &[u32]) -> u32 {
        match self.by_variable.get(index as usize) {
            Some(&place) if trail.get(place as usize) == Some(&index) => place + 1,
            _ => 0,
        }
    }
}

impl Bindings {
    /// Comes when the variables have returned to an extent.
    #[inline(never)]
    pub(super) fn review_summaries(&mut self, extent: &Extent) {
        let doubtful = self.heap.forget_since(extent.heap, extent.changed);
        if doubtful.is_empty() {
            return;
        }
        self.places.catch_up(&self.changed);
        // A part was learnt before its whole.
        for (compound, summary) in doubtful.into_iter().rev() {
            if summary.is_ground() {
                if let Some(height) = self.ground_since(compound) {
                    self.heap.date(compound, summary, height.min(extent.changed));
                }
            } else if self.heap.summary(compound) == Summary::Unknown
                && let Some(variable) = self.first_unbound_in(compound)
            {
                self.heap.date(compound, Summary::Holds(variable), extent.changed);
            }
        }
    }

    /// The height of the trail from which a compound is ground, if all its parts are known to be.
    fn ground_since(&self, compound: u32) -> Option<u32> {
        let mut height = Some(0);
        self.heap.term(compound).visit(&mut |var| {
            height = height.and_then(|height: u32| Some(height.max(self.variable_ground_since(var)?)));
        });
        height
    }

    fn variable_ground_since(&self, var: RawVar) -> Option<u32> {
        let mut index = var.index();
        let mut height = 0;
        loop {
            height = height.max(self.places.height(index, &self.changed));
            match self.cells[index as usize].value {
                Value::Link(parent) => index = parent,
                ref value if !self.is_known_ground(value) => return None,
                Value::Compound(part) => return Some(height.max(self.heap.height(part))),
                _ => return Some(height),
            }
        }
    }
}
