//! The core of the solver: each variable's domain, how it is narrowed, and the events that say so.
//!
//! The other layers `follow` a variable, file their constraints under its [`Identity`], and have rules for
//! these events. The core knows none of them.

mod change;
mod cuts;
mod interests;
mod pool;
mod why;

use chr_runtime::{Error, Identity, Var, chr};

use crate::values::{Cut, Domain, Span, View};
pub(crate) use change::{Change, Events, Signal};
pub(crate) use cuts::Cuts;
pub(crate) use interests::Interests;
pub(crate) use pool::{Buffer, Pool, Pooled};
pub(crate) use why::{Note, Why};

chr! {
    #[__private_layer]
    pub handler variables {
        /// `x` is one of these values. The store has one `dom` for each variable that is not
        /// bound, so rules can match it; to narrow it, post another.
        constraint dom(#[key] x: Var<i64>, #[plain] values: Domain);
        /// `low` ≤ `x` ≤ `high`.
        constraint between(x: Var<i64>, low: i64, high: i64);
        /// `x` = `value`. It does what `=` does, but faster.
        constraint assign(x: Var<i64>, value: i64);
        /// `x` ≠ `value`.
        constraint exclude(x: Var<i64>, value: i64);
        /// Gives a variable its domain, and refuses a name that is taken.
        constraint declare(name: String, x: Var<i64>, #[plain] values: Domain);

        #[private] constraint name(String);

        // Requests to narrow a variable, by a cut or to any set.
        #[transient] pub(crate) constraint narrow(x: Var<i64>, #[plain] cut: Cut, why: Why);
        #[transient] pub(crate) constraint restrict(x: Var<i64>, #[plain] allowed: Domain, why: Why);
        #[transient] #[private] constraint replace(Var<i64>, #[plain] new: Domain, #[plain] Change);

        // A request for events on a variable.
        pub(crate) constraint follow(x: Var<i64>, #[plain] interests: Interests);
        #[private] constraint followed(#[key] Var<i64>, #[plain] Interests);
        #[transient] #[private] constraint remind(Var<i64>);

        /// Comes before every narrowing, whether or not the variable is followed.
        #[transient] pub(crate) constraint note(what: Note);
        /// Comes before the store shows the change. So a rule that hears it may only put work on the agenda.
        #[transient] pub(crate) constraint changing(x: Identity<i64>, #[plain] who: Interests, #[plain] how: Change);
        /// The variable has a narrower domain, and still several values.
        #[transient] pub(crate) constraint narrowed(x: Identity<i64>, #[plain] who: Interests, #[plain] how: Change);
        /// The variable is bound.
        #[transient] pub(crate) constraint fixed(x: Identity<i64>, #[plain] who: Interests, value: i64);
        /// Two variables that were both followed have become this one.
        #[transient] pub(crate) constraint merged(x: Identity<i64>);

        /// The value of a variable, or else its domain.
        #[inline(always)]
        pub(crate) fn view(x: Var<i64>) -> View<'_> {
            if bound(x) { View::Fixed(value(x)) } else { View::open(lookup().dom(x).next()) }
        }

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

            if let V: i64 = value(X) { dom(X, D) } <=> { note(Note::Value(X, V)) && D.contains(V) } member;

            // If two variables have become one, those who followed the other must hear that it is narrower.
            { dom(X, D) &/& dom(X, Other) } <=> {
                let IsNews = Other.intersection(&D) != Other
                && note(Note::SecondDomain)
                && restrict(X, Other, Why::Posted)
                && if IsNews { remind(X) }
            } intersect;

            if let Some(V) = D.single() { dom(X, D) } <=> { X = V } single;

            { between(X, Low, High) } <=> { narrow(X, Cut::Between(Low, High), Why::Posted) } between;
            { assign(X, V) }          <=> { narrow(X, Cut::Between(V, V), Why::Posted) } assign;
            { exclude(X, V) }         <=> { narrow(X, Cut::Without(V), Why::Posted) } exclude;
        }

        // Narrowing. A variable has a value, a domain, or neither yet.
        rules {
            if let V: i64 = value(X) { narrow(X, C, Why) }
            <=> { if !C.allows(V) { note(Note::Refusal(X, V, C, Why)) && false } } cut_value;

            if !C.spares(&D)
                && let New: Domain = C.applied_to(&D)
                && let How: Change = Change::between(&D, &New, Why, C.foresees(&New))
            { narrow(X, C, Why) && dom(X, D) } <=> { note(Note::Cut(X, C, Why)) && replace(X, New, How) } cut;

            { dom(X, _) &/& narrow(X, _, _) } <=> { true } cut_nothing;

            { narrow(X, C, Why) } <=> { restrict(X, C.applied_to(&Domain::ALL), Why) } first_cut;

            if let V: i64 = value(X) { restrict(X, Allowed, Why) }
            <=> { if !Allowed.contains(V) { note(Note::Refusal(X, V, Cut::Without(V), Why)) && false } } restrict_value;

            if let New: Domain = D.intersection(&Allowed) && New != D
            { restrict(X, Allowed, Why) && dom(X, D) } <=> {
                let How = Change::between(&D, &New, Why, Span::of(&New) == Span::of(&Allowed))
                && note(Note::Restriction(X, D, New.clone(), Why))
                && replace(X, New, How)
            } restrict;

            { dom(X, _) &/& restrict(X, _, _) } <=> { true } restrict_nothing;

            { restrict(X, Allowed, _) } <=> { note(Note::Stranger) && dom(X, Allowed) } first_domain;
        }

        // Events.
        rules {
            if let Some(V) = New.single() { replace(X, New, How) && followed(X, Who) }
            <=> { changing(Identity(X), Who, How) && X = V && fixed(Identity(X), Who, V) } fix;

            if !New.is_empty() { followed(X, Who) &/& replace(X, New, How) }
            <=> { changing(Identity(X), Who, How) && dom(X, New) && narrowed(Identity(X), Who, How) } shrink;

            { replace(X, New, _) } <=> { dom(X, New) } unheard;

            if let V: i64 = value(X) { followed(X, Who) } <=> {
                note(Note::Value(X, V))
                && changing(Identity(X), Who, Change::to(Span::single(V)))
                && fixed(Identity(X), Who, V)
            } unified;

            if let How: Change = Change::to(Span::of(&D)) { followed(X, Who) && dom(X, D) &/& remind(X) }
            <=> { changing(Identity(X), Who, How) && narrowed(Identity(X), Who, How) } remind;
        }

        // Followers.
        rules {
            // A bound variable must not be taken for another with the same value.
            if bound(X) { follow(X, Who) } <=> { followed(X, Who) } follow_value;

            if Who.include(More) { followed(X, Who) &/& follow(X, More) } <=> { true } followed_already;

            { follow(X, More) && followed(X, Who) } <=> { followed(X, Who.and(More)) } follow_more;
            { follow(X, Who) }                      <=> { followed(X, Who) && between(X, i64::MIN, i64::MAX) } follow;

            { followed(X, _) &/& followed(X, Who) }
            <=> { note(Note::Stranger) && follow(X, Who) && merged(Identity(X)) } merge;
        }
    }
}
