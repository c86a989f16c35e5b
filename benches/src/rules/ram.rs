use std::hint::black_box;

use chr::prelude::*;
use hashbrown::HashMap;

use super::{Timed, timed};

#[derive(Clone, Copy, Debug)]
enum Op {
    Add,
    Sub,
    JumpIfZero,
    Halt,
}

chr! {
    handler ram {
        constraint cell(i64, i64);
        constraint code(i64, i64, Op, i64, i64);
        constraint pc(i64);

        rules {
            { cell(A, _) &/& cell(A, _) } <=> { true } one_cell;
            { code(L, _, _, _, _) &/& code(L, _, _, _, _) } <=> { true } one_code;
            { code(L, Next, Op::Add, B, A) && cell(B, Y) &/& cell(A, X) && pc(L) } <=> { cell(A, X + Y) && pc(Next) } add;
            { code(L, Next, Op::Sub, B, A) && cell(B, Y) &/& cell(A, X) && pc(L) } <=> { cell(A, X - Y) && pc(Next) } sub;
            if X == 0 { code(L, _, Op::JumpIfZero, R, To) && cell(R, X) &/& pc(L) } <=> { pc(To) } jump;
            if X != 0 { code(L, Next, Op::JumpIfZero, R, _) && cell(R, X) &/& pc(L) } <=> { pc(Next) } pass;
            { code(L, _, Op::Halt, _, _) &/& pc(L) } <=> { true } halt;
            { pc(_) } <=> { false } trap;
        }
    }
}

const CODE: [(i64, (i64, Op, i64, i64)); 4] = [
    (1, (2, Op::Add, 1, 3)),
    (2, (3, Op::Sub, 1, 2)),
    (3, (1, Op::JumpIfZero, 2, 4)),
    (4, (0, Op::Halt, 0, 0)),
];

fn cells(size: i64) -> [(i64, i64); 3] {
    [(1, 1), (2, size), (3, 0)]
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut machine = Ram::new();
        for (address, value) in cells(size) {
            machine.cell(address, value)?;
        }
        for (line, (next, op, b, a)) in CODE {
            machine.code(line, next, op, b, a)?;
        }
        machine.pc(1).map(|()| machine)
    };
    timed(run, |machine| machine.store().cell().map(|(address, value)| address * value).sum())
}

pub fn by_hand(size: i64) -> Timed {
    let run = || {
        let (code, mut cells): (HashMap<_, _>, HashMap<_, _>) = (black_box(CODE).into(), cells(size).into());
        let mut pc = 1;
        loop {
            let (next, op, b, a) = code[&pc];
            pc = next;
            match op {
                Op::Add => *cells.entry(a).or_default() += cells[&b],
                Op::Sub => *cells.entry(a).or_default() -= cells[&b],
                Op::JumpIfZero if cells[&b] == 0 => pc = a,
                Op::JumpIfZero => {}
                Op::Halt => return Ok(cells),
            }
        }
    };
    timed(run, |cells| cells.iter().map(|(address, value)| address * value).sum())
}
