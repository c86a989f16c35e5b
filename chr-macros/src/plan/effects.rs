//! What a body can do, through all that it activates.

use fixedbitset::FixedBitSet;

use super::{Occurrence, live, may_wake};
use crate::graph::Graph;
use crate::outline::{ConstraintId, Program, Rule};

/// Sets of constraints.
#[derive(Clone)]
pub struct Effects {
    /// Those that it can meet as partners, look up or wake.
    pub observes: FixedBitSet,
    /// Those whose stores it can add to, remove from or reorder.
    pub changes: FixedBitSet,
    /// Those that it can post, leaving aside what it wakes.
    pub posts: FixedBitSet,
}

impl Effects {
    fn none(program: &Program) -> Self {
        let empty = FixedBitSet::with_capacity(program.constraints.len());
        Self { observes: empty.clone(), changes: empty.clone(), posts: empty }
    }

    fn any(program: &Program) -> Self {
        let all: FixedBitSet = program.constraint_ids().collect();
        Self { observes: all.clone(), changes: all.clone(), posts: all }
    }

    fn add(&mut self, other: &Self) {
        self.observes.union_with(&other.observes);
        self.changes.union_with(&other.changes);
        self.posts.union_with(&other.posts);
    }
}

/// The constraints that a body posts and that are active at once.
pub fn activated<'a>(program: &'a Program, rule: &'a Rule) -> impl Iterator<Item = ConstraintId> + 'a {
    let posted = rule.body.posts.iter().map(|post| post.constraint);
    posted.filter(|&id| !program.constraints[id].is_deferred())
}

/// For each rule. It works on a graph of what leads to what, with a node for the activation of each
/// constraint, and a last one for an equation.
pub fn of_bodies(program: &Program, occurrences: &[Vec<Occurrence>], is_stored: &[bool]) -> Vec<Effects> {
    if program.has_plain_plan() {
        return vec![Effects::any(program); program.rules.len()];
    }
    let equation = program.constraints.len();
    let started_by = |rule| activated(program, rule).chain(rule.body.equates.then_some(equation));

    let mut nodes = Vec::new();
    let mut edges = Vec::new();
    let mut of_equation = Effects::none(program);
    for (id, constraint) in program.constraints.iter().enumerate() {
        nodes.push(of_activation(program, id, &occurrences[id]));
        for occurrence in live(&occurrences[id]) {
            edges.extend(started_by(&program.rules[occurrence.rule]).map(|target| (id, target)));
        }
        of_equation.changes.set(id, constraint.columns.iter().any(|column| column.may_hold_variables()));
        if may_wake(program, &occurrences[id]) {
            of_equation.observes.insert(id);
            edges.extend(is_stored[id].then_some((equation, id)));
        }
    }
    nodes.push(of_equation);

    let mut posts_alone = edges.clone();
    posts_alone.retain(|&(from, to)| from != equation && to != equation);
    let without_waking = spread(nodes.clone(), &posts_alone);
    let mut nodes = spread(nodes, &edges);
    for (node, direct) in nodes.iter_mut().zip(without_waking) {
        node.posts = direct.posts;
    }

    let whole_effects = |rule| {
        let mut effects = of_body_itself(program, rule);
        started_by(rule).for_each(|target| effects.add(&nodes[target]));
        effects
    };
    program.rules.iter().map(whole_effects).collect()
}

fn of_body_itself(program: &Program, rule: &Rule) -> Effects {
    let mut effects = Effects::none(program);
    effects.posts.extend(activated(program, rule));
    effects.observes.extend(rule.body.lookups.iter().copied());
    effects
}

/// What an active constraint does, leaving aside what its bodies start.
fn of_activation(program: &Program, id: ConstraintId, occurrences: &[Occurrence]) -> Effects {
    let mut effects = Effects::none(program);
    effects.changes.insert(id);
    for occurrence in live(occurrences) {
        let rule = &program.rules[occurrence.rule];
        for (_, partner) in rule.heads.iter().enumerate().filter(|(head, _)| *head != occurrence.head) {
            effects.observes.insert(partner.constraint);
            if partner.is_removed {
                effects.changes.insert(partner.constraint);
            }
        }
        effects.observes.extend(rule.guard.lookups.iter().copied());
        effects.add(&of_body_itself(program, rule));
    }
    effects
}

/// Gives each node the effects of all that it leads to.
fn spread(mut nodes: Vec<Effects>, edges: &[(usize, usize)]) -> Vec<Effects> {
    let graph = Graph::new(nodes.len(), edges);
    for component in graph.components() {
        let mut total = nodes[component[0]].clone();
        for &node in &component {
            for &reached in graph.successors(node).iter().chain([&node]) {
                total.add(&nodes[reached]);
            }
        }
        for node in component {
            nodes[node] = total.clone();
        }
    }
    nodes
}
