//! Backtracking and `try`: neither makes a handler do its tidying again.

use chr::prelude::*;

use super::Checked;

chr! {
    handler walk {
        constraint token(i64);
        constraint step(i64);
        constraint item(i64, Var<i64>);
        constraint delete(i64);

        rules {
            { step(N) && token(N) }     <=> { try { step(N + 1) } else { false } };
            if bound(X) { item(_, X) }  ==> { X = 1 };
            { item(N, _) && delete(N) } <=> { true };
        }
    }
}

/// Each `try` is inside the one before, and removes a constraint.
pub fn nested_tries(size: i64) -> Checked {
    let mut h = Walk::new();
    (0..size).try_for_each(|n| h.token(n))?;
    h.step(0)?;
    Ok(h.store().step().sum())
}

/// The history is full of dead tuples at a checkpoint, and many short attempts start from there.
pub fn undone_sweeps(size: i64) -> Checked {
    let mut h = Walk::new();
    (0..size).try_for_each(|n| h.item(n, 1))?;
    (1..size).try_for_each(|n| h.delete(n))?;
    let start = h.checkpoint();
    (1..size).try_for_each(|n| h.item(n, 1).and_then(|()| h.delete(n)))?;
    for n in 0..size {
        h.backtrack(&start)?;
        h.item(n, 1)?;
    }
    Ok(h.store().item().count() as i64)
}
