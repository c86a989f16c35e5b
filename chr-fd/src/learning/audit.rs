//! Lets a test see every explanation, and not just those that some conflict needs.

use std::sync::Arc;

use chr_runtime::Var;

use super::journal::{Conflict, Journal};
use crate::trail::{Atom, Cause, Clash, Since, Time};
use crate::values::Fact;

/// Is given facts that are said not to hold all together in any solution, or `None` for a narrowing
/// that has no explanation.
pub type Auditor = Arc<dyn Fn(Option<&[(Var<i64>, Fact)]>) + Send + Sync>;

impl Journal {
    /// Explains each entry from `start` on, and the conflict if there is one.
    pub fn audit(&self, start: Time, auditor: &Auditor) {
        for time in start..self.trail.now() {
            let entry = &self.trail.entries[time as usize];
            self.audit_one(entry.cause, Some(entry.atom), time, auditor);
            // Analysis often needs less than the whole of a bound.
            let least = match entry.atom.fact {
                Fact::AtLeast(_) => Fact::AtLeast(entry.before + 1),
                Fact::AtMost(_) => Fact::AtMost(entry.before - 1),
                fact => fact,
            };
            if least != entry.atom.fact && matches!(entry.cause, Cause::Propagator(_) | Cause::Holes) {
                self.audit_one(entry.cause, Some(entry.atom.with(least)), time, auditor);
            }
        }
        match self.conflict {
            Some(Conflict::Of(cause) | Conflict::Clash(Clash { cause: cause @ Cause::Nogood(_), .. })) => {
                self.audit_one(cause, None, self.trail.now(), auditor);
            }
            Some(Conflict::Clash(clash)) => {
                self.audit_one(clash.cause, Some(self.weakest(clash)), self.trail.now(), auditor);
            }
            None => {}
        }
    }

    fn audit_one(&self, cause: Cause, concluded: Option<Atom>, time: Time, auditor: &Auditor) {
        let mut atoms = Vec::new();
        let was_true = |&atom: &Atom| match self.trail.since(atom) {
            Some(Since::Entry(at, _)) => at < time,
            since => since.is_some(),
        };
        if !self.explain(cause, concluded, time, &mut atoms) || !atoms.iter().all(was_true) {
            return auditor(None);
        }
        atoms.extend(concluded.map(Atom::negated));
        self.audit_nogood(&atoms, auditor);
    }

    /// It leaves out the atoms about constants, which are true.
    pub fn audit_nogood(&self, atoms: &[Atom], auditor: &Auditor) {
        let is_false = |atom: &Atom| {
            self.handles.get(atom.variable as usize).is_none() && self.trail.truth(*atom) != Some(true)
        };
        if !atoms.iter().any(is_false) {
            let facts =
                atoms.iter().filter_map(|atom| Some((*self.handles.get(atom.variable as usize)?, atom.fact)));
            auditor(Some(&Vec::from_iter(facts)));
        }
    }
}
