//! Tasks that share a resource.

use super::disjunctive::Window;
use crate::{Cost, Domains, Empty, Event, Propagator, Status};

/// The start and duration of each task, the demand of each, and the capacity.
#[derive(Debug)]
pub struct Cumulative;

/// A stretch of time in which the tasks that surely run then demand this much.
struct Plateau {
    start: i128,
    end: i128,
    height: i128,
}

impl Plateau {
    fn height_without(&self, window: &Window, demand: i128) -> i128 {
        self.height
            - if window.latest_start() <= self.start && self.end <= window.earliest_end() {
                demand
            } else {
                0
            }
    }
}

fn profile(tasks: &[(Window, i128)]) -> Vec<Plateau> {
    let sure = tasks.iter().filter(|(window, _)| window.latest_start() < window.earliest_end());
    let mut steps: Vec<_> = sure
        .flat_map(|(window, demand)| [(window.latest_start(), *demand), (window.earliest_end(), -demand)])
        .collect();
    steps.sort_unstable();
    let plateaus = steps.windows(2).scan(0, |height, pair| {
        *height += pair[0].1;
        Some(Plateau { start: pair[0].0, end: pair[1].0, height: *height })
    });
    plateaus.filter(|plateau| plateau.start < plateau.end).collect()
}

/// Whether the tasks inside some span of time need more than it offers.
fn is_overloaded(tasks: &mut [(Window, i128)], capacity: i128) -> bool {
    tasks.sort_unstable_by_key(|(window, _)| window.deadline);
    tasks.iter().any(|(first, _)| {
        let mut work: i128 = 0;
        tasks.iter().filter(|(window, _)| window.release >= first.release).any(|(window, demand)| {
            work = work.saturating_add(window.length * demand);
            work > capacity.saturating_mul(window.deadline - first.release)
        })
    })
}

impl Propagator for Cumulative {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (count, limit) = (domains.len() / 3, domains.len() - 1);
        let demand = |task: usize| 2 * count + task;
        let mut tasks: Vec<_> =
            (0..count).map(|task| (Window::of(task, domains), domains.bounds(demand(task)).0)).collect();
        let (profile, capacity) = (profile(&tasks), domains.bounds(limit).1);
        domains.at_least(limit, profile.iter().map(|plateau| plateau.height).max().unwrap_or(0))?;
        for (window, least) in &tasks {
            if window.length == 0 {
                domains.at_most(2 * window.task + 1, if *least > capacity { 0 } else { i128::MAX })?;
                continue;
            }
            let is_too_high = |plateau: &&Plateau| plateau.height_without(window, *least) + least > capacity;
            let mut narrowed = *window;
            for plateau in profile.iter().filter(is_too_high) {
                if plateau.start < narrowed.earliest_end() {
                    narrowed.release = narrowed.release.max(plateau.end);
                }
            }
            for plateau in profile.iter().rev().filter(is_too_high) {
                if plateau.end > narrowed.latest_start() {
                    narrowed.deadline = narrowed.deadline.min(plateau.start);
                }
            }
            narrowed.impose(domains)?;
            if let Some(next) =
                profile.iter().filter(is_too_high).find(|plateau| plateau.start >= narrowed.latest_start())
            {
                domains.at_most(2 * window.task + 1, next.start - narrowed.release)?;
            }
            let beneath = profile.iter().filter(|plateau| {
                window.latest_start() <= plateau.start && plateau.end <= window.earliest_end()
            });
            domains.at_most(
                demand(window.task),
                capacity - beneath.map(|plateau| plateau.height - least).max().unwrap_or(0),
            )?;
            domains.at_least(limit, *least)?;
        }
        if is_overloaded(&mut tasks, capacity) { Err(Empty) } else { Ok(domains.unless_done(Status::Active)) }
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
