//! From a failure to a nogood.
//!
//! The atoms that have clashed are replaced by their causes, newest first, until just one is left
//! of their deepest level. Once the search has jumped back, the nogood makes that one false.

use super::journal::{Conflict, Journal};
use crate::trail::{Atom, Cause, Clash, Since, Time};
use crate::values::Fact;

/// How far the search for causes goes that would make an atom superfluous.
const DEEPEST: u32 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    None,
    /// This much of the entry is in the nogood, or follows from it.
    Needed(Fact),
    /// It does not follow from the nogood.
    Independent,
}

/// A nogood.
pub struct Learnt {
    /// The first is the only one of the deepest level, and the second is of the next deepest.
    pub atoms: Vec<Atom>,
    /// The level of the first atom.
    pub level: u32,
    /// The level of the second, or 0.
    pub jump: u32,
    /// How many levels they are of.
    pub levels: u32,
}

/// It is kept from conflict to conflict for its memory.
#[derive(Default)]
pub struct Analysis {
    pub conflicts: u64,
    /// For each entry.
    marks: Vec<Mark>,
    marked: Vec<Time>,
    /// The marked entries of the earlier levels.
    earlier: Vec<Time>,
    /// How many of the deepest level are marked, and have not been replaced.
    pending: usize,
    /// For each level, the last conflict whose nogood had an atom of it.
    level_used_in: Vec<u64>,
    /// A stack of explanations, and of their atoms with their times.
    atoms: Vec<Atom>,
    causes: Vec<(Time, Fact)>,
}

fn stronger(a: Fact, b: Fact) -> Fact {
    match (a, b) {
        (Fact::AtMost(_), Fact::AtMost(_)) => a.min(b),
        _ => a.max(b),
    }
}

impl Analysis {
    /// `None` if no nogood would have just one atom of its deepest level.
    pub fn learn(&mut self, journal: &mut Journal) -> Option<Learnt> {
        self.conflicts += 1;
        self.marks.resize(self.marks.len().max(journal.trail.entries.len()), Mark::None);
        let explained = self.start_from_conflict(journal).then(|| self.resolve(journal)).flatten();
        let learnt =
            explained.or_else(|| self.start_from_decisions(journal).then(|| self.resolve(journal))?);
        journal.activity.decay();
        learnt
    }

    fn start_from_conflict(&mut self, journal: &mut Journal) -> bool {
        self.causes.clear();
        let now = journal.trail.now();
        match journal.conflict.take() {
            None => false,
            Some(Conflict::Of(cause) | Conflict::Clash(Clash { cause: cause @ Cause::Nogood(_), .. })) => {
                self.note_use(cause, journal);
                self.find_causes(journal, cause, None, now)
            }
            Some(Conflict::Clash(clash @ Clash { cause, .. })) => {
                let atom = journal.weakest(clash);
                self.find_causes(journal, cause, Some(atom), now) && self.place(journal, atom.negated(), now)
            }
        }
    }

    fn start_from_decisions(&mut self, journal: &Journal) -> bool {
        self.causes.clear();
        let now = journal.trail.now();
        journal.levels.iter().all(|level| level.decision.is_some_and(|atom| self.place(journal, atom, now)))
    }

    fn note_use(&self, cause: Cause, journal: &mut Journal) {
        if let Cause::Nogood(nogood) = cause {
            journal.nogoods.note_use(nogood, self.conflicts);
        }
    }

    /// Adds the entries behind a conclusion to `causes`, or else none and returns `false`.
    #[inline]
    fn find_causes(&mut self, journal: &Journal, cause: Cause, concluded: Option<Atom>, time: Time) -> bool {
        let start = self.causes.len();
        let mut atoms = std::mem::take(&mut self.atoms);
        atoms.clear();
        let is_explained = journal.explain(cause, concluded, time, &mut atoms)
            && atoms.iter().all(|&atom| self.place(journal, atom, time));
        self.atoms = atoms;
        if !is_explained {
            self.causes.truncate(start);
        }
        is_explained
    }

    /// Adds the entry that has made an atom true, unless it goes without saying. Returns whether the
    /// atom was true before `time`.
    #[inline]
    fn place(&mut self, journal: &Journal, atom: Atom, time: Time) -> bool {
        match journal.trail.since(atom) {
            Some(Since::Always) => true,
            Some(Since::Entry(at, fact)) if at < time => {
                let entry = &journal.trail.entries[at as usize];
                if entry.level > 0 && !matches!(entry.cause, Cause::Given) {
                    self.causes.push((at, fact));
                }
                true
            }
            _ => false,
        }
    }

    fn resolve(&mut self, journal: &mut Journal) -> Option<Learnt> {
        let Some(&(latest, _)) = self.causes.iter().max() else {
            return Some(Learnt { atoms: Vec::new(), level: 0, jump: 0, levels: 0 });
        };
        let level = journal.trail.entries[latest as usize].level;
        let start = journal.levels[level as usize - 1].start;
        self.pending = 0;
        self.earlier.clear();
        self.mark_causes(journal, start);

        let mut last = None;
        for time in (start..=latest).rev() {
            let Mark::Needed(fact) = self.marks[time as usize] else { continue };
            let entry = journal.trail.entries[time as usize];
            if self.pending == 1 {
                last = Some(entry.atom.with(fact));
                break;
            }
            if !self.find_causes(journal, entry.cause, Some(entry.atom.with(fact)), time) {
                break;
            }
            self.note_use(entry.cause, journal);
            self.pending -= 1;
            self.mark_causes(journal, start);
        }
        let learnt = last.map(|last| self.conclude(journal, last, level));
        self.marked.drain(..).for_each(|time| self.marks[time as usize] = Mark::None);
        learnt
    }

    /// `start` is that of the deepest level.
    #[inline]
    fn mark_causes(&mut self, journal: &mut Journal, start: Time) {
        for (time, fact) in self.causes.drain(..) {
            let mark = &mut self.marks[time as usize];
            if let Mark::Needed(so_far) = mark {
                *so_far = stronger(*so_far, fact);
                continue;
            }
            *mark = Mark::Needed(fact);
            self.marked.push(time);
            journal.activity.bump(journal.trail.entries[time as usize].atom.with(fact));
            if time >= start {
                self.pending += 1;
            } else {
                self.earlier.push(time);
            }
        }
    }

    fn conclude(&mut self, journal: &Journal, last: Atom, level: u32) -> Learnt {
        let entries = &journal.trail.entries;
        self.level_used_in.resize(self.level_used_in.len().max(level as usize), 0);
        self.earlier
            .iter()
            .for_each(|&time| self.level_used_in[entries[time as usize].level as usize] = self.conflicts);

        let mut kept = Vec::with_capacity(self.earlier.len() + 1);
        for position in 0..self.earlier.len() {
            let time = self.earlier[position];
            if let Mark::Needed(fact) = self.marks[time as usize]
                && !self.follows(journal, time, fact, 0)
            {
                kept.push((entries[time as usize].atom.with(fact), entries[time as usize].level));
            }
        }
        kept.push((last, level));
        drop_implied(&mut kept);
        kept.sort_unstable_by_key(|&(_, level)| std::cmp::Reverse(level));
        Learnt {
            level,
            jump: kept.get(1).map_or(0, |&(_, level)| level),
            levels: kept.chunk_by(|a, b| a.1 == b.1).count() as u32,
            atoms: kept.into_iter().map(|(atom, _)| atom).collect(),
        }
    }

    /// Whether a fact of an entry follows from the earlier atoms of the nogood.
    fn follows(&mut self, journal: &Journal, time: Time, fact: Fact, depth: u32) -> bool {
        let entry = &journal.trail.entries[time as usize];
        let start = self.causes.len();
        let is_worth_trying = depth < DEEPEST && journal.is_quick_to_explain(entry.cause);
        if !is_worth_trying || !self.find_causes(journal, entry.cause, Some(entry.atom.with(fact)), time) {
            return false;
        }
        let all_follow = (start..self.causes.len()).all(|position| {
            let (time, fact) = self.causes[position];
            match self.marks[time as usize] {
                Mark::Needed(known) => stronger(known, fact) == known,
                Mark::Independent => false,
                Mark::None => {
                    let level = journal.trail.entries[time as usize].level;
                    let follows = self.level_used_in[level as usize] == self.conflicts
                        && self.follows(journal, time, fact, depth + 1);
                    self.marks[time as usize] = if follows { Mark::Needed(fact) } else { Mark::Independent };
                    self.marked.push(time);
                    follows
                }
            }
        });
        self.causes.truncate(start);
        all_follow
    }
}

/// Drops each atom that follows from another about the same variable, which is then no older.
fn drop_implied(atoms: &mut Vec<(Atom, u32)>) {
    // A value comes first, and the strongest of each kind of bound.
    atoms.sort_unstable_by_key(|&(atom, _)| match atom.fact {
        Fact::AtLeast(low) => atom.with(Fact::AtLeast(!low)),
        _ => atom,
    });
    let mut end = 0;
    let mut first_of_variable = 0;
    for position in 0..atoms.len() {
        let (atom, level) = atoms[position];
        if atoms[first_of_variable].0.variable != atom.variable {
            first_of_variable = end;
        }
        let mut strongest = atoms[first_of_variable..end].iter().take(2);
        if !strongest.any(|&(other, since)| since >= level && other.fact.implies(atom.fact)) {
            atoms[end] = (atom, level);
            end += 1;
        }
    }
    atoms.truncate(end);
}
