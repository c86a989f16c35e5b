//! Cycles of inequalities, as in x < y < z < x. Propagation refutes one too, but in as many rounds as the
//! domains have values. So a propagator that narrows again and again sets off a search for one.

mod graph;
mod streaks;

use chr_runtime::{Identity, Var, chr};

use crate::sums::Sums;
pub(crate) use graph::Link;
use graph::{Finding, Limit};
use streaks::Streaks;

/// A cycle over narrower domains than this soon fails by itself.
const WIDE: u64 = 16;

chr! {
    #[__private_layer]
    pub handler cycles extends sums {
        pub(crate) context streaks: Streaks;

        /// These links make a cycle, and so the call is about to fail.
        #[transient] pub(crate) constraint cycle(#[plain] links: Vec<Link>);
        #[private] constraint suspect(Var<i64>, propagator: u32);

        /// For each propagator on `x` that may be on a cycle, the limits that it puts on `x`.
        fn limits_on(x: Var<i64>) -> Vec<Vec<Limit>> {
            let identity = Identity(x);
            let waiting = lookup().waits(identity).map(|(_, _, propagator, ..)| *propagator);
            let instances = waiting.chain(sums_with(identity)).filter_map(|number| lookup().propagator(number).next());
            let limits = instances.map(|(number, instance)| match streaks.may_be_on_cycle(*number) {
                true => graph::limits((*number, instance), x, &|y| chr::rank(y), &view),
                false => Vec::new(),
            });
            limits.collect()
        }

        #[inline(never)]
        fn search_from(x: Var<i64>, most_steps: usize) -> Finding {
            graph::search(x, most_steps, &|y| chr::rank(y), &limits_on)
        }

        rules {
            if let Some(P) = How.author() && How.bounds.max.abs_diff(How.bounds.min) >= WIDE { narrowed(X, _, How) }
            ==> { if streaks.extend(P) { suspect(X.0, P) } } streak;

            { suspect(X, P) } <=> {
                if let Some(steps) = streaks.grant(P) {
                    let Found = search_from(X, steps)
                    && let Values = view(X).to_domain().size()
                    && streaks.settle(P, &Found, Values, runs.count)
                    && if Found.loss_per_round.is_some() { cycle(Found.links) && false }
                }
            } no_cycle;
        }
    }
}
