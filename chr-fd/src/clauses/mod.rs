//! Short clauses. One of two literals is a pair of implications, and a longer one is read again each time
//! that a literal turns false.

mod clause;

use chr_runtime::{Identity, chr};

use crate::flags::{Flags, Literal};
use crate::variables::{Cuts, Interests, Why};
pub(crate) use clause::{Clause, LONGEST};

chr! {
    #[__private_layer]
    pub handler clauses extends flags {
        /// One of the literals is true.
        #[transient] pub(crate) constraint disjoin(literals: Vec<Literal>);
        /// The clause loses a literal if the flag gets this value.
        pub(crate) constraint occurs(#[key] flag: Identity<i64>, #[key] value: bool, clause: Clause);

        #[private] constraint reread(flag: Identity<i64>, bit: i64);

        /// The literals that must be true, now that a flag has this value.
        #[inline(always)]
        fn forced_by(flag: Identity<i64>, bit: i64) -> Cuts {
            Cuts::of(lookup().occurs(flag, bit == 1), #[inline(always)] |(_, _, clause)| {
                let last = clause.last_hope(|other| bound(other).then(|| value(other)))?;
                Some((last.flag, last.fact(), Why::Unknown))
            })
        }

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
    }
}
