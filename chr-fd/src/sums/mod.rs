//! Long sums. Adding one up at each change would take as long as it has terms, so rules keep its *slack*:
//! how far it is from its limits.
//!
//! A variable in such sums has an *account*. That has the bounds with which the sums count it, and lists its
//! terms. Two variables that have become one keep both their accounts.

mod long_sum;

use chr_runtime::{Identity, chr};

use crate::propagators::Propagators;
use crate::values::Span;
use crate::variables::Interests;
use long_sum::{LongSum, Loss, Slack};

chr! {
    #[__private_layer]
    pub handler sums extends propagators {
        pub(crate) constraint account(#[key] x: Identity<i64>, number: u32, #[plain] counted: Span);
        pub(crate) constraint term(#[key] account: u32, sum: u32, factor: i64);
        #[private] constraint account_count(#[key] (), u32);
        #[private] constraint long_sum(#[key] u32, #[plain] LongSum);
        #[private] constraint slack(#[key] sum: u32, #[plain] Slack);

        #[transient] #[private] constraint include(sum: u32, factor: i64, Identity<i64>);
        #[transient] #[private] constraint add(sum: u32, factor: i64, #[plain] Span);
        #[transient] #[private] constraint take_stock(Identity<i64>, #[plain] Span);
        #[transient] #[private] constraint recount(account: u32, #[plain] Loss);
        #[transient] #[private] constraint shift(sum: u32, factor: i64, #[plain] Loss);
        #[transient]
        #[private]
        #[deferred(priority = 2, once_per = sum)]
        constraint tighten(sum: u32);

        /// The long sums that a variable is in.
        pub(crate) fn sums_with(x: Identity<i64>) -> Vec<u32> {
            let terms = lookup().account(x).flat_map(|(_, number, _)| lookup().term(*number));
            terms.map(|(_, sum, _)| *sum).collect()
        }

        fn as_long_sum(propagator: u32) -> Option<(LongSum, Slack)> {
            lookup().propagator(propagator).find_map(|(_, instance)| LongSum::of(instance, &view))
        }

        // A new sum counts its terms.
        rules {
            { installed(P) } ==> {
                if let Some((sum, empty)) = as_long_sum(P) {
                    slack(P, empty) && for (a, x) in sum.terms() { include(P, a, Identity(x)) } && long_sum(P, sum)
                }
            } long;

            if let V: i64 = value(X.0) { include(P, A, X) } <=> { add(P, A, Span::single(V)) } include_value;

            { #[passive] account(X, N, Counted) &/& include(P, A, X) } <=> { term(N, P, A) && add(P, A, Counted) } include;

            { include(P, A, X) && #[passive] account_count((), N) } <=> {
                account_count((), N + 1)
                && account(X, N, view(X.0).span())
                && include(P, A, X)
                && follow(X.0, Interests::SUMS)
            } open_account;

            { include(P, A, X) } <=> { account_count((), 0) && include(P, A, X) } first_account;

            { add(P, A, Values) && slack(P, S) } <=> { slack(P, S.including(A, Values)) } add;
        }

        // What a variable loses comes off the slack of each of its sums.
        rules {
            if Who.include(Interests::SUMS) { changing(X, Who, How) } ==> { take_stock(X, How.bounds) } hear;

            if Bounds.cuts(Old) && let New: Span = Bounds.within(Old)
            { take_stock(X, Bounds) && #[passive] account(X, N, Old) } <=> {
                if !New.is_single() { account(X, N, New) } && recount(N, Loss::between(Old, New)) && take_stock(X, Bounds)
            } take_stock;

            { recount(N, Lost) && #[passive] term(N, P, A) } ==> { shift(P, A, Lost) } recount;

            if let Left: Slack = S.after(A, Lost) && Left != S { shift(P, A, Lost) && slack(P, S) }
            <=> { if Left.is_tight() { tighten(P) } && slack(P, Left) } shift;

            if let Result: Option<_> = Sum.narrow(P, S, view)
            { #[passive] propagator(P, _) && long_sum(P, Sum) &/& tighten(P) && slack(P, S) } <=> {
                runs.add(P)
                && match Result {
                    Some((cuts, left)) => { slack(P, left) && for &(x, cut, why) in cuts.iter() { narrow(x, cut, why) } }
                    None => { refuted(P) && false }
                }
            } tighten;
        }
    }
}
