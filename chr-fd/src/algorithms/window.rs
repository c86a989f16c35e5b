//! A task as the filters for schedules see it.

use crate::propagators::{Domains, Empty, Reason};

/// Earlier than any time, and safe to add to.
pub const NEVER: i128 = i128::MIN / 2;

/// Where a task can run, taken at its least duration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Window {
    pub task: usize,
    pub release: i128,
    pub length: i128,
    pub deadline: i128,
}

impl Window {
    pub fn of(task: usize, domains: &Domains) -> Self {
        let ((release, latest), length) = (domains.bounds(2 * task), domains.bounds(2 * task + 1).0);
        Self { task, release, length, deadline: latest + length }
    }

    pub fn in_reason(task: usize, reason: &Reason<'_>) -> Self {
        let ((release, latest), length) = (reason.bounds(2 * task), reason.bounds(2 * task + 1).0);
        Self { task, release, length, deadline: latest + length }
    }

    /// Blames that the task takes its length between these times.
    pub fn blame_within(&self, release: i128, deadline: i128, reason: &mut Reason<'_>) {
        reason.at_least(2 * self.task, release);
        reason.at_most(2 * self.task, deadline - self.length);
        reason.at_least(2 * self.task + 1, self.length);
    }

    pub fn earliest_end(&self) -> i128 {
        self.release + self.length
    }

    pub fn latest_start(&self) -> i128 {
        self.deadline - self.length
    }

    pub fn mirror(&mut self) {
        (self.release, self.deadline) = (-self.deadline, -self.release);
    }

    pub fn impose(&self, domains: &mut Domains) -> Result<(), Empty> {
        domains.narrow(2 * self.task, self.release, self.latest_start())
    }
}
