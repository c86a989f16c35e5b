//! [`Program`] → [`Plan`]: how the rules of a whole program run together.
//!
//! Each pass takes what it needs and returns what it finds. [`plan`] is their order.

mod attempts;
mod describe;
mod effects;
mod findings;
mod history;
mod indexes;
mod inlining;
mod loops;
mod occurrences;
mod reuse;
mod searches;
mod sharing;
mod strata;
mod types;
mod units;
mod watches;

use crate::outline::{HeadSet, Program};
pub use describe::{Condition, describe};
pub use types::*;

pub fn plan(program: &Program) -> Plan {
    let reachable = occurrences::reachable(program);
    let repetitions = history::choose(program, &reachable);
    let vacated = reuse::vacated_heads(program, &reachable);
    let indexes = indexes::choose(program, &reachable);

    let findings = findings::Findings {
        program,
        reachable: &reachable,
        repetitions: &repetitions,
        vacated: &vacated,
        indexes: &indexes,
    };
    let attempts: Vec<_> = program.constraint_ids().map(|id| attempts::plan(&findings, id)).collect();
    let loops = loops::of_last_posts(program, &attempts);
    let inlined = inlining::choose(program, &reachable, &loops);
    let checks_stack = loops::deep_recursion(program, &reachable, &inlined);

    let mut constraints = Vec::new();
    for (id, attempts) in attempts.into_iter().enumerate() {
        let is_stored = reachable.is_stored[id] || attempts.iter().any(Attempt::may_store);
        let watches = if is_stored && !program.constraints[id].is_derived {
            watches::choose(program, &reachable, id, &indexes[id])
        } else {
            Vec::new()
        };
        constraints.push(ConstraintPlan {
            is_stored,
            is_stored_at_once: program.is_stored_at_once(id),
            frees: searches::freed_by(program, id),
            input_indexes: strata::input_indexes(program, &indexes[id], id),
            is_refilled: reuse::is_refilled(program, &vacated, id),
            indexes: indexes[id].clone(),
            watches,
            occurrences: reachable.occurrences[id].clone(),
            attempts,
            in_loop: loops.iter().position(|members| members.contains(&id)),
            is_inlined: inlined[id],
            checks_stack: checks_stack[id],
        });
    }
    let mut rules = Vec::new();
    for (id, (repetition, vacated)) in repetitions.into_iter().zip(vacated).enumerate() {
        let searches = searches::Searches { program, indexes: &indexes, id };
        rules.push(RulePlan {
            repetition,
            vacated,
            absences: searches.absences(),
            aggregates: searches.aggregates(),
            derivation: searches.derivation(),
            retry: searches.retry(),
        });
    }
    let further_units = units::further_units(&constraints, &loops);
    Plan { constraints, rules, loops, further_units, strata: strata::plan(program) }
}

/// For a handler that is only ever extended: nothing is stored, and no rule is tried.
pub fn idle(program: &Program) -> Plan {
    let constraints = program.constraint_ids().map(|_| ConstraintPlan::default()).collect();
    let idle_rule = |_| RulePlan {
        repetition: Repetition { history: History::Never, without_history: WithoutHistory::Once },
        vacated: HeadSet::default(),
        absences: Vec::new(),
        aggregates: Vec::new(),
        derivation: Vec::new(),
        retry: None,
    };
    Plan {
        constraints,
        rules: program.rules.iter().map(idle_rule).collect(),
        loops: Vec::new(),
        further_units: Vec::new(),
        strata: Vec::new(),
    }
}
