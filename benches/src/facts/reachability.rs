//! What ten roots reach in a random graph with a million edges, four for each node.

use chr::prelude::*;

use super::{Database, Fact, Program, digest, relation};
use crate::rules::{Timed, timed};

pub const ROOTS: u32 = 10;

pub const PROGRAM: Program = Program {
    name: "reachability",
    size: 1_000_000,
    draw: |size, dice| (0, dice(size / 4), dice(size / 4)),
    rules: || Box::new(Graph::new()),
    ascent,
    #[cfg(feature = "differential")]
    dataflow: super::dataflow::reachability,
};

chr! {
    handler graph {
        constraint root(u32);
        #[removable] constraint edge(u32, u32);
        #[derived] constraint reached(u32);

        rules {
            { root(X) }                  ==> { reached(X) };
            { reached(X) && edge(X, Y) } ==> { reached(Y) };
        }
    }
}

impl Database for Graph {
    fn load(&mut self, facts: &[Fact]) -> Result<(), chr::Error> {
        self.batch(|h| {
            (0..ROOTS).try_for_each(|node| h.root(node))?;
            facts.iter().try_for_each(|&fact| h.post(fact))
        })
    }

    fn post(&mut self, (_, from, to): Fact) -> Result<(), chr::Error> {
        self.edge(from, to)
    }

    fn withdraw(&mut self, (_, from, to): Fact) -> Result<bool, chr::Error> {
        self.remove().edge(from, to)
    }

    fn checksum(&self) -> i64 {
        self.store().reached().map(|&node| digest(node, 0)).sum()
    }
}

ascent::ascent! {
    struct Datalog;
    relation edge(u32, u32);
    relation reached(u32);
    reached(x) <-- for x in 0..ROOTS;
    reached(y) <-- reached(x), edge(x, y);
}

fn ascent(facts: &[Fact]) -> Timed {
    let run = || {
        let mut program = Datalog { edge: relation(facts, 0), ..Datalog::default() };
        program.run();
        Ok(program)
    };
    timed(run, |program| program.reached.iter().map(|&(node,)| digest(node, 0)).sum())
}
