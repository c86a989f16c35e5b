//! Search for schedules.

use chr_runtime::{Error, Var};
use chr_search::Branching;

use super::decision::Decision;
use crate::algorithms::Task;
use crate::kernel::domain;
use crate::model::{Expr, Int, Model, check_owned};

/// A branching that orders the tasks of each resource, a pair at a time: the pair with the least
/// room first, in the order that leaves more. Label the starts after it.
#[derive(Clone, Debug)]
pub struct Precedences {
    /// Two tasks, and for each a flag that says whether it ends before the other starts.
    pairs: Vec<([Task; 2], [Var<i64>; 2])>,
}

impl Precedences {
    /// Adds a flag to the model for each order of two tasks on one resource.
    pub fn new<'a>(
        model: &mut impl Model,
        resources: impl IntoIterator<Item = &'a [Task]>,
    ) -> Result<Self, Error> {
        model.batch(|model| {
            let mut pairs = Vec::new();
            for tasks in resources {
                for (a, b) in (0..tasks.len()).flat_map(|b| (0..b).map(move |a| (tasks[a], tasks[b]))) {
                    let mut precedes =
                        |a: Task, b: Task| model.define((Int::from(a.start) + a.duration).le(b.start));
                    let flags = [precedes(a, b)?, precedes(b, a)?];
                    let is_instant = |task: Task| Expr::from(task.duration).eq(0);
                    model.require((flags[0] + flags[1] + is_instant(a) + is_instant(b)).ge(1))?;
                    pairs.push(([a, b], flags.map(Var::from)));
                }
            }
            Ok(Self { pairs })
        })
    }
}

impl<M: Model> Branching<M> for Precedences {
    type Decision = Decision;

    fn branch(&mut self, model: &M, _: Option<&Decision>) -> Result<Option<Vec<Decision>>, Error> {
        check_owned(model, self.pairs.first().map(|(_, flags)| flags[0]))?;
        let room = |a: Task, b: Task| {
            i128::from(domain(model, b.start).max())
                - i128::from(domain(model, a.start).min())
                - i128::from(domain(model, a.duration).min())
        };
        let open =
            self.pairs.iter().filter(|(_, flags)| flags.iter().all(|&flag| (**model).value(flag).is_none()));
        let rooms = open.map(|&([a, b], flags)| ([room(a, b), room(b, a)], flags));
        let tightest = rooms.min_by_key(|([first, second], _)| (first + 1).saturating_mul(second + 1));
        Ok(tightest.map(|([first, second], flags)| Decision::on_value(flags[usize::from(second > first)], 1)))
    }

    fn apply(&mut self, model: &mut M, decision: &Decision) -> Result<(), Error> {
        decision.apply(model)
    }

    fn is_split(&self, _: &Decision) -> bool {
        true
    }

    fn only_narrows(&self, _: &Decision) -> bool {
        true
    }

    fn describe(&self, model: &M, decision: &Decision) -> String {
        decision.describe(model)
    }
}

/// A branching for tasks that fill a resource with no gaps. It decides which task starts at the
/// front, and then goes on from the end of that one.
///
/// It finds just the schedules in which each task starts at the origin or at the end of another,
/// and no two overlap. A node is a dead end as soon as no task can start at the front, or one
/// cannot start by the time that all the work is done.
#[derive(Clone, Debug)]
pub struct Gapless {
    tasks: Vec<Task>,
    origin: i64,
}

impl Gapless {
    /// The first task starts at `origin`.
    pub fn new(tasks: &[Task], origin: i64) -> Self {
        Self { tasks: tasks.to_vec(), origin }
    }
}

impl<M: Model> Branching<M> for Gapless {
    type Decision = Decision;

    fn branch(&mut self, model: &M, _: Option<&Decision>) -> Result<Option<Vec<Decision>>, Error> {
        check_owned(model, self.tasks.iter().flat_map(|task| [task.start, task.duration]))?;
        let mut left: Vec<_> = self
            .tasks
            .iter()
            .map(|task| (task, domain(model, task.start), domain(model, task.duration)))
            .collect();
        let end = left.iter().fold(self.origin, |end, (.., duration)| end.saturating_add(duration.max()));
        let mut front = self.origin;
        while left.iter().all(|(_, start, duration)| {
            start.max() >= front && start.min() <= end.saturating_sub(duration.min()) && duration.min() >= 0
        }) {
            // The most urgent first.
            let undecided = left.iter().filter(|(_, start, duration)| {
                start.contains(front) && (start.single().is_none() || duration.single().is_none())
            });
            if let Some((task, start, duration)) = undecided.min_by_key(|(_, start, _)| start.max()) {
                return Ok(Some(if start.single().is_none() {
                    Decision::on_value(task.start, front)
                } else {
                    Decision::on_value(task.duration, duration.min())
                }));
            }
            let placed = left.extract_if(.., |(_, start, _)| start.contains(front));
            let lengths: Vec<i64> =
                placed.map(|(.., duration)| duration.min()).filter(|&length| length > 0).collect();
            match (&lengths[..], left.is_empty()) {
                ([] | [_], true) => return Ok(None),
                ([length], false) if front.checked_add(*length).is_some() => front += length,
                _ => break,
            }
        }
        Ok(Some(Vec::new()))
    }

    fn apply(&mut self, model: &mut M, decision: &Decision) -> Result<(), Error> {
        decision.apply(model)
    }

    fn is_split(&self, _: &Decision) -> bool {
        true
    }

    fn only_narrows(&self, _: &Decision) -> bool {
        true
    }

    fn describe(&self, model: &M, decision: &Decision) -> String {
        decision.describe(model)
    }
}
