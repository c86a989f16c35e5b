//! Rules that scan for a partner and only give the active constraint new arguments. No store
//! changes from one turn to the next, so a copy of the first candidate serves them all.

use super::{OCCURRENCES_PER_FUNCTION, Occurrence, Plan, Search, effects};
use crate::program::{ConstraintId, Program};

/// Marks them as far as the first occurrence that keeps the constraint, whose body could change a
/// store between two turns.
pub fn find(program: &Program, plan: &mut Plan) {
    for id in 0..plan.constraints.len() {
        let live = plan.constraints[id].live().take(OCCURRENCES_PER_FUNCTION);
        let removing = live.take_while(|(at, _)| program.rules[at.rule].heads[at.head].removed);
        let verdicts: Vec<_> = removing.map(|(at, search)| spins(program, plan, id, at, search)).collect();
        let searches = plan.constraints[id].occurrences.iter_mut().filter_map(|at| at.search.as_mut().ok());
        searches.zip(verdicts).for_each(|(search, spins)| search.spins = spins);
    }
}

fn spins(program: &Program, plan: &Plan, id: ConstraintId, at: &Occurrence, search: &Search) -> bool {
    let rule = &program.rules[at.rule];
    let [step] = &plan.rules[at.rule].joins.from[at.head].steps[..] else { return false };
    let partner = &rule.heads[step.head];
    !partner.removed
        && step.key.is_empty()
        && program.constraints[partner.constraint].columns.iter().all(|column| column.kind.is_copy())
        && !search.may_be_stored
        && rule.last_posts(program) == [id]
        && effects::activated(program, rule, program.constraints.len()) == [id]
}
