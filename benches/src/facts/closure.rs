//! The transitive closure of a random graph with two edges for each node: about a million pairs.

use chr::prelude::*;

use super::{Database, Fact, Program, digest, relation};
use crate::rules::{Timed, timed};

pub const PROGRAM: Program = Program {
    name: "all_pairs",
    size: 2500,
    draw: |size, dice| (0, dice(size / 2), dice(size / 2)),
    rules: || Box::new(Graph::new()),
    ascent,
    #[cfg(feature = "differential")]
    dataflow: super::dataflow::closure,
};

chr! {
    handler graph {
        #[removable] constraint edge(u32, u32);
        #[derived] constraint reach(u32, u32);

        rules {
            { edge(X, Y) }                ==> { reach(X, Y) };
            { reach(X, Y) && edge(Y, Z) } ==> { reach(X, Z) };
        }
    }
}

impl Database for Graph {
    fn load(&mut self, facts: &[Fact]) -> Result<(), chr::Error> {
        self.batch(|h| facts.iter().try_for_each(|&fact| h.post(fact)))
    }

    fn post(&mut self, (_, from, to): Fact) -> Result<(), chr::Error> {
        self.edge(from, to)
    }

    fn withdraw(&mut self, (_, from, to): Fact) -> Result<bool, chr::Error> {
        self.remove().edge(from, to)
    }

    fn checksum(&self) -> i64 {
        self.store().reach().map(|(&from, &to)| digest(from, to)).sum()
    }
}

ascent::ascent! {
    struct Datalog;
    relation edge(u32, u32);
    relation reach(u32, u32);
    reach(x, y) <-- edge(x, y);
    reach(x, z) <-- reach(x, y), edge(y, z);
}

fn ascent(facts: &[Fact]) -> Timed {
    let run = || {
        let mut program = Datalog { edge: relation(facts, 0), ..Datalog::default() };
        program.run();
        Ok(program)
    };
    timed(run, |program| program.reach.iter().map(|&(from, to)| digest(from, to)).sum())
}
