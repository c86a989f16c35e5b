//! `chr::solvers` and extensions of `chr::fd`, held against definitions.

mod aggregates;
mod boolean;
mod extension;
mod interval;
mod linear;
mod order;
mod replay;

use chr::prelude::*;
use chr::solvers::linear::{Rational, Sum};

chr! {
    /// The crate of the bases keeps their helpers, and some of their types, to itself.
    handler switched extends chr::solvers::boolean, chr::solvers::linear {
        constraint switch(on: Var<bool>, amount: Var<Rational>);
        rules {
            { switch(true, X) }  <=> { equation(Sum::from(X) * 2, 5.into()) };
            { switch(false, X) } <=> { at_most(X.into(), 0.into()) && at_most(0.into(), X.into()) };
        }
    }
}

#[test]
fn a_handler_extends_two_solvers_from_another_crate() {
    let mut h = Switched::new();
    let (a, b, x, y) = (h.named_var("A"), h.named_var("B"), h.named_var("X"), h.named_var("Y"));
    h.not(a, b).and(h.switch(a, x)).and(h.switch(b, y)).unwrap();
    let mark = h.checkpoint();
    h.unify(a, true).unwrap();
    assert_eq!(h.to_string(), "A = true\nB = false\nX = 5/2\nY = 0");
    h.backtrack(&mark).and(h.less_than(x.into(), y.into())).unwrap();
    assert!(h.unify(a, true).unwrap_err().is_failure());
}
