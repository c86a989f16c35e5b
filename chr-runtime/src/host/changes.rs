//! What [`State::take_changes`](super::State::take_changes) returns.

use std::fmt;

use crate::machine::Listing;
use crate::stores::Row;

/// How the `#[watched]` constraints of a handler have changed.
///
/// It prints a line for each constraint: `- alarm("db")` for the removed ones, and then `+ alarm("web")`
/// for the added ones.
#[derive(Clone)]
pub struct Changes<Constraints> {
    pub(super) added: Constraints,
    pub(super) removed: Constraints,
}

impl<Constraints: Listing> Changes<Constraints> {
    /// The constraints that are stored now and were not before: `changes.added().alarm()`.
    pub fn added(&self) -> &Constraints {
        &self.added
    }

    /// The constraints that were stored before and are not now: `changes.removed().alarm()`.
    pub fn removed(&self) -> &Constraints {
        &self.removed
    }

    /// Whether nothing has changed.
    pub fn is_empty(&self) -> bool {
        Listing::rows(&self.added).is_empty() && Listing::rows(&self.removed).is_empty()
    }

    fn lines(&self) -> Vec<String> {
        let removed = Listing::rows(&self.removed).into_iter().map(|row| line('-', row));
        let added = Listing::rows(&self.added).into_iter().map(|row| line('+', row));
        removed.chain(added).collect()
    }
}

fn line(sign: char, row: &dyn Row) -> String {
    let mut arguments = Vec::new();
    row.arguments(&mut |argument| arguments.push(format!("{argument:?}")));
    format!("{sign} {}({})", row.name(), arguments.join(", "))
}

impl<Constraints: Listing> fmt::Display for Changes<Constraints> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines().join("\n"))
    }
}

impl<Constraints: Listing> fmt::Debug for Changes<Constraints> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Changes {{{}}}", self.lines().join(", "))
    }
}
