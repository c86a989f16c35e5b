//! The rules that hold domains, raise events and run propagators.
//!
//! A narrowing goes through the blocks in order: `narrow` or `restrict` works out the new domain,
//! `replace` stores it, and `changed` puts the propagators that wait for it on the agenda. When its
//! turn comes, `filter` runs one of those, and posts what it finds as more narrowings.

mod queries;

use std::sync::Arc;

use chr_runtime::{Error, Var, chr};

use crate::clause::{Clause, Literal, trigger};
use crate::cycle::Allowance;
use crate::events::{Change, Events, Followers, Gate, Span, Why};
use crate::fact::Cut;
use crate::filter::{Filter, Installation};
use crate::learn::{self, Note};
use crate::run::{Cuts, Narrowing, Next, Outcome};
use crate::shortcuts::{Loss, Slack};
use crate::view::View;
use crate::{Cost, Domain, Fact, Propagator, filters};
pub(crate) use queries::{
    clauses_from, degree, filter_of, journal_length, number_of, propagator_count, view,
};

/// A variable with more values than this can have so many tests that it pays to drop the decided ones.
const FEW_VALUES: u64 = 64;

chr! {
    /// The core of [`Fd`](crate::Fd): domains, events and propagators.
    #[__private_inline]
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

        // For the rest of this crate.
        #[doc(hidden)] constraint exclude_since(x: Var<i64>, value: i64, cause: Var<i64>, its_value: i64);
        #[doc(hidden)] constraint flag_for_fact(flag: Var<i64>, x: Var<i64>, #[plain] fact: Fact);
        #[doc(hidden)] constraint short_clause(literals: Vec<Literal>);
        #[doc(hidden)] constraint open_journal(search: u32);
        #[doc(hidden)] constraint consult_nogoods();

        #[private] constraint name(String);

        // Requests to narrow a variable. A `Why` is the reason, in case the search learns.
        #[private] constraint narrow(Var<i64>, #[plain] Cut, Why);
        #[private] constraint restrict(Var<i64>, #[plain] Domain, Why);
        #[private] constraint refuse(Var<i64>, value: i64, #[plain] Cut, Why);
        #[private] constraint replace(Var<i64>, #[plain] new: Domain, #[plain] Change);

        // Those who wait for a variable do so by a number. Unlike the variable, that does not
        // become equal to others when they are bound to the same value.
        #[private] constraint number(#[key] Var<i64>, u32, #[plain] Followers);
        #[private] constraint needs_number(Var<i64>, #[plain] Followers);
        #[private] constraint variables(u32);
        #[private] constraint renumber(from: u32, to: u32);
        #[private] constraint retrigger(from: u32, to: u32);
        #[private] constraint changed(number: u32, #[plain] Change);
        #[private] constraint remind(Var<i64>);
        #[private] constraint fixed(number: u32, #[plain] Followers, Var<i64>, value: i64);

        // A `test` sets its flag once the variable decides the fact. A *trigger* stands for a flag with one
        // of its two values: `implies` and `occurs` list the facts and the clauses that this concerns.
        #[private] constraint test(#[key] number: u32, flag: Var<i64>, #[plain] Fact);
        #[private] constraint retest(number: u32, Var<i64>);
        #[private] constraint wide_test(number: u32, flag: Var<i64>, #[plain] Fact);
        #[private] constraint sift(number: u32, Var<i64>, #[plain] Domain);
        #[private] constraint implies(#[key] trigger: u32, Var<i64>, #[plain] Fact);
        #[private] constraint implication(Literal, Var<i64>, #[plain] Fact);
        #[private] constraint follow(trigger: u32, Var<i64>, value: i64);
        #[private] constraint occurs(#[key] trigger: u32, Clause);
        #[private] constraint reread(trigger: u32);

        // Propagators are numbered too. One `waits` for some events on each of its variables.
        #[private] constraint propagator(#[key] u32, #[plain] Filter);
        #[private] constraint propagators(#[key] (), u32);
        #[private] constraint waits(#[key] number: u32, #[plain] Events, propagator: u32, Gate, #[plain] Cost);
        #[private] constraint retire(u32, Next);
        #[private] constraint refuted(u32);
        #[private] constraint filter(u32);
        #[private] constraint suspect(Var<i64>, propagator: u32);
        #[private] constraint allowance(#[plain] Allowance);
        #[private]
        #[deferred(priority = turn)]
        constraint start(propagator: u32, turn: i32);
        #[private]
        #[deferred(priority = 1 + cost as u8, once_per = propagator)]
        constraint run(propagator: u32, cost: Cost);

        // A variable in long sums has the bounds with which they count it, and an account that
        // lists its terms. Each of those sums has its slack.
        #[private] constraint counted(#[key] number: u32, account: u32, #[plain] Span);
        #[private] constraint term(#[key] account: u32, sum: u32, factor: i64);
        #[private] constraint slack(#[key] sum: u32, #[plain] Slack);
        #[private] constraint include(sum: u32, factor: i64, Var<i64>);
        #[private] constraint add(sum: u32, factor: i64, #[plain] Span);
        #[private] constraint take_stock(number: u32, #[plain] Span);
        #[private] constraint close(number: u32, value: i64);
        #[private] constraint recount(account: u32, #[plain] Loss);
        #[private] constraint shift(sum: u32, factor: i64, #[plain] Loss);
        #[private]
        #[deferred(priority = 2, once_per = sum)]
        constraint tighten(sum: u32);

        // While a search learns, it has a journal of all narrowings, which outlasts a failure.
        #[private] constraint journal(#[key] (), search: u32, length: u32);
        #[private] constraint note(Note);
        #[private]
        #[deferred(priority = 0, once_per = 0)]
        constraint consult();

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
            if D.is_empty() { dom(_, D) } <=> { false } empty;

            if let V: i64 = value(X) { dom(X, D) }
            <=> { if learn::is_listening() { note(Note::Value(X, V)) } && D.contains(V) } member;

            // The two may be of variables that have just become one. Those who have waited for
            // the other must then hear that it is narrower.
            { dom(X, D) &/& dom(X, Other) } <=> {
                let IsNews = Other.intersection(&D) != Other
                && restrict(X, Other, Why::Posted)
                && if IsNews { remind(X) }
            } intersect;

            if let Some(V) = D.single() { dom(X, D) } <=> { X = V } single;

            // Most values that are excluded are gone already.
            if value(X) != V { exclude(X, V) }                            <=> { true } other_value;
            if value(X) != V { exclude_since(X, V, _, _) }                <=> { true } other_value_since;
            if !D.contains(V) { dom(X, D) &/& exclude(X, V) }             <=> { true } excluded;
            if !D.contains(V) { dom(X, D) &/& exclude_since(X, V, _, _) } <=> { true } excluded_since;

            { between(X, Low, High) }       <=> { narrow(X, Cut::Between(Low, High), Why::Posted) } between;
            { assign(X, V) }                <=> { narrow(X, Cut::Between(V, V), Why::Posted) } assign;
            { exclude(X, V) }               <=> { narrow(X, Cut::Without(V), Why::Posted) } exclude;
            { exclude_since(X, V, Y, W) }   <=> { narrow(X, Cut::Without(V), Why::Value(Y, W)) } exclude_since;
        }

        // Narrowing, by a cut or to any set.
        rules {
            if let V: i64 = value(X) { narrow(X, C, Why) } <=> { if !C.allows(V) { refuse(X, V, C, Why) } } cut_value;

            // `fix_by_cut` and `cut` do for the commonest cases what `replace` would, with fewer steps.
            if let Some(V): Option<i64> = C.leaves_one_of(&D) && let Old: Span = Span::of(&D)
            { narrow(X, C, Why) && dom(X, D) && number(X, N, Who) } <=> {
                if learn::is_listening() { note(Note::Cut(X, C, Why)) }
                && if Who.include(Followers::PROPAGATORS) {
                    changed(N, Change::between(Old, Span::single(V), Why, C == Cut::Between(V, V)))
                }
                && X = V
                && fixed(N, Who, X, V)
            } fix_by_cut;

            if !C.spares(&D)
                && let New: Domain = C.applied_to(&D)
                && let How: Change = Change::between(Span::of(&D), Span::of(&New), Why, C.foresees(&New))
                && let (N, Who): (u32, Followers) =
                    lookup().number(X).next().map_or((0, Followers::NONE), |(_, n, who)| (*n, *who))
            { narrow(X, C, Why) && dom(X, D) } <=> {
                if learn::is_listening() { note(Note::Cut(X, C, Why)) }
                && if New.min() >= New.max() || Who.include_tests() {
                    replace(X, New, How)
                } else {
                    if Who.include(Followers::PROPAGATORS) { changed(N, How) }
                    && if Who.include(Followers::SUMS) { take_stock(N, Span::of(&New)) }
                    && dom(X, New)
                }
            } cut;

            { dom(X, _) &/& narrow(X, _, _) } <=> { true } cut_nothing;

            { narrow(X, C, Why) } <=> { restrict(X, C.applied_to(&Domain::ALL), Why) } first_cut;

            if let V: i64 = value(X) { restrict(X, Allowed, Why) }
            <=> { if !Allowed.contains(V) { refuse(X, V, Cut::Without(V), Why) } } restrict_value;

            if let New: Domain = D.intersection(&Allowed) && New != D
            { restrict(X, Allowed, Why) && dom(X, D) } <=> {
                let How = Change::between(Span::of(&D), Span::of(&New), Why, Span::of(&New) == Span::of(&Allowed))
                && if learn::is_listening() { note(Note::Restriction(X, D, New.clone(), Why)) }
                && replace(X, New, How)
            } restrict;

            { dom(X, _) &/& restrict(X, _, _) } <=> { true } restrict_nothing;

            { restrict(X, Allowed, _) } <=> {
                if learn::is_listening() { note(Note::Unknown) } && dom(X, Allowed)
            } first_domain;

            { refuse(X, V, C, Why) } <=> { if learn::is_listening() { note(Note::Refusal(X, V, C, Why)) } && false } refuse;
        }

        // Events.
        rules {
            if let Some(V) = New.single() { replace(X, New, How) && number(X, N, Who) }
            <=> { changed(N, How) && X = V && fixed(N, Who, X, V) } fix;

            if !New.is_empty() { number(X, N, Who) &/& replace(X, New, How) } <=> {
                let Bounds = Span::of(&New)
                && if Who.include(Followers::PROPAGATORS) { changed(N, How) }
                && if Who.include(Followers::SUMS) { take_stock(N, Bounds) }
                && dom(X, New)
                && if Who.include(Followers::TESTS) { retest(N, X) }
                && if Who.include(Followers::WIDE_TESTS) { for (_, values) in lookup().dom(X) { sift(N, X, values) } }
            } raise;

            { replace(X, New, _) } <=> { dom(X, New) } unheard;

            if let V: i64 = value(X) { number(X, N, Who) }
            <=> { changed(N, Change::fixing(V)) && fixed(N, Who, X, V) } unified;

            { dom(X, D) &/& remind(X) } <=> {
                for (_, n, _) in lookup().number(X) {
                    changed(n, Change::UNKNOWN) && take_stock(n, Span::of(&D)) && retest(n, X) && sift(n, X, D)
                }
            } remind;

            { remind(_) } <=> { true } told_already;

            if How.wakes(P, Awaited) { changed(N, How) && #[passive] waits(N, Awaited, P, G, C) } ==> {
                if Awaited.meets(Events::WITHOUT_ASKING) || match G.condition() {
                    Some((i, at)) => if bound(i) { value(i) == at } else { View::open(lookup().dom(i).next()).contains(at) },
                    None => lookup().propagator(P).next().is_some(),
                } {
                    run(P, C)
                }
            } schedule;

            { changed(_, _) } <=> { true } scheduled;

            { fixed(N, Who, X, V) } <=> {
                if Who.include(Followers::SUMS) { close(N, V) }
                && if Who.include(Followers::TESTS) { retest(N, X) }
                && if Who.include(Followers::WIDE_TESTS) { sift(N, X, Domain::from(V)) }
                && if Who.include(Followers::implications(V == 1)) { follow(trigger(N, V == 1), X, V) }
                && if Who.include(Followers::clauses(V == 1)) { reread(trigger(N, V == 1)) }
            } react;
        }

        // The numbers of variables. When two variables become one, so do their numbers.
        rules {
            if Who.include(More) { number(X, _, Who) &/& needs_number(X, More) } <=> { true } numbered;

            { needs_number(X, More) && number(X, N, Who) } <=> { number(X, N, Who.and(More)) } more_followers;

            { needs_number(X, Who) && variables(N) } <=> {
                variables(N + 1) && number(X, N, Who) && between(X, i64::MIN, i64::MAX)
            } next_number;

            { needs_number(X, Who) } <=> { variables(0) && needs_number(X, Who) } first_number;

            { number(X, N, _) &/& number(X, M, Who) } <=> {
                if learn::is_listening() { note(Note::Unknown) }
                && renumber(M, N)
                && for v in [false, true] { retrigger(trigger(M, v), trigger(N, v)) }
                && needs_number(X, Who)
            } merge;

            { renumber(From, To) &/& #[passive] waits(From, E, P, G, C) }
            <=> { waits(To, E | Events::ITS_OWN_TOO, P, G, C) && run(P, C) } move_waiter;

            { renumber(From, To) &/& #[passive] test(From, B, F) }       <=> { test(To, B, F) } move_test;
            { renumber(From, To) &/& #[passive] wide_test(From, B, F) }  <=> { wide_test(To, B, F) } move_wide_test;
            { renumber(From, To) &/& #[passive] counted(From, A, S) }    <=> { counted(To, A, S) } move_count;
            { retrigger(From, To) &/& #[passive] implies(From, X, F) }   <=> { implies(To, X, F) } move_implication;
            { retrigger(From, To) &/& #[passive] occurs(From, C) }       <=> { occurs(To, C) } move_clause;
            { renumber(_, _) }                                           <=> { true } renumbered;
            { retrigger(_, _) }                                          <=> { true } retriggered;
        }

        // Flags for simple facts, and short clauses, are so common that they do without propagators.
        // Only a propagator can say why it exists, so those that come during learning are not spared.
        rules {
            { is_value(B, X, V, Holds) } <=> { flag_for_fact(B, X, Fact::Is(V).or_negated(Holds)) } is_value;

            { #[passive] journal((), _, _) &/& flag_for_fact(B, X, F) }
            <=> { between(B, 0, 1) && propagate(vec![B, X], filters::member_by(F)) } late_test;

            { #[passive] journal((), _, _) &/& short_clause(Ls) }
            <=> { propagate(Ls.iter().map(|it| it.flag).collect(), filters::clause(&Ls)) } late_clause;

            if bound(X) { flag_for_fact(B, X, F) } <=> { assign(B, i64::from(F.holds_for(value(X)))) } test_now;

            if let Some(Holds) = F.verdict(&D) { dom(X, D) &/& flag_for_fact(B, X, F) }
            <=> { assign(B, i64::from(Holds)) } test_decided;

            { number(X, N, _) &/& flag_for_fact(B, X, F) } <=> {
                if lookup().dom(X).any(|(_, values)| values.size() > FEW_VALUES) {
                    needs_number(X, Followers::WIDE_TESTS) && wide_test(N, B, F)
                } else {
                    needs_number(X, Followers::TESTS) && test(N, B, F)
                }
                && between(B, 0, 1)
                && for value in [false, true] { implication(Literal { flag: B, value }, X, F.or_negated(value)) }
            } test_later;

            { flag_for_fact(B, X, F) } <=> { needs_number(X, Followers::NONE) && flag_for_fact(B, X, F) } test_new;

            if let Decided: Cuts = {
                let view = if bound(X) { View::Fixed(value(X)) } else { View::open(lookup().dom(X).next()) };
                let values = view.to_domain();
                Cuts::of(lookup().test(N), #[inline(always)] |(_, flag, fact)| {
                    let holds = fact.verdict(&values).filter(|_| !bound(*flag))?;
                    Some((*flag, Fact::Is(holds.into()), Why::Since(X, fact.or_negated(holds))))
                })
            }
            { retest(N, X) } <=> { for &(flag, cut, why) in &Decided.list { narrow(flag, cut, why) } } retest;

            if let Some(Holds) = F.verdict(&D) { sift(N, X, D) &/& #[passive] wide_test(N, B, F) }
            <=> { narrow(B, Fact::Is(Holds.into()).into(), Why::Since(X, F.or_negated(Holds))) } sift;

            { sift(_, _, _) } <=> { true } sifted;

            if bound(B) { implication(Literal { flag: B, value: V }, X, F) }
            <=> { if value(B) == i64::from(V) { narrow(X, F.into(), Why::Posted) } } imply_now;

            if Who.include(Followers::implications(V))
            { number(B, N, Who) &/& implication(Literal { flag: B, value: V }, X, F) }
            <=> { implies(trigger(N, V), X, F) } imply_later;

            { implication(L, X, F) }
            <=> { needs_number(L.flag, Followers::implications(L.value)) && implication(L, X, F) } imply_new;

            if let Implied: Cuts = Cuts::of(lookup().implies(T), #[inline(always)] |(_, x, fact)| {
                let view = if bound(*x) { View::Fixed(value(*x)) } else { View::open(lookup().dom(*x).next()) };
                (!view.entails(*fact)).then_some((*x, *fact, Why::Since(B, Fact::Is(V))))
            })
            { follow(T, B, V) } <=> { for &(x, cut, why) in &Implied.list { narrow(x, cut, why) } } follow;

            if Ls.iter().any(|it| bound(it.flag)) { short_clause(Ls) } <=> {
                if !Ls.iter().any(|it| it.flag = i64::from(it.value)) {
                    short_clause(Ls.iter().copied().filter(|it| !bound(it.flag)).collect())
                }
            } simplify;

            { short_clause([]) }  <=> { false } no_literal;
            { short_clause([A]) } <=> { assign(A.flag, A.value.into()) } one_literal;

            { short_clause([A, B]) } <=> {
                implication(A.negated(), B.flag, B.fact()) && implication(B.negated(), A.flag, A.fact())
            } two_literals;

            { short_clause(Ls) } <=> {
                let C = Clause(Ls.as_slice().into())
                && for literal in &Ls {
                    needs_number(literal.flag, Followers::clauses(!literal.value))
                    && for (_, n, _) in lookup().number(literal.flag) { occurs(trigger(*n, !literal.value), C) }
                }
            } more_literals;

            // A search that learns watches these clauses among its nogoods.
            if learn::is_listening_to(S) { #[passive] journal((), S, _) &/& reread(_) } <=> { true } watched;

            if let Forced: Cuts = Cuts::of(lookup().occurs(T), #[inline(always)] |(_, clause)| {
                let last = clause.last_hope(|flag| bound(flag).then(|| value(flag)))?;
                Some((last.flag, last.fact(), Why::Posted))
            })
            { reread(T) } <=> { for &(flag, cut, why) in &Forced.list { narrow(flag, cut, why) } } reread;
        }

        // Propagators.
        rules {
            // New propagators run before all others, from the newest to the oldest and back. A chain
            // that is posted in order and in one batch then settles in linear time.
            { propagate(Xs, Algorithm) && propagators((), P) } <=> {
                let Installation { filter: F, subscriptions: Subscriptions, slack: Start } = Installation::new(
                    &Xs,
                    &Algorithm,
                    &|x| if bound(x) { View::Fixed(value(x)) } else { View::open(lookup().dom(x).next()) },
                    &|x| chr::rank(x),
                )
                && propagators((), P + 1)
                && if learn::is_listening() {
                    note(Note::Propagator(P, F.clone(), Xs.iter().map(|x| bound(*x).then(|| value(*x))).collect()))
                }
                && for (x, awaited, gate) in Subscriptions {
                    if !bound(x) {
                        needs_number(x, Followers::PROPAGATORS)
                        && for (_, n, _) in lookup().number(x) { waits(n, awaited, P, gate, F.cost()) }
                    }
                }
                && if let Some(S) = Start { slack(P, S) && for (a, x) in F.terms() { include(P, a, x) } }
                && propagator(P, F)
                && start(P, -2 - P as i32)
                && start(P, -1)
            } install;

            { propagate(Xs, Algorithm) } <=> {
                propagators((), 0) && allowance(Allowance::default()) && propagate(Xs, Algorithm)
            } first_propagator;

            { start(P, _) } <=> { filter(P) } start;
            { run(P, _) }   <=> { filter(P) } run;

            if let Result: Outcome = F.run(
                P,
                #[inline(always)]
                |x| if bound(x) { View::Fixed(value(x)) } else { View::open(lookup().dom(x).next()) },
            )
            { propagator(P, F) &/& filter(P) } <=> {
                match Result {
                    Outcome::Quiet => { true }
                    Outcome::Entailed => { retire(P, Next::Nothing) }
                    Outcome::Failed => { refuted(P) }
                    Outcome::Cuts(cuts) => {
                        if cuts.is_last { retire(P, Next::Nothing) }
                        && for &(x, cut, why) in &cuts.list { narrow(x, cut, why) }
                        && if let Some(x) = cuts.suspect { suspect(x, P) }
                    }
                    Outcome::Found(found) => {
                        if matches!(found.next, Next::Nothing | Next::Other(_)) { retire(P, found.next.clone()) }
                        && for (x, narrowing, why) in found.requests(P) {
                            match narrowing {
                                Narrowing::Cut(cut) => { narrow(x, cut, why) }
                                Narrowing::To(values) => { restrict(x, values, why) }
                            }
                        }
                        && if matches!(found.next, Next::Failure) { refuted(P) }
                        && if let Some(x) = found.suspect { suspect(x, P) }
                    }
                }
            } filter;

            { filter(_) } <=> { true } retired;

            { retire(P, Successor) && propagator(P, _) } <=> {
                if let Next::Other(F) = Successor { propagator(P, *F) }
            } retire;

            { retire(_, _) } <=> { true } gone_already;

            { refuted(P) } <=> { if learn::is_listening() { note(Note::Refutation(P)) } && false } refuted;
        }

        // Long sums.
        rules {
            if let V: i64 = value(X) { include(P, A, X) } <=> { add(P, A, Span::single(V)) } include_value;

            { number(X, N, _) && counted(N, Account, S) &/& include(P, A, X) }
            <=> { term(Account, P, A) && add(P, A, S) } include;

            if Who.include(Followers::SUMS) { number(X, N, Who) && dom(X, D) &/& include(P, A, X) }
            <=> { counted(N, N, Span::of(&D)) && include(P, A, X) } open_account;

            { include(P, A, X) } <=> { needs_number(X, Followers::SUMS) && include(P, A, X) } include_new;

            { add(P, A, Values) && slack(P, S) } <=> { slack(P, S.including(A, Values)) } add;
            { add(_, _, _) }                     <=> { true } added;

            if Bounds.cuts(Counted) && let (Old, New): (Span, Span) = (Counted, Bounds.within(Counted))
            { take_stock(N, Bounds) && counted(N, Account, Counted) } <=> {
                counted(N, Account, New) && recount(Account, Loss::between(Old, New)) && take_stock(N, Bounds)
            } count;

            { take_stock(_, _) } <=> { true } counted;

            // Nothing reads the account of a fixed variable again, so it is left as it is.
            { close(N, V) && #[passive] counted(N, Account, Counted) }
            ==> { recount(Account, Loss::between(Counted, Span::single(V).within(Counted))) } close;

            { close(_, _) } <=> { true } closed;

            { recount(Account, Lost) && #[passive] term(Account, P, A) } ==> { shift(P, A, Lost) } recount;
            { recount(_, _) }                                            <=> { true } recounted;

            if let Left: Slack = S.after(A, Lost) && Left != S { shift(P, A, Lost) && slack(P, S) }
            <=> { if Left.is_tight() { tighten(P) } && slack(P, Left) } shift;

            { shift(_, _, _) } <=> { true } shifted;

            if let Result: Option<_> = F.run_within(
                P,
                S,
                #[inline(always)]
                |x| if bound(x) { View::Fixed(value(x)) } else { View::open(lookup().dom(x).next()) },
            )
            { propagator(P, F) &/& tighten(P) && slack(P, S) } <=> {
                match Result {
                    None => { refuted(P) }
                    Some((left, cuts)) => {
                        slack(P, left)
                        && for &(x, cut, why) in &cuts.list { narrow(x, cut, why) }
                        && if let Some(x) = cuts.suspect { suspect(x, P) }
                    }
                }
            } tighten;

            { tighten(_) } <=> { true } entailed;
        }

        // A domain that is narrowed again and again may be on a cycle, such as x < y < x.
        rules {
            if Budget.grants(&F.streak)
            { number(X, Start, _) && dom(X, D) && propagator(P, F) && allowance(Budget) &/& suspect(X, P) } <=> {
                let Number = |x: Var<i64>| lookup().number(x).next().map(|(_, number, _)| *number)
                && let Look = |x| if bound(x) { View::Fixed(value(x)) } else { View::open(lookup().dom(x).next()) }
                && !Budget.finds_cycle(Start, D.size(), &F.streak, |n| {
                    let waiting = lookup().waits(n).map(|(_, _, propagator, ..)| *propagator);
                    let terms = lookup().counted(n).flat_map(|(_, account, _)| lookup().term(*account));
                    let all = waiting.chain(terms.map(|(_, sum, _)| *sum));
                    let filters = all.filter_map(|p| lookup().propagator(p).next());
                    filters.map(|(_, f)| f.differences(n, &Number, &Look)).collect()
                })
            } no_cycle;

            { suspect(_, _) } <=> { true } unsuspected;
        }

        // Learning. The store has the journal's length, so that what is undone leaves the journal too.
        rules {
            { open_journal(S) && journal((), _, _) } <=> { journal((), S, 0) } reopen;
            { open_journal(S) }                      <=> { journal((), S, 0) } open;

            { note(What) && journal((), S, Length) }
            <=> { journal((), S, learn::record(S, Length, &What)) && consult() } note;

            { note(_) } <=> { true } not_ours;

            { consult_nogoods() } <=> { consult() } consult_now;

            { journal((), S, Length) &/& consult() } <=> {
                for (x, cut, why) in learn::implications(S, Length) { narrow(x, cut, why) }
            } consult;

            { consult() } <=> { true } no_journal;
        }
    }
}
