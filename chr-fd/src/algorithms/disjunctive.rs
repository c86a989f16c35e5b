//! Tasks that take turns on a resource. Each rule reasons forward in time, and the same in a mirror gives the
//! other half. Only an *urgent* task, which must start before all the work can be done, forces anything. So
//! a rule takes as long as the tasks times the urgent ones.

use crate::propagators::{Cost, Domains, Empty, Event, Propagator, Reason, Status};
use crate::values::{Domain, Fact};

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

/// Earlier than any time, and safe to add to.
const NEVER: i128 = i128::MIN / 2;

/// When some tasks, in order of release, are done at the earliest.
fn completion<'a>(windows: impl Iterator<Item = &'a Window>) -> i128 {
    windows.fold(NEVER, |end, window| end.max(window.release) + window.length)
}

/// Overload checking and edge-finding: a task that cannot end before a set of others comes after them all.
fn find_edges(windows: &[Window], urgent: &[Window], narrowed: &mut [Window]) -> Result<(), Empty> {
    for deadline in urgent.iter().map(|window| window.deadline) {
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
    let all_done = completion(before.iter());
    let is_urgent = |window: &Window| window.latest_start() < all_done;
    let urgent: Vec<Window> = before.iter().copied().filter(is_urgent).collect();
    find_edges(&before, &urgent, windows)?;
    for (window, narrowed) in before.iter().zip(windows) {
        let starts_before =
            |time: i128| move |other: &&Window| other.task != window.task && other.latest_start() < time;
        // Detectable precedences: those that must start before it can end go first.
        let earlier = urgent.iter().filter(starts_before(window.earliest_end()));
        narrowed.release = narrowed.release.max(completion(earlier));
        // Not-last: if those that must start before its deadline cannot all go first, it ends before one starts.
        let rivals = || before.iter().filter(starts_before(window.deadline));
        if is_urgent(window) && completion(rivals()) > window.latest_start() {
            narrowed.deadline = rivals().map(Window::latest_start).max().unwrap_or(window.deadline);
        }
        if narrowed.earliest_end() > narrowed.deadline {
            return Err(Empty);
        }
    }
    Ok(())
}

/// Tasks on the two sides of a moment that no window spans have no effect on each other.
fn narrow(windows: &mut [Window]) -> Result<(), Empty> {
    windows.sort_unstable_by_key(|window| window.release);
    let mut rest = windows;
    while let [first, others @ ..] = rest {
        let mut end = first.deadline;
        let overlapping = others.iter().take_while(|window| {
            let overlaps = window.release < end;
            end = end.max(window.deadline);
            overlaps
        });
        let count = 1 + overlapping.count();
        let (group, later) = std::mem::take(&mut rest).split_at_mut(count);
        if count > 1 {
            narrow_both_ways(group)?;
        }
        rest = later;
    }
    Ok(())
}

fn narrow_both_ways(windows: &mut [Window]) -> Result<(), Empty> {
    for _ in 0..2 {
        narrow_forward(windows)?;
        windows.iter_mut().for_each(Window::mirror);
    }
    Ok(())
}

/// Whether the filter finds that these tasks cannot share a resource.
fn is_refuted(windows: &[Window]) -> bool {
    narrow(&mut windows.to_vec()).is_err()
}

/// The span of time that is too short for the tasks inside it, and has the fewest of them.
fn overload(windows: &[Window]) -> Option<(Vec<Window>, i128)> {
    let mut by_deadline = windows.to_vec();
    by_deadline.sort_unstable_by_key(|window| window.deadline);
    let from = |release: i128| by_deadline.iter().filter(move |window| window.release >= release);
    let overloaded = |release: i128| {
        let mut end = release;
        let last = from(release).position(|window| {
            end += window.length;
            end > window.deadline
        })?;
        Some((last, release))
    };
    let (last, release) = windows.iter().filter_map(|window| overloaded(window.release)).min()?;
    Some((from(release).take(last + 1).copied().collect(), release))
}

/// Blames as few of some tasks as cannot share a resource, and returns those.
fn blame(mut windows: Vec<Window>, reason: &mut Reason<'_>) -> Option<Vec<Window>> {
    let cannot_precede = |a: &Window, b: &Window| a.earliest_end() > b.latest_start();
    let mut pairs =
        windows.iter().enumerate().flat_map(|(count, a)| windows[..count].iter().map(move |b| [*a, *b]));
    if let Some([a, b]) = pairs.find(|[a, b]| cannot_precede(a, b) && cannot_precede(b, a)) {
        for (first, second) in [(a, b), (b, a)] {
            reason.at_least(2 * first.task + 1, first.length);
            reason.apart(2 * second.task, 2 * first.task, 1 - first.length);
        }
        return Some(vec![a, b]);
    }
    if let Some((inside, release)) = overload(&windows) {
        let work: i128 = inside.iter().map(|window| window.length).sum();
        inside.iter().for_each(|window| window.blame_within(release, release + work - 1, reason));
        return Some(inside);
    }
    is_refuted(&windows).then_some(())?;
    for position in (0..windows.len()).rev() {
        let left_out = windows.remove(position);
        if !is_refuted(&windows) {
            windows.insert(position, left_out);
        }
    }
    windows.iter().for_each(|window| window.blame_within(window.release, window.deadline, reason));
    Some(windows)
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

    fn explain(&self, reason: &mut Reason<'_>) {
        let tasks = reason.variables() / 3;
        let resources: Vec<Option<i64>> = (0..tasks).map(|task| reason.single(2 * tasks + task)).collect();
        for here in resources.iter().flatten().copied().collect::<Domain>().values() {
            let sure = (0..tasks).filter(|&task| resources[task] == Some(here));
            let windows = sure.map(|task| Window::in_reason(task, reason)).filter(|window| window.length > 0);
            if let Some(blamed) = blame(windows.collect(), reason) {
                return blamed.iter().for_each(|window| reason.add(2 * tasks + window.task, Fact::Is(here)));
            }
        }
        reason.add_all_domains();
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
