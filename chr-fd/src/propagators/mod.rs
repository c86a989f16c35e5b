//! Propagators: constraints that filter domains in Rust.
//!
//! One `waits` for some events on each of its variables. Such an event puts it on the agenda, and when its
//! turn comes, the rule `filter` runs it and posts what it finds as narrowings.

mod domains;
mod instance;
mod propagator;
mod reason;
mod run;
mod shape;
mod shortcuts;
mod subscription;

use std::sync::Arc;

use chr_runtime::{Identity, Var, chr};

use crate::variables::{Events, Interests, Signal, Variables};
use domains::Narrowing;
pub use domains::{Domains, Empty};
pub(crate) use instance::Instance;
pub use propagator::{Cost, Event, Propagator, Status};
pub use reason::Reason;
pub(crate) use reason::Scope;
pub use run::propagations;
use run::{Outcome, Runs};
pub(crate) use shape::{Flag, Function, Shape, Sum};
use subscription::Gate;

chr! {
    #[__private_layer]
    pub handler propagators extends variables {
        pub(crate) context runs: Runs;

        /// Filters the domains of these variables with a Rust function.
        constraint propagate(variables: Vec<Var<i64>>, propagator: Arc<dyn Propagator>);

        pub(crate) constraint propagator(#[key] number: u32, #[plain] instance: Instance);
        pub(crate) constraint propagator_count(#[key] only: (), count: u32);
        pub(crate) constraint waits(
            #[key] x: Identity<i64>, #[plain] awaited: Events, propagator: u32, gate: Gate, #[plain] cost: Cost,
        );
        /// A search that learns knows of every narrowing so far, and will ask for reasons.
        pub(crate) constraint tracked(#[key] only: ());

        /// There is a new propagator, which has not run yet.
        #[transient] pub(crate) constraint installed(number: u32);
        /// A propagator is about to fail.
        #[transient] pub(crate) constraint refuted(number: u32);

        #[transient] #[private] constraint wake(Identity<i64>, #[plain] Signal);
        #[transient] #[private] constraint filter(u32);
        #[transient] #[private] constraint retire(u32);
        #[transient] #[private] constraint succeed(u32, successor: Arc<dyn Propagator>);
        #[private]
        #[deferred(priority = turn)]
        constraint start(propagator: u32, turn: i32);
        #[private]
        #[deferred(priority = 1 + cost as u8, once_per = propagator)]
        constraint run(propagator: u32, cost: Cost);

        #[inline(always)]
        pub(crate) fn is_tracked() -> bool {
            lookup().tracked(()).next().is_some()
        }

        /// Whether an event that a propagator has asked for can still matter to it.
        #[inline(always)]
        fn heeds(propagator: u32, awaited: Events, gate: Gate) -> bool {
            awaited.meets(Events::WITHOUT_ASKING) || match gate.condition() {
                Some((index, position)) => view(index).contains(position),
                None => lookup().propagator(propagator).next().is_some(),
            }
        }

        /// Whether a propagator has some open variable twice. Then even its own changes can be news to it.
        fn has_repeats(instance: &Instance) -> bool {
            let open = instance.variables().iter().filter(|x| !bound(**x));
            let mut ranks: Vec<u64> = open.map(|x| chr::rank(*x)).collect();
            ranks.sort_unstable();
            ranks.windows(2).any(|pair| pair[0] == pair[1])
        }

        // Installing.
        rules {
            // New propagators run before all others, from the newest to the oldest and back. A chain
            // that is posted in order and in one batch then settles in linear time.
            { propagate(Xs, Algorithm) && propagator_count((), P) } <=> {
                let New = Instance::new(&Xs, Algorithm)
                && let Subscriptions = New.subscriptions(has_repeats(&New), &view)
                && let Effort = New.cost()
                && propagator_count((), P + 1)
                && propagator(P, New)
                && for (x, awaited, gate) in Subscriptions {
                    waits(Identity(x), awaited, P, gate, Effort) && follow(x, Interests::PROPAGATORS)
                }
                && installed(P)
                && start(P, -2 - P as i32)
                && start(P, -1)
            } install;

            { propagate(Xs, Algorithm) } <=> { propagator_count((), 0) && propagate(Xs, Algorithm) } first_propagator;

            { retire(P) && propagator(P, _) }          <=> { true } retire;
            { succeed(P, Next) && propagator(P, Old) } <=> { propagator(P, Old.succeeded_by(Next)) } succeed;
        }

        // Waking.
        rules {
            if Who.include(Interests::PROPAGATORS) { changing(X, Who, How) } ==> { wake(X, How.signal) } wake;

            if S.wakes(P, Awaited) { wake(X, S) && #[passive] waits(X, Awaited, P, G, C) }
            ==> { if heeds(P, Awaited, G) { run(P, C) } } schedule;

            if !Awaited.meets(Events::ITS_OWN_TOO) && lookup().propagator(P).any(|(_, it)| has_repeats(it))
            { merged(X) &/& #[passive] waits(X, Awaited, P, G, C) }
            <=> { waits(X, Awaited | Events::ITS_OWN_TOO, P, G, C) && run(P, C) } repeated;
        }

        // Running.
        rules {
            { start(P, _) } <=> { filter(P) } start;
            { run(P, _) }   <=> { filter(P) } run;

            if let Result: Outcome = It.run(P, is_tracked, view) { propagator(P, It) &/& filter(P) } <=> {
                runs.add(P)
                && match Result {
                    Outcome::Nothing => { true }
                    Outcome::Failure => { refuted(P) && false }
                    Outcome::Bounds(cuts) => { for &(x, cut, why) in cuts.iter() { narrow(x, cut, why) } }
                    Outcome::Entailed(cuts) => { retire(P) && for &(x, cut, why) in cuts.iter() { narrow(x, cut, why) } }
                    Outcome::Domains(found) => {
                        match &found.status {
                            Ok(Status::Entailed) => { retire(P) }
                            Ok(Status::Becomes(next)) => { succeed(P, next.clone()) }
                            _ => { true }
                        }
                        && for (x, narrowing, why) in found.requests(P) {
                            match narrowing {
                                Narrowing::Cut(cut) => { narrow(x, cut, why) }
                                Narrowing::To(values) => { restrict(x, values, why) }
                            }
                        }
                        && if found.status.is_err() { refuted(P) && false }
                    }
                }
            } filter;
        }
    }
}
