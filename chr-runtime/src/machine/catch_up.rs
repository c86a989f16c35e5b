//! After a load, each stored constraint becomes active once more, for some of the rules only.

use super::{Machine, Rules};
use crate::stores::Handle;

#[derive(Clone, Default)]
pub struct CatchUp {
    /// The id of the constraint that is catching up, or [`NOBODY`](Self::NOBODY).
    pub(crate) active: u64,
    /// For each rule, whether that constraint tries it.
    rules: Vec<bool>,
    /// The matches enter the history, and do not fire.
    pub(crate) is_recording: bool,
}

impl CatchUp {
    pub(crate) const NOBODY: u64 = 0;

    /// For rules that are new. `None` if there are none.
    #[cfg(feature = "serde")]
    pub(crate) fn firing<S: Rules>(numbers: &[usize]) -> Option<Self> {
        let rules = (0..S::RULES.len()).map(|rule| numbers.contains(&rule)).collect();
        (!numbers.is_empty()).then_some(Self { active: Self::NOBODY, rules, is_recording: false })
    }

    /// For rules that have fired for every match with no history, and now need one.
    #[cfg(feature = "serde")]
    pub(crate) fn recording<S: Rules>(numbers: &[usize]) -> Option<Self> {
        Self::firing::<S>(numbers).map(|catch_up| Self { is_recording: true, ..catch_up })
    }
}

impl<S: Rules> Machine<S> {
    /// Whether an active constraint tries a rule. Only a handler that is saved asks.
    #[inline(always)]
    pub fn tries(&self, active: Handle, rule: usize) -> bool {
        active.id != self.catch_up.active || self.catch_up.rules[rule]
    }

    /// A constraint that an equation wakes tries every rule, even while it is catching up.
    #[cold]
    pub(super) fn suspend_catch_up<T>(&mut self, run: fn(&mut Self, usize) -> T, start: usize) -> T {
        let active = std::mem::replace(&mut self.catch_up.active, CatchUp::NOBODY);
        let result = run(self, start);
        self.catch_up.active = active;
        result
    }
}
