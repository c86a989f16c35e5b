//! Makes a [`Trace`]. While there is no recorder, generated code pays one predictable branch at a
//! post and one at a store, and none at a firing, which shares the test of its budget.

use hashbrown::HashMap;

use super::{Event, Trace};
use crate::stores::{Handle, Row};
use crate::terms::{Bindings, Printer};

#[derive(Clone)]
pub(crate) struct Recorder {
    pub trace: Trace,
    /// The budget that is left. The machine's own is kept at 0, so that each firing comes here.
    pub fuel: u64,
    /// The firing whose body is running, and the constraint that is active.
    pub cause: Option<usize>,
    pub active: Active,
    /// The firing that an error on its way out started in.
    pub failing: Option<Option<usize>>,
    pub sizes: Vec<u64>,
    /// For each open level: its mark, its first event, and the sizes then.
    pub levels: Vec<(u64, usize, Vec<u64>)>,
    /// Events by what they are about: a stored constraint's id, the serial of an entry on the
    /// agenda, a variable, and the number of a node.
    pub posts: HashMap<u64, usize>,
    pub deferrals: HashMap<u64, usize>,
    pub binds: HashMap<u32, usize>,
    pub nodes: HashMap<u64, usize>,
    pub variables: HashMap<usize, Vec<u32>>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Active {
    pub constraint: usize,
    pub post: Option<usize>,
    pub handle: Option<Handle>,
    /// How many of its occurrences have been counted as tried.
    pub tried: usize,
}

impl Recorder {
    /// The position of the new event, if there is room for it.
    pub fn record(&mut self, event: impl FnOnce(&Self) -> Event) -> Option<usize> {
        self.trace.is_cut |= self.trace.events.len() >= self.trace.limit;
        let event = (!self.trace.is_cut).then(|| event(self))?;
        self.trace.events.push(event);
        Some(self.trace.events.len() - 1)
    }

    pub fn post(&mut self, constraint: usize, row: &dyn Row, bindings: &Bindings) -> Option<usize> {
        self.sizes[constraint] += 1;
        let peak = &mut self.trace.profile.peaks[constraint].1;
        *peak = self.sizes[constraint].max(*peak);
        let post = self.record(|this| Event::Post {
            name: row.name(),
            is_private: row.is_private(),
            text: row.text(&mut Printer::new(bindings)),
            cause: this.cause,
        })?;
        row.variables(&mut |var| self.variables.entry(post).or_default().push(var.index()));
        Some(post)
    }

    pub fn count_tries(&mut self, constraints: &[(&str, &[usize])], until: usize) {
        let Active { constraint, tried, .. } = &mut self.active;
        for &rule in constraints[*constraint].1.iter().take(until).skip(*tried) {
            self.trace.profile.rules[rule].1.tries += 1;
        }
        *tried = until.max(*tried);
    }
}
