//! The rules of [`sequencing`](super::sequencing) in O(n log n), on Vilím's trees (2004).
//!
//! The tasks come in order of release, and are the leaves in that order.

use std::cmp::Reverse;

use super::window::{NEVER, Window};
use crate::propagators::Empty;

/// A length or a time that counts at most one candidate, with that candidate.
type Extended = (i128, Option<usize>);

/// The tasks below a node. Each is a member of the set, a candidate for it, or absent.
#[derive(Clone, Copy)]
struct Summary {
    work: i128,
    completion: i128,
    most_work: Extended,
    latest_completion: Extended,
}

impl Summary {
    const ABSENT: Self =
        Self { work: 0, completion: NEVER, most_work: (0, None), latest_completion: (NEVER, None) };

    fn member(window: &Window) -> Self {
        let (work, completion) = (window.length, window.earliest_end());
        Self { work, completion, most_work: (work, None), latest_completion: (completion, None) }
    }

    fn candidate(leaf: usize, window: &Window) -> Self {
        let (most_work, latest_completion) =
            ((window.length, Some(leaf)), (window.earliest_end(), Some(leaf)));
        Self { most_work, latest_completion, ..Self::ABSENT }
    }

    fn then(&self, later: &Self) -> Self {
        let plus = |(amount, candidate): Extended, more: i128| (amount + more, candidate);
        Self {
            work: self.work + later.work,
            completion: later.completion.max(self.completion + later.work),
            most_work: plus(self.most_work, later.work).max(plus(later.most_work, self.work)),
            latest_completion: (later.latest_completion)
                .max(plus(later.most_work, self.completion))
                .max(plus(self.latest_completion, later.work)),
        }
    }
}

/// The root is at 1, and the children of a node are at twice its place.
struct Tree(Vec<Summary>);

impl Tree {
    fn new(leaves: usize) -> Self {
        Self(vec![Summary::ABSENT; 2 * leaves.next_power_of_two()])
    }

    fn all(&self) -> &Summary {
        &self.0[1]
    }

    fn set(&mut self, leaf: usize, summary: Summary) {
        let mut node = self.0.len() / 2 + leaf;
        self.0[node] = summary;
        while node > 1 {
            node /= 2;
            self.0[node] = self.0[2 * node].then(&self.0[2 * node + 1]);
        }
    }

    fn completion_without(&mut self, leaf: usize) -> i128 {
        let own = self.0[self.0.len() / 2 + leaf];
        if own.work == 0 {
            return self.all().completion;
        }
        self.set(leaf, Summary::ABSENT);
        let completion = self.all().completion;
        self.set(leaf, own);
        completion
    }
}

fn sorted_by<K: Ord>(windows: &[Window], key: impl Fn(&Window) -> K) -> Vec<usize> {
    let mut leaves = Vec::from_iter(0..windows.len());
    leaves.sort_unstable_by_key(|&leaf| key(&windows[leaf]));
    leaves
}

/// The set has the tasks that are due by some deadline, and the later ones are candidates.
pub fn find_edges(windows: &[Window], narrowed: &mut [Window]) -> Result<(), Empty> {
    let mut tree = Tree::new(windows.len());
    windows.iter().enumerate().for_each(|(leaf, window)| tree.set(leaf, Summary::member(window)));
    for last in sorted_by(windows, |window| Reverse(window.deadline)) {
        let (deadline, done) = (windows[last].deadline, tree.all().completion);
        if done > deadline {
            return Err(Empty);
        }
        while let (end, Some(late)) = tree.all().latest_completion
            && end > deadline
        {
            narrowed[late].release = narrowed[late].release.max(done);
            tree.set(late, Summary::ABSENT);
        }
        tree.set(last, Summary::candidate(last, &windows[last]));
    }
    Ok(())
}

pub fn find_precedences(windows: &[Window], narrowed: &mut [Window]) {
    sweep(windows, Window::earliest_end, |leaf, completion, _| {
        narrowed[leaf].release = narrowed[leaf].release.max(completion);
    });
    sweep(
        windows,
        |window| window.deadline,
        |leaf, completion, last_start| {
            if completion > windows[leaf].latest_start() {
                narrowed[leaf].deadline = last_start;
            }
        },
    );
}

/// Tells each task of the others that must start before some `time` of its own: when they are done at the
/// earliest, and when the last of them must start.
fn sweep(windows: &[Window], time: fn(&Window) -> i128, mut tell: impl FnMut(usize, i128, i128)) {
    let by_latest_start = sorted_by(windows, Window::latest_start);
    let mut tree = Tree::new(windows.len());
    let mut members = 0;
    for leaf in sorted_by(windows, time) {
        let starts_before = |next: &&usize| windows[**next].latest_start() < time(&windows[leaf]);
        while let Some(&next) = by_latest_start.get(members).filter(starts_before) {
            tree.set(next, Summary::member(&windows[next]));
            members += 1;
        }
        if let Some(&last) = by_latest_start[..members].iter().rfind(|&&other| other != leaf) {
            tell(leaf, tree.completion_without(leaf), windows[last].latest_start());
        }
    }
}
