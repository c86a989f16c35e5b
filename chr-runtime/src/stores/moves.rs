//! When an equation last moved each row to the end of its chains.
//!
//! The rows of a chain are otherwise in the order of their ages. So with this, a loaded handler meets its
//! partners in the order in which the saved one would have.

use super::{Clock, Handle, History, Store, Sweeper};
use crate::terms::Bindings;

/// For one store. The id of an entry is the time of the move.
#[derive(Clone)]
pub struct Moves {
    pub tuples: Store<[Handle; 1], 1>,
    sweeper: Sweeper,
}

impl Moves {
    pub fn new(number: u32) -> Self {
        Self { tuples: Store::new(number), sweeper: Sweeper::default() }
    }

    pub fn note(
        &mut self,
        row: Handle,
        bindings: &Bindings,
        clock: &mut Clock,
        is_alive: impl Fn(Handle) -> bool,
    ) {
        let code = History::code(&[row], bindings);
        let earlier = self.tuples.chain(0, code).find(|(_, moved)| **moved == [row]).map(|(entry, _)| entry);
        match earlier {
            Some(entry) => self.tuples.remove(entry.slot, clock),
            None => self.sweeper.make_room(&mut self.tuples, clock, |&[row]| is_alive(row)),
        }
        self.tuples.insert([row], [code], clock);
    }

    /// Visits the time of each move, and the id of its row, which may be gone.
    pub fn each(&self, visit: &mut dyn FnMut(u64, u64)) {
        self.tuples.iter().for_each(|(entry, [row])| visit(entry.id, row.id));
    }
}
