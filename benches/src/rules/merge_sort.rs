use chr::prelude::*;
use hashbrown::HashMap;

use super::{Timed, random, timed};

chr! {
    handler merge_sort {
        constraint chain(i64, i64);
        constraint link(i64, i64);

        rules {
            if A < B { link(X, A) &/& link(X, B) } <=> { link(A, B) } zip;
            if A < B { chain(Level, A) && chain(Level, B) } <=> { chain(Level + 1, A) && link(A, B) } pair;
        }
    }
}

fn checksum<'a>(links: impl Iterator<Item = (&'a i64, &'a i64)>) -> i64 {
    links.map(|(a, b)| b % 1000 * (a % 1000)).sum()
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let (mut sorter, mut next) = (MergeSort::new(), random());
        (0..size).try_for_each(|_| sorter.chain(0, next())).map(|()| sorter)
    };
    timed(run, |sorter| checksum(sorter.store().link()))
}

pub fn by_hand(size: i64) -> Timed {
    fn chain(level: i64, first: i64, chains: &mut HashMap<i64, i64>, links: &mut HashMap<i64, i64>) {
        let Some(other) = chains.remove(&level) else {
            chains.insert(level, first);
            return;
        };
        let (mut from, mut to) = (first.min(other), first.max(other));
        chain(level + 1, from, chains, links);
        while let Some(old) = links.get_mut(&from) {
            (from, to) = (to.min(*old), to.max(*old));
            *old = from;
        }
        links.insert(from, to);
    }
    let run = || {
        let (mut chains, mut links, mut next) = (HashMap::new(), HashMap::new(), random());
        (0..size).for_each(|_| chain(0, next(), &mut chains, &mut links));
        Ok(links)
    };
    timed(run, |links| checksum(links.iter()))
}
