//! Flags that stand for a simple fact, such as x ≥ 3. They are so common that they do without propagators.
//!
//! A `test` sets the flag once the variable decides the fact. An `implies` narrows the variable once the flag
//! has a value.

mod literal;

use chr_runtime::{Identity, Var, chr};

use crate::cycles::Cycles;
use crate::values::{Domain, Fact, View};
use crate::variables::{Cuts, Interests, Why};
pub(crate) use literal::Literal;

/// A variable with more values than this can have so many tests that it pays to drop the decided ones.
const FEW_VALUES: u64 = 64;

chr! {
    #[__private_layer]
    pub handler flags extends cycles {
        /// `flag` says whether the fact is true of `x`.
        #[transient] pub(crate) constraint reify(flag: Var<i64>, x: Var<i64>, #[plain] fact: Fact);
        /// If the literal is true, so is the fact of `x`.
        #[transient] pub(crate) constraint imply(literal: Literal, x: Var<i64>, #[plain] fact: Fact);

        #[private] constraint test(#[key] Identity<i64>, flag: Var<i64>, #[plain] Fact);
        #[private] constraint wide_test(#[key] Identity<i64>, flag: Var<i64>, #[plain] Fact);
        #[private] constraint implies(#[key] flag: Identity<i64>, #[key] value: bool, Var<i64>, #[plain] Fact);

        #[private] constraint retest(Identity<i64>);
        #[private] constraint conclude(flag: Identity<i64>, bit: i64);
        #[transient] #[private] constraint sift(Identity<i64>, #[plain] Domain);

        /// The flags that are not set yet, though `x` decides their facts.
        #[inline(always)]
        fn decided_by(x: Identity<i64>) -> Cuts {
            let values = view(x.0).to_domain();
            Cuts::of(lookup().test(x), #[inline(always)] |(_, flag, fact)| {
                let holds = fact.verdict(&values).filter(|_| !bound(*flag))?;
                Some((*flag, Fact::Is(holds.into()), Why::Since(x.0, fact.or_negated(holds))))
            })
        }

        /// The facts that are not true yet, though a flag with this value implies them.
        #[inline(always)]
        fn implied_by(flag: Identity<i64>, bit: i64) -> Cuts {
            Cuts::of(lookup().implies(flag, bit == 1), #[inline(always)] |(_, _, x, fact)| {
                (!view(*x).entails(*fact)).then_some((*x, *fact, Why::Since(flag.0, Fact::Is(bit))))
            })
        }

        // New flags.
        rules {
            { reify(B, X, F) } <=> {
                if let Some(holds) = view(X).verdict(F) {
                    assign(B, i64::from(holds))
                } else {
                    let IsWide = matches!(view(X), View::Open(values) if values.size() > FEW_VALUES)
                    && if IsWide {
                        wide_test(Identity(X), B, F) && follow(X, Interests::WIDE_TESTS)
                    } else {
                        test(Identity(X), B, F) && follow(X, Interests::TESTS)
                    }
                    && between(B, 0, 1)
                    && for value in [false, true] { imply(Literal { flag: B, value }, X, F.or_negated(value)) }
                }
            } reify;

            if bound(B) { imply(Literal { flag: B, value: V }, X, F) }
            <=> { if value(B) == i64::from(V) { narrow(X, F.into(), Why::Posted) } } imply_now;

            { imply(Literal { flag: B, value: V }, X, F) }
            <=> { implies(Identity(B), V, X, F) && follow(B, Interests::implications(V)) } imply_later;
        }

        // From a variable to its flags.
        rules {
            if Who.include(Interests::TESTS) { narrowed(X, Who, _) } ==> { retest(X) } narrowed;
            if Who.include(Interests::TESTS) { fixed(X, Who, _) }    ==> { retest(X) } fixed;

            if Who.include(Interests::WIDE_TESTS) { narrowed(X, Who, _) } ==> { sift(X, view(X.0).to_domain()) } narrowed_wide;
            if Who.include(Interests::WIDE_TESTS) { fixed(X, Who, V) }    ==> { sift(X, Domain::from(V)) } fixed_wide;

            if let Decided: Cuts = decided_by(X) { retest(X) }
            <=> { for &(flag, cut, why) in Decided.iter() { narrow(flag, cut, why) } } retest;

            if let Some(Holds) = F.verdict(&D) { sift(X, D) &/& #[passive] wide_test(X, B, F) }
            <=> { narrow(B, Fact::Is(Holds.into()).into(), Why::Since(X.0, F.or_negated(Holds))) } sift;
        }

        // From a flag to its variables.
        rules {
            if Who.include(Interests::implications(V == 1)) { fixed(B, Who, V) } ==> { conclude(B, V) } set;

            if let Implied: Cuts = implied_by(B, V) { conclude(B, V) }
            <=> { for &(x, cut, why) in Implied.iter() { narrow(x, cut, why) } } conclude;
        }
    }
}
