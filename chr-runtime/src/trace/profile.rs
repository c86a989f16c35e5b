use std::fmt;

use crate::rule::Rule;

/// Where the work went. It prints as two tables, without the rules and constraints that had none.
#[derive(Clone, Debug)]
pub struct Profile {
    pub(super) rules: Vec<(&'static Rule, Counts)>,
    pub(super) peaks: Vec<(&'static str, u64)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub tries: u64,
    pub firings: u64,
}

impl Profile {
    /// Each rule with its tries and its firings. A try is an active constraint looking for
    /// matches at one head, which the compiler has not ruled out; it may fire many times.
    pub fn rules(&self) -> impl Iterator<Item = (&'static Rule, u64, u64)> {
        self.rules.iter().map(|(rule, counts)| (*rule, counts.tries, counts.firings))
    }

    /// Each constraint with the most of it that the store has held, active ones included.
    pub fn peaks(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.peaks.iter().copied()
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:>12} {:>12}  rule", "tries", "firings")?;
        for (rule, tries, firings) in self.rules().filter(|(_, tries, _)| *tries > 0) {
            writeln!(f, "{tries:>12} {firings:>12}  {} ({}:{})", rule.name(), rule.file(), rule.line())?;
        }
        writeln!(f, "{:>12}  constraint", "peak")?;
        self.peaks()
            .filter(|(_, peak)| *peak > 0)
            .try_for_each(|(name, peak)| writeln!(f, "{peak:>12}  {name}"))
    }
}
