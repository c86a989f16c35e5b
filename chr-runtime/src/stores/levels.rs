//! Takes part in the trail, for a structure that is no [`Store`](super::Store).

use super::Clock;

/// A record for each level in which a structure has changed, from which it can undo that level.
#[derive(Clone)]
pub struct Levels<T> {
    /// How the trail finds the structure.
    number: u32,
    /// The mark of the newest of those levels, or 0.
    mark: u64,
    /// Each with the mark of the level before it.
    records: Vec<(u64, T)>,
}

impl<T> Levels<T> {
    pub fn new(number: u32) -> Self {
        Self { number, mark: 0, records: Vec::new() }
    }

    /// Comes before each change. `start` makes the record at the first change in a level. `None` if no
    /// level is open.
    #[inline]
    pub fn enter(&mut self, clock: &mut Clock, start: impl FnOnce() -> T) -> Option<&mut T> {
        if self.mark != clock.mark() {
            let outer = std::mem::replace(&mut self.mark, clock.mark());
            self.records.push((outer, start()));
            clock.changed.push(self.number);
        }
        self.records.last_mut().map(|(_, record)| record)
    }

    /// Takes out the newest record, for the structure to undo.
    pub fn undo(&mut self) -> Option<T> {
        let (outer, record) = self.records.pop()?;
        self.mark = outer;
        Some(record)
    }

    /// As [`AnyStore::merge`](super::AnyStore::merge). `absorb` gets the records of the outer level and of the
    /// inner one, if both have one.
    #[inline]
    pub fn merge(&mut self, outer: u64, absorb: impl FnOnce(&mut T, T)) -> bool {
        self.mark = outer;
        if outer == 0 {
            self.records.clear();
            return false;
        }
        let Some((_, inner)) = self.records.pop_if(|(before, _)| *before >= outer) else { return true };
        if let Some((_, record)) = self.records.last_mut() {
            absorb(record, inner);
        }
        false
    }
}
