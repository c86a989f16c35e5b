//! Flags for the order of two tasks. A search that decides those takes as long in any unit of time, where
//! one that decides the starts goes through them one by one.

use chr_fd::{Fd, Model, Relation, Task};
use chr_runtime::{Error, Handler, Var};

/// With more pairs of tasks than this, their flags would cost more than they gain.
const MOST_PAIRS: usize = 20_000;

/// Adds a flag for each pair of tasks that share a resource and surely take time.
pub fn order_flags(solver: &mut Fd, resources: &[Vec<Task>]) -> Result<Vec<Var<i64>>, Error> {
    let pairs: usize = resources.iter().map(|tasks| tasks.len() * tasks.len() / 2).sum();
    if pairs > MOST_PAIRS {
        return Ok(Vec::new());
    }
    solver.batch(|solver| {
        let mut flags = Vec::new();
        for tasks in resources {
            let lasting = Vec::from_iter(tasks.iter().filter(|task| solver.domain(task.duration).min() > 0));
            for (count, &&second) in lasting.iter().enumerate() {
                for &&first in &lasting[..count] {
                    let [in_order, reversed] =
                        [precedes(solver, first, second)?, precedes(solver, second, first)?];
                    solver.ne(in_order, reversed, 0)?;
                    flags.push(reversed);
                }
            }
        }
        Ok(flags)
    })
}

/// A flag that makes `first` end before `second` starts.
fn precedes(solver: &mut Fd, first: Task, second: Task) -> Result<Var<i64>, Error> {
    let flag = solver.var();
    let overlap = vec![(1, first.start), (1, first.duration), (-1, second.start)];
    solver.linear_when(flag, overlap, Relation::Le, 0).map(|()| flag)
}
