//! The layers together, under the name that users extend.

mod queries;
#[cfg(test)]
mod tests;

use chr_runtime::{Var, chr};

use crate::algorithms;
use crate::clauses::Disjunction;
use crate::flags::Literal;
use crate::rankings::Rankings;
use crate::values::Fact;
pub(crate) use queries::{bookmark, clauses, degree, disjunctions, domain, instance, propagator_count, view};

chr! {
    /// The core of [`Fd`](crate::Fd): domains, events and propagators.
    #[__private_inline]
    pub handler kernel extends rankings {
        /// [`Kernel`], or a handler that extends it.
        #[with_bases]
        trait ExtendsKernel;

        /// `flag` is 1 if `x` = `value`, and otherwise 0; the other way round if `holds` is false.
        constraint is_value(flag: Var<i64>, x: Var<i64>, value: i64, holds: bool);

        #[transient] pub(crate) constraint flag_for_fact(flag: Var<i64>, x: Var<i64>, #[plain] fact: Fact);
        #[transient] pub(crate) constraint short_clause(literals: Vec<Literal>);
        #[transient] pub(crate) constraint clause_of_facts(facts: Disjunction);

        // Only a propagator can say why it exists. So that is what a flag or a clause becomes, if it is posted
        // while a search learns.
        rules {
            { is_value(B, X, V, Holds) } <=> { flag_for_fact(B, X, Fact::Is(V).or_negated(Holds)) } is_value;

            { #[passive] bookmark((), _) &/& flag_for_fact(B, X, F) }
            <=> { between(B, 0, 1) && propagate(vec![B, X], algorithms::member_by(F)) } late_flag;

            { #[passive] bookmark((), _) &/& short_clause(Ls) }
            <=> { propagate(Ls.iter().map(|it| it.flag).collect(), algorithms::clause(Ls.iter().map(|it| it.fact()))) } late_clause;

            { #[passive] bookmark((), _) &/& clause_of_facts(D) }
            <=> { propagate(D.variables(), algorithms::clause(D.facts())) } late_disjunction;

            { flag_for_fact(B, X, F) } <=> { reify(B, X, F) } flag;
            { short_clause(Ls) }       <=> { disjoin(Ls) } clause;
            { clause_of_facts(D) }     <=> { disjunction(D) } disjunction_of_facts;
        }
    }
}
