//! Where posts go round in a circle.

use super::effects::activated;
use super::occurrences::Reachable;
use super::{Afterwards, Attempt};
use crate::graph::Graph;
use crate::outline::{ConstraintId, Program};

/// The longest chain of posts that may run on what the stack has in reserve.
const UNCHECKED_DEPTH: usize = 8;

/// The cycles of last posts after which the active constraint has nothing left to do.
pub fn of_last_posts(program: &Program, attempts: &[Vec<Attempt>]) -> Vec<Vec<ConstraintId>> {
    let mut edges = Vec::new();
    for (id, attempts) in attempts.iter().enumerate() {
        for attempt in attempts {
            if matches!(attempt.afterwards(), None | Some(Afterwards::Finish)) {
                edges.extend(program.rules[attempt.rule].body.last_posts.iter().map(|&next| (id, next)));
            }
        }
    }
    let graph = Graph::new(attempts.len(), &edges);
    let mut loops = graph.components();
    loops.retain(|component| graph.is_cycle(component));
    loops.iter_mut().for_each(|members| members.sort_unstable());
    loops
}

/// For each constraint, whether posts can nest below it without bound, or deeply. Waking checks the
/// stack by itself. Each cycle has a constraint that is not `inlined`, and that one checks for the rest.
pub fn deep_recursion(program: &Program, reachable: &Reachable, inlined: &[bool]) -> Vec<bool> {
    let mut edges = Vec::new();
    for id in program.constraint_ids() {
        for occurrence in reachable.live(id) {
            edges.extend(activated(program, &program.rules[occurrence.rule]).map(|target| (id, target)));
        }
    }
    let graph = Graph::new(program.constraints.len(), &edges);
    let mut checks_stack = vec![false; program.constraints.len()];
    // How many posts can nest below each before the stack is checked.
    let mut depths = vec![0; program.constraints.len()];
    for component in graph.components() {
        let below = component.iter().flat_map(|&node| graph.successors(node));
        let depth = below.map(|&next| depths[next] + 1).max().unwrap_or(0);
        let checks = graph.is_cycle(&component) || depth >= UNCHECKED_DEPTH;
        for node in component {
            checks_stack[node] = checks && !inlined[node];
            depths[node] = if checks_stack[node] { 0 } else { depth };
        }
    }
    checks_stack
}
