//! Choosing the order of a join while it runs.
//!
//! Which of two partners has the fewer candidates is known only at run time. So while a join goes
//! through the candidates of one, it counts off those of the other. If they run out first, it
//! starts again with that partner. It then has spent no more than twice the smaller number.

/// Most joins end within this many candidates, and never look at a rival.
const HEAD_START: u32 = 2;

/// A partner that could be taken in place of the one that a join is trying.
#[derive(Default)]
pub struct Rival {
    waited: u32,
    cursor: u32,
}

impl Rival {
    /// Counts off one of its candidates, and returns whether there was none left.
    #[inline(always)]
    pub fn has_run_out(&mut self, first: impl FnOnce() -> u32, next: impl FnOnce(&mut u32) -> bool) -> bool {
        if self.waited <= HEAD_START {
            self.waited += 1;
            if self.waited <= HEAD_START {
                return false;
            }
            self.cursor = first();
        }
        !next(&mut self.cursor)
    }
}
