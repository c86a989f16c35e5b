//! Divides a large engine into units, which rustc can optimise side by side.

use super::ConstraintPlan;
use crate::outline::ConstraintId;

/// A call from one unit to another is less often inlined, so most handlers have just one.
const ATTEMPTS_PER_UNIT: usize = 100;

/// The constraints of each unit but the first, which has all the others. A loop stays together.
pub fn further_units(constraints: &[ConstraintPlan], loops: &[Vec<ConstraintId>]) -> Vec<Vec<ConstraintId>> {
    let mut units = Vec::new();
    let mut unit = Vec::new();
    let mut attempts = 0;
    for (id, constraint) in constraints.iter().enumerate() {
        let members = constraint.in_loop.map_or(vec![id], |position| loops[position].clone());
        if members[0] != id {
            continue;
        }
        if attempts >= ATTEMPTS_PER_UNIT {
            units.push(std::mem::take(&mut unit));
            attempts = 0;
        }
        attempts += members.iter().map(|&member| constraints[member].attempts.len()).sum::<usize>();
        unit.extend(members);
    }
    units.push(unit);
    units.split_off(1)
}
