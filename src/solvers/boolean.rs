//! Gates and clauses over `Var<bool>`.

use crate::prelude::*;

/// A longer clause is not read from end to end at each binding.
const SHORT: usize = 100;

/// The places of the two literals that a long clause waits for. They are scattered, so that in
/// whatever order the literals get their values, the clause is read again only a few times.
fn watched(length: usize) -> Option<[usize; 2]> {
    let scattered = (length as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
    (length > SHORT).then(|| scattered as usize % (length - 1)).map(|first| [first, first + 1])
}

chr! {
    /// Boolean constraints, propagated from values and from variables that are equal.
    ///
    /// Propagation alone does not decide satisfiability; bind the inputs, or search, for that.
    ///
    /// ```
    /// use chr::{prelude::*, solvers::Boolean};
    ///
    /// let mut h = Boolean::new();
    /// let (x, y) = (h.named_var("X"), h.named_var("Y"));
    /// h.implies(x, y)?;
    /// h.implies(y, x)?;
    /// assert_eq!(h.to_string(), "Y = X");
    /// # Ok::<(), chr::Error>(())
    /// ```
    #[__private_inline]
    pub handler boolean {
        /// [`Boolean`], or a handler that extends it.
        trait ExtendsBoolean;

        /// `out` is ¬`a`.
        constraint not(a: Var<bool>, out: Var<bool>);
        /// `out` is `a` ∧ `b`.
        constraint and(a: Var<bool>, b: Var<bool>, out: Var<bool>);
        /// `out` is `a` ∨ `b`.
        constraint or(a: Var<bool>, b: Var<bool>, out: Var<bool>);
        /// `out` is `a` ⊕ `b`.
        constraint xor(a: Var<bool>, b: Var<bool>, out: Var<bool>);
        /// If `a`, then `b`.
        constraint implies(a: Var<bool>, b: Var<bool>);
        /// At least one of the variables has the value beside it. A clause of more than 100 literals
        /// propagates as much as a short one, but may stay in the store unsimplified until it does.
        constraint clause(literals: Vec<(Var<bool>, bool)>);

        rules {
            { not(X, X) }               <=> { false };
            if bound(X) { not(X, Y) }   <=> { Y = !value(X) };
            if bound(Y) { not(X, Y) }   <=> { X = !value(Y) };
            { not(X, Y) &/& not(X, Z) } <=> { Y = Z };
            { not(X, Y) &/& not(Z, Y) } <=> { X = Z };
            { not(X, Y) &/& not(Y, Z) } <=> { X = Z };
            { not(Y, Z) &/& not(X, Y) } <=> { X = Z };

            { implies(false, _) }                 <=> { true };
            { implies(_, true) }                  <=> { true };
            { implies(true, Y) }                  <=> { Y = true };
            { implies(X, false) }                 <=> { X = false };
            { implies(X, X) }                     <=> { true };
            { implies(X, Y) && implies(Y, X) }    <=> { X = Y };
            { implies(X, Y) &/& implies(X, Y) }   <=> { true };

            { and(false, _, Z) } <=> { Z = false };
            { and(_, false, Z) } <=> { Z = false };
            { and(true, Y, Z) }  <=> { Z = Y };
            { and(X, true, Z) }  <=> { Z = X };
            { and(X, Y, true) }  <=> { X = true && Y = true };
            { and(X, X, Z) }     <=> { Z = X };
            { and(X, Y, X) }     <=> { implies(X, Y) };
            { and(X, Y, Y) }     <=> { implies(Y, X) };
            { and(X, Y, Z) &/& and(X, Y, W) } <=> { Z = W };
            { and(X, Y, Z) &/& and(Y, X, W) } <=> { Z = W };

            { or(true, _, Z) }  <=> { Z = true };
            { or(_, true, Z) }  <=> { Z = true };
            { or(false, Y, Z) } <=> { Z = Y };
            { or(X, false, Z) } <=> { Z = X };
            { or(X, Y, false) } <=> { X = false && Y = false };
            { or(X, X, Z) }     <=> { Z = X };
            { or(X, Y, X) }     <=> { implies(Y, X) };
            { or(X, Y, Y) }     <=> { implies(X, Y) };
            { or(X, Y, Z) &/& or(X, Y, W) } <=> { Z = W };
            { or(X, Y, Z) &/& or(Y, X, W) } <=> { Z = W };

            { xor(false, Y, Z) } <=> { Z = Y };
            { xor(X, false, Z) } <=> { Z = X };
            { xor(X, Y, false) } <=> { X = Y };
            { xor(true, Y, Z) }  <=> { not(Y, Z) };
            { xor(X, true, Z) }  <=> { not(X, Z) };
            { xor(X, Y, true) }  <=> { not(X, Y) };
            { xor(X, X, Z) }     <=> { Z = false };
            { xor(X, Y, X) }     <=> { Y = false };
            { xor(X, Y, Y) }     <=> { X = false };
            { xor(X, Y, Z) &/& xor(X, Y, W) } <=> { Z = W };
            { xor(X, Y, Z) &/& xor(Y, X, W) } <=> { Z = W };

            // A gate may have become `not` or `implies` before another on the same inputs arrives.
            { not(X, Y) &/& xor(X, Y, Z) }     <=> { Z = true };
            { not(X, Y) &/& xor(Y, X, Z) }     <=> { Z = true };
            { implies(X, Y) &/& and(X, Y, Z) } <=> { Z = X };
            { implies(X, Y) &/& and(Y, X, Z) } <=> { Z = X };
            { implies(X, Y) &/& or(X, Y, Z) }  <=> { Z = Y };
            { implies(X, Y) &/& or(Y, X, Z) }  <=> { Z = Y };

            { clause([]) } <=> { false } empty_clause;

            if Literals.len() <= SHORT && Literals.iter().any(|(x, wanted)| bound(x) && value(x) == *wanted)
            { clause(Literals) } <=> { true } satisfied_clause;

            if Literals.len() <= SHORT && Literals.iter().any(|(x, _)| bound(x))
            { clause(Literals) } <=> { Literals.retain(|(x, _)| !bound(x)) && clause(Literals) } shorter_clause;

            if Others.len() < SHORT && Others.iter().all(|(y, wanted)| *y = X && *wanted == Wanted)
            { clause([(X, Wanted), Others @ ..]) } <=> { X = Wanted } unit_clause;
        }

        // While two literals of a long clause are open and differ, it can force nothing.
        rules {
            if let Some([I, J]) = watched(Literals.len()) && (bound(Literals[I].0) || bound(Literals[J].0))
            { clause(Literals) } <=> {
                if !Literals.iter().any(|(x, wanted)| bound(x) && value(x) == *wanted) {
                    Literals.retain(|(x, _)| !bound(x)) && clause(Literals)
                }
            } watched_literal;

            if let Some([I, J]) = watched(Literals.len()) && Literals[I] = Literals[J]
            { clause(Literals) } <=> { let _ = Literals.swap_remove(I) && clause(Literals) } repeated_literal;
        }
    }
}
