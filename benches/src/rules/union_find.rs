use chr::prelude::*;
use hashbrown::HashMap;

use super::{Timed, random_pairs, timed};

chr! {
    handler union_find {
        constraint root(i64, i64);
        constraint parent(i64, i64);
        constraint union(i64, i64);
        constraint find(i64, Var<i64>);
        constraint link(i64, i64);

        rules {
            variable Var<i64> X, Y;

            { union(A, B) } <=> { find(A, X) && find(B, Y) && link(value(X), value(Y)) } union;
            { parent(A, B) && find(A, X) } <=> { find(B, X) && parent(A, value(X)) } climb;
            { root(A, _) &/& find(A, X) } <=> { X = A } arrive;
            { find(_, _) } <=> { false } lost;
            { link(A, A) } <=> { true } same;
            if RA >= RB { link(A, B) && root(A, RA) && root(B, RB) } <=> { parent(B, A) && root(A, RA.max(RB + 1)) } under_a;
            { link(A, B) && root(A, _) && root(B, RB) } <=> { parent(A, B) && root(B, RB) } under_b;
            { link(_, _) } <=> { false } unlinked;
        }
    }
}

fn checksum<'a>(roots: impl Iterator<Item = (&'a i64, &'a i64)>) -> i64 {
    roots.map(|(root, rank)| root + rank).sum()
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut sets = UnionFind::new();
        (0..size).rev().try_for_each(|item| sets.root(item, 0))?;
        random_pairs(size, size).try_for_each(|(a, b)| sets.union(a, b)).map(|()| sets)
    };
    timed(run, |sets| checksum(sets.store().root()))
}

pub fn by_hand(size: i64) -> Timed {
    fn find(item: i64, parents: &mut HashMap<i64, i64>) -> i64 {
        let Some(&parent) = parents.get(&item) else { return item };
        let root = find(parent, parents);
        parents.insert(item, root);
        root
    }
    let run = || {
        let (mut ranks, mut parents) = (HashMap::<i64, i64>::new(), HashMap::new());
        (0..size).rev().for_each(|item| _ = ranks.insert(item, 0));
        for (a, b) in random_pairs(size, size) {
            let (a, b) = (find(a, &mut parents), find(b, &mut parents));
            if a != b {
                let (root, child) = if ranks[&a] >= ranks[&b] { (a, b) } else { (b, a) };
                let below = ranks.remove(&child).unwrap_or(0);
                ranks.entry(root).and_modify(|rank| *rank = (below + 1).max(*rank));
                parents.insert(child, root);
            }
        }
        Ok(ranks)
    };
    timed(run, |ranks| checksum(ranks.iter()))
}
