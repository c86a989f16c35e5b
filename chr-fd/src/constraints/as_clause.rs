//! A sum of flags that is a clause.

use chr_runtime::Var;

use crate::algorithms::Relation;
use crate::flags::Literal;

/// The literals of the clause that a sum of flags is, if it rules out just one assignment.
pub(crate) fn as_clause(terms: &[(i64, Var<i64>)], relation: Relation, total: i64) -> Option<Vec<Literal>> {
    // As `sign` × sum ≤ `limit`.
    let (sign, limit) = match relation {
        Relation::Le => (1, i128::from(total)),
        Relation::Lt => (1, i128::from(total) - 1),
        Relation::Ge => (-1, -i128::from(total)),
        Relation::Gt => (-1, -i128::from(total) - 1),
        Relation::Eq | Relation::Ne => return None,
    };
    let factors = || terms.iter().map(|&(factor, _)| sign * i128::from(factor));
    let excess = factors().filter(|&factor| factor > 0).sum::<i128>() - limit;
    let any_flag_is_enough = excess > 0 && factors().all(|factor| factor.abs() >= excess);
    let literals =
        terms.iter().zip(factors()).map(|(&(_, flag), factor)| Literal { flag, value: factor < 0 });
    any_flag_is_enough.then(|| literals.collect())
}
