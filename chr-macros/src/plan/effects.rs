//! What a body can do, through all that it activates.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Plan, Storage};
use crate::program::{Code, ConstraintId, Goal, Program, Rule, all_code, goals_within};

#[derive(Clone)]
pub struct Effects {
    /// The constraints that it can meet as partners, look up or wake.
    pub observes: FixedBitSet,
    /// The stores that it can add to, remove from or reorder.
    pub changes: FixedBitSet,
    /// The constraints that it can post, leaving aside those that it wakes.
    pub posts: FixedBitSet,
}

impl Effects {
    fn add(&mut self, other: &Self) {
        self.observes.union_with(&other.observes);
        self.changes.union_with(&other.changes);
        self.posts.union_with(&other.posts);
    }
}

/// The goals that run when the rule fires. The branches of a choice run in a later call.
fn immediate(rule: &Rule) -> Vec<&Goal> {
    goals_within(&rule.body, |goal| !goal.is_choice())
}

/// The constraints that a body activates, with `wake` standing for an equation.
pub fn activated(program: &Program, rule: &Rule, wake: usize) -> Vec<usize> {
    let is_open = |code: &Code| {
        code.is_volatile() || code.uses.iter().any(|&id| rule.variables[id].kind.may_hold_variables())
    };
    let target = |goal: &Goal| match goal {
        Goal::Post { constraint, .. } if !program.constraints[*constraint].deferred => Some(*constraint),
        Goal::Equate(left, right) if is_open(left) || is_open(right) => Some(wake),
        _ => None,
    };
    immediate(rule).into_iter().filter_map(target).collect()
}

fn looked_up<'a>(code: impl Iterator<Item = &'a Code>) -> impl Iterator<Item = ConstraintId> {
    code.flat_map(|code| code.lookups.iter().copied())
}

fn graph(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> DiGraph<(), (), usize> {
    let mut graph = DiGraph::with_capacity(nodes, 0);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges);
    graph
}

/// Gives each node the effects of all that it leads to.
fn spread(mut nodes: Vec<Effects>, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Effects> {
    let graph = graph(nodes.len(), edges);
    // Components come after all that they lead to.
    for component in kosaraju_scc(&graph) {
        let mut total = nodes[component[0].index()].clone();
        for reached in component.iter().flat_map(|&node| graph.neighbors(node).chain([node])) {
            total.add(&nodes[reached.index()]);
        }
        component.iter().for_each(|node| nodes[node.index()] = total.clone());
    }
    nodes
}

/// For each rule.
pub fn of_bodies(program: &Program, plan: &Plan) -> Vec<Effects> {
    let wake = program.constraints.len();
    let empty = FixedBitSet::with_capacity(wake);
    let none = Effects { observes: empty.clone(), changes: empty.clone(), posts: empty };
    let activates: Vec<_> = program.rules.iter().map(|rule| activated(program, rule, wake)).collect();
    let mut bodies = vec![none.clone(); program.rules.len()];
    for ((body, rule), targets) in bodies.iter_mut().zip(&program.rules).zip(&activates) {
        body.posts.extend(targets.iter().copied().filter(|&target| target != wake));
        body.observes.extend(looked_up(immediate(rule).into_iter().flat_map(Goal::code)));
    }

    let (mut nodes, mut edges) = (vec![none.clone(); wake + 1], Vec::new());
    for (id, storage) in plan.constraints.iter().enumerate() {
        nodes[id].changes.insert(id);
        for (occurrence, _) in storage.live() {
            let rule = &program.rules[occurrence.rule];
            for (_, partner) in rule.heads.iter().enumerate().filter(|(head, _)| *head != occurrence.head) {
                nodes[id].observes.insert(partner.constraint);
                nodes[id].changes.extend(partner.removed.then_some(partner.constraint));
            }
            nodes[id].observes.extend(looked_up(all_code(&rule.guard)));
            nodes[id].add(&bodies[occurrence.rule]);
            edges.extend(activates[occurrence.rule].iter().map(|&target| (id, target)));
        }
        let has_variables =
            program.constraints[id].columns.iter().any(|column| column.kind.may_hold_variables());
        nodes[wake].changes.set(id, has_variables);
        nodes[wake].observes.set(id, storage.wakes());
        edges.extend((storage.stored && storage.wakes()).then_some((wake, id)));
    }

    let without_waking =
        spread(nodes.clone(), edges.iter().copied().filter(|&(from, to)| from != wake && to != wake));
    let mut nodes = spread(nodes, edges);
    nodes.iter_mut().zip(without_waking).for_each(|(node, direct)| node.posts = direct.posts);
    for (body, targets) in bodies.iter_mut().zip(&activates) {
        targets.iter().for_each(|&target| body.add(&nodes[target]));
    }
    bodies
}

/// The cycles of last posts after which the active constraint has nothing left to do.
pub fn loops(program: &Program, constraints: &mut [Storage]) -> Vec<Vec<ConstraintId>> {
    let mut edges = Vec::new();
    for (id, storage) in constraints.iter().enumerate() {
        for (occurrence, search) in storage.live() {
            let rule = &program.rules[occurrence.rule];
            if rule.heads[occurrence.head].removed || search.finishes {
                edges.extend(rule.last_posts(program).into_iter().map(|next| (id, next)));
            }
        }
    }
    let graph = graph(constraints.len(), edges);
    let cycles = kosaraju_scc(&graph)
        .into_iter()
        .filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    let mut loops: Vec<Vec<_>> =
        cycles.map(|nodes| nodes.into_iter().map(NodeIndex::index).collect()).collect();
    for (position, members) in loops.iter_mut().enumerate() {
        members.sort_unstable();
        members.iter().for_each(|&id| constraints[id].in_loop = Some(position));
    }
    loops
}

/// The longest chain of posts that may run on what the stack has in reserve.
const UNCHECKED_DEPTH: usize = 8;

/// Marks the constraints below which posts can nest without bound, or deeply. Waking checks the
/// stack by itself.
pub fn find_recursion(program: &Program, constraints: &mut [Storage]) {
    let (wake, mut edges) = (constraints.len(), Vec::new());
    for (id, storage) in constraints.iter().enumerate() {
        let targets = storage
            .live()
            .flat_map(|(occurrence, _)| activated(program, &program.rules[occurrence.rule], wake));
        edges.extend(targets.filter(|&target| target != wake).map(|target| (id, target)));
    }
    let (graph, mut depths) = (graph(wake, edges), vec![0; wake]);
    for component in kosaraju_scc(&graph) {
        let below = component
            .iter()
            .flat_map(|&node| graph.neighbors(node))
            .map(|next| depths[next.index()] + 1)
            .max()
            .unwrap_or(0);
        let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
        for node in component {
            constraints[node.index()].recurses = is_cycle || below >= UNCHECKED_DEPTH;
            depths[node.index()] = if constraints[node.index()].recurses { 0 } else { below };
        }
    }
}
