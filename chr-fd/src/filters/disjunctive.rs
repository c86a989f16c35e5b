//! Tasks that take turns on a resource. Each rule is quadratic, and reasons forward in time; the
//! same in a mirror gives the other half.

use crate::{Cost, Domain, Domains, Empty, Event, Propagator, Status};

/// The start and duration of each task, and then the resource of each.
#[derive(Debug)]
pub struct Disjunctive;

/// Where a task can run, taken at its least duration.
#[derive(Clone, Copy)]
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

/// Earlier than any time, and safe to add to.
const NEVER: i128 = i128::MIN / 2;

/// When some tasks, in order of release, are done at the earliest.
fn completion<'a>(windows: impl Iterator<Item = &'a Window>) -> i128 {
    windows.fold(NEVER, |end, window| end.max(window.release) + window.length)
}

/// Overload checking and edge-finding: a task that cannot end before a set of others comes after them all.
fn find_edges(windows: &[Window], narrowed: &mut [Window]) -> Result<(), Empty> {
    for deadline in windows.iter().map(|window| window.deadline) {
        let due = || windows.iter().filter(|window| window.deadline <= deadline);
        let done = completion(due());
        if done > deadline {
            return Err(Empty);
        }
        // The work that is released from here on, and the latest end of it from an earlier release.
        let (mut work, mut end) = (due().map(|window| window.length).sum::<i128>(), NEVER);
        for (window, narrowed) in windows.iter().zip(&mut *narrowed) {
            if window.deadline <= deadline {
                (end, work) = (end.max(window.release + work), work - window.length);
            } else if end.max(window.release + work) + window.length > deadline {
                narrowed.release = narrowed.release.max(done);
            }
        }
    }
    Ok(())
}

fn narrow_forward(windows: &mut [Window]) -> Result<(), Empty> {
    windows.sort_unstable_by_key(|window| window.release);
    let before = windows.to_vec();
    find_edges(&before, windows)?;
    for (window, narrowed) in before.iter().zip(windows) {
        let starting_before = |time: i128| {
            before.iter().filter(move |other| other.task != window.task && other.latest_start() < time)
        };
        // Detectable precedences: those that must start before it can end go first.
        narrowed.release = narrowed.release.max(completion(starting_before(window.earliest_end())));
        // Not-last: if those cannot all go first, it ends before the last of them starts.
        if completion(starting_before(window.deadline)) > window.latest_start() {
            narrowed.deadline =
                starting_before(window.deadline).map(Window::latest_start).max().unwrap_or(window.deadline);
        }
        if narrowed.earliest_end() > narrowed.deadline {
            return Err(Empty);
        }
    }
    Ok(())
}

fn narrow(windows: &mut [Window]) -> Result<(), Empty> {
    for _ in 0..2 {
        narrow_forward(windows)?;
        windows.iter_mut().for_each(Window::mirror);
    }
    Ok(())
}

impl Propagator for Disjunctive {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let tasks = domains.len() / 3;
        let resource = |task: usize| 2 * tasks + task;
        let in_use: Domain = (0..tasks).filter_map(|task| domains[resource(task)].single()).collect();
        for here in in_use.values() {
            let possible = (0..tasks)
                .filter(|&task| domains[resource(task)].contains(here))
                .map(|task| Window::of(task, domains));
            let (mut sure, optional): (Vec<_>, Vec<_>) = possible
                .filter(|window| window.length > 0)
                .partition(|window| domains[resource(window.task)].single().is_some());
            narrow(&mut sure)?;
            sure.iter().try_for_each(|window| window.impose(domains))?;
            for window in optional {
                if narrow(&mut [&sure[..], &[window]].concat()).is_err() {
                    domains.remove(resource(window.task), here)?;
                }
            }
        }
        Ok(domains.unless_done(Status::Active))
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
