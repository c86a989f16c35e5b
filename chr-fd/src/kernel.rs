//! The rules that hold domains, raise events and run propagators.

use std::sync::Arc;

use chr_runtime::{Error, Var, chr};

use crate::filter::{Filter, Next};
use crate::{Cost, Domain, Event, Propagator, cycle};

chr! {
    /// The core of [`Fd`](crate::Fd): domains, events and propagators.
    pub handler kernel {
        /// [`Kernel`], or a handler that extends it.
        trait ExtendsKernel;

        /// `x` is one of these values. The store has one `dom` for each variable that is not
        /// bound, so rules can match it; to narrow it, post another.
        constraint dom(#[key] x: Var<i64>, #[plain] values: Domain);
        /// `low` ≤ `x` ≤ `high`.
        constraint between(x: Var<i64>, low: i64, high: i64);
        /// `x` = `value`. It does what `=` does, but faster.
        constraint assign(x: Var<i64>, value: i64);
        /// `x` ≠ `value`.
        constraint exclude(x: Var<i64>, value: i64);
        /// `flag` is 1 if `x` = `value`, and otherwise 0; the other way round if `holds` is false.
        constraint is_value(flag: Var<i64>, x: Var<i64>, value: i64, holds: bool);
        /// Filters the domains of these variables with a Rust function.
        constraint propagate(variables: Vec<Var<i64>>, propagator: Arc<dyn Propagator>);
        /// Gives a variable its domain, and refuses a name that is taken.
        constraint declare(name: String, x: Var<i64>, #[plain] values: Domain);

        #[private] constraint name(String);
        // `by` is the propagator that makes a change, if it need not hear of it.
        #[private] constraint narrow(Var<i64>, Domain, by: Option<u32>);
        #[private] constraint moved(Var<i64>, Event, by: Option<u32>);

        // Those who wait for a variable do so by a number. Unlike the variable, that does not
        // become equal to others when they are bound to the same value.
        #[private] constraint number(#[key] Var<i64>, u32);
        #[private] constraint needs_number(Var<i64>);
        #[private] constraint variables(u32);
        #[private] constraint renumber(from: u32, to: u32);
        #[private] constraint changed(number: u32, Event, by: Option<u32>);
        #[private] constraint fixed(number: u32, value: i64);
        #[private] constraint retest(number: u32, Domain);
        #[private] constraint waits(#[key] number: u32, #[plain] Event, propagator: u32, #[plain] Cost);
        #[private]
        constraint value_test(flag: Var<i64>, x: Var<i64>, value: i64, holds: bool, #[key] number: u32);

        #[private] constraint propagator(#[key] u32, #[plain] Filter);
        #[private] constraint propagators(u32);
        #[private] constraint retire(u32, Next);
        #[private] constraint filter(u32);
        #[private] constraint suspect(Var<i64>, steps: u32);
        #[private]
        #[deferred(priority = turn)]
        constraint start(propagator: u32, turn: i64);
        #[private]
        #[deferred(priority = cost as u8, once_per = propagator)]
        constraint run(propagator: u32, cost: Cost);

        // Names.
        rules {
            { name(N) &/& declare(N, _, _) } <=> {
                Err(Error::invalid(format!("there is a variable named `{N}` already")))
            } name_taken;

            if D.is_empty() { declare(N, _, D) } <=> {
                Err(Error::invalid(format!("the domain of `{N}` is empty")))
            } no_values;

            { declare(N, X, D) } <=> { name(N) && dom(X, D) } declare;
        }

        // Domains.
        rules {
            variable Domain New;
            variable Event E;

            if D.is_empty() { dom(_, D) }             <=> { false } empty;
            if bound(X) { dom(X, D) }                 <=> { D.contains(value(X)) } member;
            { dom(X, _) &/& dom(X, Other) }           <=> { narrow(X, Other, None) } intersect;
            if let Some(V) = D.single() { dom(X, D) } <=> { assign(X, V) } single;

            if bound(X) { assign(X, V) }     <=> { value(X) == V } assigned;
            { assign(X, V) &/& dom(X, D) }   <=> { D.contains(V) } allowed;
            { assign(X, V) && number(X, N) } <=> { X = V && fixed(N, V) } fix_and_tell;
            { assign(X, V) }                 <=> { X = V } fix;

            if bound(X) { exclude(X, V) }                     <=> { value(X) != V } differs;
            if !D.contains(V) { dom(X, D) &/& exclude(X, V) } <=> { true } absent;

            if New = D.without(V) && E = Event::between(&D, &New)
            { exclude(X, V) && dom(X, D) } <=> { dom(X, New) && moved(X, E, None) } exclude;
            { exclude(X, V) }              <=> { dom(X, Domain::ALL.without(V)) } first_hole;

            { between(X, Low, High) } <=> { narrow(X, Domain::between(Low, High), None) } between;

            if New = D.intersection(&Allowed) && New != D && E = Event::between(&D, &New)
            { narrow(X, Allowed, By) && dom(X, D) } <=> { dom(X, New) && moved(X, E, By) } narrow;
            { dom(X, _) &/& narrow(X, _, _) }       <=> { true } no_change;
            { narrow(X, Allowed, _) }               <=> { dom(X, Allowed) } first_domain;
        }

        // Events.
        rules {
            { moved(_, Event::Fixed, _) } <=> { true } told_already;

            { number(X, N) &/& moved(X, E, By) } <=> {
                changed(N, E, By)
                && if lookup().value_test(N).next().is_some() {
                    for (_, values) in lookup().dom(X) { retest(N, values) }
                }
            } raise;

            { moved(_, _, _) } <=> { true } unheard;

            if bound(X) { number(X, N) } <=> { fixed(N, value(X)) } unified;
            { fixed(N, V) } <=> { changed(N, Event::Fixed, None) && retest(N, V.into()) } raise_fixed;

            if Happened >= Awaited && By != Some(P)
            { changed(N, Happened, By) && #[passive] waits(N, Awaited, P, C) } ==> { run(P, C) } schedule;
            { changed(_, _, _) }                                               <=> { true } scheduled;
        }

        // The numbers of variables. When two variables become one, so do their numbers.
        rules {
            { number(X, _) &/& needs_number(X) } <=> { true } numbered;

            { needs_number(X) && variables(N) } <=> {
                variables(N + 1) && number(X, N) && narrow(X, Domain::ALL, None)
            } next_number;

            { needs_number(X) } <=> { variables(0) && needs_number(X) } first_number;

            { number(X, N) &/& number(X, M) } <=> { renumber(M, N) } merge;

            { renumber(From, To) &/& waits(From, E, P, C) }
            <=> { waits(To, E, P, C) && run(P, C) } move_waiter;

            { renumber(From, _) &/& value_test(B, X, V, Holds, From) }
            <=> { is_value(B, X, V, Holds) } move_test;

            { renumber(_, _) } <=> { true } merged;
        }

        // Tests for one value are so common that they do without a propagator.
        rules {
            if bound(X) { is_value(B, X, V, Holds) }
            <=> { assign(B, i64::from((value(X) == V) == Holds)) } test_now;

            if !D.contains(V) { dom(X, D) &/& is_value(B, X, V, Holds) }
            <=> { assign(B, i64::from(!Holds)) } test_absent;

            { number(X, N) &/& is_value(B, X, V, Holds) }
            <=> { value_test(B, X, V, Holds, N) && between(B, 0, 1) } test_later;

            { is_value(B, X, V, Holds) } <=> { needs_number(X) && is_value(B, X, V, Holds) } test_new;

            if bound(B) { value_test(B, X, V, Holds, _) } <=> {
                if (value(B) == 1) == Holds { assign(X, V) } else { exclude(X, V) }
            } enforce;

            if !D.contains(V) || D.single().is_some()
            { retest(N, D) &/& #[passive] value_test(B, _, V, Holds, N) }
            <=> { assign(B, i64::from(D.contains(V) == Holds)) } decide;

            { retest(_, _) } <=> { true } retested;
        }

        // Propagators.
        rules {
            // New propagators run before all others, from the newest to the oldest and back. A chain
            // that is posted in order and in one batch then settles in linear time.
            { propagate(Xs, Algorithm) && propagators(P) } <=> {
                let F = Filter::new(Xs, Algorithm)
                && propagators(P + 1)
                && for (x, awaited) in F.subscriptions() {
                    if !bound(x) {
                        needs_number(x)
                        && for (_, n) in lookup().number(x) { waits(n, awaited, P, F.cost()) }
                    }
                }
                && propagator(P, F)
                && start(P, -2 - i64::from(P))
                && start(P, -1)
            } install;

            { propagate(Xs, Algorithm) } <=> { propagators(0) && propagate(Xs, Algorithm) } first_propagator;

            { start(P, _) } <=> { filter(P) } start;
            { run(P, _) }   <=> { filter(P) } run;

            if let Outcome = F.run(|x| match bound(x) {
                true => value(x).into(),
                false => lookup().dom(x).next().map_or(Domain::ALL, |(_, values)| values.clone()),
            })
            { propagator(P, F) &/& filter(P) } <=> {
                let Some(Found) = Outcome
                && if !matches!(Found.next, Next::Same) { retire(P, Found.next.clone()) }
                && for (x, values) in Found.changes() {
                    narrow(x, values, Found.is_stable.then_some(P))
                    && if let Some(Steps) = F.suspicion(values) { suspect(x, Steps) }
                }
            } filter;

            { filter(_) } <=> { true } retired;

            { retire(P, Successor) && propagator(P, _) } <=> {
                if let Next::Other(F) = Successor { propagator(P, *F) }
            } retire;

            { retire(_, _) } <=> { true } gone_already;
        }

        // A wide domain that is narrowed again and again may be on a cycle, such as x < y < x.
        rules {
            { number(X, Start) &/& suspect(X, Steps) } <=> {
                let Number = |x: Var<i64>| lookup().number(x).next().map(|(_, number)| *number)
                && let Values = |x: Var<i64>| match bound(x) {
                    true => value(x).into(),
                    false => lookup().dom(x).next().map_or(Domain::ALL, |(_, values)| values.clone()),
                }
                && !cycle::is_below_itself(Start, Steps, |n| {
                    let waiting = lookup().waits(n).map(|(_, _, propagator, _)| *propagator);
                    let filters = waiting.filter_map(|p| lookup().propagator(p).next());
                    let limits = filters.flat_map(|(_, f)| f.differences(|x| Number(x) == Some(n), Values));
                    limits.filter_map(|(y, offset)| Some((Number(y)?, offset))).collect()
                })
            } no_cycle;

            { suspect(_, _) } <=> { true } fixed_already;
        }
    }
}

/// The propagators that wait for a variable.
pub(crate) fn filters_of(solver: &impl ExtendsKernel, var: Var<i64>) -> impl Iterator<Item = &Filter> {
    let lookup = || solver.lookup_of::<Kernel>();
    let waiting = lookup().number(var).flat_map(move |(_, number)| lookup().waits(number));
    waiting.flat_map(move |(_, _, propagator, _)| lookup().propagator(propagator)).map(|(_, filter)| filter)
}
