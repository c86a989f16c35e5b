//! Draws schedules.

use chr::fd::{Model, Task};

/// One line of a chart: each task as a run of its letter.
pub fn line(solution: &impl Model, tasks: impl IntoIterator<Item = (char, Task)>) -> String {
    let mut cells = Vec::new();
    for (letter, task) in tasks {
        let start = solution.value_of(task.start) as usize;
        let end = start + solution.value_of(task.duration) as usize;
        cells.resize(cells.len().max(end), '·');
        cells[start..end].fill(letter);
    }
    cells.into_iter().collect()
}
