//! Where posts go round in a circle.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::NodeIndex;

use super::effects::{Graph, activated, graph};
use super::occurrences::Reachable;
use super::{Afterwards, Attempt};
use crate::outline::{ConstraintId, Program};

/// The longest chain of posts that may run on what the stack has in reserve.
const UNCHECKED_DEPTH: usize = 8;

fn is_cycle(graph: &Graph, component: &[NodeIndex<usize>]) -> bool {
    component.len() > 1 || graph.contains_edge(component[0], component[0])
}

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
    let graph = graph(attempts.len(), edges);
    let mut loops = Vec::new();
    for component in kosaraju_scc(&graph).into_iter().filter(|component| is_cycle(&graph, component)) {
        let mut members: Vec<_> = component.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        loops.push(members);
    }
    loops
}

/// For each constraint, whether posts can nest below it without bound, or deeply. Waking checks the
/// stack by itself.
pub fn deep_recursion(program: &Program, reachable: &Reachable) -> Vec<bool> {
    let mut edges = Vec::new();
    for id in program.constraint_ids() {
        for occurrence in reachable.live(id) {
            edges.extend(activated(program, &program.rules[occurrence.rule]).map(|target| (id, target)));
        }
    }
    let graph = graph(program.constraints.len(), edges);
    let mut checks_stack = vec![false; program.constraints.len()];
    // How many posts can nest below each before the stack is checked.
    let mut depths = vec![0; program.constraints.len()];
    for component in kosaraju_scc(&graph) {
        let below = component.iter().flat_map(|&node| graph.neighbors(node));
        let depth = below.map(|next| depths[next.index()] + 1).max().unwrap_or(0);
        let checks = is_cycle(&graph, &component) || depth >= UNCHECKED_DEPTH;
        for node in component {
            checks_stack[node.index()] = checks;
            depths[node.index()] = if checks { 0 } else { depth };
        }
    }
    checks_stack
}
