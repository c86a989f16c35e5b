//! A directed graph, for finding what goes round in a circle.
//!
//! A graph library would add several seconds to each user's first build.

/// Its nodes are the numbers from 0.
pub struct Graph {
    successors: Vec<Vec<usize>>,
    predecessors: Vec<Vec<usize>>,
}

impl Graph {
    pub fn new(nodes: usize, edges: &[(usize, usize)]) -> Self {
        let mut graph = Self { successors: vec![Vec::new(); nodes], predecessors: vec![Vec::new(); nodes] };
        for &(from, to) in edges {
            graph.successors[from].push(to);
            graph.predecessors[to].push(from);
        }
        graph
    }

    pub fn successors(&self, node: usize) -> &[usize] {
        &self.successors[node]
    }

    /// The strongly connected components, each after all that it leads to (Kosaraju's algorithm).
    pub fn components(&self) -> Vec<Vec<usize>> {
        let nodes = self.successors.len();
        let mut is_seen = vec![false; nodes];
        let mut finished = Vec::new();
        for node in 0..nodes {
            finished.append(&mut newly_reached(&self.predecessors, node, &mut is_seen));
        }
        is_seen.fill(false);
        let mut components = Vec::new();
        while let Some(node) = finished.pop() {
            if !is_seen[node] {
                components.push(newly_reached(&self.successors, node, &mut is_seen));
            }
        }
        components
    }

    pub fn is_cycle(&self, component: &[usize]) -> bool {
        component.len() > 1 || self.successors[component[0]].contains(&component[0])
    }
}

/// The nodes that a depth-first search sees for the first time, in the order in which it finishes them.
fn newly_reached(edges: &[Vec<usize>], start: usize, is_seen: &mut [bool]) -> Vec<usize> {
    let mut finished = Vec::new();
    let mut path = Vec::new();
    if !std::mem::replace(&mut is_seen[start], true) {
        path.push((start, edges[start].iter()));
    }
    while let Some((node, untried)) = path.last_mut() {
        match untried.next() {
            Some(&next) if is_seen[next] => {}
            Some(&next) => {
                is_seen[next] = true;
                path.push((next, edges[next].iter()));
            }
            None => {
                finished.push(*node);
                path.pop();
            }
        }
    }
    finished
}

#[test]
fn components_are_the_nodes_that_reach_each_other_and_come_after_what_they_reach() {
    const NODES: usize = 7;
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let edges = Vec::from_iter((0..seed % 14).map(|_| (random.usize(..NODES), random.usize(..NODES))));
        let mut reaches: [[bool; NODES]; NODES] = std::array::from_fn(|a| std::array::from_fn(|b| a == b));
        for _ in 0..NODES {
            for &(from, to) in &edges {
                reaches.iter_mut().for_each(|row| row[to] |= row[from]);
            }
        }
        let components = Graph::new(NODES, &edges).components();
        let place = |node| components.iter().position(|component| component.contains(&node)).unwrap();
        for (a, b) in (0..NODES).flat_map(|a| (0..NODES).map(move |b| (a, b))) {
            assert_eq!(place(a) == place(b), reaches[a][b] && reaches[b][a], "seed {seed}");
            assert!(!reaches[a][b] || place(b) <= place(a), "seed {seed}");
        }
    }
}
