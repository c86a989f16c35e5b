use chr::prelude::*;
use hashbrown::{HashMap, HashSet};

use super::{Timed, random_pairs, timed};

chr! {
    handler closure {
        constraint edge(i64, i64);
        constraint path(i64, i64);

        rules {
            { path(A, B) &/& path(A, B) } <=> { true }       one_path;
            { edge(A, B) }                ==> { path(A, B) } first;
            { edge(A, B) && path(B, C) }  ==> { path(A, C) } further;
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut graph = Closure::new();
        random_pairs(2 * size, size).try_for_each(|(a, b)| graph.edge(a, b)).map(|()| graph)
    };
    timed(run, |graph| graph.store().path().count() as i64)
}

pub fn by_hand(size: i64) -> Timed {
    let run = || {
        let (mut sources, mut targets) = (HashMap::<i64, Vec<i64>>::new(), HashMap::<i64, Vec<i64>>::new());
        let mut paths = HashSet::new();
        for (a, b) in random_pairs(2 * size, size) {
            sources.entry(b).or_default().push(a);
            let mut open: Vec<_> =
                targets.get(&b).into_iter().flatten().chain([&b]).map(|&c| (a, c)).collect();
            while let Some((b, c)) = open.pop() {
                if paths.insert((b, c)) {
                    targets.entry(b).or_default().push(c);
                    open.extend(sources.get(&b).into_iter().flatten().map(|&a| (a, c)));
                }
            }
        }
        Ok(paths)
    };
    timed(run, |paths| paths.len() as i64)
}

ascent::ascent! {
    struct Datalog;
    relation edge(i64, i64);
    relation path(i64, i64);

    path(a, b) <-- edge(a, b);
    path(a, c) <-- edge(a, b), path(b, c);
}

pub fn ascent(size: i64) -> Timed {
    let run = || {
        let mut graph = Datalog { edge: random_pairs(2 * size, size).collect(), ..Datalog::default() };
        graph.run();
        Ok(graph)
    };
    timed(run, |graph| graph.path.len() as i64)
}
