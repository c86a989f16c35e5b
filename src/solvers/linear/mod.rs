//! Linear equations and inequalities over exact rationals.

mod rational;
mod row;
mod sum;

use crate::prelude::*;
pub use rational::Rational;
use row::{Row, Sign};
pub use sum::Sum;

chr! {
    /// Linear arithmetic: Gaussian elimination for equations, Fourier–Motzkin for inequalities.
    ///
    /// It is complete: inconsistent constraints fail, and a variable that can have only one value
    /// is bound to it. That work is deferred, so a body sees it only after it has ended.
    /// Fourier–Motzkin can take exponential time on many dense inequalities.
    ///
    /// ```
    /// use chr::prelude::*;
    /// use chr::solvers::linear::{Linear, Sum};
    ///
    /// let mut h = Linear::new();
    /// let (x, y) = (h.named_var("X"), h.named_var("Y"));
    /// h.equation(Sum::from(x) + y, 1.into())?;
    /// h.equation(Sum::from(x) * 2, y.into())?;
    /// assert_eq!(h.to_string(), "X = 1/3\nY = 2/3");
    /// # Ok::<(), chr::Error>(())
    /// ```
    #[__private_inline]
    pub handler linear {
        /// [`Linear`], or a handler that extends it.
        trait ExtendsLinear;

        /// `left` = `right`.
        constraint equation(left: Sum, right: Sum);
        /// `left` ≤ `right`.
        constraint at_most(left: Sum, right: Sum);
        /// `left` < `right`.
        constraint less_than(left: Sum, right: Sum);

        // Variables get numbers, which order them, and sums become rows over those.
        #[private] constraint number(Sum, Sign);
        #[private] constraint needs_column(Var<Rational>);
        #[private] constraint column(#[key] Var<Rational>, usize);
        #[private] constraint columns(usize);
        #[private] #[deferred] constraint row(Row, Sign);

        // Column `I` equals the row, in which no column has a pivot of its own.
        #[private] constraint pivot(#[key] usize, Row);
        #[private] constraint eliminate(usize, Row);
        // The first column is, or was, in the pivot or in a limit of the second.
        #[private] constraint occurs(usize, usize);
        #[private] #[deferred] constraint determined(usize, Rational);

        // A row with this sign, whose last column has the coefficient 1 (a lower limit) or -1.
        #[private] constraint limit(column: usize, is_lower: bool, Row, Sign);

        rules {
            { equation(L, R) }  ==> { number(R.clone() - L.clone(), Sign::Zero) };
            { at_most(L, R) }   ==> { number(R.clone() - L.clone(), Sign::NotNegative) };
            { less_than(L, R) } ==> { number(R.clone() - L.clone(), Sign::Positive) };

            if ground(L) && ground(R) { equation(L, R) }  <=> { true };
            if ground(L) && ground(R) { at_most(L, R) }   <=> { true };
            if ground(L) && ground(R) { less_than(L, R) } <=> { true };

            { number(Total, S) } <=> {
                for x in Total.variables() { if !bound(x) { needs_column(x) } }
                && let Numbered = Total.row(|x| match lookup().column(x).next() {
                    Some((_, i)) => Row::column(*i),
                    None => Row::constant(value(x)),
                })
                && row(Numbered, S)
            };

            { column(X, _) &/& needs_column(X) } <=> { true };
            { needs_column(X) && columns(N) }    <=> { columns(N + 1) && column(X, N) };
            { needs_column(X) }                  <=> { columns(1) && column(X, 0) };

            if bound(X) { column(X, I) }      <=> { row(Row::column(I) - Row::constant(value(X)), Sign::Zero) };
            { column(X, I) &/& column(X, J) } <=> { row(Row::column(I) - Row::column(J), Sign::Zero) };

            { row(Written, S) } <=> {
                let R = Written.substituted(|i| lookup().pivot(i).next().map(|(_, value)| value))
                && match (R.last_column(), S) {
                    (None, _) => { S.fits(R.offset()) }
                    (Some(I), Sign::Zero) => { let Value = R.solved_for(I) && eliminate(I, Value) && pivot(I, Value) }
                    (Some(I), _) => { limit(I, R.rises_with(I), R.normalised(I), S) }
                }
            } reduce;

            { pivot(J, R) }       ==> { for i in R.columns() { occurs(i, J) } };
            { limit(J, _, R, _) } ==> { for i in R.columns() { occurs(i, J) } };
            { occurs(I, J) &/& occurs(I, J) } <=> { true };

            if R.has(I) { eliminate(I, Value) && occurs(I, J) &/& pivot(J, R) }
            <=> { pivot(J, R.substituted(|i| (i == I).then_some(&Value))) };

            if R.has(I) { eliminate(I, _) && occurs(I, J) &/& limit(J, _, R, S) } <=> { row(R, S) };
            { eliminate(I, _) &/& occurs(I, _) }                                  <=> { true };
            { eliminate(_, _) }                                                   <=> { true };

            if R.last_column().is_none() { pivot(I, R) } ==> { determined(I, R.offset().clone()) };
            { determined(I, Value) && column(X, I) }     <=> { X = Value };
            { determined(_, _) }                         <=> { true };

            if A.is_parallel(&B) && (A.offset(), T) <= (B.offset(), S)
            { limit(I, Side, A, S) &/& limit(I, Side, B, T) } <=> { true } weaker_limit;

            // Limits that just meet leave no room, so they are an equation.
            { limit(I, true, Lower, S) && limit(I, false, Upper, T) } ==> {
                let Gap = Lower.clone() + Upper.clone()
                && if Gap.is_zero() && S.max(T) == Sign::NotNegative { row(Lower, Sign::Zero) } else { row(Gap, S.max(T)) }
            } fourier_motzkin;
        }
    }
}
