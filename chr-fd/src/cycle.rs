//! Finds a cycle of inequalities, as in x < y < z < x. Propagation refutes one too, but in as many
//! rounds as the domains have values.

use std::collections::{HashMap, VecDeque};

/// Whether the inequalities lead from a variable back to x ≤ x + c, for a negative c. It gives up
/// after so many `steps`.
///
/// Variables go by their numbers. `at_most(x)` has each `(y, c)` with x ≤ y + c.
pub(crate) fn is_below_itself(start: u32, mut steps: u32, at_most: impl Fn(u32) -> Vec<(u32, i128)>) -> bool {
    // For each y so far, the least c with start ≤ y + c.
    let mut offsets = HashMap::from([(start, 0_i128)]);
    let mut open = VecDeque::from([start]);
    while let Some(x) = open.pop_front().filter(|_| steps > 0) {
        let inequalities = at_most(x);
        steps = steps.saturating_sub(1 + inequalities.len() as u32);
        for (y, offset) in inequalities {
            let Some(total) = offsets[&x].checked_add(offset) else { continue };
            if offsets.get(&y).is_none_or(|&known| total < known) {
                if y == start {
                    return true;
                }
                offsets.insert(y, total);
                open.push_back(y);
            }
        }
    }
    false
}
