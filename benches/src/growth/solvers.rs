//! The solvers of `chr::solvers`.

use chr::prelude::*;
use chr::solvers::linear::Sum;
use chr::solvers::{Boolean, Interval, Linear};

use super::Checked;

/// Sums that share nothing but the value of a constant.
pub fn interval_sums(size: i64) -> Checked {
    let mut h = Interval::new();
    let mut solved = 0;
    for _ in 0..size {
        let (x, y) = (h.var(), h.var());
        h.add(x, 1.0, y)?;
        h.unify(x, 1.0)?;
        let open = h.var();
        h.add(open, 1.0, y)?;
        let (free, sum) = (h.var(), h.var());
        h.add(free, 1.0, sum)?;
        solved += i64::from(h.value(open) == Some(1.0));
    }
    Ok(solved)
}

/// Equations that share nothing.
pub fn linear_values(size: i64) -> Checked {
    let mut h = Linear::new();
    let mut solved = 0;
    for value in 0..size {
        let x = h.var();
        h.equation(Sum::from(x), value.into())?;
        solved += i64::from(h.value(x) == Some(value.into()));
    }
    Ok(solved)
}

/// The literals of one clause are made false in turn.
pub fn long_clause(size: i64) -> Checked {
    let mut h = Boolean::new();
    let inputs: Vec<Var<bool>> = (0..size).map(|_| h.var()).collect();
    let last = h.var();
    h.clause(inputs.iter().chain([&last]).map(|&x| (x, true)).collect())?;
    inputs.into_iter().try_for_each(|x| h.unify(x, false))?;
    Ok(h.value(last).map_or(0, i64::from))
}
