//! Checks the arguments of constraints, and lines them up for their propagators.

use chr_runtime::{Error, Var};

use crate::algorithms::Task;

pub fn same_length(what: &str, a: usize, b: usize) -> Result<(), Error> {
    if a == b { Ok(()) } else { Err(Error::invalid(format!("{what}: the lengths {a} and {b} differ"))) }
}

pub fn one_more_successor(constraint: &str, tasks: usize, successors: &[Var<i64>]) -> Result<(), Error> {
    same_length(
        &format!("`{constraint}` has a successor for each task, and one more"),
        tasks + 1,
        successors.len(),
    )
}

pub fn is_square(matrix: &[Vec<i64>], size: usize) -> Result<(), Error> {
    let mut lengths = matrix.iter().map(Vec::len).chain([matrix.len()]);
    lengths.try_for_each(|length| {
        same_length("a set-up matrix has a row and a column for each task", length, size)
    })
}

/// The variables of a propagator: some, and then some more.
pub fn joined(mut variables: Vec<Var<i64>>, more: impl IntoIterator<Item = Var<i64>>) -> Vec<Var<i64>> {
    variables.extend(more);
    variables
}

pub fn variables_of(terms: &[(i64, Var<i64>)]) -> Vec<Var<i64>> {
    terms.iter().map(|(_, var)| *var).collect()
}

pub fn starts_and_durations(tasks: &[Task]) -> Vec<Var<i64>> {
    tasks.iter().flat_map(|task| [task.start, task.duration]).collect()
}

pub fn durations(tasks: &[Task]) -> Vec<Var<i64>> {
    tasks.iter().map(|task| task.duration).collect()
}

pub fn last_index<T>(items: &[T]) -> i64 {
    items.len() as i64 - 1
}
