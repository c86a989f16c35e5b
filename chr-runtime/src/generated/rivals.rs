//! Choosing the order of a join while it runs.
//!
//! Which of two partners has the fewer candidates is known only at run time. So while a join goes
//! through the candidates of one, it counts off those of the other. If they run out first, it
//! starts again with that partner. It then has spent no more than twice the smaller number.

/// Most joins end within this many candidates, and never look at a rival.
const HEAD_START: u32 = 2;

/// A partner that could be taken in place of the one that a join is trying.
pub struct Rival<Cursor> {
    /// The candidates of the join so far.
    tried: u32,
    /// `None` until the head start is over.
    pub cursor: Option<Cursor>,
}

impl<Cursor> Rival<Cursor> {
    pub const WAITING: Self = Self { tried: 0, cursor: None };

    /// Counts a candidate of the join, and returns whether it is now time to set the cursor.
    #[inline(always)]
    pub fn starts(&mut self) -> bool {
        self.tried += 1;
        self.tried == HEAD_START + 1
    }
}
