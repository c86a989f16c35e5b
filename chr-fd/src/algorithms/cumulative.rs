//! Tasks that share a resource.

use smallvec::SmallVec;

use super::window::Window;
use crate::propagators::{Cost, Domains, Empty, Event, Propagator, Reason, Status};

/// The start and duration of each task, the demand of each, and the capacity.
#[derive(Debug)]
pub struct Cumulative;

/// An explanation that would need more moments than this blames all the bounds.
const MOST_MOMENTS: usize = 64;

type Few<T> = SmallVec<T, 32>;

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

fn profile(tasks: &[(Window, i128)]) -> Few<Plateau> {
    let mut steps = Few::new();
    for (window, demand) in
        tasks.iter().filter(|(window, demand)| window.latest_start() < window.earliest_end() && *demand > 0)
    {
        steps.push((window.latest_start(), *demand));
        steps.push((window.earliest_end(), -demand));
    }
    steps.sort_unstable_by_key(|(time, _)| *time);
    let plateaus = steps.windows(2).scan(0, |height, pair| {
        *height += pair[0].1;
        Some(Plateau { start: pair[0].0, end: pair[1].0, height: *height })
    });
    plateaus.filter(|plateau| plateau.start < plateau.end).collect()
}

/// A span of time in which the tasks inside it need more than it offers. Where the numbers overflow,
/// it leaves that to the profile.
fn overload(tasks: &[(Window, i128)], capacity: i128) -> Option<(i128, i128)> {
    let mut works = Few::new();
    let mut total: i128 = 0;
    for (window, demand) in tasks.iter().filter(|(window, demand)| window.length > 0 && *demand > 0) {
        total = total.checked_add(window.length * demand).filter(|&total| total < 1 << 125)?;
        let offered = |time: i128| i64::try_from(time).ok().map(|time| capacity * i128::from(time));
        works.push(Work {
            release: window.release,
            deadline: window.deadline,
            amount: window.length * demand,
            from: offered(window.release)?,
            until: offered(window.deadline)?,
        });
    }
    // No span that offers all the work is overloaded, so a task with such a window is in none.
    works.retain(|work| work.until - work.from < total);
    works.sort_unstable_by_key(|work| work.deadline);
    works.iter().find_map(|first| {
        let mut needed = first.from;
        let mut inside = works.iter().filter(|work| work.release >= first.release);
        let last = inside.find(|work| {
            needed += work.amount;
            needed > work.until
        })?;
        Some((first.release, last.deadline))
    })
}

/// What a task needs, and what the resource has offered since time 0 at each end of its window.
struct Work {
    release: i128,
    deadline: i128,
    amount: i128,
    from: i128,
    until: i128,
}

/// The tasks as a reason shows them, each with its least demand.
struct Load {
    tasks: Vec<(Window, i128)>,
    capacity: i128,
}

impl Load {
    fn of(reason: &Reason<'_>) -> Self {
        let count = reason.variables() / 3;
        let task = |task: usize| (Window::in_reason(task, reason), reason.bounds(2 * count + task).0);
        Self { tasks: (0..count).map(task).collect(), capacity: reason.bounds(3 * count).1 }
    }

    fn blame_size(&self, task: usize, reason: &mut Reason<'_>) {
        reason.at_least(2 * task + 1, self.tasks[task].0.length);
        reason.at_least(2 * self.tasks.len() + task, self.tasks[task].1);
    }

    /// Blames tasks other than `apart` that surely run at a time, until they need more than `room`.
    fn blame_at(&self, time: i128, apart: Option<usize>, mut room: i128, reason: &mut Reason<'_>) {
        let runs =
            |(window, _): &&(Window, i128)| (window.latest_start()..window.earliest_end()).contains(&time);
        let mut running: Vec<_> =
            self.tasks.iter().filter(runs).filter(|(it, _)| Some(it.task) != apart).collect();
        running.sort_unstable_by_key(|(_, demand)| -demand);
        for (window, demand) in running {
            if room >= 0 {
                room -= demand;
                self.blame_size(window.task, reason);
                window.blame_within(time + 1 - window.length, time + window.length, reason);
            }
        }
    }

    /// If a task would meet too high a plateau wherever it started, blames a moment of each.
    fn blame_obstacles(&self, task: usize, profile: &[Plateau], reason: &mut Reason<'_>) -> bool {
        let (window, demand) = &self.tasks[task];
        let is_too_high =
            |plateau: &&Plateau| plateau.height_without(window, *demand) + demand > self.capacity;
        let mut moments = Vec::new();
        let mut start = window.release;
        while start <= window.latest_start() {
            let met = profile
                .iter()
                .rev()
                .filter(is_too_high)
                .find(|it| it.start < start + window.length && start < it.end);
            let Some(met) = met.filter(|_| window.length > 0 && moments.len() < MOST_MOMENTS) else {
                return false;
            };
            // The latest moment clears the most starts, and the last need be no later than they are.
            let moment = (met.end.min(start + window.length) - 1).min(window.latest_start().max(met.start));
            moments.push(moment);
            start = moment + 1;
        }
        let (Some(first), Some(last)) = (moments.first(), moments.last()) else { return false };
        self.blame_size(task, reason);
        window.blame_within(first + 1 - window.length, last + window.length, reason);
        moments.iter().for_each(|&moment| self.blame_at(moment, Some(task), self.capacity - demand, reason));
        true
    }
}

impl Propagator for Cumulative {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (count, limit) = (domains.len() / 3, domains.len() - 1);
        let demand = |task: usize| 2 * count + task;
        let using =
            (0..count).filter(|&task| domains[demand(task)].max() > 0 && domains[2 * task + 1].max() > 0);
        let tasks: Few<_> =
            using.map(|task| (Window::of(task, domains), domains.bounds(demand(task)).0)).collect();
        let (profile, capacity) = (profile(&tasks), domains.bounds(limit).1);
        let peak = profile.iter().map(|plateau| plateau.height).max().unwrap_or(0);
        domains.at_least(limit, peak)?;
        let mut is_any_open = false;
        for (window, least) in &tasks {
            if [2 * window.task, 2 * window.task + 1, demand(window.task)]
                .iter()
                .all(|&it| domains[it].single().is_some())
            {
                continue;
            }
            is_any_open = true;
            if window.length > 0 {
                domains.at_least(limit, *least)?;
            }
            if peak + domains.bounds(demand(window.task)).1 <= capacity {
                continue;
            }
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
        }
        match is_any_open {
            true if overload(&tasks, capacity).is_some() => Err(Empty),
            true => Ok(Status::Active),
            false => Ok(Status::Entailed),
        }
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        let load = Load::of(reason);
        let count = load.tasks.len();
        let profile = profile(&load.tasks);
        reason.at_most(3 * count, load.capacity);
        let suspect = reason.suspect().filter(|&position| position < 3 * count);
        let suspect =
            suspect.map(|position| if position < 2 * count { position / 2 } else { position - 2 * count });
        if suspect.is_some_and(|task| load.blame_obstacles(task, &profile, reason)) {
            return;
        }
        if let Some(peak) = profile.iter().find(|plateau| plateau.height > load.capacity) {
            return load.blame_at(peak.start.midpoint(peak.end - 1), None, load.capacity, reason);
        }
        if let Some((window, _)) =
            load.tasks.iter().find(|(window, demand)| window.length > 0 && *demand > load.capacity)
        {
            return load.blame_size(window.task, reason);
        }
        let Some((release, deadline)) = overload(&load.tasks, load.capacity) else {
            return reason.add_all_bounds();
        };
        for (window, demand) in
            load.tasks.iter().filter(|(it, _)| release <= it.release && it.deadline <= deadline)
        {
            window.blame_within(release, deadline, reason);
            reason.at_least(2 * count + window.task, *demand);
        }
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}

/// The positions of some tasks no two of which can run together, if there are more than two.
pub fn exclusive(least_demands: &[i64], capacity: i64) -> Option<Vec<usize>> {
    let mut by_demand: Vec<usize> = (0..least_demands.len()).collect();
    by_demand.sort_by_key(|&task| std::cmp::Reverse(least_demands[task]));
    let clashes = |pair: &&[usize]| {
        i128::from(least_demands[pair[0]]) + i128::from(least_demands[pair[1]]) > capacity.into()
    };
    let count = 1 + by_demand.windows(2).take_while(clashes).count();
    by_demand.truncate(count);
    (count > 2).then_some(by_demand)
}
