//! Andersen's points-to analysis of a random program, whose statements mostly stay within one function.

use chr::prelude::*;

use super::{Database, Dice, Fact, Program, digest, relation};
use crate::rules::{Timed, timed};

/// The relations, for `p = &q`, `p = q`, `p = *q` and `*p = q`.
pub const ADDRESS: usize = 0;
pub const COPY: usize = 1;
pub const LOAD: usize = 2;
pub const STORE: usize = 3;

const VARIABLES_PER_FUNCTION: u32 = 64;

pub const PROGRAM: Program = Program {
    name: "points_to",
    size: 200_000,
    draw: statement,
    rules: || Box::new(Analysis::new()),
    ascent,
    #[cfg(feature = "differential")]
    dataflow: super::dataflow::points_to,
};

fn statement(size: u32, dice: Dice<'_>) -> Fact {
    let functions = (size / (2 * VARIABLES_PER_FUNCTION)).max(1);
    let kind = [ADDRESS, ADDRESS, ADDRESS, COPY, COPY, COPY, COPY, COPY, LOAD, STORE][dice(10) as usize];
    let function = dice(functions);
    let is_call = kind == COPY && dice(400) == 0;
    let other = if is_call { dice(functions) } else { function };
    let [p, q] =
        [function, other].map(|function| function * VARIABLES_PER_FUNCTION + dice(VARIABLES_PER_FUNCTION));
    (kind, p, q)
}

chr! {
    handler analysis {
        #[removable] constraint address(u32, u32);
        #[removable] constraint copy(u32, u32);
        #[removable] constraint read(u32, u32);
        #[removable] constraint write(u32, u32);
        #[derived] constraint flows(to: u32, from: u32);
        #[derived] constraint points_to(u32, u32);

        rules {
            { copy(P, Q) }                     ==> { flows(P, Q) };
            { read(P, Q) && points_to(Q, R) }  ==> { flows(P, R) };
            { write(P, Q) && points_to(P, R) } ==> { flows(R, Q) };
            { address(P, O) }                  ==> { points_to(P, O) };
            { flows(P, Q) && points_to(Q, O) } ==> { points_to(P, O) };
        }
    }
}

impl Database for Analysis {
    fn load(&mut self, facts: &[Fact]) -> Result<(), chr::Error> {
        self.batch(|h| facts.iter().try_for_each(|&fact| h.post(fact)))
    }

    fn post(&mut self, (kind, p, q): Fact) -> Result<(), chr::Error> {
        match kind {
            ADDRESS => self.address(p, q),
            COPY => self.copy(p, q),
            LOAD => self.read(p, q),
            _ => self.write(p, q),
        }
    }

    fn withdraw(&mut self, (kind, p, q): Fact) -> Result<bool, chr::Error> {
        match kind {
            ADDRESS => self.remove().address(p, q),
            COPY => self.remove().copy(p, q),
            LOAD => self.remove().read(p, q),
            _ => self.remove().write(p, q),
        }
    }

    fn checksum(&self) -> i64 {
        self.store().points_to().map(|(&pointer, &object)| digest(pointer, object)).sum()
    }
}

ascent::ascent! {
    struct Datalog;
    relation address(u32, u32);
    relation copy(u32, u32);
    relation read(u32, u32);
    relation write(u32, u32);
    relation flows(u32, u32);
    relation points_to(u32, u32);
    flows(p, q) <-- copy(p, q);
    flows(p, r) <-- read(p, q), points_to(q, r);
    flows(r, q) <-- write(p, q), points_to(p, r);
    points_to(p, o) <-- address(p, o);
    points_to(p, o) <-- flows(p, q), points_to(q, o);
}

fn ascent(facts: &[Fact]) -> Timed {
    let run = || {
        let [address, copy, read, write] = [ADDRESS, COPY, LOAD, STORE].map(|kind| relation(facts, kind));
        let mut program = Datalog { address, copy, read, write, ..Datalog::default() };
        program.run();
        Ok(program)
    };
    timed(run, |program| program.points_to.iter().map(|&(pointer, object)| digest(pointer, object)).sum())
}
