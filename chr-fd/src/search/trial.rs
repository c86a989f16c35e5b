//! Whether learning pays. A nogood that has every decision in it prunes no more than plain search does.

/// The failures after which the trial ends.
const LENGTH: u32 = 1000;

#[derive(Default)]
pub struct Trial {
    /// It fails if the nogoods have this share of the decisions. `None` if there is no trial.
    percent: Option<u8>,
    failures: u32,
    /// Over all those: the decisions that had a part, and those that had been made.
    blamed: u64,
    decisions: u64,
}

impl Trial {
    pub fn new(percent: u8) -> Self {
        Self { percent: Some(percent), ..Self::default() }
    }

    pub fn afresh(&self) -> Self {
        Self { percent: self.percent, ..Self::default() }
    }

    pub fn hear(&mut self, blamed: u32, decisions: u32) {
        if self.failures < LENGTH {
            self.failures += 1;
            self.blamed += u64::from(blamed);
            self.decisions += u64::from(decisions);
        }
    }

    pub fn has_failed(&self) -> bool {
        let is_long = |percent: u8| 100 * self.blamed >= u64::from(percent) * self.decisions;
        self.failures == LENGTH && self.percent.is_some_and(is_long)
    }
}
