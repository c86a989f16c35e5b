//! Many calls as one.

use super::Handler;
use crate::error::Error;
use crate::machine::{Checkpoint, Machine};

/// A batch under way, which is a call that holds the whole handler.
struct Batch<'a, H: Handler> {
    handler: &'a mut H,
    /// `None` once it has succeeded.
    start: Option<Checkpoint>,
    outer: Option<usize>,
}

impl<H: Handler> Drop for Batch<'_, H> {
    fn drop(&mut self) {
        let machine = H::machine(self.handler);
        machine.batch = self.outer;
        // These fail only if the batch has put another handler in this one's place.
        if let Some(start) = &self.start {
            let _ = machine.backtrack(start).and_then(|()| machine.commit(start));
        }
    }
}

pub(crate) fn batch<H: Handler, T>(
    handler: &mut H,
    posts: impl FnOnce(&mut H) -> Result<T, Error>,
) -> Result<T, Error> {
    let machine = H::machine(handler);
    let start = machine.checkpoint();
    if let Some(open) = machine.checkpoints.last_mut() {
        open.is_batch = true;
    }
    let outer = machine.batch.replace(machine.checkpoints.len());
    if outer.is_none() {
        machine.start_afresh();
    }
    let mut batch = Batch { handler, start: Some(start), outer };
    let value = posts(batch.handler)?;

    let machine = H::machine(batch.handler);
    if outer.is_none() {
        machine.call(Machine::drain_agenda)?;
    }
    machine.batch = outer;
    if let Some(start) = batch.start.take() {
        machine.commit(&start)?;
    }
    Ok(value)
}
