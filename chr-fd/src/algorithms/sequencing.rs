//! Narrows the windows of tasks that take turns. Each rule reasons forward in time, and the same in a mirror
//! gives the other half.

use super::theta;
use super::window::{NEVER, Window};
use crate::propagators::Empty;

/// The rules here take as long as the tasks times the tight ones. With more of those, trees are faster.
const FEW_TIGHT: usize = 48;

/// When some tasks, in order of release, are done at the earliest.
fn completion<'a>(windows: impl Iterator<Item = &'a Window>) -> i128 {
    windows.fold(NEVER, |end, window| end.max(window.release) + window.length)
}

/// Overload checking and edge-finding: a task that cannot end before a set of others comes after them all.
fn find_edges(windows: &[Window], tight: &[Window], narrowed: &mut [Window]) -> Result<(), Empty> {
    for deadline in tight.iter().map(|window| window.deadline) {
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

/// Detectable precedences and not-last.
fn find_precedences(windows: &[Window], tight: &[Window], narrowed: &mut [Window]) {
    for (window, narrowed) in windows.iter().zip(narrowed) {
        let starting_before = |time: i128| {
            tight.iter().filter(move |other| other.task != window.task && other.latest_start() < time)
        };
        // Those that must start before it can end go first.
        narrowed.release = narrowed.release.max(completion(starting_before(window.earliest_end())));
        // If those that must start before its deadline cannot all go first, it ends before the last of them starts.
        if completion(starting_before(window.deadline)) > window.latest_start() {
            narrowed.deadline =
                starting_before(window.deadline).map(Window::latest_start).max().unwrap_or(window.deadline);
        }
    }
}

fn narrow_forward(windows: &mut [Window]) -> Result<(), Empty> {
    windows.sort_unstable_by_key(|window| window.release);
    let before = windows.to_vec();
    // A task whose window would hold all the work three times over is in no other's way.
    let work: i128 = before.iter().map(|window| window.length).sum();
    let tight = Vec::from_iter(before.iter().copied().filter(|it| it.deadline - it.release < 3 * work));
    if tight.len() <= FEW_TIGHT {
        find_edges(&before, &tight, windows)?;
        find_precedences(&before, &tight, windows);
    } else {
        theta::find_edges(&before, windows)?;
        theta::find_precedences(&before, windows);
    }
    if windows.iter().all(|window| window.earliest_end() <= window.deadline) { Ok(()) } else { Err(Empty) }
}

/// Tasks on the two sides of a moment that no window spans have no effect on each other.
pub fn narrow(windows: &mut [Window]) -> Result<(), Empty> {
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

#[cfg(test)]
mod tests {
    use super::*;

    type Pass = fn(&[Window], &mut [Window]) -> Result<(), Empty>;

    /// Where passes in both directions come to rest.
    fn fixpoint(mut windows: Vec<Window>, pass: Pass) -> Option<Vec<Window>> {
        loop {
            let start = windows.clone();
            for _ in 0..2 {
                windows.sort_by_key(|window| window.release);
                pass(&windows.clone(), &mut windows).ok()?;
                windows.iter().all(|window| window.earliest_end() <= window.deadline).then_some(())?;
                windows.iter_mut().for_each(Window::mirror);
            }
            windows.sort_by_key(|window| window.task);
            if windows == start {
                return Some(windows);
            }
        }
    }

    #[test]
    fn trees_and_passing_over_loose_tasks_find_what_the_plain_rules_do() {
        let plain: Pass =
            |all, narrowed| find_edges(all, all, narrowed).map(|()| find_precedences(all, all, narrowed));
        let by_trees: Pass =
            |all, narrowed| theta::find_edges(all, narrowed).map(|()| theta::find_precedences(all, narrowed));
        let mut narrowings = 0;
        for seed in 0..3000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(2..9);
            let window = |task| {
                let (release, length) = (random.i128(-20..20), random.i128(1..8));
                let slack = if random.u8(..4) == 0 { random.i128(0..150) } else { random.i128(0..16) };
                Window { task, release, length, deadline: release + length + slack }
            };
            let windows: Vec<Window> = (0..count).map(window).collect();
            let expected = fixpoint(windows.clone(), plain);
            assert_eq!(fixpoint(windows.clone(), by_trees), expected, "seed {seed}");
            assert_eq!(fixpoint(windows.clone(), |_, all| narrow_forward(all)), expected, "seed {seed}");
            narrowings += usize::from(expected.is_some_and(|expected| expected != windows));
        }
        assert!(narrowings > 500);
    }
}
