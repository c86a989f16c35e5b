//! How the store of a `#[watched]` constraint differs from what the host last saw.

use hashbrown::HashMap;

use super::{AnyStore, Change, Clock, Handle, Levels, NetChanges, Row};
use crate::terms::{Bindings, Roots};

/// Rows by their ids.
type Rows<R> = NetChanges<u64, R>;

/// Backtracking does not take back what the host has seen. So it counts as a further change.
#[derive(Clone)]
pub struct ChangeLog<R> {
    untaken: Rows<R>,
    levels: Levels<Rows<R>>,
}

/// How to tell that two rows are equal.
pub struct Likeness<R> {
    pub code: fn(&Bindings, &R) -> u32,
    pub is_same: fn(&Bindings, &R, &R) -> bool,
}

impl<R: Row + Clone> ChangeLog<R> {
    pub fn new(number: u32) -> Self {
        Self { untaken: Rows::default(), levels: Levels::new(number) }
    }

    pub fn note(&mut self, change: Change, handle: Handle, row: &R, clock: &mut Clock) {
        self.untaken.note(handle.id, change, || row.clone());
        if let Some(level) = self.levels.enter(clock, Rows::default) {
            level.note(handle.id, change, || row.clone());
        }
    }

    /// The rows that have been added, and those that have been removed, oldest first. A removed row
    /// cancels an equal one that has been added.
    pub fn take(&mut self, bindings: &Bindings, likeness: Likeness<R>) -> (Vec<R>, Vec<R>) {
        let code_of = |row: &R| {
            // Backtracking may have destroyed the variables of a removed row.
            let mut is_whole = true;
            row.variables(&mut |var| is_whole &= bindings.owns(var));
            (is_whole && (likeness.is_same)(bindings, row, row)).then(|| (likeness.code)(bindings, row))
        };
        let (added, removed): (Vec<_>, Vec<_>) = std::mem::take(&mut self.untaken)
            .into_changes()
            .partition(|(_, change, _)| *change == Change::Added);
        let mut added: Vec<_> = added.into_iter().map(|(.., row)| Some(row)).collect();
        let mut removed: Vec<_> = removed.into_iter().map(|(.., row)| row).collect();

        let mut added_by_code = HashMap::<u32, Vec<usize>>::new();
        for (position, row) in added.iter().flatten().enumerate() {
            if let Some(code) = code_of(row) {
                added_by_code.entry(code).or_default().push(position);
            }
        }
        removed.retain(|row| {
            let Some(candidates) = code_of(row).and_then(|code| added_by_code.get_mut(&code)) else {
                return true;
            };
            let is_equal = |other: &R| (likeness.is_same)(bindings, row, other);
            let found = candidates.iter().rposition(|&other| added[other].as_ref().is_some_and(is_equal));
            found.and_then(|found| added[candidates.remove(found)].take()).is_none()
        });
        (added.into_iter().flatten().collect(), removed)
    }

    /// The host can still show the variables of a removed row.
    pub fn reach(&self, roots: &mut Roots) {
        self.untaken.items().for_each(|row| row.reach(roots));
    }
}

/// For saving, and for loading, during which no level is open.
impl<R> ChangeLog<R> {
    pub fn each(&self, visit: &mut dyn FnMut(u64, Change)) {
        self.untaken.changes().for_each(|(&id, change)| visit(id, change));
    }

    /// The row with this id, which is not in the store.
    pub fn removed(&self, id: u64) -> Option<&R> {
        self.untaken.get(&id)
    }

    pub fn note_removed(&mut self, row: R, clock: &mut Clock) {
        self.untaken.note(clock.tick().get(), Change::Removed, || row);
    }

    /// The host knows of this row already.
    pub fn forget(&mut self, handle: Handle) {
        self.untaken.forget(&handle.id);
    }
}

impl<R> AnyStore for ChangeLog<R> {
    fn undo(&mut self) {
        for (id, change, row) in self.levels.undo().unwrap_or_default().into_changes() {
            self.untaken.note(id, change.opposite(), || row);
        }
    }

    fn merge(&mut self, outer: u64) -> bool {
        self.levels.merge(outer, Rows::absorb)
    }
}
