//! Clauses. One of two flags is a pair of implications, and any other is read again each time that a literal
//! turns false. A *disjunction* is a clause of facts in place of flags.

mod clause;
mod disjunction;

use chr_runtime::{Identity, chr};

use crate::flags::{Flags, Literal};
use crate::values::Fact;
use crate::variables::{Cuts, Interests, Why};
pub(crate) use clause::{Clause, LONGEST};
pub(crate) use disjunction::Disjunction;

chr! {
    #[__private_layer]
    pub handler clauses extends flags {
        /// One of the literals is true.
        #[transient] pub(crate) constraint disjoin(literals: Vec<Literal>);
        /// The clause loses a literal if the flag gets this value.
        pub(crate) constraint occurs(#[key] flag: Identity<i64>, #[key] value: bool, clause: Clause);

        /// The disjunction holds. It has a fact at least.
        pub(crate) constraint disjunction(facts: Disjunction);

        pub(crate) constraint mentions(#[key] x: Identity<i64>, #[plain] Fact, Disjunction);
        #[private] constraint reread(flag: Identity<i64>, bit: i64);
        #[private] constraint reconsider(Identity<i64>);

        /// The literals that must be true, now that a flag has this value.
        #[inline(always)]
        fn forced_by(flag: Identity<i64>, bit: i64) -> Cuts {
            Cuts::of(lookup().occurs(flag, bit == 1), #[inline(always)] |(_, _, clause)| {
                let last = clause.last_hope(|other| bound(other).then(|| value(other)))?;
                Some((last.flag, last.fact(), Why::Unknown))
            })
        }

        /// The facts that must be true, now that some about `x` are false.
        fn left_by(x: Identity<i64>) -> Cuts {
            let refuted = lookup().mentions(x).filter(|(_, fact, _)| view(x.0).verdict(**fact) == Some(false));
            Cuts::of(refuted, |(.., disjunction)| {
                let (y, fact) = disjunction.last_hope(view)?;
                Some((y, fact, Why::Unknown))
            })
        }

        // Clauses of flags.
        rules {
            if Ls.iter().any(|it| bound(it.flag)) { disjoin(Ls) } <=> {
                if !Ls.iter().any(|it| it.flag = i64::from(it.value)) {
                    disjoin(Ls.iter().copied().filter(|it| !bound(it.flag)).collect())
                }
            } simplify;

            { disjoin([]) }  <=> { false } no_literal;
            { disjoin([A]) } <=> { assign(A.flag, A.value.into()) } one_literal;

            { disjoin([A, B]) }
            <=> { imply(A.negated(), B.flag, B.fact()) && imply(B.negated(), A.flag, A.fact()) } two_literals;

            { disjoin(Ls) } <=> {
                let C = Clause(Ls.as_slice().into())
                && for literal in &Ls { occurs(Identity(literal.flag), !literal.value, C) }
                && for literal in &Ls { follow(literal.flag, Interests::clauses(!literal.value)) }
            } more_literals;

            // A search that learns watches the clauses among its nogoods, for as long as it keeps track.
            if Who.include(Interests::clauses(V == 1)) { fixed(B, Who, V) }
            ==> { if !is_tracked() { reread(B, V) } } literal_lost;

            if let Forced: Cuts = forced_by(B, V) { reread(B, V) }
            <=> { for &(flag, cut, why) in Forced.iter() { narrow(flag, cut, why) } } reread;
        }

        // Disjunctions.
        rules {
            { disjunction(D) } ==> {
                for &(x, fact) in D.0.iter() { mentions(Identity(x), fact, D) }
                && for &(x, _) in D.0.iter() { follow(x, Interests::DISJUNCTIONS) }
                && if let Some((x, fact)) = D.last_hope(|x| view(x)) { narrow(x, fact.into(), Why::Posted) }
            } disjunction;

            if Who.include(Interests::DISJUNCTIONS) { narrowed(X, Who, _) }
            ==> { if !is_tracked() { reconsider(X) } } values_lost;

            if Who.include(Interests::DISJUNCTIONS) { fixed(X, Who, _) }
            ==> { if !is_tracked() { reconsider(X) } } value_left;

            if let Forced: Cuts = left_by(X) { reconsider(X) }
            <=> { for &(x, cut, why) in Forced.iter() { narrow(x, cut, why) } } reconsider;
        }
    }
}
