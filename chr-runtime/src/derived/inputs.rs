//! The changes to a constraint that derivations read and do not make, since the last update.

use super::{Pass, Sight};
use crate::stores::{Backlog, Change, Clock, Code, Handle, Store, Tuples};

#[derive(Clone)]
pub enum Event<R> {
    /// The fields of a handle, which leave room for the tag.
    Added { id: u64, slot: u32 },
    /// Only a row that the last update has seen.
    Removed(Box<Removal<R>>),
}

#[derive(Clone)]
pub struct Removal<R> {
    id: u64,
    row: R,
    time: u64,
}

#[derive(Clone)]
pub struct Inputs<R> {
    pub events: Backlog<Event<R>>,
    /// During an update, the removed rows are in the store again, as *ghosts* with new ids. Each has the
    /// id that it had.
    ghosts: Vec<(Handle, u64)>,
    /// The rows from this id on were added.
    first_added: u64,
    /// The store had rows at the last update.
    pub had_rows: bool,
}

impl<R: Clone> Inputs<R> {
    pub fn new(number: u32) -> Self {
        Self { events: Backlog::new(number), ghosts: Vec::new(), first_added: u64::MAX, had_rows: false }
    }

    /// A time between the last update and the first event that waits.
    #[inline]
    fn first_event(&self) -> u64 {
        match self.events.waiting().first() {
            None => u64::MAX,
            Some(Event::Added { id, .. }) => *id,
            Some(Event::Removed(removal)) => removal.time,
        }
    }

    /// The row is in the store.
    #[inline]
    pub fn note<const N: usize, C: Code>(
        &mut self,
        change: Change,
        Handle { id, slot }: Handle,
        store: &Store<R, N, C>,
        clock: &mut Clock,
    ) {
        if change == Change::Added {
            self.events.push(Event::Added { id, slot }, clock);
        } else if id >= self.first_event() {
            self.events.tidy(clock, |event| event.added().is_none_or(|handle| store.holds(handle)));
        } else if let Some(row) = store.get(Handle { id, slot }) {
            let removal = Removal { id, row: row.clone(), time: clock.tick().get() };
            self.events.push(Event::Removed(removal.into()), clock);
        }
    }

    /// Begins an update, and returns each removed row with its id. The caller makes a ghost of each.
    pub fn begin<const N: usize, C: Code>(&mut self, store: &Store<R, N, C>) -> Vec<(u64, R)> {
        self.first_added = self.first_event();
        self.ghosts.clear();
        let mut added = 0;
        let mut removed = Vec::new();
        for event in self.events.waiting() {
            match event {
                &Event::Added { id, slot } => added += usize::from(store.holds(Handle { id, slot })),
                Event::Removed(removal) => removed.push((removal.id, removal.row.clone())),
            }
        }
        self.had_rows = store.len() + removed.len() > added;
        removed
    }

    pub fn add_ghost(&mut self, ghost: Handle, id: u64) {
        self.ghosts.push((ghost, id));
    }

    /// Ends the update, and returns the ghosts for the caller to remove.
    pub fn end(&mut self, clock: &mut Clock) -> impl Iterator<Item = Handle> + use<R> {
        self.events.clear(clock);
        std::mem::take(&mut self.ghosts).into_iter().map(|(ghost, _)| ghost)
    }

    #[inline(always)]
    pub fn presence(&self, handle: Handle, pass: Pass) -> Sight {
        if handle.id > pass.start {
            Sight::REMOVED
        } else if handle.id >= self.first_added {
            Sight::ADDED
        } else {
            Sight::KEPT
        }
    }

    /// The id by which an accumulator knows a row.
    pub fn member(&self, handle: Handle) -> u64 {
        let ghost = self.ghosts.binary_search_by_key(&handle.id, |(ghost, _)| ghost.id);
        ghost.map_or(handle.id, |position| self.ghosts[position].1)
    }

    /// The row at a position among those with this change. The store may not have it.
    #[inline]
    pub fn changed(&self, change: Change, position: usize) -> Option<Handle> {
        match change {
            Change::Added => Some(self.events.waiting().get(position)?.added().unwrap_or(Handle::UNSTORED)),
            Change::Removed => Some(self.ghosts.get(position)?.0),
        }
    }
}

impl<R> Event<R> {
    #[inline]
    fn added(&self) -> Option<Handle> {
        match *self {
            Self::Added { id, slot } => Some(Handle { id, slot }),
            Self::Removed(_) => None,
        }
    }
}

impl<R> Tuples for Backlog<Event<R>> {
    fn follow(&mut self, slot_of: &dyn Fn(Handle) -> Option<u32>, _: &mut Clock) {
        for event in self.waiting_mut() {
            if let Event::Added { id, slot } = event {
                *slot = slot_of(Handle { id: *id, slot: *slot }).unwrap_or(*slot);
            }
        }
    }
}
