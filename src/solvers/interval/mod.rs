//! Real arithmetic on intervals.

mod bounds;
mod operation;

use crate::Error;
use crate::prelude::*;
pub use bounds::Bounds;
pub use operation::Operation;

chr! {
    /// Narrows an interval for each `Var<f64>`, rounding outward so that no real solution is lost.
    ///
    /// Failure proves that there is no solution; intervals that remain do not prove that there is
    /// one. A variable whose interval is one number is bound, and unifying two variables
    /// intersects their intervals. NaN is an error, and so is an infinite value.
    ///
    /// Narrowing stops when no end would move by more than 10⁻⁹ of its size (or of 1, if that is
    /// more) and by more than 10⁻⁶ of the interval's width (or of the end's size, if the width is
    /// infinite).
    ///
    /// ```
    /// use chr::{prelude::*, solvers::Interval};
    ///
    /// let mut h = Interval::new();
    /// let x = h.var();
    /// h.within(x, 0.0, 10.0)?;
    /// h.square(x, 2.0)?;
    /// let (_, root) = h.lookup().range(x).next().unwrap();
    /// assert!(root.low() < root.high() && root.high() - root.low() < 1e-15);
    /// # Ok::<(), chr::Error>(())
    /// ```
    #[__private_inline]
    pub handler interval {
        /// [`Interval`], or a handler that extends it.
        trait ExtendsInterval;

        /// `low` ≤ `x` ≤ `high`. The ends may be infinite.
        constraint within(x: Var<f64>, low: f64, high: f64);
        /// `z` = `x` + `y`.
        constraint add(x: Var<f64>, y: Var<f64>, z: Var<f64>);
        /// `z` = `x` − `y`.
        constraint subtract(x: Var<f64>, y: Var<f64>, z: Var<f64>);
        /// `z` = `x` × `y`.
        constraint multiply(x: Var<f64>, y: Var<f64>, z: Var<f64>);
        /// `z` = `x` ÷ `y`, and `y` is not zero.
        constraint divide(x: Var<f64>, y: Var<f64>, z: Var<f64>);
        /// `z` = `x`².
        constraint square(x: Var<f64>, z: Var<f64>);
        /// `x` ≤ `y`.
        constraint less_or_equal(x: Var<f64>, y: Var<f64>);
        /// `x` = `y`.
        constraint equals(x: Var<f64>, y: Var<f64>);

        /// What is known of an unbound variable. Rules match this; to narrow it, post `within`.
        constraint range(#[key] x: Var<f64>, bounds: Bounds);
        /// The form in which the operations are stored.
        constraint arithmetic(operation: Operation, x: Var<f64>, y: Var<f64>, z: Var<f64>);

        #[private] constraint needs_range(Var<f64>);
        #[private] constraint narrow(Var<f64>, Bounds);
        #[private] constraint moved(Var<f64>);
        #[private] #[deferred] constraint revise(Operation, Var<f64>, Var<f64>, Var<f64>);

        rules {
            { add(X, Y, Z) }        <=> { arithmetic(Operation::Add, X, Y, Z) };
            { subtract(X, Y, Z) }   <=> { arithmetic(Operation::Add, Z, Y, X) };
            { multiply(X, Y, Z) }   <=> { arithmetic(Operation::Multiply, X, Y, Z) };
            { divide(X, Y, Z) }     <=> { arithmetic(Operation::Divide, X, Y, Z) };
            { square(X, Z) }        <=> { arithmetic(Operation::Square, X, X, Z) };
            { less_or_equal(X, Y) } <=> { arithmetic(Operation::LessOrEqual, X, Y, Y) };
            { equals(X, Y) }        <=> { needs_range(X) && needs_range(Y) && X = Y };
        }

        // Each variable that is not bound has one range.
        rules {
            if Low.is_nan() || High.is_nan() { within(_, Low, High) } <=> {
                Err(Error::invalid("an end of an interval is NaN"))
            };
            { within(X, Low, High) } <=> { let Some(B) = Bounds::new(Low, High) && range(X, B) };

            if !value(X).is_finite() { range(X, _) } <=> {
                Err(Error::invalid(format!("{} is not a real number", value(X))))
            };
            if bound(X) { range(X, B) }            <=> { B.contains(value(X)) };
            if B.low() == B.high() { range(X, B) } <=> { X = B.low() };
            { range(X, A) && range(X, B) } <=> {
                let Some(Both) = A.intersection(B) && range(X, Both) && moved(X)
            };

            { range(X, _) &/& needs_range(X) } <=> { true };
            { needs_range(X) }                 <=> { range(X, Bounds::ALL) };

            if bound(X) { narrow(X, _) } <=> { true };
            if New.improves_on(Old) { narrow(X, New) && range(X, Old) } <=> {
                let Some(Both) = New.intersection(Old) && range(X, Both) && moved(X)
            };
            { narrow(_, _) } <=> { true };
        }

        // An operation is revised when it is new, and when one of its variables is bound or narrowed.
        rules {
            { arithmetic(Operation::Multiply, X, X, Z) } <=> { square(X, Z) };

            { arithmetic(Op, X, Y, Z) } ==> { for x in [X, Y, Z] { needs_range(x) } && revise(Op, X, Y, Z) };

            if bound(X) { arithmetic(Op, X, Y, Z) } ==> { revise(Op, X, Y, Z) };
            if bound(Y) { arithmetic(Op, X, Y, Z) } ==> { revise(Op, X, Y, Z) };
            if bound(Z) { arithmetic(Op, X, Y, Z) } ==> { revise(Op, X, Y, Z) };

            // A bound variable equals each other one with its value, and those have not moved.
            if bound(X) { moved(X) }                <=> { true };
            { moved(X) && arithmetic(Op, X, Y, Z) } ==> { revise(Op, X, Y, Z) };
            { moved(Y) && arithmetic(Op, X, Y, Z) } ==> { revise(Op, X, Y, Z) };
            { moved(Z) && arithmetic(Op, X, Y, Z) } ==> { revise(Op, X, Y, Z) };
            { moved(_) }                            <=> { true };

            if bound(X) && bound(Y) && bound(Z) { revise(Op, X, Y, Z) &/& arithmetic(Op, X, Y, Z) } <=> { true };
            { revise(Op, X, Y, Z) } <=> {
                let Known = [X, Y, Z].map(|x| match lookup().range(x).next() {
                    Some((_, bounds)) => *bounds,
                    None => Bounds::point(value(x)),
                })
                && let Some([A, B, C]) = Op.narrow(Known)
                && narrow(X, A) && narrow(Y, B) && narrow(Z, C)
            };
        }
    }
}
