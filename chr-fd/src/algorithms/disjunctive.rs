//! Tasks that take turns on a resource.

use super::sequencing::narrow;
use super::window::Window;
use crate::propagators::{Cost, Domains, Empty, Event, Propagator, Reason, Status};
use crate::values::{Domain, Fact};

/// The start and duration of each task, and then the resource of each.
#[derive(Debug)]
pub struct Disjunctive;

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
